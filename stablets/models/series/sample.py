"""The rows of a series that its likelihood uses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.models.data.data import Data
from stablets.models.series.specification import Specification
from stablets.support.types import Array


@dataclass(frozen=True, eq=False)
class Sample:
    """`y` and `exog` are without the halts, and their rows count as consecutive. `used` marks them in the data."""

    y: Array
    exog: Array
    used: Array

    @classmethod
    def of(cls, data: Data, exog_data: Data | None) -> Sample:
        """From checked data."""
        y = data.rows[0]
        exog = np.zeros((0, y.size)) if exog_data is None else exog_data.rows
        if data.halted is None:
            return cls(y, exog, np.ones(y.size, dtype=bool))
        used = ~data.halted[0]
        return cls(y[used], exog[:, used], used)

    @property
    def is_whole(self) -> bool:
        """Whether the data have no halt."""
        return self.y.size == self.used.size

    def regression(self, spec: Specification) -> tuple[Array, Array]:
        """The series and the design, both differenced."""
        return spec.differenced(self.y), spec.differenced(spec.design(self.exog))

    def before(self, position: int) -> int:
        """How many used rows come before this position of the data."""
        return int(np.count_nonzero(self.used[:position]))

    def spread(self, values: Array) -> Array:
        """A value for each used row, on the rows of the data, with NaN in the halts."""
        if self.is_whole:
            return values
        out = np.full(self.used.size, np.nan)
        out[self.used] = values
        return out

    def held(self, values: Array) -> Array:
        """A forecast for each used row and one more, on the rows of the data. A halt has that of the row after it."""
        return values[:-1] if self.is_whole else values[np.cumsum(self.used) - self.used]
