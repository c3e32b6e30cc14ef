"""What the parametric estimators return."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.support.types import Array

ALPHA_AT_TWO = "alpha is on its boundary, 2: the law is normal, beta has no effect, and neither has a standard error."
BETA_AT_ONE = "beta is on its boundary ({:+.0f}) and has no standard error."


@dataclass(frozen=True, eq=False)
class Estimate:
    """Parameters and their covariance, which is NaN for those fixed or on a boundary.

    `problem` says why the estimate should not be trusted, and is empty after convergence.
    """

    params: Array
    cov: Array
    notes: tuple[str, ...] = ()
    problem: str = ""


def blank(cov: Array, which: Array) -> Array:
    """`cov` with NaN in the rows and columns of the boolean mask `which`."""
    return np.where(which[:, None] | which, np.nan, cov)


def law_estimate(params: Array, cov: Array, fixed: Array, *, notes: tuple[str, ...] = ()) -> Estimate:
    """An estimate of (alpha, beta, scale, loc), with its boundaries reported."""
    alpha, beta = params[:2]
    edge = np.array([alpha == 2, alpha == 2 or abs(beta) == 1, False, False]) & ~fixed
    if edge.any():
        notes += (ALPHA_AT_TWO if alpha == 2 else BETA_AT_ONE.format(beta),)
    return Estimate(params, blank(cov, edge | fixed), notes)
