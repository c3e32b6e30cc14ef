"""The predictive laws of a panel's portfolios."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from stablets.distributions.elliptical import projected_sums
from stablets.distributions.stable import Stable
from stablets.distributions.univariate import LawSequence, UnivariateLaw
from stablets.estimators import laws
from stablets.estimators.mle import fit as mle
from stablets.models.filter import Filter
from stablets.models.forecaster import NewRows
from stablets.models.panel import scenarios
from stablets.models.panel.alignment import Residuals
from stablets.models.panel.state import JointLaw, PanelState
from stablets.models.prediction import Prediction
from stablets.support import checks, limits
from stablets.support.types import Array, Seed

Tails: TypeAlias = Literal["joint", "stable", "tempered"]
TAILS = ("joint", "stable", "tempered")
_FEWEST_FOR_TAILS = 50
_KEPT = 256  # fitted tails


class Panel:
    """A fitted panel at the end of its sample. Tails are fitted to the sample of `source`, if that is another."""

    def __init__(self, law: JointLaw, filters: Sequence[Filter], residuals: Residuals, source: Panel | None):
        self.law = law
        self.filters = filters
        self.residuals = residuals
        self._source = source
        self._tails: dict[tuple[bytes, str], tuple[UnivariateLaw, str]] = {}
        self._resamplers: dict[bytes, scenarios.Resampler] = {}

    @cached_property
    def state(self) -> PanelState:
        """The state at the end of the sample."""
        return PanelState.after(self.law, self.filters, self.residuals, np.zeros((len(self.filters), 0)))

    def state_after(self, new: NewRows) -> PanelState:
        """The state after further rows."""
        return PanelState.after(self.law, self.filters, self.residuals, new.values) if len(new) else self.state

    def shape(self, weights: Array, tails: str) -> tuple[UnivariateLaw, str]:
        """The law of a portfolio's standardised return, and why its fit failed, if it did."""
        if tails == "joint":
            return Stable(self.law.alpha), ""
        if self._source is not None:
            return self._source.shape(weights, tails)
        key = (weights.tobytes(), tails)
        if key not in self._tails:
            if len(self._tails) >= _KEPT:
                self._tails.clear()
            x = self.state.standardised_returns(weights)
            if x.size < _FEWEST_FOR_TAILS:
                raise ValueError(
                    f"only {x.size} past periods have the portfolio's series, too few to fit its tails; "
                    'use tails="joint"'
                )
            family = laws.by_name(tails)
            estimate = mle.fit_law(x, law=family)
            *shape, scale, loc = estimate.params
            problem = estimate.problem and f"the portfolio's tails: {estimate.problem}"
            self._tails[key] = family.distribution(np.array(shape), scale, loc), problem
        return self._tails[key]

    def resampler(self, held: Array) -> scenarios.Resampler:
        """The past rows of these columns."""
        if self._source is not None:
            return self._source.resampler(held)
        if held.tobytes() not in self._resamplers:
            self._resamplers = {held.tobytes(): scenarios.Resampler(self.state, held)}
        return self._resamplers[held.tobytes()]


class PanelForecaster:
    """The `Forecaster` of a panel with one kind of tails. `problems` gathers the fits of tails that failed."""

    def __init__(self, panel: Panel, tails: str):
        self.panel = panel
        self.tails = checks.one_of("tails", tails, TAILS)
        self.problems: list[str] = []

    def _laws(self, state: PanelState, weights: Array) -> LawSequence:
        shape, problem = self.panel.shape(weights, self.tails)
        if problem:
            self.problems.append(problem)
        return LawSequence.of(shape, *state.portfolio(weights))

    def one_step(self, new: NewRows, weights: Array) -> list[LawSequence]:
        """See `Forecaster`."""
        state = self.panel.state_after(new)
        return [self._laws(state, w) for w in weights]

    def sums(self, new: NewRows, weights: Array, horizon: int, simulations: int, rng: Seed) -> list[Prediction]:
        """See `Forecaster`."""
        return self.ahead(self.panel.state_after(new), weights, horizon, True, simulations, rng)

    def ahead(
        self, state: PanelState, weights: Array, steps: int, cumulative: bool, simulations: int, rng: Seed
    ) -> list[Prediction]:
        """For each portfolio, the laws of the next periods, or of the sums up to each."""
        index = pd.RangeIndex(steps)
        first = [self._laws(state, w)[-1:] for w in weights]
        if steps == 1:
            return [Prediction(index, law) for law in first]
        held = np.flatnonzero(weights.any(axis=0))
        still = state.law.moving is None and all(state.recursions[k].volatility.is_constant for k in held)
        if self.tails == "joint" and still:
            return [Prediction(index, _exact_laws(state, w, steps, cumulative)) for w in weights]

        drawn = len(state.filters) if self.tails == "joint" else held.size
        checks.whole_number("the number of simulated values", steps * simulations * drawn, 1, limits.MAX_CELLS)
        generator = np.random.default_rng(rng)
        if self.tails == "joint":
            z = scenarios.joint_draws(state, steps, simulations, generator)[:, :, held]
        else:
            z = self.panel.resampler(held).draws(state, steps, simulations, generator)
        paths = np.array([state.recursions[k].paths(np.ascontiguousarray(z[:, :, i])) for i, k in enumerate(held)])
        predictions = []
        for law, w in zip(first, weights):
            own = np.tensordot(w[held], paths, 1)
            own = (own.cumsum(axis=0) if cumulative else own)[1:]
            predictions.append(Prediction(index, law, own, self._means(own, state.law.alpha)))
        return predictions

    def _means(self, paths: Array, alpha: float) -> Array:
        if self.tails != "joint":
            return paths.mean(axis=1)
        # The joint law is symmetric, and the mean of its draws would be as wild as one of them.
        return np.median(paths, axis=1) if alpha > 1 else np.full(len(paths), np.nan)


def _exact_laws(state: PanelState, weights: Array, steps: int, cumulative: bool) -> LawSequence:
    """With constant scales and correlation, a forecast error is a sum of independent symmetric stable terms."""
    held = np.flatnonzero(weights)
    law = state.law
    centre = weights[held] @ np.array([state.recursions[k].centre(steps) for k in held])
    responses = np.array([state.recursions[k].responses(steps) for k in held])
    exposures = (weights * state.scale[:, -1])[held, None] * responses
    if cumulative:
        centre = centre.cumsum()
        exposures = exposures.cumsum(axis=1)
    sums = projected_sums(law.alpha, law.dispersion[np.ix_(held, held)], exposures)
    return sums.shifted(centre + np.cumsum(law.loc[held] @ exposures))
