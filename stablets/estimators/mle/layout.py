"""Where each parameter sits in the vector, and the coordinates in which the optimiser moves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.numerics import polynomials
from stablets.support.types import Array

_EDGE = 0.9999  # how close to 1 a partial autocorrelation or a GARCH coefficient may come


class Blocks(NamedTuple):
    """The parts of a parameter vector, as views. `omega` is the scale itself when it is constant."""

    regression: Array
    ar: Array
    ma: Array
    omega: Array
    arch: Array
    asym: Array
    garch: Array
    shape: Array


@dataclass(frozen=True)
class Layout:
    """The orders of a model."""

    regressors: int
    ar: int = 0
    ma: int = 0
    arch: int = 0
    garch: int = 0
    asymmetric: bool = False
    power: float = 1.0

    @cached_property
    def _slices(self) -> list[slice]:
        sizes = [self.regressors, self.ar, self.ma, 1, self.arch, self.arch * self.asymmetric, self.garch, 2]
        return [slice(sum(sizes[:k]), sum(sizes[: k + 1])) for k in range(len(sizes))]

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self._slices[-1].stop

    @property
    def mean_size(self) -> int:
        """The number of parameters of the mean, which is also the position of omega."""
        return self.regressors + self.ar + self.ma

    def split(self, vector: Array) -> Blocks:
        """Views of the parts of `vector`, or of the rows of a matrix."""
        return Blocks(*(vector[part] for part in self._slices))

    @cached_property
    def positions(self) -> Blocks:
        """The positions of each part."""
        return self.split(np.arange(self.size))

    def violation(self, params: Array) -> str:
        """The first constraint that `params` breaks, or an empty string. NaN, for a free value, breaks none."""
        part = self.split(params)
        alpha, beta = part.shape
        broken = {
            "the AR coefficients must be stationary": polynomials.root_radius(part.ar) >= 1,
            "the MA coefficients must be invertible": polynomials.root_radius(-part.ma) >= 1,
            f"{'omega' if self.arch else 'scale'} must be positive": part.omega[0] <= 0,
            "arch and garch coefficients cannot be negative": (part.arch < 0).any() or (part.garch < 0).any(),
            "arch + asym cannot be negative": self.asymmetric and (part.arch + part.asym < 0).any(),
            "the garch coefficients must sum to less than 1": np.nansum(part.garch) >= 1,
            f"alpha must be in [{MIN_ALPHA}, 2]": alpha < MIN_ALPHA or alpha > 2,
            "beta must be in [-1, 1]": abs(beta) > 1,
        }
        return next((message for message, found in broken.items() if found), "")


class Coordinates:
    """The free parameters, transformed so that the constraints become bounds.

    Lag polynomials move by their partial autocorrelations, omega by its log, and asym by arch + asym.
    A block with a fixed member moves as it is, and steps that break its constraint are refused.
    """

    def __init__(self, layout: Layout, fixed: Array):
        self.layout, self.fixed, self.free = layout, fixed, np.isnan(fixed)
        at = layout.positions
        self._partials = [(part, sign) for part, sign in ((at.ar, 1), (at.ma, -1)) if self.free[part].all()]
        self._asym = at.asym[self.free[at.asym]]
        low, high, reach = (np.full(layout.size, value) for value in (-np.inf, np.inf, np.inf))
        for part, _ in self._partials:
            low[part], high[part] = -_EDGE, _EDGE
        low[at.arch], low[at.asym], low[at.garch], high[at.garch] = 0, 0, 0, _EDGE
        held = at.asym[~self.free[at.asym]]
        low[held - layout.arch] = np.maximum(0, -fixed[held])
        low[at.omega], low[at.shape], high[at.shape] = -60, (MIN_ALPHA, -1), (2, 1)
        reach[at.ar], reach[at.ma], reach[at.garch] = 0.4, 0.4, 0.3
        reach[at.omega], reach[at.shape] = 2.0, (0.3, 0.7)
        self.low, self.high, self.reach = low[self.free], high[self.free], reach[self.free]

    def encode(self, params: Array) -> Array:
        """The coordinates of valid parameters."""
        x, omega = params.copy(), self.layout.mean_size
        for part, sign in self._partials:
            x[part] = polynomials.to_partials(sign * params[part])
        x[omega] = np.log(params[omega])
        x[self._asym] += params[self._asym - self.layout.arch]
        return x[self.free]

    def decode(self, x: Array) -> tuple[Array, Array]:
        """The parameters, and their derivatives in the coordinates."""
        params, jacobian, omega = self.fixed.copy(), np.eye(self.fixed.size), self.layout.mean_size
        params[self.free] = x
        for part, sign in self._partials:
            coefficients, slopes = polynomials.from_partials(params[part])
            params[part], jacobian[part[:, None], part] = sign * coefficients, sign * slopes
        if self.free[omega]:
            params[omega] = jacobian[omega, omega] = np.exp(params[omega])
        params[self._asym] -= params[self._asym - self.layout.arch]
        jacobian[self._asym, self._asym - self.layout.arch] = -1
        return params, jacobian[:, self.free]
