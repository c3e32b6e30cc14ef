"""What the laws of a return share: risk figures, a location and a scale, and sums."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from stablets.distributions.continuous import Continuous
from stablets.numerics.quadrature import gauss_panels
from stablets.support import checks
from stablets.support.types import Array, Seed, Size, Values


class UnivariateLaw(Continuous):
    """A member of a location-scale family."""

    alpha: float
    beta: float
    scale: float
    loc: float

    @abstractmethod
    def rvs(self, size: Size = None, *, rng: Seed = None) -> Values:
        """Random draws."""

    @abstractmethod
    def mean(self) -> float:
        """The mean."""

    @abstractmethod
    def expected_shortfall(self, level: ArrayLike) -> Values:
        """The mean loss beyond the value at risk."""

    def value_at_risk(self, level: ArrayLike) -> Values:
        """The loss exceeded with probability `level`: minus that quantile."""
        return -self.ppf(checks.probabilities("level", level, closed=False))


def moved(law: UnivariateLaw, scale: float, loc: float) -> UnivariateLaw:
    """The law of ``loc + scale * X``."""
    return replace(law, scale=scale * law.scale, loc=loc + scale * law.loc)  # type: ignore[type-var]


def weighted(law: UnivariateLaw, weight: float) -> UnivariateLaw:
    """The law of ``weight * X``, for a weight of either sign."""
    if weight < 0:
        law = replace(law, beta=-law.beta, loc=-law.loc)  # type: ignore[type-var]
    return moved(law, abs(weight), 0.0)


def expectation_rule(law: Continuous) -> tuple[Array, Array]:
    """Nodes and weights for the mean of a function that grows slowly, and may have a kink or a log at 0."""
    edges = np.concatenate([np.arange(-30, -6, 2), np.arange(-6, 4, 0.125), np.arange(4, 131, 2)])
    v, weights = gauss_panels(edges, 8)
    x = np.concatenate([-np.exp(v)[::-1], np.exp(v)])
    return x, np.concatenate([weights[::-1], weights]) * np.abs(x) * law.pdf(x)


@dataclass(frozen=True, eq=False)
class LawSequence:
    """A law for each period t: that of ``loc[t] + scale[t] * X``, where X has the law ``shapes[which[t]]``.

    Periods that share a shape share its tables.
    """

    shapes: tuple[UnivariateLaw, ...]
    which: Array
    loc: Array
    scale: Array

    @classmethod
    def of(cls, shape: UnivariateLaw, loc: Array, scale: Array) -> LawSequence:
        """One shape in every period."""
        return cls((shape,), np.zeros(loc.size, dtype=int), loc, scale)

    @classmethod
    def joined(cls, parts: Sequence[LawSequence]) -> LawSequence:
        """One sequence after another."""
        offsets = np.cumsum([0, *(len(part.shapes) for part in parts)])
        return cls(
            shapes=tuple(shape for part in parts for shape in part.shapes),
            which=np.concatenate([part.which + offset for part, offset in zip(parts, offsets)]),
            loc=np.concatenate([part.loc for part in parts]),
            scale=np.concatenate([part.scale for part in parts]),
        )

    def __len__(self) -> int:
        return self.loc.size

    def __getitem__(self, periods: slice | Array) -> LawSequence:
        return LawSequence(self.shapes, self.which[periods], self.loc[periods], self.scale[periods])

    def shifted(self, by: Array) -> LawSequence:
        """With `by` added to each period."""
        return replace(self, loc=self.loc + by)

    def at(self, period: int) -> UnivariateLaw:
        """The law of one period."""
        return moved(self.shapes[self.which[period]], self.scale[period], self.loc[period])

    def by_shape(self, statistic: Callable[[UnivariateLaw], float]) -> Array:
        """For each period, a statistic of its shape."""
        used, slots = np.unique(self.which, return_inverse=True)
        return np.array([statistic(self.shapes[k]) for k in used], dtype=float)[slots]

    def quantile(self, q: float) -> Array:
        """Each period's quantile."""
        return self.loc + self.scale * self.by_shape(lambda law: law.ppf(q))

    def mean(self) -> Array:
        """Each period's mean."""
        return self.loc + self.scale * self.by_shape(lambda law: law.mean())

    def expected_shortfall(self, level: float) -> Array:
        """Each period's mean loss beyond its value at risk."""
        return self.scale * self.by_shape(lambda law: law.expected_shortfall(level)) - self.loc

    def cdf(self, values: Array) -> Array:
        """Each period's probability of lying below its own value."""
        z = (values - self.loc) / self.scale
        out = np.empty(z.size)
        for k in np.unique(self.which):
            chosen = self.which == k
            out[chosen] = self.shapes[k].cdf(z[chosen])
        return out
