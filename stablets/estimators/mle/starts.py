"""Starting values: the mean's, then the scale's and the law's to go with them."""

from __future__ import annotations

import numpy as np

from stablets.estimators.mle.likelihood import Likelihood
from stablets.estimators.mle.mean_starts import mean_candidates
from stablets.estimators.mle.recursions import Residuals, Scales
from stablets.numerics.polynomials import continue_recursion, lagged
from stablets.support.types import Array

_MEMORIES = np.array([0.5, 0.8, 0.91, 0.96])
_SHARES = np.array([0.05, 0.4, 0.65, 0.85, 0.97, 0.999])


def candidates(likelihood: Likelihood, fixed: Array) -> list[Array]:
    """Complete parameter vectors, the most promising first."""
    layout = likelihood.layout
    start = np.where(np.isnan(fixed), 0.0, fixed)
    free = np.isnan(fixed[: layout.mean_size])
    constant_only = layout.mean_size == layout.regressors and (likelihood.design == 1).all()
    means = [start] if constant_only or not free.any() else mean_candidates(likelihood, start, free)
    return [_complete(likelihood, mean, fixed) for mean in means]


def _complete(problem: Likelihood, params: Array, fixed: Array) -> Array:
    """Add the scale and the shape to a vector that holds the mean's parameters."""
    layout = problem.layout
    params = params.copy()
    part = layout.split(params)
    z = Residuals(problem.y, problem.design, layout, part).values
    part.omega[:] = 1
    if layout.arch:
        _scale_start(problem, z, params)
        z = z / Scales(z, layout, part, problem.start).values
    part.shape[:], scale = layout.law.start(z, fixed[layout.shape])
    part.omega[:] *= scale**layout.power
    part.arch[:] *= scale**layout.power
    params = np.where(np.isnan(fixed), params, fixed)
    part = layout.split(params)
    free = layout.split(np.isnan(fixed))
    part.garch[free.garch] *= 1 - part.garch[~free.garch].sum()
    if layout.asymmetric:
        part.arch[free.arch] += np.maximum(-part.asym[free.arch], 0)
    return params


def _scale_start(problem: Likelihood, e: Array, params: Array) -> None:
    """Set omega, arch and garch from a grid of memories and of shares for news, by a Student t loss."""
    layout = problem.layout
    part = layout.split(params)
    size = np.abs(e) ** layout.power
    before = problem.start**layout.power
    news = np.mean([lagged(size, lag, before) for lag in range(1, layout.arch + 1)], axis=0)
    memories = _MEMORIES if layout.garch else np.zeros(1)
    smooth = np.array([continue_recursion(np.array([m]), np.array([before / (1 - m)]), news) for m in memories])
    sparse = slice(None, None, 1 + e.size // 300)
    typical = _medians(smooth[:, sparse])
    typical[typical == 0] = 1

    # Single precision is ample for choosing among the points of a grid, and its log is several times faster.
    relative = np.minimum(smooth / typical[:, None], 1e15).astype(np.float32)
    shares = _SHARES[:, None].astype(np.float32)
    levels = 1 - shares + shares * relative[:, None]
    with np.errstate(over="ignore"):
        squares = np.minimum(size, 1e15).astype(np.float32) / levels
        if layout.power != 2:
            squares **= 2 / layout.power
        widths = np.maximum(_medians(squares[..., sparse]), 1e-15)
        losses = 2 * np.log(squares + 5 * widths[..., None]).mean(axis=-1) - 1.5 * np.log(widths)
    losses += np.log(levels).mean(axis=-1) / layout.power
    i, j = np.unravel_index(losses.argmin(), losses.shape)
    rough = 1 - _SHARES[j] + _SHARES[j] * smooth[i, sparse] / typical[i]
    unit = max(_medians(size[sparse] / rough), 1e-30)
    part.omega[:] = unit * (1 - _SHARES[j]) * (1 - memories[i])
    part.arch[:] = unit * _SHARES[j] / typical[i] / layout.arch
    part.garch[:] = memories[i] / max(layout.garch, 1)


def _medians(rows: Array) -> Array:
    return np.sort(rows, axis=-1)[..., rows.shape[-1] // 2]
