"""Prediction and simulation under statsmodels' names, shared by the time-series results."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import pandas as pd

from stablets.models import data as checking
from stablets.models import dates
from stablets.models.series.dynamics import Dynamics
from stablets.models.series.prediction import Prediction
from stablets.numerics import polynomials
from stablets.support import checks, limits
from stablets.support.types import Seed


class Forecasting:
    """Positions count from 0 at the first observation; dates may stand for them."""

    model: Any
    nobs: Any
    _dynamics: Any

    def _predict(
        self, first: int, stop: int, origin: int, exog: Any, index: Any, cumulative: bool, simulations: Any, rng: Seed
    ) -> Prediction:
        dynamics: Dynamics = self._dynamics
        own, beyond = self.model.data.index, max(stop - self.nobs, 0)
        if index is not None and len(index) == stop - first:
            labels = dates.following(own, stop - first, index)
        elif first >= self.nobs:
            labels = dates.following(own, beyond, index)[first - self.nobs :]
        else:
            labels = dates.extended(own, beyond, index)[first:stop]
        if simulations is None:
            simulations = int(np.clip(2e7 / max(stop - origin, 1), 1_000, 20_000))
        count = checks.whole_number("simulations", simulations, 100, limits.MAX_CELLS)
        future = checking.future_exog(exog, self.model.exog_data, beyond)
        return dynamics.predict(first, origin, labels, future, cumulative, count, 0 if rng is None else rng)

    def _span(self, start: Any, end: Any, dynamic: Any) -> tuple[int, int, int]:
        """The first position, the stop, and the origin from which predictions stop using the data."""
        own, n = self.model.data.index, self.nobs
        first = 0 if start is None else dates.position(own, start)
        stop = max(n, first + 1) if end is None else dates.position(own, end, last=True) + 1
        if stop <= first:
            raise ValueError("end is before start")
        if dynamic is False or dynamic is None:
            return first, stop, n
        if isinstance(dynamic, numbers.Integral):
            origin = first + (0 if dynamic is True else int(dynamic))
        else:
            origin = dates.position(own, dynamic)
        return first, stop, int(np.clip(origin, self.model.specification.burn, n))

    def get_prediction(
        self,
        start: Any = None,
        end: Any = None,
        dynamic: Any = False,
        *,
        exog: Any = None,
        index: Any = None,
        simulations: int | None = None,
        rng: Seed = None,
    ) -> Prediction:
        """Predictive laws from `start` to `end` inclusive: one step ahead in the sample, forecasts past it.

        From `dynamic` on (True for `start`, an offset from it, or a date), predictions use no further data.
        The other arguments are those of `get_forecast`.
        """
        return self._predict(*self._span(start, end, dynamic), exog, index, False, simulations, rng)

    def predict(self, start: Any = None, end: Any = None, dynamic: Any = False, **options: Any) -> pd.Series:
        """Point predictions: `fittedvalues` in the sample, and `forecast`'s medians past it or once dynamic.

        It takes the arguments of `get_prediction`.
        """
        first, stop, origin = self._span(start, end, dynamic)
        out = self.get_prediction(start, end, dynamic, **options).median
        fitted = (self._dynamics.y - self._dynamics.errors)[first : min(origin, stop)]
        out.iloc[: fitted.size] = fitted
        return out.rename(self.model.endog_names)

    def get_forecast(
        self,
        steps: Any = 1,
        *,
        exog: Any = None,
        index: Any = None,
        cumulative: bool = False,
        simulations: int | None = None,
        rng: Seed = None,
    ) -> Prediction:
        """Predictive laws for the periods after the sample.

        Parameters
        ----------
        steps : int or date
            How many periods, or the last of them.
        exog : array_like, optional
            The regressors in those periods.
        index : array_like, optional
            Their labels. By default the index goes on; trading days go on by business days.
        cumulative : bool
            Whether to describe the sum up to each period instead.
        simulations : int, optional
            The number of GARCH paths: 20,000, or fewer past 1,000 steps.
        rng : int or Generator, optional
            The paths' seed. The default is a fixed one, so that a forecast can be repeated.

        Returns
        -------
        Prediction
        """
        if not isinstance(steps, numbers.Real):
            steps = dates.position(self.model.data.index, steps, last=True) + 1 - self.nobs
        stop = self.nobs + checks.whole_number("steps", steps, 1, limits.MAX_HORIZON)
        return self._predict(self.nobs, stop, self.nobs, exog, index, bool(cumulative), simulations, rng)

    def forecast(self, steps: Any = 1, **options: Any) -> pd.Series:
        """The conditional medians of `get_forecast`, whose arguments it takes."""
        return self.get_forecast(steps, **options).median.rename(self.model.endog_names)

    def simulate(
        self,
        nsimulations: int,
        *,
        anchor: Any = "start",
        repetitions: int | None = None,
        exog: Any = None,
        rng: Seed = None,
    ) -> Any:
        """Simulate `nsimulations` periods: a Series, or with `repetitions` a DataFrame with a column a path.

        `anchor` is "start" for a new stationary series, "end" to continue the sample, or a position or
        date from which to branch off. `exog` holds the regressors for periods past the sample.
        A new series follows 1,000 discarded periods, too few for an autoregressive root above about 0.995.
        """
        own, steps = (self.model.data.index, checks.whole_number("nsimulations", nsimulations, 1, limits.MAX_ROWS))
        count = checks.whole_number("repetitions", 1 if repetitions is None else repetitions, 1, limits.MAX_CELLS)
        ends = {"start": 0, None: 0, "end": self.nobs}
        origin = ends[anchor] if anchor in ends else dates.position(own, anchor)
        if origin > self.nobs:
            raise ValueError("anchor is past the end of the sample")
        beyond = max(origin + steps - self.nobs, 0)
        paths = self._dynamics.simulate(
            origin, steps, count, checking.future_exog(exog, self.model.exog_data, beyond), rng
        )
        labels = dates.simulated(own, origin, steps)
        if repetitions is None:
            return pd.Series(paths[:, 0], index=labels, name=self.model.endog_names)
        return pd.DataFrame(paths, index=labels).rename_axis(columns="repetition")

    def impulse_responses(self, steps: int = 1, *, cumulative: bool = False) -> pd.Series:
        """The response to a unit innovation, from period 0 to period `steps`."""
        count = checks.whole_number("steps", steps, 0, limits.MAX_HORIZON) + 1
        psi = polynomials.impulse_response(self._dynamics.ar, self._dynamics.part.ma, count)
        return pd.Series(psi.cumsum() if cumulative else psi, name=self.model.endog_names)
