"""Regressions with stable ARMA errors, with a constant or a GARCH scale."""

from __future__ import annotations

from typing import Any, Generic, Self, TypeVar

import numpy as np

from stablets.estimators.mle import fit as mle
from stablets.models import data as checking
from stablets.models.results import SeriesModel, fixed_vector, parameter_vector, warn_if
from stablets.models.series.results import SeriesResults, StableARMAResults, StableGARCHResults
from stablets.models.series.specification import Specification, arma_order, garch_order, refuse_collinear
from stablets.models.stable import warn_of_ties
from stablets.support import checks
from stablets.support.types import Array

R = TypeVar("R", bound=SeriesResults)


class TimeSeriesModel(SeriesModel, Generic[R]):
    """What `StableARMA` and `StableGARCH` share."""

    _results: type[R]

    def _load(self, endog: Any, exog: Any, specification: Specification, missing: str, to_fit: bool = True) -> None:
        self.specification, self.missing = specification, missing
        size = specification.layout(0 if exog is None else checking.as_frame(exog, "exog").shape[1]).size
        rows = specification.burn + (max(checking.MIN_ROWS, 2 * size) if to_fit else 2)
        self.data, self.exog_data = checking.check_regression(endog, exog, missing, rows)
        if len(set(names := self.param_names)) < len(names):
            clash = next(name for name in names if names.count(name) > 1)
            hint = '; it is collinear with the trend, so pass trend="n"' * (clash == "const")
            raise ValueError(f"exog has a column named {clash!r}, like a parameter of the model{hint}")
        if to_fit:
            d = specification.order[1]
            refuse_collinear(self._design[:, specification.order[0] :], names)
            if np.ptp(np.diff(self.data.rows[0], d)) <= 1e-14 * d * np.abs(self.data.rows[0]).max():
                raise ValueError(f"column {self.endog_names!r} of endog is constant once differenced")

    def _with_data(self, endog: Any, exog: Any, to_fit: bool) -> Self:
        model = object.__new__(type(self))
        model._load(endog, exog, self.specification, self.missing, to_fit)
        return model

    @property
    def _exog_rows(self) -> Array:
        return np.zeros((0, len(self.data.index))) if self.exog_data is None else self.exog_data.rows

    @property
    def _design(self) -> Array:
        return np.diff(self.specification.design(self._exog_rows), self.specification.order[1])

    @property
    def exog(self) -> Any:
        """The regressors in use, or None."""
        return None if self.exog_data is None else self.exog_data.frame

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q)."""
        return self.specification.order

    @property
    def param_names(self) -> list[str]:
        """The parameters' names, in order."""
        return self.specification.names([] if self.exog_data is None else [str(n) for n in self.exog_data.names])

    def fit(self, start_params: Any = None, *, fixed: Any = None) -> R:
        """Estimate by conditional maximum likelihood, keeping the model stationary and invertible.

        Parameters
        ----------
        start_params : array_like or dict, optional
            One value for each of `param_names`. By default several robust starts are tried.
        fixed : dict, optional
            Parameters to hold, such as ``{"alpha": 2.0}``. With all of them held, nothing is estimated.
        """
        names = self.param_names
        order = self.specification.to_layout(len(names))
        held, start = fixed_vector(fixed, names, self.specification.symmetric), None
        if start_params is not None:
            if hasattr(start_params, "keys"):
                start = parameter_vector("start_params", start_params, names)
            else:
                start = checks.frozen_array("start_params", start_params, 1)
            if start.size != len(names) or np.isnan(start := np.where(np.isnan(held), start, held)).any():
                raise ValueError(f"start_params needs a value for each of {names}")
            start = start[order]
        results = self._fit(held[order], start)
        warn_if(results._problem)
        warn_of_ties(results._estimate)
        return results

    def _fit_quietly(self) -> R:
        """The default fit, for callers that gather the problems of many fits into one warning."""
        held = fixed_vector(None, self.param_names, self.specification.symmetric)
        return self._fit(held[self.specification.to_layout(held.size)], None)

    def _fit(self, fixed: Array, start: Array | None) -> R:
        layout = self.specification.layout(len(self._exog_rows))
        y = np.diff(self.data.rows[0], self.specification.order[1])
        return self._results(self, mle.fit(y, self._design, layout, fixed, start), fixed)


class StableARMA(TimeSeriesModel[StableARMAResults]):
    r"""A regression with ARMA errors and stable innovations, as statsmodels' ``ARIMA`` is for normal ones.

    .. math:: y_t = x_t' b + u_t, \qquad \phi(L) (1 - L)^d u_t = \theta(L) e_t,

    where the :math:`e_t` are independent and S0 stable with location 0.

    Parameters
    ----------
    endog : array_like
        One series, in time order.
    exog : array_like, optional
        Regressors, on the same rows.
    order : (p, q) or (p, d, q)
        The AR, differencing and MA orders.
    trend : {"c", "n", "t", "ct"}
        A constant, nothing, a linear trend, or both. With differencing, "c" is the drift.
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
        endog: Any,
        exog: Any = None,
        *,
        order: Any = (0, 0),
        trend: str = "c",
        symmetric: bool = False,
        missing: str = "raise",
    ):
        self._load(endog, exog, Specification(arma_order(order), trend, bool(symmetric)), missing)


class StableGARCH(TimeSeriesModel[StableGARCHResults]):
    r"""`StableARMA` with a conditional scale, fitted jointly.

    The innovation is :math:`e_t = \sigma_t z_t`, with :math:`z_t` standard S0 stable and

    .. math:: \sigma_t^\delta = \omega + \sum_i (a_i + g_i [e_{t-i} < 0]) |e_{t-i}|^\delta
              + \sum_j b_j \sigma_{t-j}^\delta.

    Before the sample, :math:`|e|` and :math:`\sigma` are a robust scale of the first 75 or so observations.

    Parameters
    ----------
    endog, exog, order, trend, symmetric, missing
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
        endog: Any,
        exog: Any = None,
        *,
        order: Any = (0, 0),
        garch: Any = (1, 1),
        asymmetric: bool = False,
        power: float = 2.0,
        trend: str = "c",
        symmetric: bool = False,
        missing: str = "raise",
    ):
        if not 0.1 <= checks.positive_number("power", power) <= 4:
            raise ValueError(f"power must be from 0.1 to 4, not {power}")
        spec = Specification(
            arma_order(order), trend, bool(symmetric), garch_order(garch), bool(asymmetric), float(power)
        )
        self._load(endog, exog, spec, missing)
