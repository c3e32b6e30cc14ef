"""A fitted filter of one series as plain data, whichever package fitted it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stablets.distributions.volatility import ScaleRecursion
from stablets.estimators.robust import centre_and_scale
from stablets.models.series.dynamics import follow
from stablets.models.series.results import SeriesResults
from stablets.numerics import polynomials
from stablets.support.types import Array

NEEDS_EXOG = "it has regressors, whose next values are unknown"
SPARE_FORECASTS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Filter:
    """Estimates, residuals and scales, and the recursions that carry the series past its sample.

    `ar` includes any differencing. `forecasts` is the start of the path with later innovations at zero:
    `SPARE_FORECASTS` longer than the orders, which pins down a linear trend. `no_forecast` and
    `no_paths` say why one step, or more than one, cannot be taken.
    """

    title: str
    params: pd.Series
    bse: pd.Series
    endog: pd.Series
    resid: pd.Series
    conditional_scale: pd.Series
    arma_terms: int
    problem: str
    ar: Array
    ma: Array
    forecasts: Array
    volatility: ScaleRecursion
    no_forecast: str = ""
    no_paths: str = ""

    def __repr__(self) -> str:
        return f"<Filter: {self.title}>"

    @property
    def std_resid(self) -> pd.Series:
        """The residuals over their scale."""
        return self.resid / self.conditional_scale.to_numpy()

    @property
    def converged(self) -> bool:
        """Whether the fit converged."""
        return not self.problem

    def centre(self, steps: int) -> Array:
        """The next `steps` values if all innovations are zero."""
        known = self.forecasts
        before, last = np.convolve(known, polynomials.lag_polynomial(self.ar))[known.size - 2 : known.size]
        drift = last + (last - before) * np.arange(1, max(steps - known.size, 1) + 1)
        return np.append(known, polynomials.continue_recursion(self.ar, known, drift))[:steps]

    def paths(self, z: Array) -> Array:
        """The series that standardised innovations `z`, (steps, paths), lead to."""
        return self.centre(len(z))[:, None] + polynomials.arma_filter(self.ar, self.ma, self.volatility.paths(z) * z)

    def one_step_ahead(self, later: Array) -> tuple[Array, Array]:
        """The conditional location and scale of each of the observations that follow the sample."""
        return follow(self.ar, self.ma, self.volatility, self.centre(later.size), later)


def from_stablets(results: SeriesResults) -> Filter:
    """From `StableARMA` or `StableGARCH`."""
    dynamics, model, used = results._dynamics, results.model, slice(results.loglikelihood_burn, None)
    steps, regressors = dynamics.ar.size + dynamics.part.ma.size + SPARE_FORECASTS, len(dynamics.exog)
    return Filter(
        f"stable {model.specification.title}",
        results.params,
        results.bse,
        model.endog,
        results.resid.iloc[used],
        model.data.series(dynamics.scales).iloc[used],
        results._arma_terms,
        results._problem,
        dynamics.ar,
        dynamics.part.ma,
        dynamics.centre(results.nobs, steps, np.zeros((regressors, steps))),
        dynamics.volatility(results.nobs),
        NEEDS_EXOG * bool(regressors),
    )


def unfiltered(y: pd.Series, problem: str) -> Filter:
    """The stand-in for a filter that could not be fitted: a constant centre and scale."""
    centre, scale = (float(v) for v in centre_and_scale(y.to_numpy()))
    params, none = pd.Series({"const": centre, "scale": scale}), np.zeros(0)
    scales, forecasts = pd.Series(scale, index=y.index), np.full(SPARE_FORECASTS, centre)
    why = f"{problem}; it is left unfiltered"
    return Filter(
        "unfiltered",
        params,
        params * np.nan,
        y,
        y - centre,
        scales,
        0,
        why,
        none,
        none,
        forecasts,
        ScaleRecursion.constant(scale),
    )
