"""The quantile estimator (McCulloch, 1986), solved with our own quantile function instead of his tables."""

from __future__ import annotations

import numpy as np

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.distributions.stable import Stable
from stablets.estimators.estimate import Estimate, law_estimate
from stablets.numerics.optimize import Point, maximize
from stablets.support.types import Array

_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_OUTER = np.array([-1.0, 0, 0, 0, 1])
_INNER = np.array([0, -1.0, 0, 1, 0])
_LEAN = np.array([1.0, 0, -2, 0, 1])
_LOW = np.array([MIN_ALPHA, -1.0])
_HIGH = np.array([2.0, 1.0])


def _ratios(q: Array) -> Array:
    """McCulloch's two ratios, the first in logs."""
    return np.array([np.log(_OUTER @ q / (_INNER @ q)), _LEAN @ q / (_OUTER @ q)])


def _quantiles(shape: Array) -> tuple[Array, Array, Array]:
    """The standard quantiles, their derivatives in (alpha, beta), and the ratios' derivatives in them."""
    q = Stable(*shape).ppf(_LEVELS)
    steps = np.where(shape > _HIGH - 1e-3, -1e-6, 1e-6)
    slopes = [(Stable(*(shape + move)).ppf(_LEVELS) - q) / move.sum() for move in np.diag(steps)]
    outer = _OUTER @ q
    inner = _INNER @ q
    gradient = np.array([_OUTER / outer - _INNER / inner, (_LEAN - _OUTER * (_LEAN @ q) / outer) / outer])
    return q, np.column_stack(slopes), gradient


def fit(x: Array, *, symmetric: bool) -> Estimate:
    """Match five sample quantiles; the covariance is that of the quantiles, by the delta method."""
    sample = np.quantile(x, _LEVELS, method="hazen")  # McCulloch's continuity correction
    if sample[1] == sample[3]:
        raise ValueError('ties fill the middle half of the data, so method="quantile" has no scale to use')
    target = _ratios(sample)
    # Where no beta in [-1, 1] matches the skew, these weights still make alpha match the tails.
    weights = np.array([1e4, 0.0 if symmetric else 1.0]) * 1e5

    def closeness(shape: Array) -> Point:
        q, slopes, gradient = _quantiles(shape)
        gap = target - _ratios(q)
        jacobian = gradient @ slopes
        return Point(-weights @ gap**2 / 2, jacobian.T @ (weights * gap), -jacobian.T * weights @ jacobian)

    shape = np.array([2.0, 0.0])
    converged = True
    if target[0] > _ratios(Stable(2).ppf(_LEVELS))[0]:
        start = np.array([np.clip(1.85 / target[0] ** 0.95, 0.25, 1.9), 0.0])
        found = None
        for relief in (1e-4, 1e4):  # equal weights first: the weighted valley is too narrow to enter
            weights[0] *= relief
            found = maximize(closeness, start, _LOW, _HIGH, np.array([0.3, 0.7]), max_iterations=30)
            assert found is not None
            start = found.x
        shape = start
        converged = found is not None and found.converged

    q, slopes, gradient = _quantiles(shape)
    scale = _INNER @ sample / (_INNER @ q)
    solved = np.array([shape[0] < 2, shape[0] < 2 and not symmetric and abs(shape[1]) < 1])
    d_shape = np.zeros((2, 5))
    d_shape[solved] = np.linalg.solve((gradient @ slopes)[np.ix_(solved, solved)], gradient[solved])
    left = np.eye(5) - slopes @ d_shape
    d_scale = _INNER @ left / (_INNER @ q)
    jacobian = np.vstack([d_shape, scale * d_scale, scale * (left[2] - q[2] * d_scale)])
    density = Stable(*shape).pdf(q)
    spread = (np.minimum.outer(_LEVELS, _LEVELS) - np.outer(_LEVELS, _LEVELS)) / np.outer(density, density)
    params = np.array([*shape, scale, sample[2] - scale * q[2]])
    fixed = np.array([False, symmetric, False, False])
    estimate = law_estimate(params, jacobian @ spread @ jacobian.T / x.size, fixed)
    problem = "" if converged else "the quantile equations were not solved"
    return Estimate(estimate.params, estimate.cov, estimate.findings, problem)
