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
    return recurse(coefficients, weights[::-1])[::-1]


def _ar_difference(values: Array, ar: Array) -> Array:
    """The AR polynomial applied along the last axis, from position p on."""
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
    columns = [*design[:, skip:rows], *(y[skip - lag : rows - lag] for lag in lags)]
    if columns:
        matrix = np.column_stack(columns)
        matrix = matrix / np.maximum(np.abs(matrix).max(axis=0), 1e-300)
        target = target - matrix @ np.linalg.lstsq(matrix, target, rcond=None)[0]
    fitted_exactly = np.ptp(target) <= 1e-9 * robust_scale(y)
    return layout.law.scale_per_quartile * robust_scale(y if fitted_exactly else target)


class Scales:
    """``level = scale^power`` by the GARCH recursion. Before the sample, |e| and the scale are `start`."""

    def __init__(self, e: Array, layout: Layout, part: Blocks, start: float):
        self.e = e
        self.layout = layout
        self.part = part
        self.before = start**layout.power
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
        """The derivatives of `level` in all parameters but the law's, one a row."""
        layout = self.layout
        by_mean = np.zeros(e_slopes.shape)
        size_slope = self._size_slope()
        for lag in range(1, layout.arch + 1):
            by_mean[:, lag:] += (e_slopes * (self._impact(lag) * size_slope))[:, :-lag]
        memory = [lagged(self.level, lag, self.before) for lag in range(1, layout.garch + 1)]
        return recurse(self.part.garch, np.vstack([by_mean, np.ones(self.e.size), *self.news, *memory]))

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
