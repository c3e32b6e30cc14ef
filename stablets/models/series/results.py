"""The results of `StableARMA` and `StableGARCH`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from stablets.distributions.process import StableProcess
from stablets.distributions.stable import Stable, expectation_rule
from stablets.estimators.estimate import Estimate
from stablets.models import codifference, dates
from stablets.models import data as checking
from stablets.models.results import HasLikelihood, Results, warn_if
from stablets.models.series import bootstrap
from stablets.models.series.dynamics import Dynamics
from stablets.models.series.forecasting import Forecasting
from stablets.models.stable import fixed_notes, warn_of_ties
from stablets.numerics import polynomials
from stablets.plots import canvas, univariate
from stablets.support import checks, limits
from stablets.support.types import Array, Seed
from stablets.tables.report import Report, frame_table, header_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REUSED = "The parameters and their covariance were estimated on other data."


@dataclass(eq=False, repr=False)
class SeriesResults(Results, HasLikelihood, Forecasting):
    """The likelihood conditions on the first p + d observations, with earlier innovations at zero."""

    _estimate: Estimate  # in the estimator's order, as is `_fixed`
    _fixed: Array

    @cached_property
    def _order(self) -> Array:
        return np.argsort(self.model.specification.to_layout(self._fixed.size))

    def _values(self) -> Array:
        return self._estimate.params[self._order]

    def _cov(self, which: Array) -> Array:
        return self._estimate.cov[np.ix_(self._order[which], self._order[which])]

    @property
    def _problem(self) -> str:
        return self._estimate.problem

    @cached_property
    def _dynamics(self) -> Dynamics:
        return Dynamics(self.model.specification, self.model.data.rows[0], self.model._exog_rows, self._estimate.params)

    @property
    def loglikelihood_burn(self) -> int:
        """How many leading observations have no term in the likelihood."""
        return self.model.specification.burn

    @property
    def nobs_effective(self) -> int:
        """The number of terms in the likelihood."""
        return self.nobs - self.loglikelihood_burn

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        return int(np.isnan(self._fixed).sum())

    @cached_property
    def llf(self) -> float:
        """The conditional log likelihood."""
        errors, scales = (v[self.loglikelihood_burn :] for v in (self._dynamics.errors, self._dynamics.scales))
        return float(self._dynamics.law.logpdf(errors / scales).sum() - np.log(scales).sum())

    @property
    def resid(self) -> pd.Series:
        """The innovations. The first d are NaN, and the next p take the errors before the sample as zero."""
        return self.model.data.series(self._dynamics.errors, self.model.endog_names)

    @property
    def std_resid(self) -> pd.Series:
        """The innovations over their scale."""
        return self.resid / self._dynamics.scales

    @property
    def fittedvalues(self) -> pd.Series:
        """The data less `resid`: each period's conditional S0 location, which is its median if beta is 0."""
        return self.model.endog - self._dynamics.errors

    @property
    def dist(self) -> Stable:
        """The law of an innovation: of `resid` for ARMA, and of `std_resid` for GARCH."""
        return self._dynamics.law if self.model.specification.garch[0] else self.process.innovation

    @property
    def process(self) -> StableProcess:
        """The ARMA process of the (differenced) regression errors. Under GARCH its innovation has scale 1."""
        part = self._dynamics.part
        scale = 1.0 if self.model.specification.garch[0] else part.omega[0]
        return StableProcess(part.ar, part.ma, innovation=Stable(*part.shape, scale=scale))

    @property
    def arroots(self) -> Array:
        """The roots of the AR polynomial."""
        return polynomials.roots(self._dynamics.part.ar)

    @property
    def maroots(self) -> Array:
        """The roots of the MA polynomial."""
        return polynomials.roots(-self._dynamics.part.ma)

    @property
    def _arma_terms(self) -> int:
        free = self.model.specification.layout(len(self.model._exog_rows)).split(np.isnan(self._fixed))
        return int(free.ar.sum() + free.ma.sum())

    @property
    def _used_residuals(self) -> pd.Series:
        resid = self.std_resid if self.model.specification.garch[0] else self.resid
        return resid.iloc[self.loglikelihood_burn :]

    def codifference(self, nlags: int = 20, **options: Any) -> codifference.CodifferenceResults:
        """The codifference of the residuals (standardised, under GARCH); options go to `Codifference`."""
        return codifference.of_residuals(self._used_residuals, nlags, self._arma_terms, **options)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: str = "wald",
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
        count = checks.whole_number("draws", draws, 19, limits.MAX_DRAWS)
        ends = bootstrap.intervals(self._dynamics, self._estimate, self._fixed, alpha, count, rng, n_jobs, progress)
        return pd.DataFrame(ends[self._order], index=wald.index)

    def apply(self, endog: Any, exog: Any = None, *, refit: bool = False) -> Self:
        """The same model on other data: with these parameters, or with `refit` estimated again."""
        known = self.model.exog_data
        if (exog is None) != (known is None):
            raise ValueError("exog must be given if, and only if, the model has it")
        if known is not None:
            frame = checking.in_known_order(checking.as_frame(exog, "exog"), known.names)
            exog = frame if checking.is_labelled(exog) else frame.set_axis(checking.as_frame(endog).index)
        model = self.model._with_data(endog, exog, refit)
        if refit:
            results = model._fit(self._fixed, None)
            warn_if(results._problem)
            warn_of_ties(results._estimate)
            return results
        notes = (*(note for note in self._estimate.notes if note != _REUSED), _REUSED)
        return type(self)(model, replace(self._estimate, notes=notes), self._fixed)

    def append(self, endog: Any, exog: Any = None, *, refit: bool = False) -> Self:
        """`apply` on the sample followed by new observations. Without labels, they continue the index."""
        old, new = self.model.endog, checking.as_frame(endog if np.ndim(endog) else [endog])
        if new.shape[1] > 1:
            raise ValueError(f"endog must be one series, but it has {new.shape[1]} columns")
        if checking.is_labelled(endog):
            if checking.is_labelled(exog) and not exog.index.equals(new.index):
                raise ValueError("exog is not aligned with endog: their indexes differ")
            index = old.index.append(new.index)
            if index.dtype == object != old.index.dtype or new.index.isin(old.index).any():
                raise ValueError("the index of the new observations must come after the sample's, and be of its kind")
        else:
            index = dates.extended(old.index, len(new))
        rows = np.hstack([self.model._exog_rows, checking.future_exog(exog, self.model.exog_data, len(new))])
        regressors = pd.DataFrame(rows.T, index=index, columns=self.model.exog_data.names) if len(rows) else None
        return self.apply(pd.Series(np.append(old, new), index=index, name=old.name), regressors, refit=refit)

    def _implied_mean(self) -> float:
        """The constant plus the mean of the ARMA errors, which is not zero for a skewed S0 innovation."""
        part, spec, law = self._dynamics.part, self.model.specification, self._dynamics.law
        gain = np.nanmean(self._dynamics.scales) * (1 + part.ma.sum()) / (1 - part.ar.sum())
        return (part.regression[0] if "c" in spec.trend else 0.0) + (gain * law.mean() if law.alpha > 1 else np.nan)

    def _scale_facts(self) -> tuple[dict[str, Any], list[str]]:
        return {}, []

    def summary(self, alpha: float = 0.05) -> Report:
        """The estimates, the roots, the implied mean and the residual portmanteau test."""
        model, spec, tail = self.model, self.model.specification, self._dynamics.law.alpha
        left = {
            "Dep. Variable": str(model.endog_names),
            "Model": spec.title,
            "Sample": dates.span_text(model.data.index),
        }
        left |= {
            "Parameterisation": "S0",
            "Covariance Type": "robust" if spec.garch[0] else "opg/oim" if any(spec.order[::2]) else "oim",
        }
        top = header_table(
            f"Stable {'GARCH' if spec.garch[0] else 'ARMA'} Results",
            left,
            {"No. Observations": self.nobs, **self._criteria()},
        )
        lags, test = codifference.residual_test(self._used_residuals, self._arma_terms)
        checks: dict[str, Any] = {
            f"Codifference portmanteau (Q, {lags} lags)": test.statistic,
            "Degrees of freedom": float(test.df),
        }
        checks["Prob(Q)"] = f"{test.pvalue:.3f}"
        facts, notes = self._scale_facts()
        mean = f"{self._implied_mean():.4g}" if tail > 1 else "does not exist"
        tables = [top, self._coefficients(alpha), header_table("", checks, {"Implied mean": mean, **facts})]
        if (roots := np.concatenate([self.arroots, self.maroots]).astype(complex)).size:
            names = [
                f"{kind}.{k + 1}" for kind, r in (("AR", self.arroots), ("MA", self.maroots)) for k in range(r.size)
            ]
            parts = {"Real": roots.real, "Imaginary": roots.imag, "Modulus": np.abs(roots)}
            tables.append(frame_table(pd.DataFrame(parts, index=names), "Roots", 4))
            notes.append(
                "Wald intervals for ARMA coefficients are too short when alpha < 1.3"
                + (", as it is here" * (tail < 1.3))
                + ': use conf_int(method="bootstrap") then.'
            )
        if spec.order[1] or "t" in spec.trend or model.exog_data is not None:
            notes.append("The implied mean is net of regressors and trend, after any differencing.")
        if test.pvalue < 0.05 and not spec.garch[0]:
            notes.append(codifference.CLUSTERING_NOTE)
        held = fixed_notes(model.param_names, self._fixed[self._order])
        return Report(tables, [*self._problem_notes(), *self._estimate.notes, *notes, *held, *model.data.notes()])

    def plot_diagnostics(self, *, lags: int = 20, fig: Figure | None = None, figsize: Any = None) -> Figure:
        """The standardised residuals, their density and PP plot, and their codifference."""
        fig, axes = canvas.panels(2, 2, fig, figsize)
        z = self.std_resid.iloc[self.loglikelihood_burn :]
        univariate.series(axes[0], z, "Standardised residuals")
        univariate.density(axes[1], z.to_numpy(), self._dynamics.law)
        univariate.pp(axes[2], z.to_numpy(), self._dynamics.law)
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
        return self.model.data.series(self._dynamics.scales, "conditional_scale")

    @cached_property
    def lyapunov(self) -> float:
        """The Lyapunov exponent of the scale. The process is stationary if it is negative."""
        return self._dynamics.volatility(self.nobs).lyapunov(*expectation_rule(self.dist))

    def _scale_facts(self) -> tuple[dict[str, Any], list[str]]:
        notes = ["The implied mean is at the sample's average scale."]
        if self.lyapunov >= 0:
            notes.append("The Lyapunov exponent is not negative: the fitted scale is not stationary.")
        return {"Lyapunov exponent": f"{self.lyapunov:.4f}", "Power": f"{self.model.specification.power:g}"}, notes
