"""A conditional scale carried forward from the end of a sample."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stablets.numerics import polynomials
from stablets.support.types import Array

_NORMAL_MEAN_SIZE = np.sqrt(2 / np.pi)  # arch centres EGARCH's news by this, whatever the law


@dataclass(frozen=True, eq=False)
class ScaleRecursion:
    """``scale^power = omega + sum (arch + asym [e < 0]) |e|^power + sum garch scale^power``.

    With `power` 0 it is arch's EGARCH, in the log of the squared scale. `errors` and `scales` are the last
    values of the sample, oldest first. An error from before the sample is NaN: it is taken to be as large as
    its scale, and of either sign. With no coefficients the scale is constant.
    """

    omega: float
    arch: Array
    asym: Array
    garch: Array
    power: float
    errors: Array
    scales: Array

    @classmethod
    def constant(cls, scale: float) -> ScaleRecursion:
        """A scale that never moves."""
        none = np.zeros(0)
        return cls(scale, none, none, none, 1.0, none, none)

    @property
    def is_constant(self) -> bool:
        """Whether the scale never moves."""
        return not self.errors.size

    def restarted(self, scale: float) -> ScaleRecursion:
        """The same coefficients, before a sample whose scale starts at `scale`."""
        return replace(self, errors=np.full(self.errors.size, np.nan), scales=np.full(self.errors.size, scale))

    def _state(self, errors: Array, scales: Array) -> tuple[Array, Array, Array]:
        """The series that multiply arch, asym and garch."""
        if self.power == 0:
            return np.abs(errors / scales) - _NORMAL_MEAN_SIZE, errors / scales, 2 * np.log(scales)
        size = np.abs(errors) ** self.power
        return size, np.where(errors < 0, size, 0.0), scales**self.power

    def _history(self) -> tuple[Array, Array, Array]:
        size, bad, level = self._state(self.errors, self.scales)
        unknown = np.isnan(self.errors)
        typical = 0.0 if self.power == 0 else level
        return np.where(unknown, typical, size), np.where(unknown, typical / 2, bad), level

    def paths(self, z: Array, *, standardised: bool = True) -> Array:
        """The scales that go with the innovations `z`, (steps, paths). Each uses only earlier rows."""
        if self.is_constant:
            return np.full(z.shape, self.omega ** (1 / self.power))
        history = list(zip(*self._history()))
        blocks = enumerate((self.arch, self.asym, self.garch))
        terms = [(block[lag], lag, kind) for kind, block in blocks for lag in np.flatnonzero(block)]
        out = np.empty(z.shape)
        with np.errstate(over="ignore"):
            for t in range(len(z)):
                level = np.full(z.shape[1:], self.omega)
                for coefficient, lag, kind in terms:
                    level += coefficient * history[-1 - lag][kind]
                out[t] = np.exp(level / 2) if self.power == 0 else level ** (1 / self.power)
                errors = out[t] * z[t] if standardised else z[t]
                history = [*history[1:], self._state(errors, out[t])]
        return out

    def scales_of(self, errors: Array) -> Array:
        """The scale of each of these further errors, given those before it, and then that of the next period."""
        if self.is_constant or self.power == 0:
            return self.paths(np.append(errors, 0.0)[:, None], standardised=False)[:, 0]
        order = self.errors.size
        sizes, bad, levels = self._history()
        with np.errstate(over="ignore"):
            new_sizes = np.abs(errors) ** self.power
        forcing = np.full(errors.size + 1, self.omega)
        for coefficients, old, new in ((self.arch, sizes, new_sizes), (self.asym, bad, new_sizes * (errors < 0))):
            if coefficients.size:
                forcing += np.convolve(np.append(old, new), coefficients)[order - 1 : order + errors.size]
        return polynomials.continue_recursion(self.garch, levels, forcing) ** (1 / self.power)

    def after(self, errors: Array, scales: Array) -> ScaleRecursion:
        """The recursion once these errors, which had these scales, are past."""
        order = self.errors.size
        if not order:
            return self
        last_errors = np.append(self.errors, errors[-order:])[-order:]
        return replace(self, errors=last_errors, scales=np.append(self.scales, scales[-order:])[-order:])

    def next_scale(self) -> float:
        """The scale of the first period after the sample, which is known."""
        return float(self.scales_of(np.zeros(0))[0])

    def lyapunov(self, z: Array, weights: Array) -> float:
        """The top Lyapunov exponent, from a quadrature rule (`z`, `weights`) for the innovation.

        For order (1, 1) it is ``E log((arch + asym [z < 0]) |z|^power + garch)``. Higher orders have no
        closed form; the growth of a long seeded product of their random matrices measures it to about 1e-3.
        """
        z = z[weights > 0]
        weights = weights[weights > 0]
        order = max(self.arch.size, self.garch.size)
        arch, asym, garch = (np.pad(c, (0, order - c.size)) for c in (self.arch, self.asym, self.garch))
        factors = (arch + np.outer(z < 0, asym)) * (np.abs(z) ** self.power)[:, None] + garch
        if not (factors.sum(axis=1) > 0).all():
            return -np.inf  # sooner or later the past is forgotten altogether
        if not factors[:, 1:].any():
            return float(weights @ np.log(factors[:, 0]))
        burn = 100
        steps = 400
        chains = 500
        rng = np.random.default_rng(0)
        total = np.cumsum(weights)
        strata = np.searchsorted(total, (np.arange(steps * chains) + 0.5) / (steps * chains) * total[-1])
        draws = np.concatenate([rng.choice(strata, burn * chains), rng.permutation(strata)]).reshape(-1, chains)
        owed = np.ones((chains, order))  # what past periods add to each coming level
        growth = 0.0
        for t, draw in enumerate(draws):
            owed = np.pad(owed[:, 1:], ((0, 0), (0, 1))) + factors[draw] * owed[:, :1]
            size = np.maximum(owed.sum(axis=1), 1e-300)
            owed /= size[:, None]
            if t >= burn:
                growth += np.log(size).mean()
        return float(growth / steps)
