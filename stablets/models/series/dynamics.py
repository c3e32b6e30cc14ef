"""A model at given parameters: filtering the sample, and carrying it forward from any origin."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from stablets.distributions.recursion import Recursion
from stablets.distributions.univariate import LawSequence, expectation_rule
from stablets.distributions.volatility import ScaleRecursion
from stablets.estimators import halts
from stablets.estimators.mle.recursions import backcast
from stablets.models.data.data import Data
from stablets.models.forecaster import Followed, NewRows, follow
from stablets.models.prediction import Prediction
from stablets.models.series.sample import Sample
from stablets.models.series.specification import Specification
from stablets.numerics import polynomials
from stablets.support import checks, limits
from stablets.support.types import Array, Seed


class Dynamics:
    """The `Forecaster` of one series. `params` is in the estimator's order.

    `loc`, `scales` and `errors` have an entry for each row of the data. The recursions are those of the
    regression's errors: the series less its `line`.
    """

    def __init__(self, spec: Specification, data: Data, exog_data: Data | None, params: Array):
        self.spec = spec
        self.values = data.rows[0]
        self.sample = Sample.of(data, exog_data)
        self.layout = spec.layout(len(self.sample.exog))
        self.part = self.layout.split(params)
        self.law = spec.law.distribution(self.part.shape)
        self.stationary_ar = spec.ar.product(self.part.ar)
        self.ar = spec.with_differences(self.stationary_ar)
        self.ma = -spec.ma.product(-self.part.ma)
        self.deviations = self.sample.y - self.part.regression @ spec.design(self.sample.exog)

        self.first_scale = self._first_scale()
        self._start = Recursion.from_past(self.ar, self.ma, self.deviations[: spec.burn], self.first_scale)
        steps = self._start.take(self.deviations[spec.burn :])
        self.end = steps.after
        self.errors = self.sample.spread(np.append(self._leading_errors(), steps.errors))
        early = np.full(spec.burn, self.first_scale.scales[0] if spec.has_garch else self.part.omega[0])
        early[: spec.lost] = np.nan
        self.scales = self.sample.held(np.append(early, steps.scale))
        self.loc = self.values - self.errors
        if not self.sample.is_whole:  # in a halt, the forecast is that of the row after it
            held = self.sample.held(np.append(self.loc[self.sample.used], self._next_loc()))
            self.loc = np.where(self.sample.used, self.loc, held)

    def _first_scale(self) -> ScaleRecursion:
        part = self.part
        if not self.spec.has_garch:
            return ScaleRecursion.constant(part.omega[0])
        before = np.zeros(max(self.spec.garch))
        recursion = ScaleRecursion(part.omega[0], part.arch, part.asym, part.garch, self.spec.power, before, before)
        return recursion.restarted(backcast(*self.sample.regression(self.spec), self.layout))

    def _leading_errors(self) -> Array:
        """Those of the rows that the likelihood conditions on, with the differences before the sample at zero."""
        if not self.spec.burn:
            return np.zeros(0)
        p = self.stationary_ar.size
        changes = np.append(self.spec.differenced(self.deviations[: self.spec.burn + 1])[:p], 0)
        errors = np.convolve(polynomials.lag_polynomial(self.stationary_ar), changes)[:p]
        return np.append(np.full(self.spec.lost, np.nan), errors)

    def _next_loc(self) -> float:
        return float(self.end.forcing[0] + self.line(self.values.size, 1, self.sample.exog[:, -1:])[0])

    def line(self, origin: int, steps: int, future: Array) -> Array:
        """What the trend and the regressors add in `steps` periods from `origin`. `future` is exog past the sample."""
        done = self.sample.before(origin)
        exog = np.hstack([self.sample.exog[:, done:], future])
        if not len(exog):
            exog = np.zeros((0, steps))
        elif exog.shape[1] < steps:  # halts have no regressors of their own
            exog = np.pad(exog, ((0, 0), (0, steps - exog.shape[1])), mode="edge")
        return self.part.regression @ self.spec.design(exog[:, :steps], done + np.arange(1.0, steps + 1))

    def recursion_at(self, origin: int) -> Recursion:
        """The recursion, knowing the rows before `origin`."""
        if origin >= self.values.size:
            return self.end
        return self._start.take(self.deviations[self.spec.burn : self.sample.before(origin)]).after

    def carried(self) -> Recursion:
        """The recursion of the series itself from the end of the sample, as if later regressors were zero."""
        steps = self.end.forcing.size
        return self.end.about(self.line(self.values.size, steps, np.zeros((len(self.sample.exog), steps))))

    @cached_property
    def lyapunov(self) -> float:
        """The Lyapunov exponent of the scale."""
        return self.first_scale.lyapunov(*expectation_rule(self.law))

    @cached_property
    def _halt_rule(self) -> halts.HaltRule:
        return halts.rule_for(self.values, levels=self.spec.differences > 0)

    def _follow(self, new: NewRows) -> Followed:
        regression = np.zeros(len(new) + 1)
        if count := len(self.sample.exog):
            regression = self.part.regression[-count:] @ new.exog[:, : len(new) + 1]
        return follow(self.carried(), self._halt_rule, self.values, new.values[0], regression)

    def one_step(self, new: NewRows, weights: Array) -> list[LawSequence]:
        """See `Forecaster`."""
        followed = self._follow(new)
        return [LawSequence.of(self.law, followed.loc, followed.scale)]

    def sums(self, new: NewRows, weights: Array, horizon: int, simulations: int, rng: Seed) -> list[Prediction]:
        """See `Forecaster`."""
        line = np.zeros(horizon)
        if count := len(self.sample.exog):
            line = self.part.regression[-count:] @ new.exog[:, len(new) : len(new) + horizon]
        return [self._ahead(self._follow(new).after, line, True, simulations, rng)]

    def draws(self, steps: int, count: int, rng: Seed, *, antithetic: bool = False) -> Array:
        """Standardised innovations, (steps, count)."""
        checks.whole_number("steps times the number of paths", steps * count, 1, limits.MAX_CELLS)
        generator = np.random.default_rng(rng)
        if count < 100:
            return self.law.rvs((steps, count), rng=generator)
        # Step by step, so that a longer horizon extends the same paths.
        width = count // 2 if antithetic else count
        z = np.array([self.law.rvs(width, rng=generator) for _ in range(steps)])
        return np.hstack([z, -z]) if antithetic else z

    def _ahead(self, recursion: Recursion, line: Array, cumulative: bool, simulations: int, rng: Seed) -> Prediction:
        """The laws of the periods that `line` covers, or of the sums up to each."""
        steps = line.size
        centre = line + recursion.centre(steps)
        psi = recursion.responses(steps)
        if cumulative:
            centre = centre.cumsum()
            psi = psi.cumsum()
        exact = 1 if self.spec.has_garch else steps
        laws = self.spec.law.weighted_sums(self.part.shape, recursion.volatility.next_scale(), psi[:exact])
        laws = laws.shifted(centre[:exact])
        if steps == exact:
            return Prediction(pd.RangeIndex(steps), laws)
        z = self.draws(steps, simulations, rng, antithetic=self.law.beta == 0)
        scales = recursion.volatility.paths(z)
        paths = polynomials.arma_filter(self.ar, self.ma, scales * z)
        paths = centre[:, None] + (paths.cumsum(axis=0) if cumulative else paths)
        mean = self.law.mean()
        drift = np.convolve(psi, scales.mean(axis=1))[:steps] * mean if np.isfinite(mean) else np.nan
        return Prediction(pd.RangeIndex(steps), laws, paths[1:], (centre + drift)[1:])

    def predict(
        self, first: int, origin: int, index: pd.Index, future: Array, cumulative: bool, simulations: int, rng: Seed
    ) -> Prediction:
        """The periods from `first`: one step ahead before `origin`, and all from `origin` on."""
        stop = first + len(index)
        known = slice(first, min(origin, stop))
        in_sample = LawSequence.of(self.law, self.loc[known], self.scales[known])
        if stop <= origin:
            return Prediction(index, in_sample)
        line = self.line(origin, stop - origin, future)
        ahead = self._ahead(self.recursion_at(origin), line, cumulative, simulations, rng)
        return ahead.spliced(in_sample, max(first - origin, 0), index)
