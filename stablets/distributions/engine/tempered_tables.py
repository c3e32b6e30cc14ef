"""A standard tempered law, or a sum of them: a few points by inversion, and many from tables of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from stablets.distributions.engine.tempered import Inversion
from stablets.numerics.arrays import log_complement
from stablets.numerics.interpolation import AdaptiveTable
from stablets.numerics.roots import solve_increasing
from stablets.support.types import Array

_FEW = 200  # points, which cost less than a table
_DEPTH = 50.0  # the tables end where a tail's probability is below exp(-this)
_TOLERANCE = 1e-10  # of the last coefficient kept; the first one left out is far smaller


class TemperedTables:
    """Functions of one-dimensional arrays, for a law with mean 0 and variance 1."""

    def __init__(self, inversion: Inversion):
        self.inversion = law = inversion
        # Most of the mass comes from values of the mixing variable near this one, which may be far below its mean.
        typical = 1.0
        for _ in range(50):
            typical = (1 + 1 / (law.theta * law.counts.sum() * typical)) ** (law.k - 1)
        self._unit = math.sqrt(law.normal_share * typical)
        cusp = abs(law.drift) * typical < 2 * self._unit
        self._centre = -law.drift if cusp else law.drift * (typical - 1)

    def _coordinate(self, x: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.arcsinh((x - self._centre) / self._unit)

    def _point(self, coordinate: Array) -> Array:
        return self._centre + self._unit * np.sinh(coordinate)

    def _bound(self, depth: float, sign: int) -> float:
        """A point beyond which the probability is below exp(-depth), by Chernoff's inequality."""
        law = self.inversion
        s = (law.right if sign > 0 else law.left) * np.geomspace(1e-9, 0.999, 80)
        bounds = (depth + law.exponent(s, 0.0, np.zeros(s.size))) / s
        return float(bounds[np.abs(bounds).argmin()])

    @cached_property
    def _range(self) -> Array:
        return self._coordinate(np.array([self._bound(_DEPTH, -1), self._bound(_DEPTH, 1)]))

    def _table(self, exact: Callable[[Array], Array]) -> AdaptiveTable | None:
        low, high = self._range
        edges = np.unique(np.clip(np.arange(-40, 40, 1.25), low, high))
        try:
            return AdaptiveTable(lambda t: exact(self._point(t))[None], edges, _TOLERANCE, _TOLERANCE)
        except ArithmeticError:  # rounding in x hides the finest structure; inversion is slower but still right
            return None

    def _exact_odds(self, x: Array) -> Array:
        """log(cdf / sf), from the tail on the point's own side of the mean."""
        out = np.full(x.size, np.nan)
        for sign, chosen in ((-1, x < 0), (1, x >= 0)):
            if chosen.any():
                tail = self.inversion.log_integral(x[chosen], 1, sign)
                out[chosen] = sign * (log_complement(tail) - tail)
        return out

    @cached_property
    def _density_table(self) -> AdaptiveTable | None:
        return self._table(self.inversion.log_integral)

    @cached_property
    def _odds_table(self) -> AdaptiveTable | None:
        return self._table(self._exact_odds)

    def _looked_up(self, x: Array, table: AdaptiveTable | None, exact: Callable[[Array], Array]) -> Array:
        if table is None:
            return exact(x)
        coordinate = self._coordinate(x)
        inside = (coordinate >= self._range[0]) & (coordinate <= self._range[1])
        out = table(np.where(inside, coordinate, 0.0))
        out[~inside] = exact(x[~inside])
        return out

    def logpdf(self, x: Array) -> Array:
        """The log density."""
        return self._looked_up(x, self._density_table if x.size > _FEW else None, self.inversion.log_integral)

    def _odds(self, x: Array) -> Array:
        return self._looked_up(x, self._odds_table if x.size > _FEW else None, self._exact_odds)

    def log_tail(self, x: Array, sign: int) -> Array:
        """The log cdf (`sign` -1) or the log survival function (`sign` 1)."""
        with np.errstate(invalid="ignore"):
            return -np.logaddexp(0, sign * self._odds(x))

    def quantile(self, p: Array, sign: int) -> Array:
        """The inverse of `log_tail`, for probabilities rather than their logs."""
        with np.errstate(divide="ignore"):
            out = -sign * (np.log(p) - np.log1p(-p))  # the odds; infinite ones are their own quantiles
        solved = np.isfinite(out)
        if not solved.any():
            return out
        target = out[solved]
        many = target.size > _FEW

        def odds_and_slope(coordinate: Array) -> tuple[Array, Array]:
            x = self._point(coordinate)
            odds = self._looked_up(x, self._odds_table if many else None, self._exact_odds)
            density = self._looked_up(x, self._density_table if many else None, self.inversion.log_integral)
            slope = np.exp(density + np.logaddexp(0, odds) + np.logaddexp(0, -odds))
            # The odds are nearly linear in x far out, and so their asinh is in the coordinate.
            return np.arcsinh(odds), slope * self._unit * np.cosh(coordinate) / np.hypot(1, odds)

        depth = np.abs(target).max() + 2
        low, high = (self._coordinate(np.array(self._bound(depth, side))) for side in (-1, 1))
        start = np.clip(self._coordinate(-sign * ndtri(p[solved])), low, high)
        out[solved] = self._point(solve_increasing(odds_and_slope, np.arcsinh(target), start, low, high))
        return out

    @cached_property
    def _of_normal(self) -> CubicHermiteSpline:
        """The coordinate as a function of the normal score with the same probability."""
        coordinate = np.linspace(self._range[0], self._range[1], 2_000)
        for _ in range(2):  # the second time with knots that are also evenly spread in the score
            x = self._point(coordinate)
            odds = self._odds(x)
            score = -np.sign(odds) * ndtri_exp(-np.logaddexp(0, np.abs(odds)))
            knots = coordinate
            evenly = np.interp(np.linspace(-9, 9, 2_000), score, coordinate)
            coordinate = np.unique(np.append(coordinate, evenly))
        log_slopes = -(score**2 + math.log(2 * math.pi)) / 2 - self.logpdf(x) - np.log(self._unit * np.cosh(knots))
        distinct = np.append(True, np.diff(np.maximum.accumulate(score)) > 1e-7)
        return CubicHermiteSpline(score[distinct], knots[distinct], np.exp(log_slopes[distinct]))

    def from_normal(self, z: Array) -> Array:
        """The values with the same probabilities as the standard normal ones `z`."""
        return self._point(self._of_normal(z))

    def lower_moment(self, x: Array, order: int) -> Array:
        """``E max(x - X, 0)^order``."""
        return math.factorial(order) * np.exp(self.inversion.log_integral(x, order + 1, -1))


class NormalTables:
    """The same functions at alpha 2."""

    def logpdf(self, x: Array) -> Array:
        """The log density."""
        with np.errstate(over="ignore"):
            return -(x * x + math.log(2 * math.pi)) / 2

    def log_tail(self, x: Array, sign: int) -> Array:
        """The log of one tail."""
        return log_ndtr(-sign * x)

    def quantile(self, p: Array, sign: int) -> Array:
        """The inverse of a tail."""
        return -sign * ndtri(p)

    def from_normal(self, z: Array) -> Array:
        """`z` itself."""
        return z

    def lower_moment(self, x: Array, order: int) -> Array:
        """``E max(x - X, 0)^order``, by its recursion."""
        moments = [ndtr(x), x * ndtr(x) + np.exp(self.logpdf(x))]
        for k in range(2, order + 1):
            moments.append(x * moments[-1] + (k - 1) * moments[-2])
        return moments[order]


@lru_cache(maxsize=64)
def tempered_tables(
    alpha: float, theta: float, beta: float, weights: tuple[float, ...] = (1.0,), counts: tuple[int, ...] = (1,)
) -> TemperedTables | NormalTables:
    """The shared tables of one law, or of a sum whose squared weights add up to 1."""
    if alpha == 2:
        return NormalTables()
    return TemperedTables(Inversion(alpha, theta, beta, np.array(weights), np.array(counts, dtype=float)))
