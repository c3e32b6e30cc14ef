"""Paths of a fitted series model."""

from __future__ import annotations

import numpy as np
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acovf

from stablets.models.series.dynamics import Dynamics
from stablets.numerics import polynomials
from stablets.support.types import Array, Seed

_LEAST_BURN_IN = 1_000
_FORGOTTEN = 1e-3  # the share of scale^alpha that may come from before the burn-in
_CELLS = 10_000_000  # drawn at a time during a long one


def simulate(dynamics: Dynamics, origin: int, steps: int, count: int, future: Array, rng: Seed) -> Array:
    """Paths from `origin`, (steps, count). With too little past for the recursion, they start stationary."""
    line = dynamics.line(origin, steps, future)[:, None]
    seen = dynamics.sample.before(origin)
    if seen >= max(dynamics.spec.burn, 1):
        return line + dynamics.recursion_at(origin).paths(dynamics.draws(steps, count, rng))

    # The differences are drawn from their stationary law, and drawn towards those that were observed.
    spec = dynamics.spec
    observed = spec.differenced(dynamics.deviations[:seen]) if seen > spec.lost else np.zeros(0)
    changes = _stationary(dynamics, observed.size + steps, count, rng)
    if observed.size:
        changes = _given(dynamics, observed, changes)
    if not spec.lost:
        return line + changes
    past = np.append(np.full(max(spec.lost - seen, 0), dynamics.deviations[0]), dynamics.deviations[:seen])
    sums = spec.with_differences(np.zeros(0))
    level = polynomials.continue_recursion(sums, past, np.zeros(steps))
    return line + level[:, None] + polynomials.arma_filter(sums, np.zeros(0), changes)


def _stationary(dynamics: Dynamics, steps: int, count: int, rng: Seed) -> Array:
    """Paths of the differenced errors, after enough discarded periods for the slowest root."""
    radius = polynomials.root_radius(dynamics.stationary_ar)
    decay = dynamics.spec.law.least_tail_index(dynamics.part.shape) * np.log(max(radius, 0.5))
    burn = max(_LEAST_BURN_IN, dynamics.ma.size, int(np.log(_FORGOTTEN) / decay))
    width = count if burn == _LEAST_BURN_IN else max(1, _CELLS // burn)
    generator = np.random.default_rng(rng)
    parts = []
    for start in range(0, count, width):
        size = min(width, count - start)
        if burn == _LEAST_BURN_IN:
            z = dynamics.draws(burn + steps, size, generator)
        else:
            z = dynamics.law.rvs((burn + steps, size), rng=generator)
        errors = dynamics.first_scale.paths(z) * z
        parts.append(polynomials.arma_filter(dynamics.stationary_ar, dynamics.ma, errors)[burn:].copy())
    return np.hstack(parts)


def _given(dynamics: Dynamics, observed: Array, paths: Array) -> Array:
    """What follows the first rows of `paths`, moved by the best linear predictor as if those were `observed`."""
    ar = polynomials.lag_polynomial(dynamics.stationary_ar)
    ma = polynomials.lag_polynomial(-dynamics.ma)
    known = observed.size
    covariances = arma_acovf(ar, ma, nobs=max(len(paths), ar.size, ma.size) + 1)[: len(paths)]
    across = toeplitz(covariances, covariances[:known])
    pull = np.linalg.solve(across[:known], observed[:, None] - paths[:known])
    return paths[known:] + across[known:] @ pull
