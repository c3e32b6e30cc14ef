"""Starting values. The likelihood has local maxima, so cheap robust losses explore first."""

from __future__ import annotations

import numpy as np

from stablets.estimators import kogon_williams
from stablets.estimators.mle.layout import Layout
from stablets.estimators.mle.likelihood import Likelihood
from stablets.estimators.mle.recursions import Residuals, Scales
from stablets.estimators.robust import robust_scale
from stablets.numerics.optimize import solve_positive
from stablets.numerics.polynomials import lagged, recurse, root_radius, shrink_roots
from stablets.support.types import Array

_RADIUS = 0.999
# Each loss as a function of the squared residual, the power of that in its weights, and its smoothing in scales.
_LOSSES = {"square": (np.abs, 0.0, 1.0), "absolute": (np.sqrt, 0.5, 0.5), "student": (np.log, 1.0, 2.0)}
_RIVAL_GAP = 6.0  # a start this far behind, in robust log likelihood, is not worth a full search


def candidates(likelihood: Likelihood, fixed: Array) -> list[Array]:
    """Complete parameter vectors, the most promising first."""
    layout = likelihood.layout
    start = np.where(np.isnan(fixed), 0.0, fixed)
    means = [start]
    constant_only = layout.mean_size == layout.regressors and (likelihood.design == 1).all()
    if not constant_only and np.isnan(fixed[: layout.mean_size]).any():
        means = _mean_candidates(likelihood, start, np.isnan(fixed[: layout.mean_size]))
    return [_complete(likelihood, mean, fixed) for mean in means]


def robust_regression(y: Array, design: Array) -> Array:
    """Coefficients of `y` on the rows of `design`, by a loss that heavy tails cannot dominate."""
    layout = Layout(len(design))
    problem, free = Likelihood(y, design, layout), np.ones(len(design), dtype=bool)
    return _settle(problem, np.zeros(layout.size), free)[: len(design)]


def _descend(problem: Likelihood, params: Array, free: Array, loss: str, steps: int) -> Array:
    """Reweighted Gauss-Newton steps on the "square" loss, a smoothed "absolute" one, or the "student" t's."""
    layout, m = problem.layout, problem.layout.mean_size
    residuals = Residuals(problem.y, problem.design, layout.split(params))
    function, power, breadth = _LOSSES[loss]
    for _ in range(steps):
        width = (robust_scale(residuals.values) * breadth) ** 2
        spread = residuals.values**2 + width
        before = function(spread).sum()
        slopes = residuals.slopes()[free]
        weighted = slopes / spread**power
        step = -solve_positive(weighted @ slopes.T, weighted @ residuals.values)
        for _ in range(8):
            trial = params.copy()
            trial[:m][free] += step
            part = layout.split(trial)
            if max(root_radius(part.ar), root_radius(-part.ma)) < 1 - (1 - _RADIUS) / 10:
                moved = Residuals(problem.y, problem.design, part)
                gain = before - function(moved.values**2 + width).sum()
                if gain > 0:
                    break
            step /= 3
        else:
            break
        params, residuals = trial, moved
        if gain < (0.1 if power == 1 else width ** (1 - power)):
            break
    return params


def _settle(problem: Likelihood, params: Array, free: Array) -> Array:
    return _descend(problem, _descend(problem, params, free, "absolute", 30), free, "student", 30)


def _lag_regression(errors: Array, shocks: Array, p: int, q: int, skip: int) -> tuple[Array, Array]:
    """Regress on p own lags and q lagged shocks; the coefficients and the residuals."""
    lags = [lagged(errors, k) for k in range(1, p + 1)] + [lagged(shocks, k) for k in range(1, q + 1)]
    design = np.array([*lags, np.ones(errors.size)])
    layout, free = Layout(len(design)), np.ones(len(design), dtype=bool)
    problem = Likelihood(errors[skip:], design[:, skip:], layout)
    coefficients = _descend(problem, np.zeros(layout.size), free, "absolute", 12)[: len(design)]
    return coefficients[:-1], errors - coefficients @ design


def _mean_candidates(problem: Likelihood, start: Array, free: Array) -> list[Array]:
    layout, k = problem.layout, problem.layout.regressors
    p, q, n = layout.ar, layout.ma, problem.y.size
    if k > 1 or not (problem.design == 1).all():
        start[:k] = robust_regression(problem.y, problem.design) if k else ()
    guesses = [np.zeros(p + q)]
    if p + q:
        # Hannan and Rissanen: a long autoregression stands in for the innovations.
        errors, long = problem.y - start[:k] @ problem.design, min(p + q + 8, n // 5) if q else 0
        shocks = _lag_regression(errors, errors, long, 0, long)[1] if q else errors
        shocks[:long] = 0
        guess = _lag_regression(errors, shocks, p, q, max(p, long))[0]
        guesses = [guess, *guesses] if q else [guess]
    if q and not p:
        guesses += [np.eye(1, q)[0] * root for root in (0.9, -0.9)]
    if p and q:
        # Nearly cancelling roots make ridges, with a maximum towards either end.
        for root in (0.9, -0.9):
            guesses.append(np.concatenate([np.eye(1, p)[0] * root, np.eye(1, q)[0] * -0.9 * root]))
    if p > 1 and q > 1:
        for cosine in (-0.7, 0.0, 0.7):
            pair = np.array([1.8 * cosine, -0.81])
            guesses.append(np.concatenate([np.pad(pair, (0, p - 2)), np.pad(-pair * [0.9, 0.81], (0, q - 2))]))
    found = []
    for guess in guesses:
        params = start.copy()
        inside = np.concatenate([shrink_roots(guess[:p], _RADIUS), -shrink_roots(-guess[p:], 0.98)])
        for weight in (1.0, 0.5, 0.0):  # fixed coefficients may not suit the guess
            params[k : k + p + q] = np.where(free[k:], weight * inside, start[k : k + p + q])
            part = layout.split(params)
            if max(root_radius(part.ar), root_radius(-part.ma)) < 1:
                if q and not guess.any():
                    # After a huge shock, robust losses have a trap at zero MA terms; least squares has none.
                    held = np.arange(free.size) < k
                    params = _descend(problem, params, free & ~held, "square", 15) if free[k:].any() else params
                found.append(_settle(problem, params, free))
                break
    if not found:
        raise ValueError("the fixed coefficients leave no stationary and invertible start; pass start_params")
    errors_of = [Residuals(problem.y, problem.design, layout.split(params)).values for params in found]
    width = (2 * min(map(robust_scale, errors_of))) ** 2
    losses = np.array([2 * np.log(e * e + width).sum() for e in errors_of])
    kept: list[int] = []
    for i in np.argsort(losses, kind="stable"):
        distinct = all(np.abs(found[i] - found[j])[k:].max() > 0.05 for j in kept)
        if distinct and losses[i] < losses.min() + _RIVAL_GAP:
            kept.append(i)
    return [found[i] for i in kept[:3]]


def _complete(problem: Likelihood, params: Array, fixed: Array) -> Array:
    """Add the scale and the shape to a vector that holds the mean's parameters."""
    layout, params = problem.layout, params.copy()
    part = layout.split(params)
    z = Residuals(problem.y, problem.design, part).values
    part.omega[:] = 1
    if layout.arch:
        _scale_start(problem, z, params)
        z = z / Scales(z, layout, part, problem.start).values
    symmetric = not np.isnan(fixed[-1])
    alpha, beta, scale, _ = kogon_williams.regress(z[None, :100_000], symmetric=symmetric, passes=1).params[0]
    part.shape[:] = np.clip(alpha, 0.3, 1.95), np.clip(beta, -0.8, 0.8)
    part.omega[:] *= scale**layout.power
    part.arch[:] *= scale**layout.power
    params = np.where(np.isnan(fixed), params, fixed)
    part, free = layout.split(params), layout.split(np.isnan(fixed))
    part.garch[free.garch] *= 1 - part.garch[~free.garch].sum()
    if layout.asymmetric:
        part.arch[free.arch] += np.maximum(-part.asym[free.arch], 0)
    return params


def _scale_start(problem: Likelihood, e: Array, params: Array) -> None:
    """Set omega, arch and garch from a grid of memories and of shares for news, by a Student t loss."""
    layout, part = problem.layout, problem.layout.split(params)
    size, best = np.abs(e) ** layout.power, np.inf
    before, shares = problem.start**layout.power, np.array([0.05, 0.4, 0.8, 0.97, 0.999])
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
            best, unit = losses[i], widths[i] ** (layout.power / 2)
            part.omega[:] = unit * (1 - shares[i]) * (1 - memory)
            part.arch[:] = unit * shares[i] / typical / layout.arch
            part.garch[:] = memory / max(layout.garch, 1)
