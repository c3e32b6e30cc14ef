"""The results of `EllipticalARMA`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stablets.distributions import vectors
from stablets.distributions.stable import Stable
from stablets.models import codifference, dates
from stablets.models.elliptical import summary as layout
from stablets.models.elliptical.results import EllipticalResults
from stablets.models.panel.filters import Filter
from stablets.models.results import Results, coefficient_table
from stablets.support import checks, limits
from stablets.support.types import Array, Seed
from stablets.tables.report import Report, Table, frame_table, header_table, range_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROW_EACH_UP_TO = 50


@dataclass(eq=False, repr=False)
class EllipticalARMAResults(Results):
    """The fit of an `EllipticalARMA`.

    `params`, its standard errors and the matrices are those of `innovations`, the fit to the standardised
    residuals, and take the filters as known. Each of `filters` has its own.
    """

    _fitted: tuple[Any, ...]
    _filters: tuple[Filter, ...]
    innovations: EllipticalResults

    def _values(self) -> Array:
        return self.innovations._values()

    def _cov(self, which: Array) -> Array:
        return self.innovations._cov(which)

    def _variances(self, which: Array) -> Array:
        return self.innovations._variances(which)

    @property
    def _by_name(self) -> dict[Any, Filter]:
        return dict(zip(self.model.data.names, self._filters))

    @property
    def _filter_problem(self) -> str:
        return "; ".join(
            f"the filter of column {name!r}: {f.problem}" for name, f in self._by_name.items() if f.problem
        )

    @property
    def _problem(self) -> str:
        return "; ".join(filter(None, [self._filter_problem, self.innovations._problem]))

    @property
    def nobs(self) -> int:
        """The number of periods in which every series has a residual."""
        return self.innovations.nobs

    @property
    def filters(self) -> dict[Any, Any]:
        """Each column's fitted filter, in the data's units: the results of the package that fitted it.

        A two-step Gaussian filter, and one of another package after `load`, is a plain record with
        ``params``, ``bse``, ``resid``, ``std_resid`` and ``conditional_scale``.
        """
        return dict(zip(self.model.data.names, self._fitted))

    @property
    def std_resid(self) -> pd.DataFrame:
        """The residuals over their conditional scales."""
        return self.innovations.model.endog

    @property
    def resid(self) -> pd.DataFrame:
        """The residuals, in the data's units."""
        index = self.innovations.model.data.index
        columns = [f.resid if f.resid.index.equals(index) else f.resid.loc[index] for f in self._filters]
        return pd.DataFrame(np.column_stack(columns), index, self.model.data.names)

    @property
    def alpha(self) -> float:
        """The innovations' tail index."""
        return self.innovations.alpha

    @property
    def dispersion(self) -> pd.DataFrame:
        """The dispersion of the standardised innovations."""
        return self.innovations.dispersion

    @property
    def correlation(self) -> pd.DataFrame:
        """The dispersion scaled to a unit diagonal."""
        return self.innovations.correlation

    def tail_dependence(self) -> pd.DataFrame:
        """For each pair of innovations, the limit of P(one is beyond its quantile | the other is)."""
        return self.innovations.tail_dependence()

    def codifference(self, nlags: int = 20, **options: Any) -> dict[Any, codifference.CodifferenceResults]:
        """By column, the codifference of the standardised residuals; options go to `Codifference`."""
        return {
            name: codifference.of_residuals(f.std_resid.rename(name), nlags, f.arma_terms, **options)
            for name, f in self._by_name.items()
        }

    def _require_future(self, needed: Array, steps: int) -> None:
        used = {name: f for (name, f), keep in zip(self._by_name.items(), needed) if keep}
        for name, f in used.items():
            if why := f.no_forecast or (f.no_paths if steps > 1 else ""):
                raise ValueError(f"column {name!r} cannot be carried forward: {why}")
        if len(ends := {f.resid.index[-1]: name for name, f in used.items()}) > 1:
            listed = ", ".join(f"{name!r} on {dates.label_text(end)}" for end, name in ends.items())
            raise ValueError(f"the filters end on different dates ({listed}), so they share no next period")

    def portfolio(self, weights: Any) -> Stable:
        """The exact law of a weighted sum of the series in the period after the sample.

        Weights may be a dict or Series by name, where a name left out has weight 0.
        """
        w = vectors.weight_vector(weights, len(self._filters), tuple(self.model.data.names))
        self._require_future(w != 0, 1)
        law = self.innovations.portfolio(w * [f.volatility.next_scale() for f in self._filters])
        return Stable(law.alpha, scale=law.scale, loc=law.loc + w @ [f.forecasts[0] for f in self._filters])

    def simulate(
        self, nsimulations: int, *, repetitions: int | None = None, index: Any = None, rng: Seed = None
    ) -> pd.DataFrame:
        """Joint paths for the `nsimulations` periods after the sample.

        The frame has a column a series, or with `repetitions` a column a (series, repetition).
        """
        steps, names = (checks.whole_number("nsimulations", nsimulations, 1, limits.MAX_HORIZON), self.model.data.names)
        count = checks.whole_number("repetitions", 1 if repetitions is None else repetitions, 1, limits.MAX_CELLS)
        checks.whole_number("the number of simulated values", steps * count * len(names), 1, limits.MAX_CELLS)
        self._require_future(np.ones(len(names)), steps)
        z = self.innovations.dist.rvs((steps, count), rng=rng)
        paths = np.hstack([f.paths(z[:, :, k]) for k, f in enumerate(self._filters)])
        own = self.model.data.index
        labels = dates.simulated(own, len(own), steps) if index is None else dates.following(own, steps, index)
        if repetitions is not None:
            names = pd.MultiIndex.from_product([names.to_flat_index(), range(count)], names=[None, "repetition"])
        return pd.DataFrame(paths, labels, names)

    def _filter_tables(self, alpha: float) -> tuple[list[Table], list[str]]:
        named = self._by_name
        found = [codifference.residual_test(f.std_resid, f.arma_terms) for f in self._filters]
        rows = [(lags, t.statistic, float(t.df), t.pvalue) for lags, t in found]
        tests = pd.DataFrame(rows, self.model.data.names, ["lags", "Q", "df", "Prob(Q)"])
        title, digits = ("Codifference portmanteau test of the standardised residuals", {"Q": 2, "df": 2, "Prob(Q)": 3})
        if len(named) <= layout.FULL_UP_TO:
            tables = [
                coefficient_table(f.params, f.bse.to_numpy(), alpha, f"{name}: {f.title}") for name, f in named.items()
            ]
            tables.append(frame_table(tests, title, digits))
        else:
            # arch names a lag after its series, which would give every series a column of its own.
            estimates = [f.params.rename(lambda p, n=name: p.replace(f"{n}[", "ar[")) for name, f in named.items()]
            table = pd.DataFrame(estimates, index=tests.index).assign(**{"Prob(Q)": tests["Prob(Q)"]})
            title = "Filters, and the codifference portmanteau test of their residuals"
            listed = len(named) <= _ROW_EACH_UP_TO
            tables = [
                frame_table(table, title, digits) if listed else range_table(dict(table.iloc[:, -20:].items()), title)
            ]
        dashes = ["A dash for a standard error marks an estimate on its boundary."]
        dashes *= len(named) <= layout.FULL_UP_TO and any(f.bse.isna().any() for f in self._filters)
        rejected = int((tests["Prob(Q)"] < 0.05).sum())
        note = f"The residuals of {rejected} of {len(named)} series fail the portmanteau test at 5%."
        return tables, [f"{note} {codifference.CLUSTERING_NOTE}"] * bool(rejected) + dashes

    def summary(self, alpha: float = 0.05) -> Report:
        """Each filter with the test of its residuals, then the joint law. Many columns are condensed."""
        titles, index = {f.title for f in self._filters}, self.innovations.model.data.index
        left = {"Filter": titles.pop() if len(titles) == 1 else "mixed", "Joint law": self.innovations._method_text}
        right = {"No. Series": len(self._filters), "No. Observations": self.nobs, "Parameterisation": "S0"}
        top = header_table("Elliptical Stable ARMA Results", left | {"Sample": dates.span_text(index)}, right)
        (first, own), (second, joint) = self._filter_tables(alpha), layout.body(self.innovations, alpha)
        stage = "The joint law is that of the standardised residuals; its standard errors take the filters as known."
        return Report([top, *first, *second], [*self._problem_notes(), *own, *joint, stage, *self.model.data.notes()])

    def save(self, path: Any) -> None:
        """Write the results to one file that `stablets.load` reads. Other packages' filters go as plain records."""
        own = tuple(r if isinstance(r, Results) else f for r, f in zip(self._fitted, self._filters))
        Results.save(replace(self, _fitted=own), path)

    def plot_diagnostics(self, **options: Any) -> Figure:
        """The diagnostics of `innovations`, whose options it takes."""
        return self.innovations.plot_diagnostics(**options)
