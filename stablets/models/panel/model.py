"""Filtering the columns, aligning the residuals and fitting their joint law."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.models import data as checking
from stablets.models import dates
from stablets.models.elliptical.model import EllipticalModel, parameter_names
from stablets.models.panel import filters, gaussian
from stablets.models.panel.filters import Filter
from stablets.models.panel.foreign import as_filter
from stablets.models.panel.results import EllipticalARMAResults
from stablets.models.results import Model, warn_if
from stablets.models.series.models import StableARMA, StableGARCH
from stablets.models.series.specification import arma_order, garch_order
from stablets.support import checks, parallel


def _filter_column(y: pd.Series, order: Any, garch: Any, kind: str) -> tuple[Any, Filter]:
    try:
        if kind == "gaussian":
            return gaussian.fit(y, order, garch)
        model = StableARMA(y, order=order) if garch is None else StableGARCH(y, order=order, garch=garch)
        results = model._fit_quietly()
        if results.dist.alpha <= MIN_ALPHA:  # the scale has collapsed, and its residuals would swamp the joint fit
            return results, filters.unfiltered(y, results._problem)
        return results, filters.from_stablets(results)
    except (ValueError, ArithmeticError) as error:  # one column must not lose the others
        stand_in = filters.unfiltered(y, str(error))
        return stand_in, stand_in


def _check_options(options: dict[str, Any]) -> None:
    """Refuse a misspelt option before the filters are fitted, not after."""
    if unknown := set(options) - set(inspect.signature(EllipticalModel.fit).parameters):
        raise TypeError(f"unexpected option(s) {sorted(unknown)}; the options are those of EllipticalModel.fit")


class EllipticalARMA(Model):
    """Filter each series by ARMA or GARCH, then fit an elliptical stable law to the standardised innovations.

    Parameters
    ----------
    endog : array_like
        Observations by series, in time order.
    order : (p, q) or (p, d, q)
        The orders of every series' mean, which has a constant.
    garch : (int, int), optional
        The numbers of arch and of garch terms. By default the scale is constant.
    filter : {"stable", "gaussian"}
        This package's likelihoods, or the normal ones of statsmodels and arch, as Nolan (2013) filtered.
    missing : {"raise", "drop"}
        What to do with rows that have NaN. Such rows at either end are always trimmed.

    Examples
    --------
    >>> res = st.EllipticalARMA(st.datasets.markets(), order=(1, 0), garch=(1, 1)).fit()
    >>> print(f"{res.alpha:.1f} {res.correlation.loc['sp500', 'nasdaq']:.1f}")
    1.9 0.9
    >>> law = res.portfolio({"sp500": 0.6, "wti": 0.4})
    >>> bool(law.expected_shortfall(0.01) > law.value_at_risk(0.01) > 0)
    True
    """

    def __init__(
        self, endog: Any, *, order: Any = (1, 0), garch: Any = None, filter: str = "stable", missing: str = "raise"
    ):
        self.order: Any = arma_order(order)
        self.garch = None if garch is None else garch_order(garch)
        self.filter: Any = checks.one_of("filter", filter, ("stable", "gaussian"))
        count = 4 + self.order[0] + self.order[2] + sum(self.garch or ())
        rows = sum(self.order[:2]) + max(checking.MIN_ROWS, 2 * count)
        self.data = checking.check(endog, missing, timed=True, min_rows=rows)
        checking.refuse_duplicate_columns(self.data)

    @cached_property
    def param_names(self) -> pd.Index:
        """The names of the joint law's parameters."""
        return parameter_names(self.data.names)

    def fit(
        self, method: str = "projection", *, n_jobs: int = 1, progress: bool | None = None, **options: Any
    ) -> EllipticalARMAResults:
        """Fit the filters, then the joint law. A column that fails is named in a warning, and the rest go on.

        Parameters
        ----------
        method, **options
            Those of `EllipticalModel.fit`.
        n_jobs, progress
            joblib's number of workers for the columns, and whether to show a bar.

        Returns
        -------
        EllipticalARMAResults
        """
        _check_options(options)
        checking.warn_of_heavy_ties(self.data)  # filtering spreads ties out, so the joint fit cannot see them
        tasks = [(y, self.order, self.garch, self.filter) for _, y in self.data.frame.items()]
        fitted, plain = zip(*parallel.run(_filter_column, tasks, n_jobs, progress, "filters"))
        results = self._join(fitted, plain, method=method, n_jobs=n_jobs, progress=progress, **options)
        warn_if(results._filter_problem)
        return results

    def _join(self, fitted: Any, plain: tuple[Filter, ...], **options: Any) -> EllipticalARMAResults:
        residuals = _align([f.std_resid for f in plain], self.data.names)
        return EllipticalARMAResults(self, tuple(fitted), plain, EllipticalModel(residuals).fit(**options))

    @classmethod
    def from_results(cls, results: Mapping[Any, Any], **options: Any) -> EllipticalARMAResults:
        """Fit the joint law to filters that are already fitted, on the dates that they share.

        Parameters
        ----------
        results : dict
            By name, any mix of fitted `StableARMA`, `StableGARCH`, arch models, and statsmodels' ``ARIMA``,
            ``SARIMAX`` and ``AutoReg``.
        **options
            Those of `EllipticalModel.fit`.

        Returns
        -------
        EllipticalARMAResults

        Examples
        --------
        >>> data = st.datasets.markets()
        >>> fits = {"stocks": st.StableGARCH(data["sp500"]).fit(), "oil": st.StableARMA(data["wti"]).fit()}
        >>> st.EllipticalARMA.from_results(fits).correlation.columns.tolist()
        ['stocks', 'oil']
        """
        if not isinstance(results, Mapping) or not results:
            raise TypeError("results must be a dict of fitted models by name, with at least one")
        _check_options(options)
        plain = tuple(as_filter(name, fitted) for name, fitted in results.items())
        series = [f.endog for f in plain]
        if len({len(y) for y in series if y.index.equals(pd.RangeIndex(len(y)))}) > 1:
            raise ValueError("the results have no dates and differ in length, so they cannot be aligned")
        model = object.__new__(cls)
        model.order = model.garch = model.filter = None
        model.data = checking.check(_align(series, pd.Index(list(results), tupleize_cols=False)), "drop", timed=True)
        joined = model._join(results.values(), plain, **options)
        warn_if(joined._filter_problem)
        return joined


def _align(series: list[pd.Series], names: pd.Index) -> pd.DataFrame:
    """The rows whose labels all the series have."""
    shortest = min(series, key=len).index
    if all(y.index[len(y) - len(shortest) :].equals(shortest) for y in series):
        return pd.DataFrame(np.column_stack([y.iloc[len(y) - len(shortest) :] for y in series]), shortest, names)
    for y in series:
        dates.check_order(y.index)
    shared = reduce(lambda index, y: index[index.isin(y.index)], series[1:], series[0].index)
    if len(shared) < checking.MIN_ROWS:
        raise ValueError(
            f"the results share only {len(shared)} dates: do their indexes overlap, and are they of one kind?"
        )
    return pd.DataFrame(np.column_stack([y.loc[shared] for y in series]), shared, names)
