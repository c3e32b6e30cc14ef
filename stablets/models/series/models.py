"""Regressions with stable ARMA errors, with a constant or a GARCH scale."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Generic, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablets.estimators.mle import fit as mle
from stablets.models.data import checking
from stablets.models.data.checking import Endog
from stablets.models.data.regressors import check_regression
from stablets.models.results import SeriesModel, parameter_vector
from stablets.models.series import specification as specifying
from stablets.models.series.results import SeriesResults, StableARMAResults, StableGARCHResults
from stablets.models.series.sample import Sample
from stablets.models.series.specification import Order, Specification, Trend
from stablets.support import checks, findings
from stablets.support.types import ARMAOrder, Array, ByName, Dist, GARCHOrder, Missing, SeasonalOrder

R = TypeVar("R", bound=SeriesResults, covariant=True)


class TimeSeriesModel(SeriesModel, Generic[R]):
    """What `StableARMA` and `StableGARCH` share."""

    _results: type[R]

    def __init__(self, endog: Endog, exog: Endog | None, specification: Specification, missing: Missing):
        self.specification = specification
        self.missing = missing
        self.data, self.exog_data = check_regression(endog, exog, missing, levels=specification.differences > 0)
        names = self.param_names
        if len(set(names)) < len(names):
            clash = next(name for name in names if names.count(name) > 1)
            hint = '; it is collinear with the trend, so pass trend="n"' if clash == "const" else ""
            raise ValueError(f"exog has a column named {clash!r}, like a parameter of the model{hint}")
        if endog is not self.data:  # data that is already checked may be only for filtering
            self._require_fittable()

    def _require_fittable(self) -> None:
        spec = self.specification
        names = self.param_names
        checking.refuse_unusable(self.data, spec.burn + max(checking.MIN_ROWS, 2 * len(names)))
        if self.exog_data is None and not spec.differences:
            return
        changes, design = Sample.of(self.data, self.exog_data).regression(spec)
        if self.exog_data is not None:
            specifying.refuse_collinear(design[:, spec.ar.degree :], names)
        if spec.differences and np.ptp(changes) <= 1e-14 * spec.differences * np.abs(self.data.rows).max():
            raise ValueError(f"column {self.endog_names!r} of endog is constant once differenced")

    def clone(self, endog: Endog, exog: Endog | None = None) -> Self:
        """The same model of other data."""
        spec = self.specification
        options: dict[str, object] = {
            "order": spec.order,
            "seasonal_order": spec.seasonal_order,
            "trend": spec.trend,
            "dist": spec.dist,
            "symmetric": spec.symmetric,
            "missing": self.missing,
        }
        if spec.has_garch:
            options |= {"garch": spec.garch, "asymmetric": spec.asymmetric, "power": spec.power}
        return type(self)(endog, exog, **options)  # type: ignore[arg-type]  # the subclasses' signatures

    @property
    def exog(self) -> pd.DataFrame | None:
        """The regressors in use, or None."""
        return None if self.exog_data is None else self.exog_data.frame

    @property
    def order(self) -> tuple[Order, int, Order]:
        """(p, d, q)."""
        return self.specification.order

    @property
    def seasonal_order(self) -> tuple[Order, int, Order, int]:
        """(P, D, Q, s)."""
        return self.specification.seasonal_order

    @property
    def param_names(self) -> list[str]:
        """The parameters' names, in order."""
        return self.specification.names([] if self.exog_data is None else [str(n) for n in self.exog_data.names])

    def fit(
        self, start_params: ByName | ArrayLike | None = None, *, fixed: ByName | None = None, warn: bool = True
    ) -> R:
        """Estimate by conditional maximum likelihood, keeping the model stationary and invertible.

        Parameters
        ----------
        start_params : array_like or dict, optional
            One value for each of `param_names`. By default several robust starts are tried.
        fixed : dict, optional
            Parameters to hold, such as ``{"alpha": 2.0}``. With all of them held, nothing is estimated.
        warn : bool
            Whether to give the results' ``findings`` as warnings too.
        """
        results = self._fit_quietly(start_params, fixed)
        if warn:
            findings.warn(results.findings)
        return results

    def _fit_quietly(self, start_params: ByName | ArrayLike | None = None, fixed: ByName | None = None) -> R:
        self._require_fittable()
        spec = self.specification
        sample = Sample.of(self.data, self.exog_data)
        layout = spec.layout(len(sample.exog))
        order = spec.to_layout(len(sample.exog))
        held = parameter_vector("fixed", fixed, self.param_names)[order]
        held[layout.shape] = spec.law.held(held[layout.shape], spec.symmetric)
        start = None if start_params is None else self._start(start_params, held, order)
        return self._results(self, mle.fit(*sample.regression(spec), layout, held, start), held)

    def _start(self, given: ByName | ArrayLike, held: Array, order: Array) -> Array:
        names = self.param_names
        if isinstance(given, Mapping | pd.Series):
            start = parameter_vector("start_params", given, names)
        else:
            start = checks.frozen_array("start_params", given, 1)
        if start.size == len(names):
            start = np.where(np.isnan(held), start[order], held)
        if start.size != len(names) or np.isnan(start).any():
            raise ValueError(f"start_params needs a value for each of {names}")
        return start


class StableARMA(TimeSeriesModel[StableARMAResults]):
    r"""A regression with ARMA errors and stable innovations, as statsmodels' ``ARIMA`` is for normal ones.

    .. math:: y_t = x_t' b + u_t, \qquad \phi(L) (1 - L)^d u_t = \theta(L) e_t,

    where the :math:`e_t` are independent with location 0: S0 stable, or tempered stable.

    Parameters
    ----------
    endog : array_like
        One series, in time order.
    exog : array_like, optional
        Regressors, on the same rows.
    order : (p, q) or (p, d, q)
        The AR, differencing and MA orders. p and q may be lists of lags.
    seasonal_order : (P, D, Q, s)
        The same for a season of s periods, whose polynomials multiply the others.
    trend : {"c", "n", "t", "ct"}
        A constant, nothing, a linear trend, or both. With differencing, "c" is the drift.
    dist : {"stable", "tempered"}
        The innovations' law: `Stable`, or `TemperedStable`, whose scale is a standard deviation.
    symmetric : bool
        Whether to hold beta at 0.
    missing : {"raise", "drop"}
        What to do with NaN inside the data. "drop" treats the rows that remain as consecutive.

    Examples
    --------
    >>> y = st.StableProcess([0.6], [0.3], innovation=st.Stable(1.5)).simulate(5_000, rng=0)
    >>> res = st.StableARMA(y, order=(1, 1)).fit()
    >>> print(res.params[["ar.L1", "ma.L1", "alpha"]].round(1).to_dict())
    {'ar.L1': 0.6, 'ma.L1': 0.3, 'alpha': 1.5}
    >>> res.get_forecast(5).summary_frame().columns.tolist()
    ['median', 'mean', 'lower', 'upper']
    """

    _results = StableARMAResults

    def __init__(
        self,
        endog: Endog,
        exog: Endog | None = None,
        *,
        order: ARMAOrder = (0, 0),
        seasonal_order: SeasonalOrder = (0, 0, 0, 0),
        trend: Trend = "c",
        dist: Dist = "stable",
        symmetric: bool = False,
        missing: Missing = "raise",
    ):
        specification = Specification(
            order=specifying.arma_order(order),
            seasonal_order=specifying.seasonal_terms(seasonal_order),
            trend=trend,
            dist=dist,
            symmetric=bool(symmetric),
        )
        super().__init__(endog, exog, specification, missing)


class StableGARCH(TimeSeriesModel[StableGARCHResults]):
    r"""`StableARMA` with a conditional scale, fitted jointly.

    The innovation is :math:`e_t = \sigma_t z_t`, with :math:`z_t` of location 0 and scale 1, and

    .. math:: \sigma_t^\delta = \omega + \sum_i (a_i + g_i [e_{t-i} < 0]) |e_{t-i}|^\delta
              + \sum_j b_j \sigma_{t-j}^\delta.

    Before the sample, :math:`|e|` and :math:`\sigma` are a robust scale of the first 75 or so observations.

    Parameters
    ----------
    endog, exog, order, seasonal_order, trend, dist, symmetric, missing
        As for `StableARMA`.
    garch : (int, int)
        The numbers of arch and of garch terms.
    asymmetric : bool
        Whether losses have coefficients of their own (GJR).
    power : float
        The power, :math:`\delta`.

    Examples
    --------
    >>> res = st.StableGARCH(st.datasets.markets()["sp500"]).fit()
    >>> print(res.params[["arch.L1", "garch.L1", "alpha"]].round(2).to_dict())
    {'arch.L1': 0.04, 'garch.L1': 0.9, 'alpha': 1.88}
    """

    _results = StableGARCHResults

    def __init__(
        self,
        endog: Endog,
        exog: Endog | None = None,
        *,
        order: ARMAOrder = (0, 0),
        seasonal_order: SeasonalOrder = (0, 0, 0, 0),
        garch: GARCHOrder = (1, 1),
        asymmetric: bool = False,
        power: float = 2.0,
        trend: Trend = "c",
        dist: Dist = "stable",
        symmetric: bool = False,
        missing: Missing = "raise",
    ):
        specification = Specification(
            order=specifying.arma_order(order),
            seasonal_order=specifying.seasonal_terms(seasonal_order),
            garch=specifying.garch_order(garch),
            asymmetric=bool(asymmetric),
            power=specifying.garch_power(power),
            trend=trend,
            dist=dist,
            symmetric=bool(symmetric),
        )
        super().__init__(endog, exog, specification, missing)
