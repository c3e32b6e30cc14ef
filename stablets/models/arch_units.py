"""Moving an arch fit from standardised data back to the user's units.

arch's optimiser is not equivariant: decimal returns give wrong estimates that report convergence.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.numdiff import approx_fprime

from stablets.support.types import Array


def rescale_params(model: Any, params: Array, unit: float, exog_units: Array) -> Array:
    """The parameters for data `unit` times larger, and regressors `exog_units` times larger."""
    from arch.univariate import APARCH, EGARCH, GARCH

    out, k, process = params.copy(), model.num_params, model.volatility
    out[: bool(model.constant)] *= unit
    out[k - exog_units.size : k] *= unit / exog_units
    own = params[k : k + process.num_params]
    if isinstance(process, EGARCH):
        out[k] += (1 - own[own.size - process.q :].sum()) * 2 * np.log(unit)
    elif isinstance(process, APARCH):
        out[k] *= unit ** (own[-1] if process.parameter_names()[-1] == "delta" else process.delta)
    else:
        out[k] *= unit ** (process.power if isinstance(process, GARCH) else 2)
    return out


def in_user_units(model: Any, standard: Any, cov: Array, unit: float, exog_units: Array, **sample: Any) -> Any:
    """An ``ARCHModelResult`` of `model` from the fit `standard` of its standardised twin, with covariance `cov`."""
    from arch.univariate.base import ARCHModelResult

    start = standard.params.to_numpy()
    params = rescale_params(model, start, unit, exog_units)
    slopes = np.atleast_2d(approx_fprime(start, lambda p: rescale_params(model, p, unit, exog_units), centered=True))
    lacking = np.isnan(np.diag(cov))
    cov = np.where(lacking[:, None] | lacking, np.nan, slopes @ np.nan_to_num(cov) @ slopes.T)
    fixed = model.fix(params, **sample)
    labelled = isinstance(fixed.resid, pd.Series)
    name = getattr(model.y, "name", None)
    y = pd.Series(np.ravel(model.y), index=fixed.resid.index if labelled else None, name="y" if name is None else name)
    return ARCHModelResult(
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
