"""arch's mean models with a fit that suits stable errors in any units."""

from __future__ import annotations

import copy
import warnings
from typing import Any

import arch
import numpy as np
import pandas as pd
from arch import univariate
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from stablets.arch_adapter.distribution import ArchStable
from stablets.arch_adapter.search import Surface
from stablets.arch_adapter.volatility import robust_version
from stablets.estimators.robust import robust_scale
from stablets.models import arch_units
from stablets.models import data as checking
from stablets.support.types import Seed

_SHORTFALL = 0.1  # of log likelihood; more than this left to gain is not a maximum


class _StableFit:
    """Fit a twin on standardised data by arch's own optimiser, from our starts, and map the result back."""

    y: Any
    x: Any
    volatility: Any
    distribution: Any
    lags: Any
    _options: dict[str, Any]

    def _twin(self, unit: float, exog_units: Any) -> Any:
        regressors = {} if self.x is None else {"x": np.column_stack([self.x]) / exog_units}
        plain: Any = next(kind for kind in type(self).__mro__ if kind.__module__.startswith("arch."))
        twin = plain(self.y / unit, **regressors, **self._options)
        twin.volatility, twin.distribution = copy.deepcopy(self.volatility), self.distribution
        return twin

    def fit(
        self,
        update_freq: int = 1,
        disp: Any = "final",
        starting_values: Any = None,
        cov_type: Any = "robust",
        show_warning: bool = True,
        first_obs: Any = None,
        last_obs: Any = None,
        tol: float | None = None,
        options: Any = None,
        backcast: Any = None,
    ) -> Any:
        """As arch's ``fit``. What it prints on the way refers to the standardised data."""
        if self.y is None:
            raise ValueError("the model has no data to fit")
        if not isinstance(self.distribution, ArchStable):
            raise TypeError("this model needs an ArchStable distribution; for another, use arch.arch_model")
        if backcast is not None:
            raise ValueError("backcast is a variance, which stable errors lack; the start-up is a robust scale")
        self.volatility = robust_version(self.volatility)
        sample = {"first_obs": first_obs, "last_obs": last_obs}
        unit = robust_scale(np.ravel(self.y))
        exog_units = np.zeros(0) if self.x is None else np.abs(np.column_stack([self.x])).mean(axis=0)
        twin = self._twin(unit, exog_units)
        size = twin.num_params + twin.volatility.num_params
        twin.fix(np.append(np.full(size, 0.1), [1.7, 0][: self.distribution.num_params]), **sample)  # sets the sample
        surface = Surface(twin)
        if starting_values is None:
            start = surface.start()
        else:
            start = arch_units.rescale_params(self, np.array(starting_values, dtype=float), 1 / unit, 1 / exog_units)
        settings = {"update_freq": update_freq, "cov_type": cov_type, "tol": tol, "options": options, **sample}
        with np.errstate(all="ignore"):  # the optimiser's trial steps may overflow
            standard = twin.fit(disp=disp, starting_values=start, show_warning=False, **settings)
            if not standard.loglikelihood >= surface.terms(start).sum() - 1e-6:
                # Its first step can be far too long on this surface; keep the better point, the start.
                settings["options"] = {"maxiter": 0}
                standard = twin.fit(disp="off", starting_values=start, show_warning=False, **settings)
        cov, left = surface.inference(standard.params.to_numpy(), cov_type == "robust")
        outcome = standard.optimization_result
        if left < _SHORTFALL and standard.convergence_flag and options is None:
            outcome.update(status=0, success=True, message="The scores vanish at the estimate")
        elif not left < _SHORTFALL and not standard.convergence_flag:
            outcome.update(status=-1, success=False, message=f"About {left:.2g} of log likelihood is left to gain")
        results = arch_units.in_user_units(self, standard, cov, unit, exog_units, **sample)
        if results.convergence_flag and show_warning:
            warnings.warn(f"The fit did not converge: {outcome.message}.", ConvergenceWarning, stacklevel=2)
        return results

    def forecast(
        self,
        params: Any,
        horizon: int = 1,
        start: Any = None,
        align: Any = "origin",
        method: Any = "analytic",
        simulations: int = 1000,
        rng: Any = None,
        random_state: Any = None,
        **options: Any,
    ) -> Any:
        """As arch's ``forecast``, where "variance" is the squared scale. Analytic forecasts stop at one step."""
        if method.lower() == "analytic":
            if horizon > 1 and (self.lags is not None and np.any(self.lags) or self.volatility.num_params > 1):
                raise ValueError(
                    "analytic forecasts beyond one step are expected variances, which are infinite under stable "
                    'errors; use method="simulation" or "bootstrap", and take quantiles of the paths'
                )
            # The next scale is known, so one path without shocks gives it and needs no moment.
            method, simulations, rng = "simulation", 1, np.zeros
        arguments = (params, horizon, start, align, method, simulations, rng, random_state)
        return super().forecast(*arguments, **options)  # type: ignore[misc]


class ConstantMean(_StableFit, univariate.ConstantMean):  # type: ignore[misc]
    """arch's constant mean."""


class ZeroMean(_StableFit, univariate.ZeroMean):  # type: ignore[misc]
    """arch's zero mean."""


class ARX(_StableFit, univariate.ARX):  # type: ignore[misc]
    """arch's autoregression."""


class HARX(_StableFit, univariate.HARX):  # type: ignore[misc]
    """arch's heterogeneous autoregression."""


class LS(_StableFit, univariate.LS):  # type: ignore[misc]
    """arch's regression."""


_MEANS: dict[str, Any] = {kind.__name__: kind for kind in (ConstantMean, ZeroMean, ARX, HARX, LS)}


def arch_model(
    y: Any,
    x: Any = None,
    mean: str = "Constant",
    lags: Any = 0,
    vol: str = "GARCH",
    p: Any = 1,
    o: int = 0,
    q: int = 1,
    power: float = 2.0,
    *,
    symmetric: bool = False,
    hold_back: int | None = None,
    missing: str = "raise",
    rng: Seed = None,
) -> Any:
    """An arch model with stable errors, and with starts and bounds that heavy tails do not break.

    The model and its results are arch's own kinds, in the data's units. ``sigma2`` and "variance" mean the
    squared scale. A forecast's "variance" beyond one step is a mean over paths whose expectation is
    infinite, so use quantiles of its ``simulations`` instead.

    Parameters
    ----------
    y, x, mean, lags, p, o, q, power, hold_back
        As in ``arch.arch_model``. `y` may be None, to simulate.
    vol : {"GARCH", "ARCH", "APARCH", "EGARCH", "HARCH", "Constant"}
        As in arch, where TARCH is GARCH with ``o=1, power=1``; "TARCH" is accepted as that.
    symmetric : bool
        Whether to hold beta at 0.
    missing : {"raise", "drop"}
        What to do with NaN inside the data.
    rng : int or Generator, optional
        The source of simulated errors.

    Returns
    -------
    arch.univariate.base.ARCHModel

    Examples
    --------
    >>> res = st.arch_model(st.datasets.markets()["sp500"] / 100).fit(disp="off")
    >>> print(res.params[["beta[1]", "stable.alpha"]].round(2).to_dict())
    {'beta[1]': 0.9, 'stable.alpha': 1.88}
    """
    if isinstance(vol, str) and vol.upper() == "TARCH":
        vol, o, power = "GARCH", max(o, 1), 1.0
    if y is not None:
        data, exog = checking.check_regression(y, x, missing)
        series = data.series(data.rows[0], data.names[0])
        y = series if checking.is_labelled(y) else series.to_numpy()
        x = None if exog is None else exog.frame if isinstance(y, pd.Series) else exog.frame.reset_index(drop=True)
    plain: Any = arch.arch_model(y, x, mean, lags, vol, p, o, q, power, hold_back=hold_back)  # type: ignore[arg-type]
    kind = _MEANS[type(plain).__name__]
    if x is not None and plain.x is None:
        raise ValueError(f'mean="{mean}" would ignore x; use mean="LS", "ARX" or "HARX"')
    options = {"hold_back": hold_back, "rescale": False} | ({"lags": lags} if kind in (ARX, HARX) else {})
    model: Any = kind(y, **({} if x is None else {"x": x}), **options)
    model._options = options
    model.volatility, model.distribution = robust_version(plain.volatility), ArchStable(symmetric, rng=rng)
    model.distribution._guarded = True
    return model
