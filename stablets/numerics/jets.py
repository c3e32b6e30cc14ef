"""Numbers that carry their first and second derivatives."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from stablets.support.types import Array


@dataclass(slots=True, eq=False)
class Jet:
    """A value, its gradient and its Hessian."""

    value: float
    gradient: Array
    hessian: Array

    @classmethod
    def variables(cls, *values: float) -> list[Jet]:
        """The variables in which the derivatives are taken."""
        flat = np.zeros((len(values), len(values)))
        return [cls(value, unit, flat) for value, unit in zip(values, np.eye(len(values)))]

    def _through(self, value: float, first: float, second: float) -> Jet:
        return Jet(value, first * self.gradient, first * self.hessian + second * self.gradient[:, None] * self.gradient)

    def __add__(self, other: Jet | float) -> Jet:
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian)
        return Jet(self.value + other, self.gradient, self.hessian)

    def __mul__(self, other: Jet | float) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.gradient * other, self.hessian * other)
        cross = self.gradient[:, None] * other.gradient
        gradient = self.value * other.gradient + other.value * self.gradient
        hessian = self.value * other.hessian + other.value * self.hessian + cross + cross.T
        return Jet(self.value * other.value, gradient, hessian)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Jet) -> Jet:
        return Jet(self.value - other.value, self.gradient - other.gradient, self.hessian - other.hessian)

    def __rsub__(self, other: float) -> Jet:
        return Jet(other - self.value, -self.gradient, -self.hessian)

    def exp(self) -> Jet:
        """The exponential."""
        value = math.exp(self.value)
        return self._through(value, value, value)

    def log(self) -> Jet:
        """The natural logarithm."""
        return self._through(math.log(self.value), 1 / self.value, -1 / self.value**2)
