"""A conditional scale carried forward from the end of a sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.support.types import Array

_NORMAL_MEAN_SIZE = np.sqrt(2 / np.pi)  # arch centres EGARCH's news by this, whatever the law


@dataclass(frozen=True, eq=False)
class ScaleRecursion:
    """``scale^power = omega + sum (arch + asym [e < 0]) |e|^power + sum garch scale^power``.

    With `power` 0 it is arch's EGARCH, in the log of the squared scale. `errors` and `scales` are the
    last values of the sample, oldest first. With no coefficients the scale is constant.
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

    def _state(self, errors: Array, scales: Array) -> tuple[Array, Array, Array]:
        """The series that multiply arch, asym and garch."""
        if self.power == 0:
            return np.abs(errors / scales) - _NORMAL_MEAN_SIZE, errors / scales, 2 * np.log(scales)
        size = np.abs(errors) ** self.power
        return size, np.where(errors < 0, size, 0.0), scales**self.power

    def paths(self, z: Array, *, standardised: bool = True) -> Array:
        """The scales that go with the innovations `z`, (steps, paths). Each uses only earlier rows."""
        if not self.errors.size:
            return np.full(z.shape, self.omega ** (1 / self.power))
        history = [self._state(e, s) for e, s in zip(self.errors, self.scales)]
        out = np.empty(z.shape)
        with np.errstate(over="ignore"):
            for t in range(len(z)):
                level = np.full(z.shape[1:], self.omega)
                for k, coefficients in enumerate((self.arch, self.asym, self.garch)):
                    for lag in np.flatnonzero(coefficients):
                        level += coefficients[lag] * history[-1 - lag][k]
                out[t] = np.exp(level / 2) if self.power == 0 else level ** (1 / self.power)
                history = [*history[1:], self._state(out[t] * z[t] if standardised else z[t], out[t])]
        return out

    def next_scale(self) -> float:
        """The scale of the first period after the sample, which is known."""
        return float(self.paths(np.zeros((1, 1)))[0, 0])

    def lyapunov(self, z: Array, weights: Array) -> float:
        """The top Lyapunov exponent, from a quadrature rule (`z`, `weights`) for the innovation.

        For order (1, 1) it is ``E log((arch + asym [z < 0]) |z|^power + garch)``. Higher orders have no
        closed form; the growth of a long seeded product of their random matrices measures it to about 1e-3.
        """
        order = max(self.arch.size, self.garch.size)
        arch, asym, garch = (np.pad(c, (0, order - c.size)) for c in (self.arch, self.asym, self.garch))
        factors = (arch + np.outer(z < 0, asym)) * (np.abs(z) ** self.power)[:, None] + garch
        if not factors[:, 1:].any():
            with np.errstate(divide="ignore"):
                return float(weights @ np.log(factors[:, 0]))
        burn, steps, chains = 100, 400, 500
        rng, total = np.random.default_rng(0), np.cumsum(weights)
        strata = np.searchsorted(total, (np.arange(steps * chains) + 0.5) / (steps * chains) * total[-1])
        draws = np.concatenate([rng.choice(strata, burn * chains), rng.permutation(strata)]).reshape(-1, chains)
        owed, growth = np.ones((chains, order)), 0.0  # what past periods add to each coming level
        for t, draw in enumerate(draws):
            owed = np.pad(owed[:, 1:], ((0, 0), (0, 1))) + factors[draw] * owed[:, :1]
            size = np.maximum(owed.sum(axis=1), 1e-300)
            owed /= size[:, None]
            growth += np.log(size).mean() * (t >= burn)
        return float(growth / steps)
