"""Forecasts, impulse responses and simulations of a fitted VAR."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from stablets.distributions import vectors
from stablets.distributions.elliptical import EllipticalStable, projected_sums
from stablets.models.data.regressors import FutureExog
from stablets.models.horizon import Horizon, joint_paths, simulation_size
from stablets.models.prediction import Prediction
from stablets.models.var import recursion
from stablets.support import checks, limits
from stablets.support.types import Array, ByColumn, Labels, Seed, TableLike, When

if TYPE_CHECKING:
    from stablets.models.var.model import StableVAR

_BURN_IN = (200, 100_000)
_FORGOTTEN = 1e-3  # the share of scale^alpha that may come from before the burn-in


class VARForecasting:
    """`steps` is a number of periods, or the last date to cover. `exog` holds the regressors for those periods."""

    model: StableVAR

    if TYPE_CHECKING:

        @property
        def coefs(self) -> Array: ...

        @property
        def dist(self) -> EllipticalStable: ...

        @property
        def _known_coefficients(self) -> Array: ...

    def _forcing(self, start: int, exog: Array) -> Array:
        """What the trend and exog add in each period from `start`: (periods, series, 1)."""
        return (self.model.known_terms(start, exog).T @ self._known_coefficients)[:, :, None]

    def _centres(self, steps: When, exog: TableLike | None, index: Labels | None) -> tuple[pd.Index, Array]:
        data = self.model.data
        horizon = Horizon.of(data.calendar, steps, index, exog, self.model.exog_data)
        forcing = self._forcing(len(data.index), horizon.exog)
        return horizon.index, recursion.paths(self.coefs, data.rows.T, forcing)[:, :, 0]

    def forecast(self, steps: When = 1, *, exog: TableLike | None = None, index: Labels | None = None) -> pd.DataFrame:
        """Each series' median, which is also its mean if alpha > 1."""
        labels, centres = self._centres(steps, exog, index)
        return pd.DataFrame(centres, labels, self.model.data.names)

    def get_forecast(
        self,
        steps: When = 1,
        *,
        weights: ByColumn | None = None,
        cumulative: bool = False,
        exog: TableLike | None = None,
        index: Labels | None = None,
    ) -> Prediction:
        """The exact stable laws of a weighted sum of the series (equal by default), or of its running total."""
        names = self.model.data.names
        w = vectors.weight_vector(weights, len(names), tuple(names))
        labels, centres = self._centres(steps, exog, index)
        centre = centres @ w
        # The transposed system's response to the weights is the sum's exposure to each past innovation.
        exposures = recursion.responses(self.coefs.swapaxes(1, 2), w[:, None], len(labels))[:, :, 0].T
        if cumulative:
            centre = centre.cumsum()
            exposures = exposures.cumsum(axis=1)
        return Prediction(labels, projected_sums(self.dist.alpha, self.dist.dispersion, exposures).shifted(centre))

    def impulse_responses(
        self, steps: int = 10, orthogonalized: bool = False, *, cumulative: bool = False
    ) -> pd.DataFrame:
        """By step from 0 to `steps`, with a column for each (response, impulse).

        An impulse is one unit of one innovation. Orthogonalised, it is a column of the Cholesky factor of twice the
        dispersion, which at alpha 2 is statsmodels' shock of one standard deviation.
        """
        names = self.model.data.names.to_flat_index()
        count = checks.whole_number("steps", steps, 0, limits.MAX_HORIZON) + 1
        checks.whole_number("the number of responses", count * len(names) ** 2, 1, limits.MAX_CELLS)
        impulses = np.linalg.cholesky(2 * self.dist.dispersion) if orthogonalized else np.eye(len(names))
        values = recursion.responses(self.coefs, impulses, count).reshape(count, -1)
        columns = pd.MultiIndex.from_product([names, names], names=["response", "impulse"])
        return pd.DataFrame(values.cumsum(axis=0) if cumulative else values, pd.RangeIndex(count, name="step"), columns)

    def _burn_in(self) -> int:
        radius = np.abs(recursion.inverse_roots(self.coefs)).max(initial=0.5)
        if radius >= 1:
            raise ValueError('the fitted VAR is not stationary, so it has no start to draw; use anchor="end"')
        return int(np.clip(np.log(_FORGOTTEN) / (self.dist.alpha * np.log(radius)), *_BURN_IN))

    def simulate(
        self,
        nsimulations: int,
        *,
        anchor: Literal["start", "end"] = "start",
        repetitions: int | None = None,
        exog: TableLike | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Simulate a new stationary sample, or from "end" the periods after this one.

        The frame has a column a series, or with `repetitions` a column a (series, repetition).
        """
        data = self.model.data
        n = len(data.index)
        origin = n if checks.one_of("anchor", anchor, ("start", "end")) == "end" else 0
        steps, count = simulation_size(nsimulations, repetitions, len(data.names))
        future = FutureExog.of(exog, self.model.exog_data)
        regressors = np.hstack([self.model.exog_rows, future.for_steps(max(origin + steps - n, 0))])
        forcing = self._forcing(origin, regressors[:, origin : origin + steps])
        past = data.rows.T
        burn = 0
        if not origin:
            burn = self._burn_in()
            simulation_size(steps + burn, repetitions, len(data.names))
            level = np.linalg.solve(np.eye(len(data.names)) - self.coefs.sum(axis=0), forcing[0, :, 0])
            past = np.tile(level, (len(self.coefs), 1))
            forcing = np.concatenate([np.repeat(forcing[:1], burn, axis=0), forcing])
        shocks = self.dist.rvs((burn + steps, count), rng=rng).swapaxes(1, 2)
        paths = recursion.paths(self.coefs, past, forcing + shocks)[burn:]
        labels = future.calendar_after(data.calendar).simulated(origin, steps)
        return joint_paths(paths, labels, data.names, repetitions is not None)
