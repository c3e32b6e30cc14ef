"""The results of `StableVAR`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn, Self, TypeAlias

import numpy as np
import pandas as pd

from stablets.distributions.elliptical import EllipticalStable, to_correlation
from stablets.estimators.elliptical.regression import CoefficientCovariance, Regression
from stablets.models.cross_codifference import CrossCodifference, CrossCodifferenceResults
from stablets.models.data import checking, inspection
from stablets.models.data.appending import appended, matched_exog
from stablets.models.data.regressors import check_regression
from stablets.models.elliptical.inference import Inference
from stablets.models.prediction import NoVarianceError
from stablets.models.results import REUSED, ChiSquareTest, HasLikelihood, Results
from stablets.models.var import recursion
from stablets.models.var import summary as layout
from stablets.models.var.forecasting import VARForecasting
from stablets.numerics.optimize import solve_positive
from stablets.plots import canvas, dependence
from stablets.support.findings import Finding, Kind
from stablets.support.types import Array, FigureSize, TableLike
from stablets.tables.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stablets.models.var.model import StableVAR  # noqa: F401  (named in the class's base)

Columns: TypeAlias = Hashable | Sequence[Hashable]
_DRAWN = 6  # series


class Flag(int):
    """True or False, as an attribute and also as statsmodels' method of the same name."""

    def __call__(self, verbose: bool = False) -> bool:
        return bool(self)

    def __repr__(self) -> str:
        return repr(bool(self))


@dataclass(eq=False, repr=False)
class StableVARResults(HasLikelihood, Results["StableVAR"], VARForecasting):
    """The fit of a `StableVAR`. A period in which any series is halted has no term in the likelihood."""

    _estimate: Regression
    _first: int  # the first row with a term
    _source: StableVARResults | None = None  # the fit whose parameters these are, after `append` or `apply`

    @cached_property
    def _design(self) -> tuple[Array, Array]:
        return self.model.design(self.k_ar, self._first)

    @cached_property
    def _fitted(self) -> Array:
        return self._estimate.coefficients.T @ self._design[0]

    @cached_property
    def _innovations(self) -> Array:
        """(series, periods from the first), with NaN in a halt."""
        return np.where(self._design[1], self.model.data.rows[:, self._first :] - self._fitted, np.nan)

    @property
    def _used_innovations(self) -> Array:
        return self._innovations[:, self._design[1]]

    @cached_property
    def _of_coefficients(self) -> CoefficientCovariance:
        design, used = self._design
        return CoefficientCovariance(self._estimate, self._used_innovations, design[:, used])

    @cached_property
    def _of_law(self) -> Inference:
        law = self._estimate.law
        return Inference(law, law.dispersion, self._used_innovations)

    def _values(self) -> Array:
        law = self._estimate.law
        lower = law.dispersion[np.tril_indices(self.neqs)]
        return np.concatenate([self._estimate.coefficients.ravel(), [law.alpha], lower])

    def _in_law(self, which: Array) -> Array:
        """Positions in the vector of an elliptical law, which has locations after alpha."""
        own = which - self._estimate.coefficients.size
        return np.where(own > 0, own + self.neqs, own)

    def _cov(self, which: Array) -> Array:
        fit = self._source or self
        mean = which < self._estimate.coefficients.size
        cov = np.zeros((which.size, which.size))
        if mean.any():
            cov[np.ix_(mean, mean)] = fit._of_coefficients.of(which[mean])
        if not mean.all():
            cov[np.ix_(~mean, ~mean)] = fit._of_law.cov(self._in_law(which[~mean]))
        return cov

    def _variances(self, which: Array) -> Array:
        fit = self._source or self
        mean = which < self._estimate.coefficients.size
        variances = np.empty(which.size)
        if mean.any():
            variances[mean] = fit._of_coefficients.variances(which[mean])
        variances[~mean] = fit._of_law.variances(self._in_law(which[~mean]))
        return variances

    @property
    def _problem(self) -> str:
        return self._estimate.law.problem

    def _findings(self) -> list[Finding]:
        data = self.model.data
        found = inspection.ties(data)
        calendar = data.calendar[self._first :]
        for name, values, errors in zip(data.names, data.rows[:, self._first :], self._innovations):
            found += inspection.far_values(values, errors, calendar, self.alpha, str(name) if self.neqs > 1 else "")
        if self.alpha == 2:
            found.append(Finding(Kind.BOUNDARY, "alpha is on its boundary, 2: the fit is least squares."))
        if not self.is_stable:
            text = "The fitted VAR has a root on or inside the unit circle, so it is not stationary; take differences."
            found.append(Finding(Kind.SUSPECT, text))
        return found if self._source is None else [*found, REUSED]

    @property
    def k_ar(self) -> int:
        """The number of lags."""
        return self.model.k_ar

    order = k_ar

    @property
    def neqs(self) -> int:
        """The number of series."""
        return len(self.model.data.names)

    @property
    def names(self) -> list[Hashable]:
        """The series' names."""
        return list(self.model.data.names)

    @property
    def nobs(self) -> int:
        """The number of terms in the likelihood, as statsmodels' ``VAR`` counts."""
        return int(self._design[1].sum())

    @property
    def df_model(self) -> int:
        """The number of parameters."""
        return self._values().size

    @property
    def df_resid(self) -> int:
        """The terms in the likelihood less the coefficients of one equation."""
        return self.nobs - len(self._estimate.coefficients)

    @cached_property
    def llf(self) -> float:
        """The log likelihood, given the first rows."""
        return float(np.sum(self.dist.logpdf(self._used_innovations.T)))

    @property
    def coefs(self) -> Array:
        """The lag matrices, by (lag, equation, variable)."""
        lagged = self._estimate.coefficients[len(self._known_coefficients) :]
        return lagged.reshape(self.k_ar, self.neqs, self.neqs).swapaxes(1, 2).copy()

    @property
    def _known_coefficients(self) -> Array:
        return self._estimate.coefficients[: len(self.model.regressor_names(0))]

    @property
    def coefs_exog(self) -> pd.DataFrame:
        """The coefficients of the trend and of exog, a row an equation."""
        return pd.DataFrame(self._known_coefficients.T, self.model.data.names, self.model.regressor_names(0), copy=True)

    @property
    def intercept(self) -> pd.Series:
        """Each equation's constant; 0 without one."""
        values = self._known_coefficients[0] if "c" in self.model.trend else 0.0
        return pd.Series(values, self.model.data.names, name="const", copy=True)

    @property
    def alpha(self) -> float:
        """The innovations' tail index."""
        return self._estimate.law.alpha

    @property
    def dispersion(self) -> pd.DataFrame:
        """The innovations' dispersion. At alpha 2 it is half their covariance."""
        return self.model.data.square(self._estimate.law.dispersion)

    @property
    def correlation(self) -> pd.DataFrame:
        """The dispersion scaled to a unit diagonal."""
        return self.model.data.square(to_correlation(self._estimate.law.dispersion))

    @cached_property
    def dist(self) -> EllipticalStable:
        """The innovations' law."""
        return EllipticalStable(self.alpha, self.dispersion)

    @property
    def sigma_u(self) -> NoReturn:
        """Not offered: stable innovations have no covariance."""
        raise NoVarianceError(
            "sigma_u is the innovations' covariance, which is infinite for alpha < 2; use dispersion, which is half "
            "of it at alpha 2"
        )

    def _by_period(self, rows: Array) -> pd.DataFrame:
        data = self.model.data
        return pd.DataFrame(rows.T, data.index[self._first :], data.names, copy=True)

    @property
    def resid(self) -> pd.DataFrame:
        """The innovations, from the row after the lags; NaN in a halt."""
        return self._by_period(self._innovations)

    @property
    def fittedvalues(self) -> pd.DataFrame:
        """Each period's location, given the periods before it."""
        return self._by_period(self._fitted)

    @property
    def roots(self) -> Array:
        """The roots of the characteristic polynomial, the nearest to the origin first."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return 1 / recursion.inverse_roots(self.coefs)

    @cached_property
    def is_stable(self) -> Flag:
        """Whether every root lies outside the unit circle. It may also be called, as in statsmodels."""
        return Flag((np.abs(recursion.inverse_roots(self.coefs)) < 1).all())

    def _positions(self, role: str, columns: Columns) -> list[int]:
        names = self.names
        is_one = not isinstance(columns, list | tuple | np.ndarray | pd.Index) or (
            isinstance(columns, tuple) and columns in names
        )
        found = []
        for name in [columns] if is_one else columns:  # type: ignore[union-attr]
            if name in names:
                found.append(names.index(name))
            elif isinstance(name, int | np.integer) and 0 <= name < len(names):
                found.append(int(name))
            else:
                raise ValueError(f"{role} names {name!r}, which is not among the columns {names[:20]}")
        return sorted(set(found))

    def test_causality(self, caused: Columns, causing: Columns | None = None) -> ChiSquareTest:
        """Wald's test that no lag of `causing` (by default, all the others) enters the equations of `caused`."""
        equations = self._positions("caused", caused)
        others = [k for k in range(self.neqs) if k not in equations]
        variables = others if causing is None else self._positions("causing", causing)
        if not (self.k_ar and equations and variables):
            raise ValueError("there is nothing to test: it needs a lag, and a series in both caused and causing")
        known = len(self._known_coefficients)
        regressors = [known + lag * self.neqs + k for lag in range(self.k_ar) for k in variables]
        which = np.add.outer(np.multiply(regressors, self.neqs), equations).ravel()
        values = self._values()[which]
        return ChiSquareTest.of(float(values @ solve_positive(self._cov(which), values)), which.size)

    def cross_codifference(self, nlags: int = 10) -> CrossCodifferenceResults:
        """The `CrossCodifference` of the residuals. Its tests ignore the fitted coefficients, so reject too seldom."""
        return CrossCodifference(self.resid.dropna(), nlags).fit()

    def apply(self, endog: TableLike, exog: TableLike | None = None, *, refit: bool = False) -> Self:
        """The same model on other rows of these columns: with these parameters, or with `refit` estimated again."""
        model = self.model
        frame = checking.new_rows(endog, model.data.names)
        regressors = matched_exog(frame, exog, model.exog_data)
        if refit:
            return model.clone(frame, regressors).fit()  # type: ignore[return-value]
        data, exog_data = check_regression(frame, regressors, model.missing, single=False)
        checking.refuse_unusable(data, self.k_ar + 1)
        results = replace(self, model=model.clone(data, exog_data), _source=self._source or self)
        self._warn_of_news(results)
        return results

    def append(self, endog: TableLike, exog: TableLike | None = None, *, refit: bool = False) -> Self:
        """`apply` on the sample followed by new rows. Without labels, they continue the index."""
        return self.apply(*appended(self.model.data, self.model.exog_data, endog, exog), refit=refit)

    def summary(self, alpha: float = 0.05) -> Report:
        """Each equation, the innovations' law, and the test of what is left in the residuals."""
        tables, notes = layout.body(self, self._criteria(), alpha)
        return Report(tables, self._notes(notes))

    def plot(
        self, steps: int = 10, *, orthogonalized: bool = False, fig: Figure | None = None, figsize: FigureSize = None
    ) -> Figure:
        """The `impulse_responses` among the first six series."""
        responses = self.impulse_responses(steps, orthogonalized=orthogonalized).to_numpy()
        responses = responses.reshape(-1, self.neqs, self.neqs)
        count = min(self.neqs, _DRAWN)
        fig, axes = canvas.panels(count, count, fig, figsize or (max(3.2 * count, 6), max(2.3 * count, 3.5)))
        for ax, (to, of) in zip(axes, np.ndindex(count, count)):
            title = f"{canvas.label(self.names[of])} \N{RIGHTWARDS ARROW} {canvas.label(self.names[to])}"
            dependence.response(ax, responses[:, to, of], title)
        some = "" if count == self.neqs else f" of the first {count} of {self.neqs} series"
        fig.suptitle(f"{'Orthogonalised impulse' if orthogonalized else 'Impulse'} responses{some}")
        return fig
