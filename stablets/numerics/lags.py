"""A lag polynomial with chosen lags, which may be the product of a plain and a seasonal factor."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablets.numerics import polynomials
from stablets.support.types import Array


@dataclass(frozen=True)
class LagTerms:
    """``(1 - sum c L^plain) (1 - sum c L^seasonal)``. A vector of coefficients lists the plain ones first."""

    plain: tuple[int, ...] = ()
    seasonal: tuple[int, ...] = ()

    @classmethod
    def up_to(cls, order: int) -> LagTerms:
        """Every lag from 1 to `order`."""
        return cls(tuple(range(1, order + 1)))

    @property
    def lags(self) -> tuple[int, ...]:
        """The lag of each coefficient."""
        return self.plain + self.seasonal

    @property
    def degree(self) -> int:
        """The longest lag of the product."""
        return max(self.plain, default=0) + max(self.seasonal, default=0)

    @cached_property
    def is_simple(self) -> bool:
        """Whether the coefficients are the product's own, one for each lag."""
        return not self.seasonal and self.degree == len(self.plain)

    @cached_property
    def factors(self) -> list[tuple[slice, Array]]:
        """Where each factor's coefficients are, and their lags in units of the factor's own step."""
        parts = ((slice(len(self.plain)), self.plain), (slice(len(self.plain), len(self.lags)), self.seasonal))
        return [(where, np.array(lags) // np.gcd.reduce(lags)) for where, lags in parts if lags]

    @cached_property
    def support(self) -> Array:
        """The lags at which the product has a term."""
        crossed = [i + j for i in self.plain for j in self.seasonal]
        return np.unique(np.array([*self.lags, *crossed], dtype=int))

    def product(self, coefficients: Array) -> Array:
        """The product's coefficients, at every lag up to its degree."""
        if self.is_simple:
            return coefficients
        split = len(self.plain)
        plain = polynomials.lag_polynomial(_spread(coefficients[:split], self.plain))
        seasonal = polynomials.lag_polynomial(_spread(coefficients[split:], self.seasonal))
        return -np.convolve(plain, seasonal)[1:]

    def jacobian(self, coefficients: Array) -> Array:
        """The derivatives of the product's terms: (coefficients, support)."""
        out = np.zeros((len(self.lags), self.support.size))
        out[np.arange(len(self.lags)), np.searchsorted(self.support, self.lags)] = 1
        for i, j, term in self.crossings:
            out[i, term] -= coefficients[j]
            out[j, term] -= coefficients[i]
        return out

    @cached_property
    def crossings(self) -> list[tuple[int, int, int]]:
        """Each plain and seasonal coefficient's positions, and that of the term that holds minus their product."""
        return [
            (i, len(self.plain) + j, int(np.searchsorted(self.support, plain + seasonal)))
            for i, plain in enumerate(self.plain)
            for j, seasonal in enumerate(self.seasonal)
        ]

    def radius(self, coefficients: Array) -> float:
        """The largest inverse root of either factor: below 1 for a stable recursion."""
        radii = (polynomials.root_radius(_spread(coefficients[where], steps)) for where, steps in self.factors)
        return max(radii, default=0.0)

    def shrunk(self, coefficients: Array, radius: float) -> Array:
        """With the inverse roots pulled in, if need be, so that none lies beyond `radius`."""
        out = coefficients.copy()
        for where, steps in self.factors:
            out[where] = polynomials.shrink_roots(_spread(coefficients[where], steps), radius)[steps - 1]
        return out


def _spread(coefficients: Array, lags: tuple[int, ...] | Array) -> Array:
    out = np.zeros(max(lags, default=0))
    out[np.array(lags, dtype=int) - 1] = coefficients
    return out
