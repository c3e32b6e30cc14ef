"""Zolotarev's integral in logs, for the thin tails (beta near 1 or -1, alpha near 2).

Right of the S1 origin the density is ``alpha / (pi |alpha - 1| y) int g exp(-g) dtheta``, and log g is
a function of the point plus a function of the angle. The integrand is positive, so the relative
accuracy holds however small the result. One rule, graded by the angle's part, serves all points.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from stablets.distributions.engine import exponent
from stablets.numerics.quadrature import gauss_panels, log_sum_exp
from stablets.support.types import Array


def log_functions(alpha: float, beta: float, y: Array, origin: float, *, count: int = 3) -> Array:
    """The first `count` of log density, log cdf and log sf at the S0 points ``origin + y``.

    `origin` is 0 or the S1 origin; from the latter, small distances lose nothing to rounding.
    """
    gap = alpha - 1 or 1e-40  # the formulas reach their limit at alpha 1 to rounding
    tan = exponent.tangent(alpha) if alpha != 1 else -2 / (np.pi * gap)
    distance = y + (origin + beta * tan)
    out = np.empty((3, y.size))
    for sign, chosen, rows in ((1, distance >= 0, [0, 1, 2]), (-1, distance < 0, [0, 2, 1])):
        if chosen.any():
            side = _RightSide(alpha, gap, sign * beta, tan)
            x = sign * (origin + y[chosen])
            away = np.maximum(sign * distance[chosen], 1e-24)
            out[np.array(rows)[:count, None], np.flatnonzero(chosen)] = side.integrate(x, away, count)
    return out[:count]


class _RightSide:
    """The angle runs over `length`; `short0` and `short1` are pi - length and pi - alpha length."""

    def __init__(self, alpha: float, gap: float, beta: float, tan: float):
        self.alpha = alpha
        self.gap = gap
        self.beta = beta
        self.zeta = -beta * tan
        turn = np.sign(gap) * (1 - beta * tan**2)
        self.length = np.arctan2((1 + beta) * abs(tan), -turn) / alpha
        self.short1 = np.arctan2((1 + beta) * abs(tan), turn)
        if gap > 0:
            self.short0 = (gap * np.pi + self.short1) / alpha
        else:
            self.short0 = np.arctan2((1 - beta) * tan, 1 + beta * tan**2) / alpha

    def _angle_part(self, s: Array) -> tuple[Array, Array]:
        """Its share of log g, and log dtheta/ds, where s is the logit of the angle's position."""
        alpha = self.alpha
        gap = self.gap
        a, b = self.length * expit(s), self.length * expit(-s)
        rest = self.short1 + gap * b if gap > 0 else self.short0 - gap * a  # pi - alpha a - b
        sin_b = np.sin(np.minimum(b, a + self.short0))
        sin_rest = np.sin(np.minimum(rest, alpha * a + b))
        log_ratio = np.log(np.sin(np.minimum(alpha * a, alpha * b + self.short1)) / sin_b)
        # Near alpha 1 the ratio is 1 + O(gap) and is about to be divided by gap.
        excess = sin_rest * np.cos(b) / sin_b - 2 * np.sin(rest / 2) ** 2
        small = np.abs(excess) < 0.5
        log_ratio[small] = np.log1p(excess[small])
        part = np.log(sin_rest * np.hypot(1, self.zeta) / sin_b) - alpha / gap * log_ratio
        return part, np.log(a * b / self.length)

    def _point_part(self, x: Array, distance: Array) -> Array:
        log_ratio = np.log(distance / np.hypot(1, self.zeta))
        if self.zeta < -1:
            small = np.abs(x) < -self.zeta / 2
            log_ratio[small] = np.log1p(-x[small] / self.zeta) - np.log1p(self.zeta**-2) / 2
        return self.alpha / self.gap * log_ratio

    def _rule(self, point_part: Array, nearest: float) -> tuple[Array, Array]:
        # Each small quantity pushes part of the mass that much closer to an end of the range.
        closeness = [1 - abs(self.beta), 2 - self.alpha, min(nearest, 1.0)]
        span = 38 - sum(np.log(c) for c in closeness if c > 0)
        pilot = np.arange(-span, span, 0.1)
        part = np.clip(self._angle_part(pilot)[0], -point_part.max() - 40, -point_part.min() + 12)
        effort = np.concatenate([[0], np.cumsum(0.1 / 0.9 + np.abs(np.diff(part)) / 1.8)])
        return gauss_panels(np.interp(np.linspace(0, effort[-1], int(effort[-1]) + 2), effort, pilot), 12)

    def integrate(self, x: Array, distance: Array, count: int) -> Array:
        """Log density, log cdf and log sf at x, which lies `distance` right of the S1 origin."""
        if self.length == 0:
            return np.array([-np.inf, 0.0, -np.inf])[:count, None]
        point_part = self._point_part(x, distance)
        s, weights = self._rule(point_part, distance.min())
        angle_part, log_weights = self._angle_part(s)
        log_weights += np.log(weights / np.pi)
        log_g = np.clip(point_part[:, None] + angle_part, -600, 600)
        g = np.exp(log_g)
        terms = log_weights - g
        density = log_sum_exp(terms + log_g) + np.log(self.alpha / (abs(self.gap) * distance))
        if count == 1:
            return density[None]
        falling = log_sum_exp(terms)
        rising = np.log(-np.expm1(-np.minimum(g, 50)) @ np.exp(log_weights))
        below, above = (rising, falling) if self.gap > 0 else (falling, rising)
        with np.errstate(divide="ignore"):
            return np.array([density, np.logaddexp(np.log(self.short0 / np.pi), below), above])
