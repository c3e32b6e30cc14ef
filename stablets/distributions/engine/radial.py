"""The isotropic law in any dimension, as a mixture of normal laws.

``|X|^2 / 4 = A G``, where A is positive stable of index alpha / 2 and G is gamma with shape dim / 2.
Every integrand over A is positive, so sums in logs keep their relative accuracy at any dimension and
up to alpha 2. Far out, Bergstrom's series takes over.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from stablets.distributions.engine import exponent, fourier
from stablets.distributions.engine.standard import standard
from stablets.numerics.arrays import log_complement
from stablets.numerics.interpolation import AdaptiveTable
from stablets.numerics.quadrature import gauss_panels, log_sum_exp
from stablets.support.types import Array

MIN_ALPHA = 2 * fourier.MIN_ALPHA
_TERMS = np.arange(1, 61)


def mixing_draws(alpha: float, angle: Array, waiting: Array) -> Array:
    """A, whose Laplace transform is exp(-s^(alpha/2)), from an angle uniform on (0, pi) and an exponential."""
    if alpha == 2:
        return np.ones(np.shape(angle))
    k = alpha / 2
    with np.errstate(over="ignore", divide="ignore"):
        return np.sin(k * angle) / np.sin(angle) * (np.sin((1 - k) * angle) / (np.sin(angle) * waiting)) ** (1 / k - 1)


@lru_cache(maxsize=128)
def _series_terms(index: float, shape: float, log_pivot: float, tail: bool) -> tuple[Array, float]:
    """Coefficients in (pivot / q)^index, and the log of the factor taken out of them."""
    powers = index * _TERMS
    sizes = gammaln(powers + 1) + gammaln(powers + shape) - gammaln(_TERMS + 1) - powers * log_pivot
    if tail:
        sizes -= np.log(powers) + gammaln(shape)
    return np.exp(sizes - sizes[0]) * np.sin(np.pi * (1 - index) * _TERMS) / np.pi, sizes[0]


class Radial:
    """Functions of the radius at scale 1. With q = r^2 / 4, the profile is log E[A^(-dim/2) exp(-q / A)]."""

    def __init__(self, alpha: float, dim: int):
        if alpha < MIN_ALPHA:
            raise ValueError(f"multivariate densities need alpha of at least {MIN_ALPHA}, not {alpha}")
        self.alpha = alpha
        self.dim = dim
        self.shape = dim / 2
        self.index = alpha / 2
        self._far = 2 * math.sqrt(3 * self.shape + 150)

    @cached_property
    def _rule(self) -> tuple[Array, Array, float]:
        """Nodes in log A, log weights, and the lower end. Panels follow the narrowest peak of any integrand."""
        k = self.index
        s = self.shape + 2
        eta = (1 - k) / k
        # On the left the log density of A is about -depth, and log(depth) = (body - log A) / eta.
        body = math.log(k) + eta * math.log(1 - k)
        peak = eta * s + 1
        edges = [body - eta * math.log(peak + 10 * math.sqrt(peak) + 45)]
        last = math.log(self._far**2 / 4 / self.shape)
        while self.shape * (edges[-1] - last - 1 + math.exp(min(last - edges[-1], 0))) < 40:
            depth = min(math.exp(min((body - edges[-1]) / eta, 50)), peak)
            own = eta * min(1.4, 4 / math.sqrt(depth + 1e-9)) + 0.6 * max(edges[-1] - body, 0)
            edges.append(edges[-1] + min(own, 4 / math.sqrt(s), 1.5 if edges[-1] < last + 2 else 4))
        nodes, weights = gauss_panels(edges, 12)
        return nodes, np.log(weights), edges[0]

    def _mixing(self, count: int) -> Array:
        """The first `count` of the log density of log A, its log cdf and its log sf, at the nodes."""
        k = self.index
        nodes = self._rule[0]
        law = standard(k, 1.0)
        _, cosine = exponent.sin_cos(k)
        log_unit = math.log(cosine) / k
        if law.origin:
            y = np.exp(nodes - log_unit)
        else:  # A less its S0 location, which both tend to 1 as alpha tends to 2
            log_loc = math.log1p(-(cosine**2)) / 2 + (1 - k) / k * math.log(cosine)
            y = np.expm1(nodes - log_loc) * exponent.tangent(k)
        values = law.at_few_points(y, count)
        values[0] += nodes - log_unit
        return values

    def _table(self, function: Callable[[Array], Array]) -> AdaptiveTable:
        top = float(self._coordinate(np.array(self._far)))
        edges = np.linspace(0, top, int(top / 1.5) + 2)
        return AdaptiveTable(lambda t: function(self._unit * np.sinh(t)), edges, 2e-11, 1e-14)

    @cached_property
    def _unit(self) -> float:
        return 2 * math.exp(self._rule[2] / 2)  # nothing varies on a finer scale

    def _coordinate(self, r: Array) -> Array:
        return np.arcsinh(r / self._unit)

    @cached_property
    def _profile_table(self) -> AdaptiveTable:
        nodes, log_weights, _ = self._rule
        base = self._mixing(1)[0] + log_weights - self.shape * nodes
        inverse = np.exp(-nodes)
        moments = np.column_stack([np.ones(nodes.size), inverse, inverse**2])

        def exact(r: Array) -> Array:
            terms = base - np.multiply.outer(r * r / 4, inverse)
            top = terms.max(axis=1)
            terms -= top[:, None]
            sums = np.log(np.exp(np.maximum(terms, -400, out=terms), out=terms) @ moments).T
            return np.array([top + sums[0], sums[1] - sums[0], sums[2] - sums[1]])

        return self._table(exact)

    @cached_property
    def _odds_table(self) -> AdaptiveTable:
        """log(cdf / sf) - dim log r, which is smooth down to the centre."""
        nodes, log_weights, low = self._rule
        s = self.shape
        _, below, above = self._mixing(3) + log_weights - gammaln(s)

        def exact(r: Array) -> Array:
            log_ratio = 2 * np.log(r / 2)[:, None] - nodes
            kernel = s * log_ratio - np.exp(log_ratio)
            with np.errstate(divide="ignore"):
                rest = np.log(gammaincc(s, r * r / 4 * math.exp(-low)))
            log_sf = np.logaddexp(log_sum_exp(kernel + above), rest)
            return (log_sum_exp(kernel + below) - log_sf - self.dim * np.log(r))[None]

        return self._table(exact)

    def _series(self, r: Array, shape: float, *, tail: bool = False) -> Array:
        """The profile at this `shape`, or else the log sf, for large r."""
        log_q = 2 * np.log(r / 2)
        log_pivot = 2 * math.log(self._far / 2)
        coefficients, lead = _series_terms(self.index, shape, log_pivot, tail)
        log_ratio = self.index * (log_pivot - log_q)
        powers = np.exp(np.maximum(np.multiply.outer(log_ratio, _TERMS[:-1]), -80))
        total = coefficients[0] + (powers * coefficients[1:]).sum(axis=1)
        return np.log(total) + lead + log_ratio - (0 if tail else shape * log_q)

    def profile(self, r: Array, order: int = 0) -> Array:
        """The profile (`order` 0), or the log of the ratio of its moments of 1/A of orders `order` and one less."""
        if self.alpha == 2:
            with np.errstate(over="ignore"):
                return -r * r / 4 if order == 0 else np.zeros(r.shape)
        near = r < self._far
        out = np.empty(r.shape)
        out[near] = self._profile_table(self._coordinate(r[near]), order)
        if not near.all():
            out[~near] = self._series(r[~near], self.shape + order)
            if order:
                out[~near] -= self._series(r[~near], self.shape + order - 1)
        return out

    def log_density(self, r: Array) -> Array:
        """The log of the joint density at radius r."""
        return self.profile(r) - self.shape * math.log(4 * math.pi)

    def log_tail(self, r: Array, sign: int) -> Array:
        """The log cdf (`sign` -1) or log sf (`sign` 1) of the radius."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.alpha == 2:
                below = gammainc(self.shape, r * r / 4)
                above = gammaincc(self.shape, r * r / 4)
                odds = np.log(below) - np.log(above)
            else:
                near = r < self._far
                odds = np.empty(r.shape)
                odds[near] = self._odds_table(self._coordinate(r[near])) + self.dim * np.log(r[near])
                log_sf = self._series(r[~near], self.shape, tail=True)
                odds[~near] = log_complement(log_sf) - log_sf
        return np.minimum(-sign * odds, 0) - np.log1p(np.exp(-np.abs(odds)))


@lru_cache(maxsize=32)
def radial(alpha: float, dim: int) -> Radial:
    """The shared tables of one (alpha, dim)."""
    return Radial(alpha, dim)
