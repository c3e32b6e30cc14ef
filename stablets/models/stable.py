"""Independent observations from one stable law."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.distributions.stable import Stable
from stablets.estimators import kogon_williams, mcculloch, omelchenko, ustat
from stablets.estimators.estimate import Estimate
from stablets.estimators.mle import fit as mle
from stablets.estimators.robust import largest_tie
from stablets.models import data as checking
from stablets.models.results import HasLikelihood, Results, SeriesModel, fixed_vector, warn_if
from stablets.plots import canvas, univariate
from stablets.support import checks, limits, parallel
from stablets.support.types import Array, Seed
from stablets.tables.report import Report, header_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAMES = ["alpha", "beta", "scale", "loc"]
METHODS = {
    "mle": "maximum likelihood",
    "ecf": "Kogon-Williams",
    "quantile": "McCulloch quantiles",
    "mlp": "likelihood projections",
    "ustat": "U-statistic",
}


def warn_of_ties(estimate: Estimate) -> None:
    """Warn of ties heavy enough to mislead a fit that nonetheless converged."""
    for note in estimate.notes:
        if mle.TIED in note and not estimate.problem:
            warnings.warn(note, RuntimeWarning, stacklevel=3)


def _with_ties_reported(estimate: Estimate, x: Array) -> Estimate:
    ties, value = largest_tie(x)
    text = f"{ties} of {x.size} {mle.TIED} {value:g}, which a stable law does not allow"
    if 2 * ties > x.size:
        return replace(estimate, problem=text)
    return replace(estimate, notes=(*estimate.notes, f"{text}.")) if ties > max(2, x.size / 6) else estimate


def _estimate(x: Array, method: str, fixed: Array, frequencies: int) -> Estimate:
    if method == "mle":
        return mle.fit_law(x, fixed)
    if method == "mlp":
        return omelchenko.fit(x, frequencies, fixed)
    fit = {"ecf": kogon_williams.fit, "quantile": mcculloch.fit, "ustat": ustat.fit}[method]
    return fit(x, symmetric=fixed[1] == 0)


class StableModel(SeriesModel):
    """Independent observations from a stable law, in the S0 parameterisation.

    Parameters
    ----------
    endog : array_like
        One series.
    symmetric : bool
        Whether to hold beta at 0.
    missing : {"raise", "drop"}
        What to do with NaN inside the series. NaN at either end is always trimmed.

    Examples
    --------
    >>> res = st.StableModel(st.datasets.markets()["sp500"]).fit()
    >>> print(res.params.round(2).to_dict())
    {'alpha': 1.54, 'beta': -0.16, 'scale': 0.59, 'loc': 0.07}
    """

    def __init__(self, endog: Any, *, symmetric: bool = False, missing: str = "raise"):
        self.data = checking.check(endog, missing, single=True)
        self.symmetric = bool(symmetric)

    @property
    def param_names(self) -> list[str]:
        """The parameters' names, in order."""
        return list(NAMES)

    def fit(self, method: str = "mle", *, fixed: Any = None, frequencies: int | None = None) -> StableResults:
        """Estimate alpha, beta, scale and loc.

        Parameters
        ----------
        method : {"mle", "ecf", "quantile", "mlp", "ustat"}
            Maximum likelihood; Kogon and Williams' regressions; McCulloch's quantiles; Omelchenko's
            likelihood projections, for a symmetric law; or Fan's U-statistic, for a strictly stable one.
        fixed : dict, optional
            Parameters to hold, such as ``{"beta": 0.0}``. "mle" holds any, "mlp" any but a non-zero
            beta, and the others only beta at 0.
        frequencies : int, optional
            For "mlp", how many frequencies to project on; 15 by default.

        Returns
        -------
        StableResults
        """
        checks.one_of("method", method, list(METHODS))
        held = fixed_vector(fixed, NAMES, self.symmetric or method == "mlp")
        alpha, beta, scale, loc = np.where(np.isnan(held), [2, 0, 1, 0], held)
        Stable(alpha, beta, scale=scale, loc=loc)
        if method not in ("mle", "mlp") and (beta or not np.isnan(held[[0, 2, 3]]).all()):
            raise ValueError(f'method="{method}" can hold only beta at 0; use method="mle" with fixed')
        if frequencies is not None and method != "mlp":
            raise ValueError('frequencies applies only to method="mlp"')
        least = max(1, int(np.isnan(held[[0, 2]]).sum()))
        count = checks.whole_number("frequencies", 15 if frequencies is None else frequencies, least, 1_000)
        estimate = _estimate(self.data.rows[0], method, held, count)
        if method != "mle":
            estimate = _with_ties_reported(estimate, self.data.rows[0])
        warn_if(estimate.problem)
        warn_of_ties(estimate)
        return StableResults(self, estimate, method, held, count)


@dataclass(eq=False, repr=False)
class StableResults(Results, HasLikelihood):
    """The fit of a `StableModel`. For a method other than "mle", `llf` is the likelihood at its estimate."""

    _estimate: Estimate
    method: str
    _fixed: Array
    _frequencies: int

    def _values(self) -> Array:
        return self._estimate.params

    def _cov(self, which: Array) -> Array:
        return self._estimate.cov[np.ix_(which, which)]

    @property
    def _problem(self) -> str:
        return self._estimate.problem

    @property
    def dist(self) -> Stable:
        """The fitted law."""
        return _law(self._values())

    @property
    def df_model(self) -> int:
        """The number of free parameters."""
        return int(np.isnan(self._fixed).sum())

    @cached_property
    def llf(self) -> float:
        """The log likelihood."""
        return float(self.dist.logpdf(self.model.data.rows[0]).sum()) if self.dist.alpha >= MIN_ALPHA else np.nan

    def gof(self, *, draws: int = 199, rng: Seed = None, n_jobs: int = 1, progress: bool | None = None) -> pd.DataFrame:
        """Kolmogorov-Smirnov and Anderson-Darling tests, with parametric-bootstrap p-values.

        Each of `draws` samples from the fitted law is fitted again by the same method, since tables for a
        known law would accept far too often. The frame has rows "ks" and "ad", and columns "statistic"
        and "pvalue".
        """
        count = checks.whole_number("draws", draws, 1, limits.MAX_DRAWS)
        observed = _distances(self.model.data.rows[0], self.dist)
        settings = (self._values(), self.nobs, self.method, self._fixed, self._frequencies)
        tasks = [(seed, *settings) for seed in parallel.seeds(rng, count)]
        simulated = np.array(parallel.run(_simulated_distances, tasks, n_jobs, progress, "goodness of fit"))
        pvalues = (1 + (simulated >= observed).sum(axis=0)) / (count + 1)
        return pd.DataFrame({"statistic": observed, "pvalue": pvalues}, index=["ks", "ad"])

    def summary(self, alpha: float = 0.05) -> Report:
        """The estimates, as a statsmodels ``Summary``."""
        data = self.model.data
        facts = {"Dep. Variable": str(data.names[0]), "Method": METHODS[self.method], "Parameterisation": "S0"}
        facts |= {"No. Observations": str(self.nobs)}
        notes = [*self._problem_notes(), *self._estimate.notes, *fixed_notes(NAMES, self._fixed), *data.notes()]
        return Report([header_table("Stable Law Results", facts, self._criteria()), self._coefficients(alpha)], notes)

    def plot_diagnostics(self, *, fig: Figure | None = None, figsize: Any = None) -> Figure:
        """The density against the normal, a variance-stabilised PP plot, and both tails on log-log axes."""
        fig, axes = canvas.panels(2, 2, fig, figsize)
        x = self.model.data.rows[0]
        univariate.density(axes[0], x, self.dist)
        univariate.pp(axes[1], x, self.dist)
        univariate.tail(axes[2], x, self.dist, -1)
        univariate.tail(axes[3], x, self.dist, 1)
        fig.suptitle(canvas.label(self.model.data.names[0]))
        return fig


def fixed_notes(names: list[str], fixed: Array) -> list[str]:
    """A note that lists the parameters held fixed, if any."""
    held = [name for name, value in zip(names, fixed) if not np.isnan(value)]
    return [f"Held fixed: {', '.join(held)}."] * bool(held)


def _law(params: Array) -> Stable:
    return Stable(params[0], params[1], scale=params[2], loc=params[3])


def _distances(x: Array, law: Stable) -> Array:
    x, n = np.sort(x), x.size
    below, above, rank = law.logcdf(x), law.logsf(x), np.arange(n)
    ks = (np.abs(np.exp(below) - (rank + 0.5) / n) + 0.5 / n).max()
    return np.array([ks, -n - ((2 * rank + 1) * (below + above[::-1])).sum() / n])


def _simulated_distances(seed: int, params: Array, nobs: int, method: str, fixed: Array, frequencies: int) -> Array:
    x = _law(params).rvs(nobs, rng=seed)
    refit = _estimate(x, method, fixed, frequencies).params
    return _distances(x, _law(np.append(max(refit[0], MIN_ALPHA), refit[1:])))
