"""What every law on the real line derives from its log density, log tails and quantile function."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from stablets.numerics.arrays import blockwise
from stablets.support.checks import probabilities, real_array
from stablets.support.types import Array, Values


class Continuous(ABC):
    """Subclasses work on one-dimensional blocks; `sign` is -1 for the left tail and 1 for the right."""

    family: ClassVar[str] = "stable"  # for a legend

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _log_tail(self, x: Array, sign: int) -> Array: ...

    @abstractmethod
    def _quantile(self, p: Array, sign: int) -> Array: ...

    def logpdf(self, x: ArrayLike) -> Values:
        """The log density."""
        return blockwise(self._logpdf, real_array("x", x))

    def pdf(self, x: ArrayLike) -> Values:
        """The density."""
        return blockwise(lambda v: np.exp(self._logpdf(v)), real_array("x", x))

    def logcdf(self, x: ArrayLike) -> Values:
        """The log of P(X <= x)."""
        return blockwise(lambda v: self._log_tail(v, -1), real_array("x", x))

    def cdf(self, x: ArrayLike) -> Values:
        """P(X <= x)."""
        return blockwise(lambda v: np.exp(self._log_tail(v, -1)), real_array("x", x))

    def logsf(self, x: ArrayLike) -> Values:
        """The log of P(X > x)."""
        return blockwise(lambda v: self._log_tail(v, 1), real_array("x", x))

    def sf(self, x: ArrayLike) -> Values:
        """P(X > x), with full relative accuracy in the right tail."""
        return blockwise(lambda v: np.exp(self._log_tail(v, 1)), real_array("x", x))

    def ppf(self, q: ArrayLike) -> Values:
        """The quantile function, the inverse of `cdf`."""
        return blockwise(lambda p: self._quantile(p, -1), probabilities("q", q))

    def isf(self, q: ArrayLike) -> Values:
        """The inverse of `sf`."""
        return blockwise(lambda p: self._quantile(p, 1), probabilities("q", q))

    def median(self) -> float:
        """The median."""
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Values, Values]:
        """The interval that holds `confidence` of the probability, with equal tails."""
        tail = (1 - probabilities("confidence", confidence)) / 2
        return self.ppf(tail), self.isf(tail)
