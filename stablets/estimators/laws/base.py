"""What the likelihood needs to know of an innovation law."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from stablets.distributions.engine.scores import Scores
from stablets.distributions.univariate import LawSequence, UnivariateLaw
from stablets.support.findings import Finding
from stablets.support.types import Array


class Start(NamedTuple):
    """Where a search for a law may begin."""

    shape: Array
    scale: float
    loc: float


class ErrorLaw(ABC):
    """A family of laws with location 0 and scale 1. A `shape` is a vector of the parameters that `names` lists.

    In a vector of `fixed` values, NaN marks a parameter that is free.
    """

    name: str  # the value of ``dist=``
    title: str
    parameterisation: str
    names: tuple[str, ...]
    skew: int  # the position of the parameter that is 0 for a symmetric law
    # How the search moves in each parameter: its bounds, whether by its log, and its longest step.
    low: tuple[float, ...]
    high: tuple[float, ...]
    in_logs: tuple[bool, ...]
    reach: tuple[float, ...]
    scale_per_quartile: float  # the law's scale over half its interquartile range, roughly
    tie_effect: str  # what heavy ties do to the likelihood

    @abstractmethod
    def distribution(self, shape: Array, scale: float = 1.0, loc: float = 0.0) -> UnivariateLaw:
        """The public law."""

    @abstractmethod
    def weighted_sums(self, shape: Array, scale: float, weights: Array) -> LawSequence:
        """The law of each partial sum of ``weights[j] * X_j``, for independent innovations with this scale."""

    @abstractmethod
    def scores(self, shape: Array, z: Array, *, thin_tail: bool = False) -> Scores:
        """The log density with its derivatives. Without `thin_tail`, a point deep in one may get -inf."""

    @abstractmethod
    def start(self, z: Array, fixed: Array) -> Start:
        """A law near that of the sample `z`."""

    @abstractmethod
    def violation(self, shape: Array) -> str:
        """The first constraint that `shape` breaks, or an empty string. NaN breaks none."""

    @abstractmethod
    def widened(self, shape: Array) -> Array:
        """A shape with heavier tails, for a start at which some observation has no density."""

    @abstractmethod
    def idle(self, shape: Array) -> Array:
        """For each parameter that has no effect at `shape`, the value to report; NaN for the others."""

    @abstractmethod
    def boundary_findings(self, shape: Array, on_bound: Array) -> list[Finding]:
        """What to say of the free parameters that ended on a bound."""

    @abstractmethod
    def least_tail_index(self, fixed: Array) -> float:
        """The index of the heaviest tail that the search can reach; or the law's own, if nothing is NaN."""

    def boundary_problem(self, shape: Array, on_bound: Array) -> str:
        """Why a fit that ended on these bounds has failed, if it has."""
        return ""

    def facts(self, shape: Array) -> tuple[dict[str, str | int | float], list[str]]:
        """The law's moments, if it has them, and notes on how to read its parameters."""
        return {}, []

    def has_thin_tail(self, fixed: Array) -> bool:
        """Whether the fixed values leave a tail so thin that `scores` needs ``thin_tail``."""
        return False

    def escapes(self, shape: Array, fixed: Array) -> list[tuple[Array, Array]]:
        """Ways off a bound that the gradient at `shape` hides.

        Each is an equivalent shape, and a start near it to try if the likelihood rises from one towards the other.
        """
        return []

    def held(self, fixed: Array, symmetric: bool) -> Array:
        """`fixed`, with what follows from it and from symmetry."""
        fixed = fixed.copy()
        if symmetric:
            if abs(fixed[self.skew]) > 0:
                name = self.names[self.skew]
                raise ValueError(f"a symmetric law has {name} 0, so {name} cannot be fixed at another value")
            fixed[self.skew] = 0
        return np.where(np.isnan(fixed), self.idle(fixed), fixed)
