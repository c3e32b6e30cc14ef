"""Standardise, search from the starts, and map the maximum and its covariance back."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.estimators.estimate import ALPHA_AT_TWO, BETA_AT_ONE, Estimate, blank
from stablets.estimators.mle import starts
from stablets.estimators.mle.layout import Coordinates, Layout
from stablets.estimators.mle.likelihood import Likelihood
from stablets.estimators.mle.recursions import backcast
from stablets.estimators.robust import centre_and_scale, largest_tie, robust_scale
from stablets.numerics.optimize import Maximum, Point, maximize, solve_positive
from stablets.support.types import Array

TIED = "values are tied at"


class _Standardised:
    """The problem in units of the data's own scale: ``params = shift + matrix @ standard``."""

    def __init__(self, y: Array, design: Array, layout: Layout, fixed: Array):
        k, held = layout.regressors, ~np.isnan(fixed)
        start = backcast(y, design, layout.ar) if layout.arch else 1.0
        # A fixed regression coefficient is an offset, and leaves the problem.
        offset = np.concatenate([held[:k], np.zeros(layout.size - k, dtype=bool)])
        y, design = y - fixed[offset] @ design[offset[:k]], design[~offset[:k]]
        layout = replace(layout, regressors=len(design))
        constant = np.flatnonzero((design == 1).all(axis=1))[:1]
        centre, unit = (float(v) for v in centre_and_scale(y))
        centre, unit = centre * constant.size, unit or 1.0
        means = np.median(design, axis=1) * constant.size if len(design) > constant.size else np.zeros(len(design))
        means[constant] = 0
        design = design - means[:, None]
        spreads = np.abs(design).mean(axis=1)
        matrix, shift = np.eye(layout.size), np.zeros(layout.size)
        matrix[: len(design), : len(design)] = np.diag(unit / spreads)
        matrix[constant, : len(design)] -= means * unit / spreads
        matrix[layout.mean_size, layout.mean_size], shift[constant] = unit**layout.power, centre
        self.matrix, self.shift = np.eye(fixed.size)[:, ~offset] @ matrix, np.where(offset, fixed, 0.0)
        self.shift[~offset] = shift
        self.kept, self.fixed = ~offset, fixed[~offset] / np.diag(matrix)
        y -= centre
        y /= unit
        design /= spreads[:, None]
        self.likelihood = Likelihood(y, design, layout, start / unit, abs(fixed[-1]) == 1)

    def standardise(self, params: Array) -> Array:
        """Standard parameters from the user's, with the fixed ones as fixed."""
        values = np.linalg.solve(self.matrix[self.kept], (params - self.shift)[self.kept])
        return np.where(np.isnan(self.fixed), values, self.fixed)


def _climb(likelihood: Likelihood, coordinates: Coordinates, start: Array) -> Maximum | None:
    omega = likelihood.layout.mean_size
    place = coordinates.free[:omega].sum()

    def objective(x: Array) -> Point | None:
        params, jacobian = coordinates.decode(x)
        point = None if likelihood.layout.violation(params) else likelihood.totals(params)
        if point is None:
            return None
        gradient, hessian = point.gradient @ jacobian, jacobian.T @ point.hessian @ jacobian
        if coordinates.free[omega]:
            hessian[place, place] += min(gradient[place], 0)  # the log's own curvature, where it steadies
        return Point(point.value, gradient, hessian, point)

    for _ in range(8):
        found = maximize(objective, coordinates.encode(start), coordinates.low, coordinates.high, coordinates.reach)
        if found is not None:
            return found
        # An observation is out of the law's reach: widen the law, and move it off a one-sided support.
        wider = start.copy()
        wider[omega] *= 8**likelihood.layout.power
        wider[-2:] = max(start[-2], 1.2) - 0.05, start[-1] / 2
        start = np.where(coordinates.free, wider, start)
    return None


def _search(problem: _Standardised, coordinates: Coordinates, start: Array | None) -> Maximum:
    likelihood = problem.likelihood
    points = starts.candidates(likelihood, problem.fixed) if start is None else [problem.standardise(start)]
    if message := likelihood.layout.violation(points[0]):
        raise ValueError(f"cannot start from these {'fixed values' if start is None else 'values'}: {message}")
    found = [m for point in points if (m := _climb(likelihood, coordinates, point))]
    if not found:
        raise ValueError("some observations have zero likelihood under the fixed parameters")
    best = max(found, key=lambda m: m.point.value + 1e-6 * m.converged)
    params = coordinates.decode(best.x)[0]
    if params[-2] == 2 and coordinates.free[-2:].all():
        # At alpha 2 beta has no effect, yet it decides whether a lower alpha is better.
        for beta in (-1.0, 1.0):
            params[-1] = beta
            point = likelihood.totals(params)
            if point is not None and point.gradient[-2] < 0:
                retry = _climb(likelihood, coordinates, np.append(params[:-2], [1.995, 0.98 * beta]))
                best = retry if retry and retry.point.value > best.point.value else best
    return best


def _covariance(found: Maximum, layout: Layout, jacobian: Array, inside: Array) -> Array:
    """In standard units; `inside` marks the coordinates that are off their bounds."""
    jacobian, point = jacobian[:, inside], found.point.detail
    observed = -jacobian.T @ point.hessian @ jacobian
    bread = jacobian @ solve_positive(observed, np.eye(len(observed)))
    inverse = bread @ jacobian.T
    if point.detail is None:
        return inverse
    scores = jacobian.T @ point.detail
    outer = scores @ scores.T
    if layout.arch:
        return bread @ outer @ bread.T
    # A few huge lags carry the information, so its two estimates disagree, and each alone gives intervals
    # that are too short. Every parameter gets the larger of its two variances.
    cov = jacobian @ solve_positive(outer, jacobian.T)
    widen = np.sqrt(np.maximum(np.diag(inverse) / np.maximum(np.diag(cov), 1e-300), 1))
    return cov * np.outer(widen, widen)


def _tie_note(y: Array, layout: Layout, fixed: Array) -> str:
    """With k of n values tied, shrinking the scale raises the likelihood for ever if k > alpha (n - k)."""
    ties, value = largest_tie(y)
    lowest = MIN_ALPHA if np.isnan(fixed[-2]) else fixed[-2]
    if ties < 2 or ties <= lowest * (y.size - ties) or not np.isnan(fixed[layout.mean_size]):
        return ""
    return f"{ties} of {y.size} {TIED} {value:g}, so the likelihood is unbounded as the scale shrinks to 0"


def _diagnose(
    y: Array, layout: Layout, fixed: Array, params: Array, on_bound: Array, converged: bool
) -> tuple[tuple[str, ...], str]:
    """Notes on the boundaries that were reached, and why the fit cannot be trusted, if so."""
    edge, part = layout.split(on_bound), layout.split(params)
    notes, trouble = [], "" if converged else "the search did not reach a maximum"
    if edge.shape[0] and params[-2] == 2:
        notes.append(ALPHA_AT_TWO)
    elif edge.shape[1] and params[-2] < 2:
        notes.append(BETA_AT_ONE.format(params[-1]))
    if edge.arch.any() or edge.asym.any() or edge.garch.any():
        notes.append("A coefficient of the scale is on its boundary and has no standard error.")
    if layout.garch and not (part.arch.any() or part.asym.any()):
        notes.append("With no arch effect, omega and the garch coefficients are not identified.")
    if edge.ma.any():
        notes.append("An MA root is on the unit circle: the series may be over-differenced.")
    if edge.ar.any():
        trouble = "an AR root reached the unit circle: the series may need differencing"
    if params[-2] <= MIN_ALPHA and edge.shape[0]:
        trouble = f"alpha reached {MIN_ALPHA}, the least that densities allow"
    collapsed = not layout.arch and part.omega[0] < 1e-11 * robust_scale(y)
    if ties := _tie_note(y, layout, fixed):
        notes.append(f"{ties}; this is at best a local maximum.")
        trouble = ties if trouble or collapsed else ""
    elif collapsed:
        trouble = "the model fits many observations exactly, so the likelihood is unbounded"
    return tuple(notes), trouble


def fit(y: Array, design: Array, layout: Layout, fixed: Array, start: Array | None = None) -> Estimate:
    """Maximise the likelihood. `design` has one row a regressor; `fixed` is NaN where free."""
    if message := layout.violation(fixed):
        raise ValueError(f"the fixed values are not allowed: {message}")
    if not np.isnan(fixed).any():
        return Estimate(fixed, np.full((fixed.size, fixed.size), np.nan))
    problem = _Standardised(y, design, layout, fixed)
    coordinates = Coordinates(problem.likelihood.layout, problem.fixed)
    found = _search(problem, coordinates, start)
    standard, jacobian = coordinates.decode(found.x)
    inside = (found.x > coordinates.low) & (found.x < coordinates.high)
    params = np.where(np.isnan(fixed), problem.shift + problem.matrix @ standard, fixed)
    if params[-2] == 2 and np.isnan(fixed[-1]):
        params[-1], inside[-1] = 0.0, False
    cov = problem.matrix @ _covariance(found, layout, jacobian, inside) @ problem.matrix.T
    on_bound = np.zeros(fixed.size, dtype=bool)
    on_bound[np.isnan(fixed)] = ~inside
    notes, trouble = _diagnose(y, layout, fixed, params, on_bound, found.converged)
    edge = layout.split(on_bound)  # a partial autocorrelation on its bound ties its whole polynomial
    edge.ar[:], edge.ma[:] = edge.ar.any(), edge.ma.any()
    return Estimate(params, blank(cov, on_bound | ~np.isnan(fixed)), notes, trouble)


_LAW_ORDER = np.array([2, 3, 1, 0])  # from (loc, scale, alpha, beta) to (alpha, beta, scale, loc)


def fit_law(x: Array, fixed: Array) -> Estimate:
    """Independent observations; all vectors are (alpha, beta, scale, loc)."""
    back = np.argsort(_LAW_ORDER)
    found = fit(x, np.broadcast_to(1.0, (1, x.size)), Layout(1), fixed[back])
    return replace(found, params=found.params[_LAW_ORDER], cov=found.cov[np.ix_(_LAW_ORDER, _LAW_ORDER)])


def law_influence(x: Array, params: Array) -> Array:
    """Each observation's first-order effect on `fit_law`'s estimate, times n: (4, n)."""
    alpha, beta, scale, loc = params
    likelihood = Likelihood((x - loc) / scale, np.ones((1, x.size)), Layout(1), thin_tail=True)
    point, out = likelihood(np.array([0, 1, alpha, beta])), np.zeros((4, x.size))
    if point is None:
        return out + np.nan
    inside = np.array([True, True, alpha < 2, alpha < 2 and abs(beta) < 1])
    out[inside] = solve_positive(-point.hessian[np.ix_(inside, inside)] / x.size, point.detail[inside])
    return (out * np.array([scale, scale, 1, 1])[:, None])[_LAW_ORDER]
