"""The coordinates in which the optimiser moves."""

from __future__ import annotations

import numpy as np

from stablets.estimators.mle.layout import Layout
from stablets.numerics import polynomials
from stablets.support.types import Array

_EDGE = 0.9999  # how close to 1 a partial autocorrelation or a GARCH coefficient may come
_LEAST_OMEGA = np.exp(-60)


class Coordinates:
    """The free parameters, transformed so that the constraints become bounds.

    Lag polynomials move by their partial autocorrelations, omega by its log, and asym by arch + asym.
    A lone garch coefficient b moves by -log(1 - b), and omega and the news are then taken over 1 - b, which
    straightens the ridge between them. `is_box` says whether the bounds are all the constraints.
    A block with a fixed member or a missing lag moves as it is, and steps that break its constraint are refused.
    """

    def __init__(self, layout: Layout, fixed: Array):
        self.layout = layout
        self.fixed = fixed
        self.free = np.isnan(fixed)
        at = layout.positions
        self._partials = [
            (block[where], sign)
            for block, terms, sign in ((at.ar, layout.ar_terms, 1), (at.ma, layout.ma_terms, -1))
            for where, steps in terms.factors
            if steps.size == steps[-1] and self.free[block[where]].all()
        ]
        self._asym = at.asym[self.free[at.asym]]
        logged = np.concatenate([at.omega, at.shape[list(layout.law.in_logs)]])
        self._logged = logged[self.free[logged]]
        # Where those in logs are among the free ones.
        self.in_logs = np.cumsum(self.free)[self._logged] - 1
        scale = np.concatenate([at.omega, at.arch, at.asym])
        self._memory = at.garch[:1] if layout.garch == 1 and self.free[[*scale, *at.garch]].all() else at.garch[:0]
        self._shares = scale
        lags = sum(part.size for part, _ in self._partials)
        self.is_box = lags == self.free[[*at.ar, *at.ma]].sum() and layout.garch <= 1
        low, high = self._bounds()
        high[self._memory] = -np.log1p(-_EDGE)
        self._least = low[self._logged]
        self._most = high[self._logged]
        low[logged] = np.log(low[logged])
        high[logged] = np.log(high[logged])
        self.low = low[self.free]
        self.high = high[self.free]
        self.reach = self._reach()[self.free]

    def _bounds(self) -> tuple[Array, Array]:
        layout = self.layout
        at = layout.positions
        low = np.full(layout.size, -np.inf)
        high = np.full(layout.size, np.inf)
        for part, _ in self._partials:
            low[part] = -_EDGE
            high[part] = _EDGE
        low[at.omega] = _LEAST_OMEGA
        low[np.concatenate([at.arch, at.asym, at.garch])] = 0
        high[at.garch] = _EDGE
        held = at.asym[~self.free[at.asym]]
        low[held - layout.arch] = np.maximum(0, -self.fixed[held])
        low[at.shape] = layout.law.low
        high[at.shape] = layout.law.high
        return low, high

    def _reach(self) -> Array:
        reach = np.full(self.layout.size, np.inf)
        part = self.layout.split(reach)
        part.ar[:] = 0.4
        part.ma[:] = 0.4
        part.omega[:] = 2.0
        part.garch[:] = 0.3
        reach[self._memory] = 1.0
        part.shape[:] = self.layout.law.reach
        return reach

    def encode(self, params: Array) -> Array:
        """The coordinates of valid parameters."""
        x = params.copy()
        for part, sign in self._partials:
            x[part] = polynomials.to_partials(sign * params[part])
        x[self._asym] += params[self._asym - self.layout.arch]
        for b in params[self._memory]:
            x[self._shares] /= 1 - b
            x[self._memory] = -np.log1p(-b)
        x[self._logged] = np.log(x[self._logged])
        return x[self.free]

    def decode(self, x: Array) -> tuple[Array, Array]:
        """The parameters, and their derivatives in the coordinates."""
        params = self.fixed.copy()
        params[self.free] = x
        jacobian = np.eye(params.size)
        for part, sign in self._partials:
            coefficients, slopes = polynomials.from_partials(params[part])
            params[part] = sign * coefficients
            jacobian[part[:, None], part] = sign * slopes
        # The exponential of a bound's log may round past the bound.
        unlogged = np.minimum(np.maximum(np.exp(params[self._logged]), self._least), self._most)
        params[self._logged] = unlogged
        jacobian[self._logged, self._logged] = unlogged
        if self._asym.size:
            params[self._asym] -= params[self._asym - self.layout.arch]
            jacobian[self._asym, self._asym - self.layout.arch] = -1
        for memory in params[self._memory]:
            rest = np.exp(-memory)
            params[self._memory] = -np.expm1(-memory)
            params[self._shares] *= rest
            jacobian[self._shares] *= rest
            jacobian[self._shares, self._memory] = -params[self._shares]
            jacobian[self._memory, self._memory] = rest
        return params, jacobian[:, self.free]
