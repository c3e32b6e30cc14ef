"""Portfolios, forecasts and simulations of a fitted panel."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stablets.dates.calendar import Calendar
from stablets.dates.labels import label_text
from stablets.distributions import vectors
from stablets.distributions.univariate import UnivariateLaw
from stablets.models.elliptical import allocation
from stablets.models.elliptical.results import EllipticalResults
from stablets.models.forecaster import NewRows
from stablets.models.horizon import Horizon, joint_paths, simulation_size
from stablets.models.panel import scenarios
from stablets.models.panel.forecaster import Panel, PanelForecaster, Tails
from stablets.models.prediction import Prediction, path_count
from stablets.numerics import polynomials
from stablets.support import checks, findings, limits
from stablets.support.findings import Kind
from stablets.support.types import Array, ByColumn, Labels, Seed, When

if TYPE_CHECKING:
    from stablets.models.panel.model import EllipticalARMA

ENDED_AFTER = 5  # rows without a value at the end of a ragged panel; fewer are a holiday


class PanelRisk:
    """Weights may be a dict or Series by name, where a name left out has weight 0.

    `tails` says where a portfolio's shape comes from. "joint" is the elliptical law's, which is symmetric and
    the same for all. With "stable" or "tempered", that law is fitted to the portfolio's own past returns, each
    standardised by its location and scale under the joint model.
    """

    model: EllipticalARMA
    innovations: EllipticalResults

    if TYPE_CHECKING:

        @property
        def panel(self) -> Panel: ...

    @property
    def _columns(self) -> pd.Index:
        return self.model.data.names

    def _weights(self, weights: ByColumn | None) -> Array:
        return vectors.weight_vector(weights, len(self._columns), tuple(self._columns))

    @property
    def _ended(self) -> Array:
        rows = self.model.data.rows
        return np.count_nonzero(~np.isnan(rows[:, -ENDED_AFTER - 1 :]), axis=1) == 0

    @property
    def live(self) -> list[Hashable]:
        """The columns that have not ended before the sample does, and so can be held."""
        return list(self._columns[~self._ended])

    def _require_future(self, needed: Array, steps: int) -> Calendar:
        """The calendar from whose end the columns `needed` go on, if they can for so many steps."""
        used = {self._columns[k]: self.panel.filters[k] for k in np.flatnonzero(needed).tolist()}
        for name, f in used.items():
            if why := f.no_forecast or (f.no_paths if steps > 1 else ""):
                raise ValueError(f"column {name!r} cannot be carried forward: {why}")
        if self.panel.law.moving is None:
            self.innovations.dist  # noqa: B018  (refuses a dispersion that is not positive definite)
        own = self.model.data.calendar
        if self.model.missing == "available":
            for name in self._columns[needed & self._ended]:
                end = label_text(used[name].endog.index[-1])
                raise ValueError(f"column {name!r} ended on {end}, before {own.text(-1)}, so it has no next period")
            return own
        ends = {f.endog.index[-1]: name for name, f in used.items()}
        if len(ends) > 1:
            listed = ", ".join(f"{name!r} on {label_text(end)}" for end, name in ends.items())
            raise ValueError(f"the filters end on different dates ({listed}), so they share no next period")
        return own if own.labels[-1] in ends else Calendar.of(next(iter(used.values())).endog.index)

    def _check_correction(self, weights: Array) -> None:
        if self.panel.law.moving is None:
            self.innovations.portfolio(weights * self.panel.state.scale[:, -1])  # warns where nearPD acted

    def portfolio(self, weights: ByColumn, tails: Tails = "joint") -> UnivariateLaw:
        """The law of a weighted sum of the series in the period after the sample: a `Stable` or a `TemperedStable`."""
        w = self._weights(weights)
        forecaster = PanelForecaster(self.panel, tails)
        self._require_future(w != 0, 1)
        self._check_correction(w)
        law = forecaster.one_step(NewRows.none(w.size), w[None])[0].at(0)
        findings.warn(findings.failure("; ".join(forecaster.problems)))
        return law

    @property
    def next_dispersion(self) -> pd.DataFrame:
        """The dispersion of the `live` series in the period after the sample, in the data's units."""
        live = ~self._ended
        self._require_future(live, 1)
        return self.model.data.square(self.panel.state.next_dispersion).loc[live, live]

    def risk_contributions(self, weights: ByColumn, level: float = 0.01, tails: Tails = "joint") -> pd.DataFrame:
        """Each series' share of the next period's value at risk and expected shortfall. The shares sum to the total.

        A share is the weight times the risk's derivative in it (Euler's rule), with the portfolio's shape held.
        """
        level = float(checks.probabilities("level", level, closed=False))
        law = self.portfolio(weights, tails)
        w = self._weights(weights)
        state = self.panel.state
        parts = w * (state.next_dispersion @ w)
        means = w * state.next_loc
        totals = {"value_at_risk": law.value_at_risk(level), "expected_shortfall": law.expected_shortfall(level)}
        with np.errstate(invalid="ignore"):  # an infinite shortfall
            shares = {name: (total + means.sum()) * parts / parts.sum() - means for name, total in totals.items()}
        return pd.DataFrame({name: np.where(w == 0, 0.0, share) for name, share in shares.items()}, self._columns)

    def minimum_risk(self, long_only: bool = False, max_weight: float | None = None) -> pd.Series:
        """The weights of least dispersion in the next period. They sum to 1, and a column that has ended gets 0.

        With many series, the risk that `portfolio` gives for these weights is too low, since they were chosen on
        the same rows. The manual measures by how much; `backtest` takes a rule for weights, and measures it for yours.

        Parameters
        ----------
        long_only : bool
            Whether to rule out short positions.
        max_weight : float, optional
            The largest weight.
        """
        if self.panel.law.moving is None and self.innovations.nearly_singular:
            findings.warn_of(Kind.SUSPECT, allocation.NEARLY_SINGULAR)
        weights = np.zeros(len(self._columns))
        weights[~self._ended] = allocation.least_dispersion(
            self.next_dispersion.to_numpy(), bool(long_only), max_weight
        )
        return pd.Series(weights, self._columns, name="weight")

    def get_forecast(
        self,
        steps: When = 1,
        *,
        weights: ByColumn | None = None,
        tails: Tails = "joint",
        cumulative: bool = False,
        index: Labels | None = None,
        simulations: int | None = None,
        rng: Seed = None,
    ) -> Prediction:
        """A portfolio's predictive laws for the periods after the sample.

        The first is that of `portfolio`. For later ones, "joint" draws from the joint law. The other tails resample
        the past rows of residuals, freed of their own day's correlation and given the one that is expected.

        Parameters
        ----------
        steps, cumulative, index, simulations, rng
            As for one series.
        weights : array_like, dict or Series, optional
            Equal by default.
        tails : {"joint", "stable", "tempered"}
            Where the portfolio's shape comes from.

        Returns
        -------
        Prediction
        """
        w = self._weights(weights)
        forecaster = PanelForecaster(self.panel, tails)
        horizon = Horizon.of(self._require_future(w != 0, 1), steps, index)
        self._require_future(w != 0, len(horizon))
        self._check_correction(w)
        count = path_count(simulations, len(horizon) * w.size)
        seed = 0 if rng is None else rng
        (laws,) = forecaster.ahead(self.panel.state, w[None], len(horizon), bool(cumulative), count, seed)
        findings.warn(findings.failure("; ".join(forecaster.problems)))
        return laws.spliced(None, 0, horizon.index)

    def forecast(self, steps: When = 1, *, index: Labels | None = None) -> pd.DataFrame:
        """Each series' median under the joint law, with its scale as in the next period. One that has ended is NaN."""
        live = ~self._ended
        horizon = Horizon.of(self._require_future(live, 1), steps, index)
        self._require_future(live, len(horizon))
        state = self.panel.state
        medians = np.full((len(horizon), live.size), np.nan)
        for k in np.flatnonzero(live):
            recursion = state.recursions[k]
            shocks = np.full(len(horizon), state.scale[k, -1] * state.law.loc[k])
            medians[:, k] = recursion.centre(len(horizon)) + polynomials.arma_filter(recursion.ar, recursion.ma, shocks)
        return pd.DataFrame(medians, horizon.index, self._columns)

    def simulate(
        self, nsimulations: int, *, repetitions: int | None = None, index: Labels | None = None, rng: Seed = None
    ) -> pd.DataFrame:
        """Joint paths of the `live` series for the `nsimulations` periods after the sample.

        The frame has a column a series, or with `repetitions` a column a (series, repetition).
        """
        checks.whole_number("nsimulations", nsimulations, 1, limits.MAX_HORIZON)
        steps, count = simulation_size(nsimulations, repetitions, len(self._columns))
        live = ~self._ended
        calendar = self._require_future(live, steps)
        state = self.panel.state
        z = scenarios.joint_draws(state, steps, count, np.random.default_rng(rng))
        paths = np.stack([state.recursions[k].paths(z[:, :, k]) for k in np.flatnonzero(live)], axis=1)
        labels = calendar.simulated(len(calendar), steps) if index is None else calendar.following(steps, index)
        return joint_paths(paths, labels, self._columns[live], repetitions is not None)
