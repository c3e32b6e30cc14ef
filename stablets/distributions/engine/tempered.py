"""Weighted sums of standard tempered stable variables, by inversion of the Laplace transform.

With k = alpha / 2 and ``A(s) = 1 - (b s + (1 - beta^2) s^2 / 2) / theta``, the cumulant function is
``K(s) = -b s - (theta / k) (A^k - 1)``. It is singular only on the real axis, beyond the two roots of A. So each
point gets a hyperbola of its own through (nearly) the saddle point of ``K(s) - s x``. Along it the integrand
falls from the size of the result, which gives relative accuracy in the tails, and the trapezoid rule converges
geometrically.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import expit, log_ndtr

from stablets.support.types import Array

ANGLE = math.pi / 8  # from the vertical: half of the cone in which even a normal integrand falls
_STEP = 0.055
_NODES = 48  # at a time, until the integrand has died out
_NEARLY_NORMAL = 1.9
_ASYMPTOTIC = 1e11  # minus the log density from which its two leading terms are exact to rounding
_CELLS = 100_000


def hyperbola(tau: Array) -> tuple[Array, Array]:
    """The path from its vertex, bending to the right, and its derivative."""
    sine, cosine = math.sin(ANGLE), math.cos(ANGLE)
    sinh, cosh = np.sinh(tau), np.cosh(tau)
    return sine * (cosh - 1) + 1j * cosine * sinh, sine * sinh + 1j * cosine * cosh


class Inversion:
    """The law of the sum, over j, of `counts[j]` independent copies of ``weights[j] X``. alpha is below 2."""

    def __init__(self, alpha: float, theta: float, beta: float, weights: Array, counts: Array):
        self.k = alpha / 2
        self.theta = theta
        self.weights = weights
        self.counts = counts
        self.normal_share = 1 - beta**2
        self.b = beta * math.sqrt(2 * theta / (2 - alpha))
        self.nearly_normal = alpha > _NEARLY_NORMAL
        # The roots of A, the nearer from their product so that it loses nothing to cancellation.
        far = (
            -(self.b + math.copysign(math.sqrt(self.b**2 + 2 * theta * self.normal_share), self.b)) / self.normal_share
        )
        near = -2 * theta / (self.normal_share * far)
        self.lefts, self.rights = np.sort([far / weights, near / weights], axis=0)
        self.left = float(self.lefts.max())
        self.right = float(self.rights.min())
        # The density has its finest structure at minus this.
        self.drift = self.b * float(counts @ weights)
        # What is left of K at alpha 2 is the cumulant function of a normal law.
        self.normal_mean = self.drift * (1 - self.k) / self.k
        self.normal_variance = self.normal_share / self.k * float(counts @ weights**2)

    def _log_a(self, vertex: Array, offset: Array | float) -> Array:
        """log A of each term, along a new last axis, at ``vertex + offset``. A vertex may be very near a root."""
        vertex = vertex[..., None]
        offset = np.asarray(offset)[..., None]
        return np.log((self.rights - vertex - offset) * (self.lefts - vertex - offset) / (self.rights * self.lefts))

    def _entire(self, s: Array, x: Array) -> Array:
        """The part of ``K(s) - s x`` without singular points: a normal law's, or a point mass's."""
        if self.nearly_normal:
            return s * (self.normal_mean - x + self.normal_variance * s / 2)
        return self.theta / self.k * self.counts.sum() - s * (x + self.drift)

    def _jumps(self, log_a: Array) -> Array:
        """The rest, which makes the tails."""
        if self.nearly_normal:
            return -self.theta / self.k * (np.exp(log_a) * np.expm1((self.k - 1) * log_a)) @ self.counts
        return -self.theta / self.k * np.exp(self.k * log_a) @ self.counts

    def exponent(self, vertex: Array, offset: Array | float, x: Array) -> Array:
        """``K(s) - s x``."""
        return self._entire(vertex + offset, x) + self._jumps(self._log_a(vertex, offset))

    def _slopes(self, s: Array, x: Array, pole: int) -> tuple[Array, Array]:
        """Two derivatives of the exponent, with barriers that keep the vertex off the singular points."""
        log_a = self._log_a(s, 0.0)
        pull = self.weights * (self.b + self.normal_share * self.weights * s[..., None])
        power = np.exp((self.k - 1) * log_a)
        first = (pull * power) @ self.counts - (x + self.drift)
        bend = self.normal_share * self.weights**2 + (1 - self.k) * pull**2 / (self.theta * np.exp(log_a))
        second = (power * bend) @ self.counts
        for point, strength in ((self.left, 1), (self.right, 1), (0.0, pole)):
            if strength:
                first -= strength / (s - point)
                second += strength / (s - point) ** 2
        return first, second

    def _vertices(self, x: Array, pole: int, sign: int) -> tuple[Array, Array]:
        """Each point's vertex and the integrand's width there, by repeated sectioning in a logit."""
        low = 0.0 if pole and sign > 0 else self.left
        high = 0.0 if pole and sign < 0 else self.right

        def place(logit: Array) -> Array:
            s = np.where(logit > 0, high - (high - low) * expit(-logit), low + (high - low) * expit(logit))
            return np.clip(s, low + 1e-13 * abs(low) + 1e-100, high - 1e-13 * abs(high) - 1e-100)

        sections = np.arange(1, 8) / 8
        start = np.full(x.size, -60.0)
        width = 120.0
        while True:
            slopes = self._slopes(place(start[:, None] + width * sections), x[:, None], pole)[0]
            start += width / 8 * (slopes < 0).sum(axis=1)
            width /= 8
            if width < 1:
                vertex = place(start + width / 2)
                slope, bend = self._slopes(vertex, x, pole)
                if width < 1e-9 or (slope**2 < 0.05 * bend).all():
                    return vertex, 1 / np.sqrt(bend)

    def log_integral(self, x: Array, pole: int = 0, sign: int = 1) -> Array:
        """With `pole` 0, the log density. Else the log of ``E max(sign (X - x), 0)^(pole - 1) / (pole - 1)!``.

        So `pole` 1 gives the tail on the side `sign`, and 2 the mean excess in it.
        """
        out = np.where(np.isnan(x), np.nan, -np.inf)
        root = np.where(x > 0, self.right, self.left)
        with np.errstate(over="ignore"):
            far = np.abs(x * root) > _ASYMPTOTIC
            finite = far & np.isfinite(x)
            out[finite] = -(x * root)[finite] - (1 + self.k) * np.log(np.abs(x[finite]))
        near = np.flatnonzero(~far & ~np.isnan(x))
        size = max(1, _CELLS // (_NODES * self.weights.size))
        for start in range(0, near.size, size):
            some = near[start : start + size]
            out[some] = self._along_paths(x[some], pole, sign)
        return out

    def _along_paths(self, x: Array, pole: int, sign: int) -> Array:
        vertex, width = self._vertices(x, pole, sign)
        peak = self.exponent(vertex, 0.0, x)
        to_right = x + self.drift >= 0
        corrected = self._is_correction(x, vertex, width, pole, sign)
        total = np.zeros(x.size)
        for subtract in (False, True):
            todo = np.flatnonzero(corrected == subtract)
            first = 0
            while todo.size and first < 2_000:
                path, slope = hyperbola(_STEP * np.arange(first, first + _NODES))
                right = to_right[todo, None]
                offset = width[todo, None] * np.where(right, path, -path.conj())
                terms = self._integrand(vertex[todo, None], offset, x[todo, None], peak[todo, None], subtract)
                terms *= np.where(right, slope, -slope.conj())
                if pole:
                    terms *= (vertex[todo, None] / (vertex[todo, None] + offset)) ** pole
                if not first:
                    terms[:, 0] /= 2
                total[todo] += terms.imag.sum(axis=1)
                todo = todo[np.abs(terms[:, -4:]).max(axis=1) > 1e-15 * np.abs(total[todo])]
                first += _NODES
        peak += np.log(width * _STEP / np.pi)
        if pole:
            peak -= pole * np.log(np.abs(vertex))
        if self.nearly_normal:
            total[corrected] += np.exp(self._log_normal(x[corrected], pole, sign) - peak[corrected])
        return peak + np.log(np.maximum(np.abs(total), 1e-300))

    def _is_correction(self, x: Array, vertex: Array, width: Array, pole: int, sign: int) -> Array:
        """Where the jumps are a small correction to the entire part, which is then better integrated exactly."""
        nearby = self._log_a(vertex[:, None], width[:, None] * np.array([0, 4j]))
        small = np.abs(self._jumps(nearby)).max(axis=1) < 1
        if self.nearly_normal:
            return small & (pole < 2)
        distance = x + self.drift  # from the point mass, which must add nothing
        return small & ((sign * distance if pole else np.abs(distance)) * width > 0.3)

    def _integrand(self, vertex: Array, offset: Array, x: Array, peak: Array, subtract: bool) -> Array:
        if not subtract:
            return np.exp(self.exponent(vertex, offset, x) - peak)
        entire = self._entire(vertex + offset, x) - peak
        jumps = self._jumps(self._log_a(vertex, offset))
        small = np.abs(jumps) < 1
        base = np.exp(entire)
        return np.where(small, base * np.expm1(np.where(small, jumps, 0)), np.exp(entire + jumps) - base)

    def _log_normal(self, x: Array, pole: int, sign: int) -> Array:
        z = (x - self.normal_mean) / math.sqrt(self.normal_variance)
        return log_ndtr(-sign * z) if pole else -(z * z + math.log(2 * math.pi * self.normal_variance)) / 2
