"""Choosing ARMA orders by an information criterion."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from stablets.models.data import inspection
from stablets.models.series.models import StableARMA
from stablets.models.series.specification import Trend
from stablets.support import checks, findings, parallel
from stablets.support.types import Dist, Missing, TableLike


class OrderSelection(NamedTuple):
    """The best (p, q), and the criterion by AR order (rows) and MA order (columns)."""

    order: tuple[int, int]
    table: pd.DataFrame


def _criterion(model: StableARMA, ic: str) -> float:
    results = model.fit(warn=False)
    return getattr(results, ic) if results.converged else float("nan")


def select_order(
    endog: TableLike,
    *,
    max_ar: int = 3,
    max_ma: int = 3,
    ic: Literal["bic", "aic", "aicc", "hqic"] = "bic",
    exog: TableLike | None = None,
    trend: Trend = "c",
    dist: Dist = "stable",
    symmetric: bool = False,
    missing: Missing = "raise",
    n_jobs: int = 1,
    progress: bool | None = None,
) -> OrderSelection:
    """Fit `StableARMA` at every order up to (`max_ar`, `max_ma`), and pick the least criterion.

    Every likelihood covers the same observations, those after the first `max_ar`.

    Parameters
    ----------
    endog : array_like
        One series, in time order.
    max_ar, max_ma : int
        The largest orders, at most 12 each.
    ic : {"bic", "aic", "aicc", "hqic"}
        The criterion. It is NaN, with a warning, for a fit that does not converge.
    n_jobs, progress
        joblib's number of workers, and whether to show a bar.
    exog, trend, dist, symmetric, missing
        As for `StableARMA`.

    Returns
    -------
    OrderSelection

    Examples
    --------
    >>> y = st.StableProcess([0.5, -0.3], innovation=st.Stable(1.5)).simulate(500, rng=0)
    >>> st.select_order(y, max_ar=3, max_ma=1).order
    (2, 0)
    """
    checks.one_of("ic", ic, ("bic", "aic", "aicc", "hqic"))
    most_ar = checks.whole_number("max_ar", max_ar, 0, 12)
    most_ma = checks.whole_number("max_ma", max_ma, 0, 12)
    make = partial(StableARMA, trend=trend, dist=dist, symmetric=symmetric, missing=missing)
    largest = make(endog, exog, order=(most_ar, most_ma))
    data = largest.data
    findings.warn([*data.findings, *inspection.ties(data)])
    usable = np.flatnonzero(~np.isnan(data.usable[0]))
    orders = pd.MultiIndex.from_product([range(most_ar + 1), range(most_ma + 1)], names=["ar", "ma"])
    tasks = []
    for p, q in orders:
        rows = slice(usable[most_ar - p], None)
        regressors = None if largest.exog_data is None else largest.exog_data.part(rows)
        tasks.append((make(data.part(rows), regressors, order=(p, q)), ic))
    values = pd.Series(parallel.run(_criterion, tasks, n_jobs, progress, "orders"), index=orders)
    if values.isna().all():
        raise ValueError("no order converged: the series may need differencing")
    if values.isna().any():
        failed = [(int(p), int(q)) for p, q in orders[values.isna()]]
        warnings.warn(f"These orders did not converge and were left out: {failed}.", ConvergenceWarning, stacklevel=2)
    p, q = values.idxmin()
    return OrderSelection((int(p), int(q)), values.unstack())
