"""Simulating a non-causal autoregression, and the laws of its next periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.distributions.noncausal import LeadProcess, NextValue
from stablets.distributions.stable import Stable, weighted_sums
from stablets.distributions.univariate import LawSequence
from stablets.estimators import noncausal
from stablets.estimators.estimate import Estimate
from stablets.estimators.noncausal import Split
from stablets.numerics import polynomials
from stablets.support import checks, limits
from stablets.support.types import Array, Seed

_FORGOTTEN = 1e-6  # the share of scale^alpha that may come from beyond the burn-in


@dataclass(frozen=True, eq=False)
class Process:
    """The model at some parameters."""

    const: float
    lags: Array
    leads: Array
    innovation: Stable

    @classmethod
    def of(cls, split: Split, params: Array) -> Process:
        """From a vector of parameters."""
        alpha, beta, scale = params[split.mean_size :]
        const = params[0] if split.constant else 0.0
        return cls(const, params[split.of_lags], params[split.of_leads], Stable(alpha, beta, scale=scale))

    def _burn_in(self, coefficients: Array) -> int:
        radius = max(polynomials.root_radius(coefficients), 0.5)
        return int(np.log(_FORGOTTEN) / (self.innovation.alpha * np.log(radius))) + 10 * coefficients.size

    def stationary(self, steps: int, count: int, rng: Seed) -> Array:
        """New paths, (steps, count): the leads run backwards in time, and then the lags forwards."""
        before = self._burn_in(self.lags)
        length = before + steps + self._burn_in(self.leads)
        checks.whole_number("the number of simulated values", length * count, 1, limits.MAX_CELLS)
        shocks = np.asarray(self.innovation.rvs((count, length), rng=rng))
        u = polynomials.recurse(self.leads, shocks)[:, ::-1]
        return self.const + polynomials.recurse(self.lags, u)[:, before : before + steps].T

    @property
    def has_lead(self) -> bool:
        """Whether the future enters; refuses a model whose next period has no known law."""
        if self.leads.size > 1:
            raise ValueError(
                f"with {self.leads.size} leads the next period's law is not known, so there is no forecast; "
                "fit at most one lead"
            )
        return bool(self.leads.any())

    def _centre(self, past: Array, steps: int) -> Array:
        """The path if nothing more came in."""
        return self.const + polynomials.continue_recursion(self.lags, past - self.const, np.zeros(steps))

    def _latest(self, past: Array) -> float:
        """The last value of the series filtered by its lags."""
        return float(polynomials.lag_polynomial(self.lags) @ (past[::-1][: self.lags.size + 1] - self.const))

    def exact_laws(self, past: Array, steps: int, cumulative: bool) -> LawSequence:
        """Of every period after `past` without a lead, and of the first with one."""
        if self.has_lead:
            law = NextValue(LeadProcess(self.leads[0], self.innovation), self._latest(past))
            return LawSequence.of(law, self._centre(past, 1), np.ones(1))
        centre = self._centre(past, steps)
        weights = polynomials.impulse_response(self.lags, np.zeros(0), steps)
        if cumulative:
            return weighted_sums(self.innovation, weights.cumsum()).shifted(centre.cumsum())
        return weighted_sums(self.innovation, weights).shifted(centre)

    def continued(self, past: Array, steps: int, count: int, rng: Seed) -> Array:
        """Paths after `past`, (steps, count)."""
        generator = np.random.default_rng(rng)
        if self.has_lead:
            process = LeadProcess(self.leads[0], self.innovation)
            u = np.empty((steps, count))
            now = np.full(count, self._latest(past))
            for t in range(steps):
                u[t] = now = process.step(now, generator)
        else:
            u = np.asarray(self.innovation.rvs((steps, count), rng=generator))
        return self._centre(past, steps)[:, None] + polynomials.arma_filter(self.lags, np.zeros(0), u)


def refit_simulated(split: Split, params: Array, nobs: int, seed: int) -> Estimate:
    """Fit a series simulated from `params`, for the bootstrap."""
    y = Process.of(split, params).stationary(nobs, 1, seed)[:, 0]
    return noncausal.fit(noncausal.windows_of(y, split.total), split)
