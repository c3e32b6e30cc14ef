"""Filtering the columns, aligning the residuals and fitting their joint law."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, TypeAlias, Unpack

import numpy as np
import pandas as pd

from stablets.estimators.elliptical import dynamic, shrinkage
from stablets.models.data import checking
from stablets.models.data.checking import Endog, PanelMissing
from stablets.models.elliptical.model import EllipticalModel, JointOptions, Method, parameter_names
from stablets.models.filter import Filter
from stablets.models.foreign.filters import Fitted, as_filter
from stablets.models.panel import alignment, ticks
from stablets.models.panel.columns import fit_column
from stablets.models.panel.results import EllipticalARMAResults
from stablets.models.results import Model
from stablets.models.series import specification as specifying
from stablets.models.series.specification import Order, Specification
from stablets.support import checks, findings, parallel
from stablets.support.findings import Kind
from stablets.support.types import ARMAOrder, GARCHOrder

Correlation: TypeAlias = Literal["constant", "dynamic"]
_SUMMARY_LAGS = 5  # of the summary's test for lead and lag between the residuals


def _check_options(options: JointOptions) -> None:
    """Refuse a misspelt option before the filters are fitted, not after."""
    if unknown := set(options) - set(JointOptions.__annotations__):
        raise TypeError(f"unexpected option(s) {sorted(unknown)}; the options are those of EllipticalModel.fit")


class EllipticalARMA(Model):
    """Filter each series by ARMA or GARCH, then fit an elliptical stable law to the standardised innovations.

    For the risk of daily returns we recommend ``order=(0, 0), garch=(1, 1), asymmetric=True,
    correlation="dynamic"``, and ``tails="tempered"`` in the results' methods.

    Parameters
    ----------
    endog : array_like
        Observations by series, in time order.
    order : (p, q) or (p, d, q)
        The orders of every series' mean, which has a constant.
    garch : (int, int), optional
        The numbers of arch and of garch terms. By default the scale is constant.
    asymmetric, power
        As for `StableGARCH`.
    correlation : {"constant", "dynamic"}
        Whether the innovations' correlation moves, by a form of Engle's recursion that needs no variance.
    filter : {"stable", "gaussian"}
        This package's likelihoods, or the normal ones of statsmodels and arch, as Nolan (2013) filtered.
    missing : {"raise", "drop", "available"}
        What to do with rows that have NaN. Under the first two, such rows at either end are trimmed.
        With "available", each filter uses its column's whole history.

    Examples
    --------
    >>> model = st.EllipticalARMA(
    ...     st.datasets.markets(), order=(0, 0), garch=(1, 1), asymmetric=True, correlation="dynamic"
    ... )
    >>> res = model.fit()
    >>> print(f"{res.alpha:.1f} {res.correlation.loc['sp500', 'nasdaq']:.1f}")
    1.9 0.9
    >>> law = res.portfolio({"sp500": 0.6, "wti": 0.4}, tails="tempered")
    >>> bool(law.expected_shortfall(0.01) > law.value_at_risk(0.01) > 0)
    True
    """

    order: tuple[Order, int, Order] | None  # this and `filter` are None for filters that were fitted elsewhere

    def __init__(
        self,
        endog: Endog,
        *,
        order: ARMAOrder | None = (1, 0),
        garch: GARCHOrder | None = None,
        asymmetric: bool = False,
        power: float = 2.0,
        correlation: Correlation = "constant",
        filter: Literal["stable", "gaussian"] | None = "stable",
        missing: PanelMissing = "raise",
    ):
        from_results = order is None and filter is None
        self.order = None if from_results else specifying.arma_order(order)  # type: ignore[arg-type]  # refuses None
        self.filter = None if from_results else checks.one_of("filter", filter, ("stable", "gaussian"))
        self.garch = None if garch is None else specifying.garch_order(garch)
        self.asymmetric = bool(asymmetric)
        self.power = specifying.garch_power(power)
        if self.garch is None and (self.asymmetric or self.power != 2):
            raise ValueError("asymmetric and power describe a GARCH scale, so they need garch=, such as garch=(1, 1)")
        self.correlation = checks.one_of("correlation", correlation, ("constant", "dynamic"))
        self.missing = missing
        levels = self.order is not None and self.order[1] > 0
        self.data = checking.check(endog, missing, timed=True, ragged=True, levels=levels, min_rows=0)
        if endog is not self.data:  # data that is already checked may be only for filtering
            checking.refuse_unusable(self.data, self.least_rows)
            checking.refuse_duplicate_columns(self.data)
        if self.correlation == "dynamic" and len(self.data.names) < 2:
            raise ValueError('correlation="dynamic" needs at least two series')

    @property
    def specification(self) -> Specification:
        """The model of each column.

        :meta private:
        """
        if self.order is None:
            raise TypeError("the filters were fitted elsewhere, so this model cannot fit them; use from_results again")
        if self.garch is None:
            return Specification(self.order, "c", False)
        return Specification(self.order, "c", False, self.garch, self.asymmetric, self.power)

    @property
    def least_rows(self) -> int:
        """How many observations each column needs."""
        if self.order is None:
            return checking.MIN_ROWS
        spec = self.specification
        return spec.burn + max(checking.MIN_ROWS, 2 * len(spec.names([])))

    def clone(self, endog: Endog) -> EllipticalARMA:
        """The same model of other data."""
        return EllipticalARMA(
            endog,
            order=self.order,
            garch=self.garch,
            asymmetric=self.asymmetric,
            power=self.power,
            correlation=self.correlation,  # type: ignore[arg-type]  # checked
            filter=self.filter,  # type: ignore[arg-type]
            missing=self.missing,
        )

    @cached_property
    def param_names(self) -> pd.Index:
        """The names of the joint law's parameters, then those of a moving correlation."""
        names = parameter_names(self.data.names)
        return names.append(pd.Index(["dcc.a", "dcc.b"])) if self.correlation == "dynamic" else names

    def fit(
        self,
        method: Method = "projection",
        *,
        n_jobs: int = 1,
        progress: bool | None = None,
        warn: bool = True,
        **options: Unpack[JointOptions],
    ) -> EllipticalARMAResults:
        """Fit the filters, then the joint law. A column that fails is named in a warning, and the rest go on.

        Parameters
        ----------
        method, warn, **options
            Those of `EllipticalModel.fit`.
        n_jobs, progress
            joblib's number of workers for the columns, and whether to show a bar.

        Returns
        -------
        EllipticalARMAResults
        """
        _check_options(options)
        spec = self.specification
        tasks = [(self.data.column(k), spec, self.filter) for k in range(len(self.data.names))]
        fitted, filters = zip(*parallel.run(fit_column, tasks, n_jobs, progress, "filters"))
        results = _join(self, fitted, filters, method, n_jobs, progress, options)
        if warn:
            findings.warn(results.findings)
        return results

    @classmethod
    def from_results(
        cls,
        results: Mapping[Hashable, Fitted],
        *,
        correlation: Correlation = "constant",
        missing: Literal["drop", "available"] = "drop",
        method: Method = "projection",
        n_jobs: int = 1,
        progress: bool | None = None,
        **options: Unpack[JointOptions],
    ) -> EllipticalARMAResults:
        """Fit the joint law to filters that are already fitted, aligned on their dates.

        Parameters
        ----------
        results : dict
            By name, any mix of fitted `StableARMA`, `StableGARCH`, arch models, and statsmodels' ``ARIMA``,
            ``SARIMAX`` and ``AutoReg``.
        correlation : {"constant", "dynamic"}
            As for the class.
        missing : {"drop", "available"}
            Whether to keep only the dates that all the results have, or all their dates.
        method, n_jobs, progress, **options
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
        checks.one_of("missing", missing, ("drop", "available"))
        filters = [as_filter(name, fitted) for name, fitted in results.items()]
        frame = alignment.side_by_side([f.endog for f in filters], pd.Index(list(results), tupleize_cols=False))
        data = checking.check(frame, missing, timed=True, ragged=True, min_rows=0)
        # Each filter has looked for its own halts, and knows whether its series is one of levels.
        data = replace(data, halted=None, findings=tuple(f for f in data.findings if f.kind != Kind.HALT))
        checking.refuse_unusable(data, checking.MIN_ROWS)
        model = cls(data, order=None, filter=None, correlation=correlation, missing=missing)
        joined = _join(model, list(results.values()), filters, method, n_jobs, progress, options)
        findings.warn(joined.findings)
        return joined


def _join(
    model: EllipticalARMA,
    fitted: Sequence[Fitted],
    filters: Sequence[Filter],
    method: Method,
    n_jobs: int,
    progress: bool | None,
    options: JointOptions,
) -> EllipticalARMAResults:
    """Fit the joint law, and any moving correlation, to the filters' residuals."""
    residuals = alignment.Residuals.of(filters, model.data, ragged=model.missing == "available")
    joint = EllipticalModel(residuals.as_data(model.data.names), missing="available")
    innovations = joint.fit(method, n_jobs=n_jobs, progress=progress, warn=False, **options)
    moving = None
    if model.correlation == "dynamic":
        u = ticks.for_correlation(
            residuals, filters, innovations.loc.to_numpy(), np.sqrt(np.diag(innovations.dispersion))
        )
        moving = dynamic.fit(u, shrinkage.fit_scatter(u))
    return EllipticalARMAResults(
        model=model,
        _fitted=tuple(fitted),
        _filters=tuple(filters),
        innovations=innovations,
        _dynamic=moving,
        _summary_lags=_SUMMARY_LAGS,
    )
