"""Stable innovations, in the S0 parameterisation."""

from __future__ import annotations

import numpy as np

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.distributions.engine.scores import Scores, stable_scores
from stablets.distributions.stable import Stable, weighted_sums
from stablets.distributions.univariate import LawSequence
from stablets.estimators import kogon_williams
from stablets.estimators.estimate import stable_boundaries
from stablets.estimators.laws.base import ErrorLaw, Start
from stablets.support.findings import Finding
from stablets.support.types import Array


class StableErrors(ErrorLaw):
    """The shape is (alpha, beta)."""

    name = "stable"
    title = "Stable"
    parameterisation = "S0"
    names = ("alpha", "beta")
    skew = 1
    low = (MIN_ALPHA, -1.0)
    high = (2.0, 1.0)
    in_logs = (False, False)
    reach = (0.3, 0.7)
    scale_per_quartile = 1.0
    tie_effect = "the likelihood is unbounded as the scale shrinks to 0"

    def distribution(self, shape: Array, scale: float = 1.0, loc: float = 0.0) -> Stable:
        alpha, beta = shape
        return Stable(alpha, beta, scale=scale, loc=loc)

    def weighted_sums(self, shape: Array, scale: float, weights: Array) -> LawSequence:
        return weighted_sums(self.distribution(shape, scale), weights)

    def scores(self, shape: Array, z: Array, *, thin_tail: bool = False) -> Scores:
        alpha, beta = shape
        return stable_scores(alpha, beta, z, thin_tail=thin_tail)

    def start(self, z: Array, fixed: Array) -> Start:
        symmetric = not np.isnan(fixed[self.skew])
        alpha, beta, scale, loc = kogon_williams.estimate(z[None, :100_000], symmetric=symmetric, passes=1)[0]
        shape = np.array([min(max(alpha, 0.3), 1.95), min(max(beta, -0.8), 0.8)])
        return Start(shape, scale, loc if alpha > 1 else 0.0)  # a sharp peak is nearer the median

    def violation(self, shape: Array) -> str:
        alpha, beta = shape
        if alpha < MIN_ALPHA or alpha > 2:
            return f"alpha must be in [{MIN_ALPHA}, 2]"
        return "beta must be in [-1, 1]" if abs(beta) > 1 else ""

    def widened(self, shape: Array) -> Array:
        alpha, beta = shape
        return np.array([max(alpha, 1.2) - 0.05, beta / 2])  # and off a one-sided support

    def idle(self, shape: Array) -> Array:
        alpha, _ = shape
        return np.array([np.nan, 0.0 if alpha == 2 else np.nan])

    def boundary_findings(self, shape: Array, on_bound: Array) -> list[Finding]:
        return stable_boundaries(shape, on_bound)

    def boundary_problem(self, shape: Array, on_bound: Array) -> str:
        alpha, _ = shape
        alpha_on_bound, _ = on_bound
        if alpha_on_bound and alpha <= MIN_ALPHA:
            return f"alpha reached {MIN_ALPHA}, the least that densities allow"
        return ""

    def least_tail_index(self, fixed: Array) -> float:
        alpha, _ = fixed
        return MIN_ALPHA if np.isnan(alpha) else alpha

    def has_thin_tail(self, fixed: Array) -> bool:
        return bool(abs(fixed[self.skew]) == 1)

    def escapes(self, shape: Array, fixed: Array) -> list[tuple[Array, Array]]:
        # At alpha 2 beta has no effect, yet it decides whether a lower alpha is better.
        alpha, _ = shape
        if alpha < 2 or not np.isnan(fixed).all():
            return []
        return [(np.array([2.0, beta]), np.array([1.995, 0.98 * beta])) for beta in (-1.0, 1.0)]


STABLE = StableErrors()
