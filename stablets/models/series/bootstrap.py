"""Parametric bootstrap intervals for the time-series models."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from stablets.estimators.estimate import Estimate
from stablets.estimators.mle import fit as mle
from stablets.models.series.dynamics import Dynamics
from stablets.models.series.simulation import simulate
from stablets.support import checks, limits, parallel
from stablets.support.findings import Kind, warn_of
from stablets.support.types import Array, Seed


def refit_series(dynamics: Dynamics, params: Array, fixed: Array, seed: int) -> Estimate:
    """Fit a series simulated from `params`."""
    spec = dynamics.spec
    sample = dynamics.sample
    with np.errstate(all="ignore"):
        y = spec.differenced(simulate(dynamics, 0, sample.y.size, 1, sample.exog[:, :0], seed)[:, 0])
    if not np.isfinite(y).all():
        raise ValueError("the simulated series overflows")
    return mle.fit(y, sample.regression(spec)[1], dynamics.layout, fixed, params)


def _attempt(refit: Callable[[int], Estimate], seed: int) -> Array | None:
    try:
        found = refit(seed)
    except ValueError:
        return None
    return None if found.problem else np.array([found.params, np.sqrt(np.diag(found.cov))])


def intervals(
    refit: Callable[[int], Estimate],
    estimate: Estimate,
    fixed: Array,
    mean_size: int,
    *,
    alpha: float,
    draws: int,
    rng: Seed,
    n_jobs: int,
    progress: bool | None,
) -> Array:
    """(parameters, 2), in the estimator's order. `refit` fits the sample that a seed gives.

    The first `mean_size` coefficients get symmetric studentised intervals: their t ratio is a pivot given alpha,
    though not a normal one. The other parameters are bounded, and get percentiles.
    """
    draws = checks.whole_number("draws", draws, 19, limits.MAX_DRAWS)
    tasks = [(refit, seed) for seed in parallel.seeds(rng, draws)]
    good = [fit for fit in parallel.run(_attempt, tasks, n_jobs, progress, "bootstrap") if fit is not None]
    if len(good) < 0.9 * draws:
        warn_of(Kind.SUSPECT, f"only {len(good)} of {draws} bootstrap fits converged")
    out = np.full((fixed.size, 2), np.nan)
    if not good:
        return out
    values, own_errors = np.transpose(good, (1, 2, 0))
    errors = np.sqrt(np.diag(estimate.cov))
    for k in np.flatnonzero(np.isnan(fixed)):
        ratios = np.abs(values[k] - estimate.params[k]) / own_errors[k]
        if k < mean_size and np.isfinite(errors[k] * ratios).any():
            reach = errors[k] * np.nanquantile(ratios, 1 - alpha, method="weibull")
            out[k] = estimate.params[k] - reach, estimate.params[k] + reach
        else:
            out[k] = np.quantile(values[k], [alpha / 2, 1 - alpha / 2], method="weibull")
    return out
