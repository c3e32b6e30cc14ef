"""Out-of-sample value at risk and expected shortfall, and the tests of their coverage."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import xlogy
from scipy.stats import chi2
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from stablets.distributions import vectors
from stablets.distributions.stable import Stable
from stablets.models import data as checking
from stablets.models import dates
from stablets.models.panel.model import EllipticalARMA
from stablets.models.results import warn_if
from stablets.models.series.models import TimeSeriesModel
from stablets.plots import canvas, dependence
from stablets.storage import archive
from stablets.support import checks, parallel
from stablets.support.types import Array
from stablets.tables.report import Report, frame_table, header_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def backtest(
    model: Any,
    *,
    start: Any = 1000,
    refit: int | None = 250,
    levels: Any = (0.01, 0.05),
    weights: Any = None,
    n_jobs: int = 1,
    progress: bool | None = None,
) -> BacktestResults:
    """Forecast one step ahead through the sample, each time from the past alone.

    The model is fitted on an expanding window. Between fits its parameters stay, and its filter moves on.

    Parameters
    ----------
    model : StableARMA, StableGARCH or EllipticalARMA
        An unfitted model that holds all the data. A period's regressors count as known before it.
    start : int or date
        The first period to forecast; the first fit uses those before it.
    refit : int or None
        The number of periods between fits; None fits once.
    levels : array_like
        Tail probabilities.
    weights : array_like, dict or Series, optional
        The portfolio, for an `EllipticalARMA`; equal by default.
    n_jobs, progress
        joblib's number of workers for the fits, and whether to show a bar.

    Returns
    -------
    BacktestResults

    Examples
    --------
    >>> result = st.backtest(st.StableGARCH(st.datasets.markets()["sp500"]), refit=1000)
    >>> result.table["rate"].round(2).to_dict()
    {0.01: 0.01, 0.05: 0.05}
    """
    if not isinstance(model, TimeSeriesModel | EllipticalARMA) or model.order is None:
        raise TypeError(
            f"model must be an unfitted StableARMA, StableGARCH or EllipticalARMA, not {type(model).__name__}"
        )
    data, tails = model.data, np.unique(checks.probabilities("levels", levels, closed=False))
    if not tails.size:
        raise ValueError("levels is empty")
    n, dim = len(data.index), len(data.names)
    first = dates.position(data.index, start)
    if not 0 < first < n - 1:
        raise ValueError(
            f"start must leave data to fit and at least two of the {n} observations to forecast, not {start}"
        )
    every = n if refit is None else checks.whole_number("refit", refit, 1, 2**62)
    if weights is not None and isinstance(model, TimeSeriesModel):
        raise ValueError("weights apply only to an EllipticalARMA")
    w = np.full(dim, 1 / dim) if weights is None else vectors.weight_vector(weights, dim, tuple(data.names))
    origins = range(first, n, every)
    tasks = [(model, origin, min(origin + every, n), w, tails) for origin in origins]
    blocks, problems = zip(*parallel.run(_block, tasks, n_jobs, progress, "refits"))
    names = ["loc", "scale", "alpha", "beta", *(f"{kind}_{level:g}" for kind in ("var", "es") for level in tails)]
    forecasts = pd.DataFrame(np.vstack(blocks), data.index[first:], names)
    forecasts.insert(0, "realized", w @ data.rows[:, first:])
    failed = [
        f"before {dates.label_text(data.index[o])}, {problem}" for o, problem in zip(origins, problems) if problem
    ]
    trouble = f"{len(failed)} of {len(origins)} fits failed; {failed[0]}" if failed else ""
    warn_if(trouble)
    checking.warn_of_heavy_ties(model.data)
    title = model.specification.title if isinstance(model, TimeSeriesModel) else f"EllipticalARMA ({model.filter})"
    return BacktestResults(forecasts, tails, title, len(origins), trouble)


def _block(model: Any, origin: int, stop: int, weights: Array, levels: Array) -> tuple[Array, str]:
    """Fit on the rows before `origin`, and forecast each row from there to `stop`."""
    if isinstance(model, TimeSeriesModel):
        y, x = model.endog, model.exog
        fitted = model._with_data(y.iloc[:origin], None if x is None else x.iloc[:origin], True)._fit_quietly()
        law = fitted._dynamics.law
        loc, scale = fitted._dynamics.one_step_ahead(model.data.rows[0, origin:stop], model._exog_rows[:, origin:stop])
    else:
        past = EllipticalARMA(model.endog.iloc[:origin], order=model.order, garch=model.garch, filter=model.filter)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the caller gathers them into one
            warnings.filterwarnings("ignore", ".* are tied at ")  # likewise
            fitted = past.fit(progress=False)
        steps = [f.one_step_ahead(row[origin:stop]) for f, row in zip(fitted._filters, model.data.rows)]
        centres, scales = np.transpose(steps, (1, 2, 0))
        joint, exposure = fitted.innovations.dist, scales * weights
        law, loc = Stable(joint.alpha), centres @ weights + exposure @ joint.loc
        scale = np.sqrt(np.einsum("ti,ti->t", exposure @ joint.dispersion, exposure))
    risks = np.outer(scale, np.concatenate([law.value_at_risk(levels), law.expected_shortfall(levels)])) - loc[:, None]
    return np.column_stack([loc, scale, np.tile([law.alpha, law.beta], (loc.size, 1)), risks]), fitted._problem


def coverage_tests(hits: Array, level: float) -> tuple[float, float]:
    """P-values of Kupiec's (1995) test of the rate, and Christoffersen's (1998) of first-order independence."""

    def fitted(counts: Array) -> float:
        return float(xlogy(counts, counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1)).sum())

    counts = np.bincount(hits, minlength=2)
    moves = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).reshape(2, 2)
    rate = 2 * (fitted(counts) - counts @ np.log([1 - level, level]))
    return float(chi2.sf(rate, 1)), float(chi2.sf(2 * (fitted(moves) - fitted(moves.sum(axis=0))), 1))


@dataclass(eq=False, repr=False)
class BacktestResults:
    """The result of `backtest`.

    `forecasts` has, by date: ``realized``; the predictive S0 law's ``loc``, ``scale``, ``alpha`` and
    ``beta``; and for each level its value at risk and expected shortfall, such as ``var_0.01`` and ``es_0.01``.
    """

    forecasts: pd.DataFrame
    levels: Array
    _title: str
    _fits: int
    _problem: str

    def __repr__(self) -> str:
        return f"<BacktestResults: {self.nobs} forecasts; see summary()>"

    @property
    def nobs(self) -> int:
        """The number of forecasts."""
        return len(self.forecasts)

    @property
    def converged(self) -> bool:
        """Whether every fit converged."""
        return not self._problem

    @property
    def table(self) -> pd.DataFrame:
        """By level: the exceedances, their tests, and the mean loss on those days beside the shortfall forecast."""
        rows, loss = [], -self.forecasts["realized"]
        for level in self.levels:
            hits = loss > self.forecasts[f"var_{level:g}"]
            tests = coverage_tests(hits.to_numpy(dtype=int), level)
            shortfall = self.forecasts[f"es_{level:g}"][hits].mean()
            rows.append((int(hits.sum()), level * self.nobs, hits.mean(), *tests, loss[hits].mean(), shortfall))
        columns = ["exceedances", "expected", "rate", "kupiec_pvalue", "independence_pvalue", "mean_loss", "mean_es"]
        return pd.DataFrame(rows, pd.Index(self.levels, name="level"), columns)

    def summary(self) -> Report:
        """`table`, as a statsmodels ``Summary``."""
        left = {"Model": self._title, "Period": dates.span_text(self.forecasts.index)}
        top = header_table("Value at Risk Backtest", left, {"Forecasts": self.nobs, "Fits": self._fits})
        short = ["exceed", "expected", "rate", "P(Kupiec)", "P(indep.)", "mean loss", "mean ES"]
        body = frame_table(self.table.set_axis(short, axis=1), "", dict(zip(short[1:], (1, 4, 3, 3))))
        notes = [f"THE FIT DID NOT CONVERGE: {self._problem}."] * bool(self._problem)
        legend = "Kupiec tests the rate of exceedances, and Christoffersen their independence. The means are over them."
        return Report([top, body], [*notes, legend])

    def plot(self, *, ax: Any = None) -> Figure:
        """The returns over minus the value at risk."""
        ax = canvas.one_panel(ax)
        limits = {float(level): self.forecasts[f"var_{level:g}"].to_numpy() for level in self.levels}
        dependence.exceedances(ax, self.forecasts["realized"], limits)
        return ax.figure

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the results to one file that `stablets.load` reads."""
        archive.write(self, path)
