"""Reading the results of statsmodels and arch as a `Filter`."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

from stablets.distributions.volatility import ScaleRecursion
from stablets.models.panel import filters
from stablets.models.panel.filters import NEEDS_EXOG, SPARE_FORECASTS, Filter
from stablets.models.series.results import SeriesResults
from stablets.numerics import polynomials
from stablets.support.types import Array


def as_filter(name: Any, results: Any) -> Filter:
    """Results of stablets; of arch; or of statsmodels' ARIMA, SARIMAX or AutoReg."""
    if isinstance(results, Filter):
        return results
    if isinstance(results, SeriesResults):
        return filters.from_stablets(results)
    if hasattr(results, "conditional_volatility"):
        return _from_arch(results)
    if hasattr(results, "polynomial_reduced_ar") or (hasattr(results, "ar_lags") and hasattr(results, "sigma2")):
        return _from_statsmodels(results)
    raise TypeError(
        f"{name!r} is a {type(results).__name__}, not a fitted result of StableARMA, StableGARCH, an arch "
        "model, or statsmodels' ARIMA, SARIMAX or AutoReg"
    )


def _from_statsmodels(results: Any) -> Filter:
    model, values = results.model, np.ravel(results.model.data.endog)
    labels = model.data.row_labels
    y = pd.Series(values, index=pd.RangeIndex(values.size) if labels is None else labels)
    names = model.data.param_names or model.exog_names
    params, bse = (pd.Series(np.asarray(v), index=names) for v in (results.params, results.bse))
    if hasattr(results, "polynomial_reduced_ar"):
        season = np.append(1, -np.eye(1, max(model.seasonal_periods, 1))[0, ::-1])
        polynomial = results.polynomial_reduced_ar
        for _ in range(model.k_seasonal_diff):
            polynomial = np.convolve(polynomial, season)
        ar, ma = (polynomials.with_differences(-polynomial[1:], model.k_diff), results.polynomial_reduced_ma[1:])
        terms = sum(name.startswith(("ar.", "ma.")) for name in names)
        scale, burn = np.sqrt(params.get("sigma2", results.scale)), results.loglikelihood_burn
        # ARIMA carries its trend as regressors; what is left over is the user's.
        own_trend = model.k_trend if type(model).__name__ == "ARIMA" else 0
        title = f"ARIMA{tuple(model.order)}" if model.k_diff else f"ARMA({model.order[0]}, {model.order[2]})"
        why = NEEDS_EXOG * (model.exog is not None and model.exog.shape[1] > own_trend)
        if model.simple_differencing and model.k_diff + model.k_seasonal_diff:
            why = "it was fitted to differences (simple_differencing)"
    else:
        lags = np.array(results.ar_lags or [], dtype=int)
        ar, ma, terms = np.zeros(lags.max(initial=0)), np.zeros(0), lags.size
        ar[lags - 1] = params[[name for name in names if name.rpartition(".")[2] in {f"L{k}" for k in lags}]]
        scale, burn, title = np.sqrt(results.sigma2), 0, f"AR({ar.size})"
        why = NEEDS_EXOG * (model.exog is not None)
    errors = np.asarray(results.resid)[burn:]
    resid = pd.Series(errors, index=y.index[y.size - errors.size :]).dropna()
    steps = ar.size + ma.size + SPARE_FORECASTS
    forecasts = np.zeros(steps)
    if not why:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            forecasts = np.asarray(results.apply(values).forecast(steps))  # on an array, as holidays stop its own
    drift = np.convolve(forecasts, polynomials.lag_polynomial(ar))[steps - 3 : steps]
    curved = (
        abs(np.diff(drift, 2)[0]) > 1e-9 * (scale + np.abs(forecasts).max())
        or getattr(model, "seasonal", False) is True
    )
    converged = (getattr(results, "mle_retvals", None) or {}).get("converged", True)
    return Filter(
        f"Gaussian {title}",
        params,
        bse,
        y,
        resid,
        pd.Series(scale, index=resid.index),
        terms,
        "" if converged else "statsmodels' optimiser stopped early",
        ar,
        ma,
        forecasts,
        ScaleRecursion.constant(float(scale)),
        why,
        "its deterministic terms are not a constant and a linear trend" * bool(curved),
    )


def _from_arch(results: Any) -> Filter:
    model, unit = results.model, getattr(results.model, "scale", 1.0)  # arch's own rescaling of the data
    resid, scales = (pd.Series(v).dropna() / unit for v in (results.resid, results.conditional_volatility))
    whole = pd.Series(results.resid)
    y = pd.Series(np.ravel(model.y), index=whole.index).iloc[: np.flatnonzero(whole.notna())[-1] + 1]
    order = 0 if model.lags is None else int(np.max(model.lags, initial=0))
    why = NEEDS_EXOG * (model.x is not None) or "its mean depends on its variance" * hasattr(model, "form")
    ar, forecasts, next_scale = np.zeros(0), np.zeros(SPARE_FORECASTS), float(scales.iloc[-1])
    if not why:
        # Two of arch's own paths, without and with a first shock, give its forecasts and its impulse response.
        steps = order + SPARE_FORECASTS
        shocks = np.zeros((2, steps))
        shocks[1, 0] = 1
        found = results.forecast(horizon=steps, method="simulation", simulations=2, rng=lambda _: shocks, reindex=False)
        forecasts, shocked = found.simulations.values[0] / unit
        next_scale = float(np.sqrt(found.residual_variance.iloc[0, 0])) / unit
        psi = (shocked - forecasts) / next_scale
        ar = -polynomials.impulse_response(-psi[1:], np.zeros(0), order + 1)[1:]
    own = results.params.to_numpy()[model.num_params :][: model.volatility.num_params]
    volatility = _arch_volatility(model.volatility, own, unit, resid.to_numpy(), scales.to_numpy())
    return Filter(
        f"{model.name} - {model.volatility.name}, {model.distribution.name}",
        results.params,
        getattr(results, "std_err", results.params * np.nan),
        y,
        resid,
        scales,
        model.num_params - bool(model.constant) - (0 if model.x is None else np.column_stack([model.x]).shape[1]),
        "arch's optimiser stopped early" * bool(getattr(results, "convergence_flag", 0)),
        ar,
        np.zeros(0),
        forecasts,
        volatility or ScaleRecursion.constant(next_scale),
        why,
        f"its {model.volatility.name} volatility cannot be simulated here" * (volatility is None),
    )


def _arch_volatility(process: Any, own: Array, unit: float, errors: Array, scales: Array) -> ScaleRecursion | None:
    """arch's volatility process in our form, for data `unit` times smaller than arch saw."""
    from arch.univariate import APARCH, EGARCH, GARCH, HARCH, ConstantVariance

    none, power = np.zeros(0), 2.0
    if isinstance(process, ConstantVariance):
        return ScaleRecursion.constant(float(np.sqrt(own[0]) / unit))
    if isinstance(process, HARCH):
        lags = np.asarray(process.lags)
        arch, asym, garch = (np.arange(lags.max())[:, None] < lags) @ (own[1:] / lags), none, none
    elif isinstance(process, APARCH):
        count = 1 if process.common_asym and process.o else process.o
        arch, lean, garch, rest = np.split(own[1:], np.cumsum([process.p, count, process.q]))
        power = rest[0] if rest.size else process.delta
        lean = np.pad(np.broadcast_to(lean, process.o), (0, process.p - process.o))
        arch, asym = arch * (1 - lean) ** power, arch * ((1 + lean) ** power - (1 - lean) ** power)
    elif isinstance(process, GARCH | EGARCH):
        arch, asym, garch = np.split(own[1:], np.cumsum([process.p, process.o]))
        power = process.power if isinstance(process, GARCH) else 0.0
    else:
        return None
    omega = own[0] / unit**power - (power == 0) * (1 - garch.sum()) * 2 * np.log(unit)
    order = max(arch.size, asym.size, garch.size)
    return ScaleRecursion(float(omega), arch, asym, garch, float(power), errors[-order:], scales[-order:])
