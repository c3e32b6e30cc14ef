"""Starting values: the mean's, then the scale's and the law's to go with them."""

from __future__ import annotations

import numpy as np

from stablets.estimators.mle.likelihood import Likelihood
from stablets.estimators.mle.mean_starts import mean_candidates
from stablets.estimators.mle.recursions import Residuals, Scales
from stablets.numerics.polynomials import lagged, recurse
from stablets.support.types import Array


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
    part = problem.layout.split(params)
    size = np.abs(e) ** layout.power
    best = np.inf
    before = problem.start**layout.power
    shares = np.array([0.05, 0.4, 0.8, 0.97, 0.999])
    news = sum(lagged(size, lag, before) for lag in range(1, layout.arch + 1)) / layout.arch
    for memory in (0.5, 0.8, 0.92) if layout.garch else (0.0,):
        smooth = recurse(np.array([memory]), news + memory * before / (1 - memory) * np.eye(1, e.size)[0])
        typical = np.median(smooth) or 1.0
        levels = 1 - shares[:, None] + shares[:, None] * (smooth / typical)
        squares = (size / levels) ** (2 / layout.power)
        widths = np.maximum(np.median(squares[:, :: 1 + e.size // 500], axis=1), 1e-30)
        losses = 2 * np.log1p(squares / (5 * widths[:, None])).mean(axis=1) + np.log(widths) / 2
        losses += np.log(levels).mean(axis=1) / layout.power
        i = losses.argmin()
        if losses[i] < best:
            best = losses[i]
            unit = widths[i] ** (layout.power / 2)
            part.omega[:] = unit * (1 - shares[i]) * (1 - memory)
            part.arch[:] = unit * shares[i] / typical / layout.arch
            part.garch[:] = memory / max(layout.garch, 1)
