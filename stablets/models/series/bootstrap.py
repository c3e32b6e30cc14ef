"""Parametric bootstrap intervals for the time-series models."""

from __future__ import annotations

import warnings

import numpy as np

from stablets.estimators.estimate import Estimate
from stablets.estimators.mle import fit as mle
from stablets.models.series.dynamics import Dynamics
from stablets.support import parallel
from stablets.support.types import Array, Seed


def _refit(seed: int, dynamics: Dynamics, params: Array, fixed: Array) -> Array:
    spec, none = dynamics.spec, np.zeros((len(dynamics.exog), 0))
    with np.errstate(all="ignore"):
        y = np.diff(dynamics.simulate(0, dynamics.y.size, 1, none, seed)[:, 0], spec.order[1])
    failed = np.full((2, params.size), np.nan)
    if not np.isfinite(y).all():
        return failed
    design = np.diff(spec.design(dynamics.exog), spec.order[1])
    try:
        found = mle.fit(y, design, spec.layout(len(dynamics.exog)), fixed, params)
    except ValueError:
        return failed
    return failed if found.problem else np.array([found.params, np.sqrt(np.diag(found.cov))])


def intervals(
    dynamics: Dynamics,
    estimate: Estimate,
    fixed: Array,
    alpha: float,
    draws: int,
    rng: Seed,
    n_jobs: int,
    progress: bool | None,
) -> Array:
    """(parameters, 2), in the estimator's order.

    The mean's coefficients get symmetric studentised intervals: their t ratio is a pivot given alpha,
    though not a normal one. The other parameters are bounded, and get percentiles.
    """
    tasks = [(seed, dynamics, estimate.params, fixed) for seed in parallel.seeds(rng, draws)]
    fits = np.array(parallel.run(_refit, tasks, n_jobs, progress, "bootstrap"))
    good = fits[~np.isnan(fits[:, 0, 0])]
    if len(good) < 0.9 * draws:
        warnings.warn(f"only {len(good)} of {draws} bootstrap fits converged", RuntimeWarning, stacklevel=3)
    out, errors = np.full((fixed.size, 2), np.nan), np.sqrt(np.diag(estimate.cov))
    for k in np.flatnonzero(np.isnan(fixed)) if len(good) else ():
        ratios = np.abs(good[:, 0, k] - estimate.params[k]) / good[:, 1, k]
        if k < dynamics.spec.layout(len(dynamics.exog)).mean_size and np.isfinite(errors[k] * ratios).any():
            reach = errors[k] * np.nanquantile(ratios, 1 - alpha, method="weibull")
            out[k] = estimate.params[k] - reach, estimate.params[k] + reach
        else:
            out[k] = np.quantile(good[:, 0, k], [alpha / 2, 1 - alpha / 2], method="weibull")
    return out
