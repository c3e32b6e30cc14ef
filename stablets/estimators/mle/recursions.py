"""The ARMA residuals and the GARCH scale, with their derivatives.

Each recursion is a linear filter. A weighted sum of second derivatives, which is all that a Hessian
needs, costs one more pass of the same filter backwards in time.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from stablets.estimators.mle.layout import Blocks, Layout
from stablets.estimators.robust import robust_scale
from stablets.numerics.polynomials import lagged, recurse
from stablets.support.types import Array

BACKCAST_ROWS = 75


def _backwards(coefficients: Array, weights: Array) -> Array:
    return recurse(coefficients, weights[::-1])[::-1].copy()  # BLAS takes no negative stride


def _ar_difference(values: Array, ar: Array) -> Array:
    """The AR polynomial applied along the last axis, from position p on."""
    if not ar.size:
        return values
    p, n = ar.size, values.shape[-1]
    out = values[..., p:].copy()
    for lag in np.flatnonzero(ar) + 1:
        out -= ar[lag - 1] * values[..., p - lag : n - lag]
    return out


class Residuals:
    """Innovations given the first p observations, with earlier innovations at zero.

    `design` has one row a regressor.
    """

    def __init__(self, y: Array, design: Array, layout: Layout, part: Blocks):
        self.design = design
        self.layout = layout
        self.part = part
        self.ar = layout.ar_terms.product(part.ar)
        self.ma = -layout.ma_terms.product(-part.ma)
        self.errors = y - np.dot(part.regression, design)
        self.values = recurse(-self.ma, _ar_difference(self.errors, self.ar))

    @cached_property
    def _term_slopes(self) -> Array:
        """The derivatives in the regression's coefficients and in the terms of the two polynomials."""
        p, n = self.ar.size, self.errors.size
        rows = [*_ar_difference(self.design, self.ar)]
        rows += [self.errors[p - lag : n - lag] for lag in self.layout.ar_terms.support]
        rows += [lagged(self.values, lag) for lag in self.layout.ma_terms.support]
        return recurse(-self.ma, -np.array(rows).reshape(len(rows), n - p))

    @cached_property
    def _chain(self) -> Array | None:
        """The derivatives of those terms in the parameters, if a seasonal factor makes them differ."""
        ar, ma = self.layout.ar_terms, self.layout.ma_terms
        if not (ar.seasonal or ma.seasonal):
            return None
        return block_diag(np.eye(len(self.design)), ar.jacobian(self.part.ar), ma.jacobian(-self.part.ma))

    def slopes(self) -> Array:
        """The derivatives in the mean's parameters, one a row."""
        if not (self.layout.ar or self.layout.ma):
            return -self.design
        return self._term_slopes if self._chain is None else self._chain @ self._term_slopes

    def curvature(self, weights: Array) -> Array:
        """The sum over time of `weights` times the second derivatives."""
        ar, ma = self.layout.ar_terms, self.layout.ma_terms
        k = len(self.design)
        p, n = self.ar.size, self.errors.size
        slopes = self._term_slopes
        adjoint = _backwards(-self.ma, weights)
        half = np.zeros((len(slopes), len(slopes)))
        for row, lag in enumerate(ar.support, start=k):
            half[row, :k] = self.design[:, p - lag : n - lag] @ adjoint
        for row, lag in enumerate(ma.support, start=k + ar.support.size):
            half[row] = -slopes[:, :-lag] @ adjoint[lag:]
        if self._chain is not None:
            half = self._chain @ half @ self._chain.T
            on_terms = slopes @ weights
            for i, j, term in ar.crossings:
                half[k + i, k + j] -= on_terms[k + term]
            first = k + len(ar.lags)
            for i, j, term in ma.crossings:
                half[first + i, first + j] += on_terms[k + ar.support.size + term]
        return half + half.T


def backcast(y: Array, design: Array, layout: Layout) -> float:
    """The scale before the sample: that of least-squares residuals over its first rows."""
    lags = layout.ar_terms.support
    skip = layout.ar_terms.degree
    rows = min(y.size, max(BACKCAST_ROWS, 10 * (len(design) + lags.size)) + skip)
    target = y[skip:rows]
    if lags.size or (design[:, :rows] != 1).any():  # a constant alone would not change the scale
        matrix = np.column_stack([*design[:, skip:rows], *(y[skip - lag : rows - lag] for lag in lags)])
        matrix = matrix / np.maximum(np.abs(matrix).max(axis=0), 1e-300)
        target = target - matrix @ np.linalg.lstsq(matrix, target, rcond=None)[0]
    left = 1e9 * (target.max() - target.min())
    fitted_exactly = left <= y.max() - y.min() and left <= robust_scale(y)  # the first test saves a sort
    return layout.law.scale_per_quartile * robust_scale(y if fitted_exactly else target)


def _delay(out: Array, values: Array, lag: int, before: float) -> None:
    """`lagged`, into a row that exists."""
    out[:lag] = before
    out[lag:] = values[:-lag]


class Scales:
    """``level = scale^power`` by the GARCH recursion. Before the sample, |e| and the scale are `start`."""

    def __init__(self, e: Array, layout: Layout, part: Blocks, start: float):
        self.e = e
        self.layout = layout
        self.part = part
        self.before = start**layout.power
        self.size = e * e if layout.power == 2 else np.abs(e) ** layout.power
        self.negative = e < 0 if layout.asymmetric else None
        # A row for each parameter but the law's: what it multiplies, and so what drives its derivative.
        self._drivers = np.empty((layout.shape.start, e.size))
        drivers = layout.split(self._drivers)
        drivers.omega[:] = 1
        for lag in range(1, layout.arch + 1):
            _delay(drivers.arch[lag - 1], self.size, lag, self.before)
            if self.negative is not None:
                _delay(drivers.asym[lag - 1], self.size * self.negative, lag, self.before / 2)
        coefficients = np.concatenate([part.omega, part.arch, part.asym])
        forcing = coefficients @ self._drivers[layout.mean_size : layout.mean_size + coefficients.size]
        for lag, coefficient in enumerate(part.garch.tolist(), start=1):
            forcing[:lag] += self.before * coefficient
        self.level = recurse(part.garch, forcing)
        self.values = np.sqrt(self.level) if layout.power == 2 else self.level ** (1 / layout.power)

    def _impact(self, lag: int) -> Array | float:
        if self.negative is None:
            return self.part.arch[lag - 1]
        return self.part.arch[lag - 1] + self.part.asym[lag - 1] * self.negative

    def _size_slope(self) -> Array:
        if self.layout.power == 2:
            return 2 * self.e
        return self.layout.power * self.size / np.where(self.e == 0, 1.0, self.e)

    def slopes(self, e_slopes: Array) -> Array:
        """The derivatives of `level` in all parameters but the law's, one a row."""
        layout = self.layout
        by_mean = self._drivers[: layout.mean_size]
        by_mean[:] = 0
        size_slope = self._size_slope()
        for lag in range(1, layout.arch + 1):
            by_mean[:, lag:] += (e_slopes * (self._impact(lag) * size_slope))[:, :-lag]
        for lag, row in enumerate(layout.positions.garch.tolist(), start=1):
            _delay(self._drivers[row], self.level, lag, self.before)
        return recurse(self.part.garch, self._drivers)

    def curvature(self, e_slopes: Array, slopes: Array, weights: Array) -> tuple[Array, Array]:
        """The weighted sum of second derivatives of `level`, and the weights it puts on those of e."""
        layout = self.layout
        at = self.layout.positions
        m = len(e_slopes)
        adjoint = _backwards(self.part.garch, weights)
        size_slope = self._size_slope()
        half = np.zeros((len(slopes), len(slopes)))
        on_size = np.zeros(self.e.size)
        for lag in range(1, layout.arch + 1):
            ahead = np.zeros(self.e.size)
            ahead[:-lag] = adjoint[lag:]
            on_size += self._impact(lag) * ahead
            pull = ahead * size_slope
            half[at.arch[lag - 1], :m] = e_slopes @ pull
            if self.negative is not None:
                half[at.asym[lag - 1], :m] = e_slopes @ (pull * self.negative)
        for lag in range(1, layout.garch + 1):
            half[at.garch[lag - 1]] = slopes[:, :-lag] @ adjoint[lag:]
        out = half + half.T
        if layout.power >= 2:  # below 2 this term is unbounded at e = 0; its expectation is zero
            bend = (
                2.0 if layout.power == 2 else layout.power * (layout.power - 1) * np.abs(self.e) ** (layout.power - 2)
            )
            out[:m, :m] += e_slopes * (on_size * bend) @ e_slopes.T
        return out, on_size * size_slope
