"""Choosing ARMA orders by an information criterion."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from stablets.models import data as checking
from stablets.models.series.models import StableARMA
from stablets.support import checks, parallel


class OrderSelection(NamedTuple):
    """The best (p, q), and the criterion by AR order (rows) and MA order (columns)."""

    order: tuple[int, int]
    table: pd.DataFrame


def _criterion(model: StableARMA, ic: str) -> float:
    results = model._fit_quietly()
    return getattr(results, ic) if results.converged else float("nan")


def select_order(
    endog: Any,
    *,
    max_ar: int = 3,
    max_ma: int = 3,
    ic: str = "bic",
    n_jobs: int = 1,
    progress: bool | None = None,
    **options: Any,
) -> OrderSelection:
    """Fit `StableARMA` at every order up to (`max_ar`, `max_ma`), and pick the least criterion.

    Every likelihood covers the same observations, those after the first `max_ar`.

    Parameters
    ----------
    endog : array_like
        One series, in time order.
    max_ar, max_ma : int
        The largest orders, at most 12 each.
    ic : {"bic", "aic", "hqic"}
        The criterion. It is NaN, with a warning, for a fit that does not converge.
    n_jobs, progress
        joblib's number of workers, and whether to show a bar.
    **options
        ``exog``, ``trend``, ``symmetric`` and ``missing``, for `StableARMA`.

    Returns
    -------
    OrderSelection

    Examples
    --------
    >>> y = st.StableProcess([0.5, -0.3], innovation=st.Stable(1.5)).simulate(500, rng=0)
    >>> st.select_order(y, max_ar=3, max_ma=1).order
    (2, 0)
    """
    checks.one_of("ic", ic, ("bic", "aic", "hqic"))
    top = checks.whole_number("max_ar", max_ar, 0, 12), checks.whole_number("max_ma", max_ma, 0, 12)
    largest = StableARMA(endog, order=top, **options)
    checking.warn_of_heavy_ties(largest.data)
    y, x = largest.endog, largest.exog
    orders = pd.MultiIndex.from_product([range(top[0] + 1), range(top[1] + 1)], names=["ar", "ma"])
    tasks = []
    for p, q in orders:
        rows = slice(top[0] - p, None)
        options["exog"] = None if x is None else x.iloc[rows]
        tasks.append((StableARMA(y.iloc[rows], order=(p, q), **options), ic))
    values = pd.Series(parallel.run(_criterion, tasks, n_jobs, progress, "orders"), index=orders)
    if values.isna().all():
        raise ValueError("no order converged: the series may need differencing")
    if values.isna().any():
        failed = [(int(p), int(q)) for p, q in orders[values.isna()]]
        warnings.warn(f"These orders did not converge and were left out: {failed}.", ConvergenceWarning, stacklevel=2)
    p, q = values.idxmin()
    return OrderSelection((int(p), int(q)), values.unstack())
