"""Gaussian filters by statsmodels and arch, fitted on standardised data and returned in the user's units."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stablets.models import arch_units
from stablets.models.panel.filters import Filter
from stablets.models.panel.foreign import as_filter


def _arima(y: pd.Series, order: tuple[int, int, int]) -> Any:
    from statsmodels.tsa.arima.model import ARIMA

    trend, unit = [0] * order[1] + [1], np.diff(y, order[1]).std()  # the constant of the differences
    standard = ARIMA(y.to_numpy() / unit, order=order, trend=trend).fit(cov_type="none", method_kwargs={"maxiter": 500})
    params = standard.params.copy()
    params[0] *= unit
    params[-1] *= unit**2
    results = ARIMA(y, order=order, trend=trend).smooth(params)
    results.mle_retvals = standard.mle_retvals
    return results


def _garch(y: pd.Series, lags: int | None, garch: tuple[int, int]) -> Any:
    from arch import arch_model

    mean = "Zero" if lags is None else "AR" if lags else "Constant"
    options: dict[str, Any] = {"mean": mean, "lags": lags or 0, "p": garch[0], "q": garch[1], "rescale": False}
    unit = float(y.std())
    standard = arch_model(y / unit, **options).fit(disp="off", show_warning=False)
    return arch_units.in_user_units(
        arch_model(y, **options), standard, standard.param_cov.to_numpy(), unit, np.zeros(0)
    )


def fit(y: pd.Series, order: tuple[int, int, int], garch: tuple[int, int] | None) -> tuple[Any, Filter]:
    """The package's own results, and the same as a `Filter`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they concern starts and date indexes; convergence is read from the results
        if garch is None or not any(order[1:]):
            results = _arima(y, order) if garch is None else _garch(y, order[0], garch)
            title = f"Gaussian AR({order[0]})-GARCH{garch}" if garch else None
            found = as_filter(y.name, results)
            return results, replace(found, title=title or found.title)
        # arch has no MA terms, so the mean and the scale are fitted one after the other.
        mean = as_filter(y.name, _arima(y, order))
        scale = as_filter(y.name, _garch(mean.resid, None, garch))
    both = replace(
        mean,
        title=f"{mean.title}, then GARCH{garch}",
        params=pd.concat([mean.params.iloc[:-1], scale.params]),
        bse=pd.concat([mean.bse.iloc[:-1], scale.bse]),
        conditional_scale=scale.conditional_scale,
        volatility=scale.volatility,
        problem=mean.problem or scale.problem,
    )
    return both, both
