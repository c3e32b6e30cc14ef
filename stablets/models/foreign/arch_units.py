"""Moving an arch fit from standardised data back to the user's units.

arch's optimiser is not equivariant: decimal returns give wrong estimates that report convergence.
"""

from __future__ import annotations

import datetime
from typing import TypeAlias

import numpy as np
import pandas as pd
from arch.univariate import EGARCH, HARX
from arch.univariate.base import ARCHModelResult
from statsmodels.tools.numdiff import approx_fprime

from stablets.estimators.estimate import blank
from stablets.support.types import Array

Cutoff: TypeAlias = "int | str | datetime.datetime | np.datetime64 | pd.Timestamp | None"


def rescale_params(model: HARX, params: Array, unit: float, exog_units: Array) -> Array:
    """The parameters for data `unit` times larger, and regressors `exog_units` times larger."""
    out = params.copy()
    k = model.num_params
    process = model.volatility
    out[: int(model.constant)] *= unit
    out[k - exog_units.size : k] *= unit / exog_units
    own = params[k : k + process.num_params]
    if process.parameter_names()[:1] not in (["omega"], ["sigma2"]):
        return out  # such as EWMA, which has no level of its own
    if isinstance(process, EGARCH):
        out[k] += (1 - own[own.size - process.q :].sum()) * 2 * np.log(unit)
    elif hasattr(process, "delta"):
        out[k] *= unit ** (own[-1] if process.parameter_names()[-1] == "delta" else process.delta)
    else:
        out[k] *= unit ** getattr(process, "power", 2)
    return out


def in_user_units(
    model: HARX,
    standard: ARCHModelResult,
    cov: Array,
    unit: float,
    exog_units: Array,
    *,
    first_obs: Cutoff = None,
    last_obs: Cutoff = None,
    kind: type[ARCHModelResult] = ARCHModelResult,
) -> ARCHModelResult:
    """An ``ARCHModelResult`` of `model` from the fit `standard` of its standardised twin, with covariance `cov`."""
    start = standard.params.to_numpy()
    params = rescale_params(model, start, unit, exog_units)
    slopes = np.atleast_2d(approx_fprime(start, lambda p: rescale_params(model, p, unit, exog_units), centered=True))
    cov = blank(slopes @ np.nan_to_num(cov) @ slopes.T, np.isnan(np.diag(cov)))
    fixed = model.fix(params, first_obs=first_obs, last_obs=last_obs)
    labelled = isinstance(fixed.resid, pd.Series)
    name = getattr(model.y, "name", None)
    y = pd.Series(np.asarray(model.y).ravel(), index=pd.Series(fixed.resid).index, name="y" if name is None else name)
    return kind(  # arch's order of arguments
        params,
        cov,
        standard.rsquared,
        np.asarray(fixed.resid),
        np.asarray(fixed.conditional_volatility),
        standard.cov_type,
        y,
        list(fixed.params.index),
        fixed.loglikelihood,
        labelled,
        standard.optimization_result,
        standard.fit_start,
        standard.fit_stop,
        fixed.model,
    )
