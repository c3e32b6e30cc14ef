"""The ARMA residuals and the GARCH scale, with their derivatives.

Each recursion is a linear filter. A weighted sum of second derivatives, which is all that a Hessian
needs, costs one more pass of the same filter backwards in time.
"""

from __future__ import annotations

import numpy as np

from stablets.estimators.mle.layout import Blocks, Layout
from stablets.estimators.robust import robust_scale
from stablets.numerics.polynomials import lag_polynomial, lagged, recurse
from stablets.support.types import Array

BACKCAST_ROWS = 75


def _backwards(coefficients: Array, weights: Array) -> Array:
    return recurse(coefficients, weights[::-1])[::-1]


def _ar_difference(values: Array, ar: Array) -> Array:
    """The AR polynomial applied along the last axis, from position p on."""
    p, n = ar.size, values.shape[-1]
    out = values[..., p:].copy()
    for lag, coefficient in enumerate(ar, start=1):
        out -= coefficient * values[..., p - lag : n - lag]
    return out


class Residuals:
    """Innovations given the first p observations, with earlier innovations at zero.

    `design` has one row a regressor.
    """

    def __init__(self, y: Array, design: Array, part: Blocks):
        self.design, self.ar, self.ma = design, part.ar, part.ma
        self.errors = y - np.dot(part.regression, design)
        self.values = recurse(-part.ma, _ar_difference(self.errors, part.ar))

    def leading(self) -> Array:
        """The first p prediction errors, with the regression errors before the sample at zero."""
        return np.convolve(lag_polynomial(self.ar), np.append(self.errors[: self.ar.size], 0))[: self.ar.size]

    def slopes(self) -> Array:
        """The derivatives in the mean's parameters, one a row."""
        p, n = self.ar.size, self.errors.size
        rows = [*_ar_difference(self.design, self.ar)]
        rows += [self.errors[p - lag : n - lag] for lag in range(1, p + 1)]
        rows += [lagged(self.values, lag) for lag in range(1, self.ma.size + 1)]
        return recurse(-self.ma, -np.array(rows).reshape(len(rows), n - p))

    def curvature(self, slopes: Array, weights: Array) -> Array:
        """The sum over time of `weights` times the second derivatives."""
        k, p, n = len(self.design), self.ar.size, self.errors.size
        adjoint = _backwards(-self.ma, weights)
        half = np.zeros((len(slopes), len(slopes)))
        for lag in range(1, p + 1):
            half[k + lag - 1, :k] = self.design[:, p - lag : n - lag] @ adjoint
        for lag in range(1, self.ma.size + 1):
            half[k + p + lag - 1] = -slopes[:, :-lag] @ adjoint[lag:]
        return half + half.T


def backcast(y: Array, design: Array, lags: int) -> float:
    """The scale before the sample: that of least-squares residuals over its first rows."""
    rows = min(y.size, max(BACKCAST_ROWS, 10 * (len(design) + lags)) + lags)
    target = y[lags:rows]
    columns = [*design[:, lags:rows], *(y[lags - lag : rows - lag] for lag in range(1, lags + 1))]
    if columns:
        matrix = np.column_stack(columns)
        matrix = matrix / np.maximum(np.abs(matrix).max(axis=0), 1e-300)
        target = target - matrix @ np.linalg.lstsq(matrix, target, rcond=None)[0]
    return robust_scale(target if np.ptp(target) > 1e-9 * robust_scale(y) else y)


class Scales:
    """``level = scale^power`` by the GARCH recursion. Before the sample, |e| and the scale are `start`."""

    def __init__(self, e: Array, layout: Layout, part: Blocks, start: float):
        self.e, self.layout, self.part, self.before = e, layout, part, start**layout.power
        self.negative = e < 0
        self.size = np.abs(e) ** layout.power
        self.news = [lagged(self.size, lag, self.before) for lag in range(1, layout.arch + 1)]
        if layout.asymmetric:
            bad = self.size * self.negative
            self.news += [lagged(bad, lag, self.before / 2) for lag in range(1, layout.arch + 1)]
        forcing = part.omega + np.dot(np.concatenate([part.arch, part.asym]), self.news)
        forcing[: layout.garch] += self.before * np.cumsum(part.garch[::-1])[::-1][: e.size]
        self.level = recurse(part.garch, forcing)
        self.values = self.level ** (1 / layout.power)

    def _impact(self, lag: int) -> Array | float:
        asym = self.part.asym[lag - 1] * self.negative if self.layout.asymmetric else 0.0
        return self.part.arch[lag - 1] + asym

    def _size_slope(self) -> Array:
        return self.layout.power * self.size / np.where(self.e == 0, 1.0, self.e)

    def slopes(self, e_slopes: Array) -> Array:
        """The derivatives of `level` in all parameters but alpha and beta, one a row."""
        layout, by_mean = self.layout, np.zeros(e_slopes.shape)
        size_slope = self._size_slope()
        for lag in range(1, layout.arch + 1):
            by_mean[:, lag:] += (e_slopes * (self._impact(lag) * size_slope))[:, :-lag]
        memory = [lagged(self.level, lag, self.before) for lag in range(1, layout.garch + 1)]
        return recurse(self.part.garch, np.vstack([by_mean, np.ones(self.e.size), *self.news, *memory]))

    def curvature(self, e_slopes: Array, slopes: Array, weights: Array) -> tuple[Array, Array]:
        """The weighted sum of second derivatives of `level`, and the weights it puts on those of e."""
        layout, at, m = self.layout, self.layout.positions, len(e_slopes)
        adjoint, size_slope = _backwards(self.part.garch, weights), self._size_slope()
        half, on_size = np.zeros((len(slopes), len(slopes))), np.zeros(self.e.size)
        for lag in range(1, layout.arch + 1):
            ahead = lagged(adjoint, -lag)
            on_size += self._impact(lag) * ahead
            half[at.arch[lag - 1], :m] = e_slopes @ (ahead * size_slope)
            if layout.asymmetric:
                half[at.asym[lag - 1], :m] = e_slopes @ (ahead * size_slope * self.negative)
        for lag in range(1, layout.garch + 1):
            half[at.garch[lag - 1]] = slopes[:, :-lag] @ adjoint[lag:]
        out = half + half.T
        if layout.power >= 2:  # below 2 this term is unbounded at e = 0; its expectation is zero
            bend = layout.power * (layout.power - 1) * np.abs(self.e) ** (layout.power - 2)
            out[:m, :m] += e_slopes * (on_size * bend) @ e_slopes.T
        return out, on_size * size_slope
