"""What the parametric estimators return."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.support.findings import Finding, Kind
from stablets.support.types import Array

ALPHA_AT_TWO = "alpha is on its boundary, 2: the law is normal, beta has no effect, and neither has a standard error."


@dataclass(frozen=True, eq=False)
class Estimate:
    """Parameters and their covariance, which is NaN for those fixed or on a boundary.

    `problem` says why the estimate should not be trusted, and is empty after convergence.
    """

    params: Array
    cov: Array
    findings: tuple[Finding, ...] = ()
    problem: str = ""


def blank(cov: Array, which: Array) -> Array:
    """`cov` with NaN in the rows and columns of the boolean mask `which`."""
    return np.where(which[:, None] | which, np.nan, cov)


def wider_cov(by_hessian: Array, by_scores: Array) -> Array:
    """From the inverse of the observed information, and a covariance that rests on the scores' outer product.

    Where a few huge values carry the information, its two estimates disagree, and each alone gives intervals that are
    too short. Every parameter gets the larger of its two variances.
    """
    widen = np.sqrt(np.maximum(np.diag(by_hessian) / np.maximum(np.diag(by_scores), 1e-300), 1))
    return by_scores * np.outer(widen, widen)


def stable_boundaries(shape: Array, on_bound: Array) -> list[Finding]:
    """What to say if a stable law's alpha or beta ended on a bound."""
    alpha, beta = shape
    alpha_on_bound, beta_on_bound = on_bound
    if alpha_on_bound and alpha == 2:
        return [Finding(Kind.BOUNDARY, ALPHA_AT_TWO)]
    if beta_on_bound and alpha < 2:
        return [Finding(Kind.BOUNDARY, f"beta is on its boundary ({beta:+.0f}) and has no standard error.")]
    return []


def law_estimate(params: Array, cov: Array, fixed: Array, *, findings: tuple[Finding, ...] = ()) -> Estimate:
    """An estimate of a stable law's (alpha, beta, scale, loc), with its boundaries reported."""
    alpha, beta = params[:2]
    edge = np.array([alpha == 2, alpha == 2 or abs(beta) == 1, False, False]) & ~fixed
    boundaries = stable_boundaries(params[:2], edge[:2])
    return Estimate(params, blank(cov, edge | fixed), (*findings, *boundaries))
