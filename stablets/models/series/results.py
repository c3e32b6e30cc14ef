"""The results of `StableARMA` and `StableGARCH`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, NoReturn, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablets.distributions.process import StableProcess
from stablets.distributions.stable import Stable
from stablets.distributions.univariate import UnivariateLaw
from stablets.estimators.estimate import Estimate
from stablets.models import advice, codifference
from stablets.models.codifference import CodifferenceResults, GridWeights
from stablets.models.data import checking, inspection
from stablets.models.data.appending import appended, matched_exog
from stablets.models.data.data import Data
from stablets.models.data.regressors import check_regression
from stablets.models.filter import NEEDS_EXOG, Filter
from stablets.models.prediction import NoVarianceError
from stablets.models.residual_tests import residual_test, test_facts
from stablets.models.results import REUSED, HasLikelihood, Results, fixed_notes
from stablets.models.series import bootstrap
from stablets.models.series import summary as layout
from stablets.models.series.dynamics import Dynamics
from stablets.models.series.forecasting import Forecasting
from stablets.numerics import polynomials
from stablets.plots import canvas, univariate
from stablets.support import checks, findings, limits
from stablets.support.findings import Finding, Kind
from stablets.support.types import Array, FigureSize, Missing, Seed, TableLike
from stablets.tables.report import Report, header_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stablets.models.series.models import TimeSeriesModel  # noqa: F401  (named in the class's base)


@dataclass(eq=False, repr=False)
class SeriesResults(HasLikelihood, Results["TimeSeriesModel"], Forecasting):
    """The likelihood conditions on the first p + d observations, with earlier innovations at zero.

    A halt has no term in it. There the residuals are NaN, and the scale is held.
    """

    _estimate: Estimate  # in the estimator's order, as is `_fixed`
    _fixed: Array

    @cached_property
    def _order(self) -> Array:
        exog = self.model.exog_data
        return np.argsort(self.model.specification.to_layout(0 if exog is None else len(exog.names)))

    def _values(self) -> Array:
        return self._estimate.params[self._order]

    def _cov(self, which: Array) -> Array:
        return self._estimate.cov[np.ix_(self._order[which], self._order[which])]

    def _variances(self, which: Array) -> Array:
        return self._estimate.cov.diagonal()[self._order[which]]

    @property
    def _problem(self) -> str:
        return self._estimate.problem

    def _findings(self) -> list[Finding]:
        dynamics = self.forecaster
        changes = np.diff(dynamics.values, prepend=np.nan) if self.model.specification.differences else dynamics.values
        z = np.where(self._in_likelihood, dynamics.errors / dynamics.scales, np.nan)
        alpha = self.model.specification.law.least_tail_index(dynamics.part.shape)
        return [*self._estimate.findings, *inspection.far_values(changes, z, self.model.data.calendar, alpha)]

    @cached_property
    def forecaster(self) -> Dynamics:
        """The model at these parameters, for the package's own use.

        :meta private:
        """
        model = self.model
        return Dynamics(model.specification, model.data, model.exog_data, self._estimate.params)

    def as_filter(self) -> Filter:
        """The fit as plain data, for a joint model.

        :meta private:
        """
        dynamics = self.forecaster
        spec = self.model.specification
        rows = slice(self._in_likelihood.argmax(), None)
        index = self.model.data.index[rows] if rows.start else self.model.data.index
        name = self.model.endog_names
        return Filter(
            title=f"{spec.dist} {spec.title}",
            params=self.params,
            bse=self.bse,
            endog=self.model.data.series(dynamics.values, name),
            resid=pd.Series(dynamics.errors[rows], index, name=name),
            conditional_scale=pd.Series(dynamics.scales[rows], index),
            recursion=dynamics.carried(),
            arma_terms=self._arma_terms,
            problem=self._problem,
            findings=tuple(f for f in self.findings if f.kind not in (Kind.FAILURE, Kind.DROPPED, Kind.REMARK)),
            no_forecast="" if self.model.exog_data is None else NEEDS_EXOG,
        )

    @property
    def loglikelihood_burn(self) -> int:
        """How many leading observations have no term in the likelihood."""
        return self.model.specification.burn

    @cached_property
    def _in_likelihood(self) -> Array:
        used = self.forecaster.sample.used
        return used & (np.cumsum(used) > self.loglikelihood_burn) if self.loglikelihood_burn else used

    @property
    def nobs_effective(self) -> int:
        """The number of terms in the likelihood."""
        return int(self._in_likelihood.sum())

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        return int(np.isnan(self._fixed).sum())

    @property
    def llf_obs(self) -> pd.Series:
        """Each observation's term of the log likelihood; 0 for one that has none."""
        dynamics = self.forecaster
        scales = dynamics.scales[self._in_likelihood]
        terms = np.zeros(self.nobs)
        terms[self._in_likelihood] = dynamics.law.logpdf(dynamics.errors[self._in_likelihood] / scales) - np.log(scales)
        return self.model.data.series(terms)

    @cached_property
    def llf(self) -> float:
        """The conditional log likelihood."""
        return float(self.llf_obs.to_numpy().sum())

    @property
    def resid(self) -> pd.Series:
        """The innovations. The first d are NaN, and the next p take the errors before the sample as zero."""
        return self.model.data.series(self.forecaster.errors, self.model.endog_names)

    @property
    def std_resid(self) -> pd.Series:
        """The innovations over their scale."""
        return self.resid / self.forecaster.scales

    @property
    def fittedvalues(self) -> pd.Series:
        """The data less `resid`: each period's conditional location, which is its median if beta is 0."""
        return self.model.data.series(self.forecaster.loc, self.model.endog_names)

    @property
    def mae(self) -> float:
        """The mean absolute residual. Under stable errors it settles only if alpha > 1."""
        return float(np.abs(self.forecaster.errors[self._in_likelihood]).mean())

    @property
    def mse(self) -> float:
        """The mean squared residual; offered only where the innovations have a variance."""
        return self.sse / self.nobs_effective

    @property
    def sse(self) -> float:
        """The sum of squared residuals; offered only where the innovations have a variance."""
        if isinstance(self.dist, Stable) and self.dist.alpha < 2:
            raise NoVarianceError(
                "mse and sse rest on the innovations' variance, which is infinite under stable errors; compare fits by "
                "llf or aic, and measure the spread by the scale or by mae"
            )
        return float((self.forecaster.errors[self._in_likelihood] ** 2).sum())

    def test_normality(self, method: str | None = None) -> NoReturn:
        """Not offered: skewness and kurtosis do not exist for stable errors."""
        raise ValueError(
            "test_normality uses the skewness and kurtosis, which stable errors lack; compare llf with that of "
            'fit(fixed={"alpha": 2}), or use StableModel(resid).fit().gof()'
        )

    def test_heteroskedasticity(self, method: str | None = None) -> NoReturn:
        """Not offered: it compares variances."""
        raise ValueError(
            "test_heteroskedasticity compares variances, which stable errors lack; test_serial_correlation also sees "
            "volatility clustering, and StableGARCH models it"
        )

    @property
    def dist(self) -> UnivariateLaw:
        """The law of an innovation: of `resid` for ARMA, and of `std_resid` for GARCH."""
        spec = self.model.specification
        part = self.forecaster.part
        return spec.law.distribution(part.shape, 1.0 if spec.has_garch else part.omega[0])

    @property
    def process(self) -> StableProcess:
        """The ARMA process of the (differenced) regression errors. Under GARCH its innovation has scale 1."""
        if not isinstance(innovation := self.dist, Stable):
            raise ValueError('process is a StableProcess, so it needs dist="stable"; see impulse_responses and dist')
        return StableProcess(self.forecaster.stationary_ar, self.forecaster.ma, innovation=innovation)

    @property
    def arparams(self) -> Array:
        """The AR coefficients, without the seasonal ones."""
        return self.forecaster.part.ar[: len(self.model.specification.ar.plain)].copy()

    @property
    def maparams(self) -> Array:
        """The MA coefficients, without the seasonal ones."""
        return self.forecaster.part.ma[: len(self.model.specification.ma.plain)].copy()

    @property
    def seasonalarparams(self) -> Array:
        """The seasonal AR coefficients."""
        return self.forecaster.part.ar[len(self.model.specification.ar.plain) :].copy()

    @property
    def seasonalmaparams(self) -> Array:
        """The seasonal MA coefficients."""
        return self.forecaster.part.ma[len(self.model.specification.ma.plain) :].copy()

    @property
    def arroots(self) -> Array:
        """The roots of the AR polynomial."""
        return polynomials.roots(self.forecaster.stationary_ar)

    @property
    def maroots(self) -> Array:
        """The roots of the MA polynomial."""
        return polynomials.roots(-self.forecaster.ma)

    @property
    def _arma_terms(self) -> int:
        free = self.forecaster.layout.split(np.isnan(self._fixed))
        return int(free.ar.sum() + free.ma.sum())

    @property
    def _used_residuals(self) -> pd.Series:
        resid = self.std_resid if self.model.specification.has_garch else self.resid
        return resid[self._in_likelihood]

    def codifference(
        self,
        nlags: int = 20,
        *,
        grid: ArrayLike | None = None,
        weights: GridWeights = "equal",
        missing: Missing = "raise",
    ) -> CodifferenceResults:
        """The codifference of the residuals (standardised, under GARCH); the options are those of `Codifference`."""
        return codifference.of_residuals(self._used_residuals, nlags, self._arma_terms, grid=grid, weights=weights)

    def test_serial_correlation(self, method: str | None = None, *, lags: int | ArrayLike | None = None) -> Array:
        """The codifference portmanteau test of the residuals, in statsmodels' form: (1, statistic and p-value, lags).

        `lags` is the longest lag (10 by default), or a list. `method` is None or "codifference"; "ljungbox" and
        "boxpierce" need a variance, and get this test in their place. The p-value is NaN at a lag that the
        fitted coefficients leave no degree of freedom.
        """
        if method is not None:
            checks.one_of("method", method, ("codifference", "ljungbox", "boxpierce"))
        if lags is None:
            lags = max(min(10, self.nobs_effective // 5), 1)
        wanted = [checks.whole_number("lags", lag, 1, limits.MAX_LAGS) for lag in np.atleast_1d(lags)]
        if np.ndim(lags) == 0:
            wanted = list(range(1, wanted[0] + 1))
        return self.codifference(max(wanted)).portmanteau_by_lag().iloc[np.array(wanted) - 1, :2].to_numpy().T[None]

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: Literal["wald", "bootstrap"] = "wald",
        draws: int = 199,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Intervals at level 1 - `alpha`, in columns 0 and 1.

        ``method="bootstrap"`` fits `draws` series simulated from the estimates. Use it for ARMA
        coefficients when the tail index is below 1.3, where Wald intervals are too short.
        """
        wald = super().conf_int(alpha)
        if checks.one_of("method", method, ("wald", "bootstrap")) == "wald":
            return wald
        ends = bootstrap.intervals(
            partial(bootstrap.refit_series, self.forecaster, self._estimate.params, self._fixed),
            self._estimate,
            self._fixed,
            self.forecaster.layout.mean_size,
            alpha=alpha,
            draws=draws,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
        return pd.DataFrame(ends[self._order], index=wald.index)

    def apply(self, endog: TableLike, exog: TableLike | None = None, *, refit: bool = False) -> Self:
        """The same model on other data: with these parameters, or with `refit` estimated again."""
        regressors = matched_exog(endog, exog, self.model.exog_data)
        if refit:
            held = {name: v for name, v in zip(self.model.param_names, self._fixed[self._order]) if not np.isnan(v)}
            return self.model.clone(endog, regressors).fit(fixed=held)
        spec = self.model.specification
        data, exog_data = check_regression(endog, regressors, self.model.missing, levels=spec.differences > 0)
        results = self.on_checked(data, exog_data)
        self._warn_of_news(results)
        return results

    def on_checked(self, data: Data, exog_data: Data | None) -> Self:
        """These parameters on data that is already checked, without warnings.

        :meta private:
        """
        checking.refuse_unusable(data, self.loglikelihood_burn + 2)
        # What the estimator said of the old data's ties is not true of these.
        kept = (finding for finding in self._estimate.findings if finding != REUSED and finding.kind != Kind.TIES)
        estimate = replace(self._estimate, findings=(*kept, REUSED))
        return type(self)(self.model.clone(data, exog_data), estimate, self._fixed)

    def append(self, endog: TableLike, exog: TableLike | None = None, *, refit: bool = False) -> Self:
        """`apply` on the sample followed by new observations. Without labels, they continue the index."""
        return self.apply(*appended(self.model.data, self.model.exog_data, endog, exog), refit=refit)

    def extend(self, endog: TableLike, exog: TableLike | None = None) -> Self:
        """`append` without a refit. It forecasts as statsmodels' ``extend`` does, but keeps the earlier rows."""
        return self.append(endog, exog)

    def summary(self, alpha: float = 0.05) -> Report:
        """The estimates, the roots, the implied mean and the residual portmanteau test."""
        dynamics = self.forecaster
        lags, test = residual_test(self._used_residuals, self._arma_terms)
        facts, notes = layout.law_facts(dynamics)
        top = header_table(
            layout.title(dynamics), layout.model_facts(self.model), {"No. Observations": self.nobs, **self._criteria()}
        )
        tables = [top, self._coefficients(alpha), header_table("", test_facts(lags, test), facts)]
        if self.arroots.size or self.maroots.size:
            tables.append(layout.roots_table(self.arroots, self.maroots))
        notes += layout.mean_notes(dynamics)
        if test.pvalue < 0.05 and not self.model.specification.has_garch:
            notes.append(codifference.CLUSTERING_NOTE)
        notes += findings.lines(advice.light_tail(dynamics.law, self.std_resid.to_numpy()[self._in_likelihood]))
        notes += fixed_notes(self.model.param_names, self._fixed[self._order])
        return Report(tables, self._notes(notes))

    def plot_diagnostics(self, *, lags: int = 20, fig: Figure | None = None, figsize: FigureSize = None) -> Figure:
        """The standardised residuals, their density and PP plot, and their codifference."""
        fig, axes = canvas.panels(2, 2, fig, figsize)
        z = self.std_resid[self._in_likelihood]
        univariate.residuals(axes, z, self.forecaster.law)
        self.codifference(min(lags, len(z) // 4)).plot(ax=axes[3], title="Residual codifference")
        fig.suptitle(canvas.label(self.model.endog_names))
        return fig


class StableARMAResults(SeriesResults):
    """The fit of a `StableARMA`."""


class StableGARCHResults(SeriesResults):
    """The fit of a `StableGARCH`. Standard errors are robust (the sandwich form)."""

    @property
    def conditional_scale(self) -> pd.Series:
        """Each period's scale, given the periods before it."""
        return self.model.data.series(self.forecaster.scales, "conditional_scale")

    @property
    def lyapunov(self) -> float:
        """The Lyapunov exponent of the scale. The process is stationary if it is negative."""
        return self.forecaster.lyapunov
