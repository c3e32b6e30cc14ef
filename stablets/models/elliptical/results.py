"""The results of `EllipticalModel`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stablets.distributions import vectors
from stablets.distributions.amplitude import Amplitude
from stablets.distributions.elliptical import EllipticalStable, radii, tail_dependence, to_correlation
from stablets.distributions.stable import Stable
from stablets.estimators.elliptical import gaps, likelihood, nolan
from stablets.estimators.elliptical.bodnar import Moments
from stablets.estimators.elliptical.estimate import EllipticalEstimate
from stablets.estimators.elliptical.margins import Margins, ellipticity_statistic
from stablets.models.data import inspection
from stablets.models.elliptical import allocation
from stablets.models.elliptical import summary as layout
from stablets.models.elliptical.inference import ON_COMPLETE_ROWS, Inference
from stablets.models.results import ChiSquareTest, HasLikelihood, Results
from stablets.numerics.nearest import NearPD
from stablets.plots import canvas, multivariate, univariate
from stablets.support import findings
from stablets.support.findings import Finding, Kind
from stablets.support.types import Array, ByColumn, FigureSize
from stablets.tables.report import Cell, Report, header_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stablets.models.elliptical.model import EllipticalModel  # noqa: F401  (named in the class's base)

_MARGIN = ("alpha", "beta", "scale", "loc")


@dataclass(eq=False, repr=False)
class EllipticalResults(HasLikelihood, Results["EllipticalModel"]):
    """The fit of an `EllipticalModel`.

    Standard errors come from influence functions, are computed on first use, and describe the estimate
    before any correction. `correction` is `near_pd`'s result, or None if it was not applied.
    """

    _estimate: EllipticalEstimate
    _margins: Margins
    correction: NearPD | None
    method: str
    univariate: str
    pairs: str
    _trouble: str

    @property
    def _problem(self) -> str:
        return self._trouble

    @property
    def _matrix(self) -> Array:
        return self._estimate.dispersion if self.correction is None else np.asarray(self.correction.matrix)

    @cached_property
    def inference(self) -> Inference:
        """The parameter vector and its covariance, for the models that are built on this one.

        :meta private:
        """
        data = self.model.data
        return Inference(
            self._estimate, self._matrix, data.complete if self.method in ON_COMPLETE_ROWS else data.usable
        )

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `fit` that gave these results.

        :meta private:
        """
        corrected = self.correction is not None
        options = {"method": self.method, "univariate": self.univariate, "pairs": self.pairs, "near_pd": corrected}
        if isinstance(estimate := self._estimate, Moments):
            source = estimate.source
            options["alpha_estimator"] = source if isinstance(source, str) else self.model.data.names[source]
            options["frequencies"] = None if estimate.rescale else tuple(estimate.frequencies[:2])
        return options

    def _values(self) -> Array:
        return self.inference.values()

    def _cov(self, which: Array) -> Array:
        return self.inference.cov(which)

    def _variances(self, which: Array) -> Array:
        return self.inference.variances(which)

    def _findings(self) -> list[Finding]:
        data = self.model.data
        found = [*inspection.ties(data), *inspection.far_values_by_column(data, self.alpha)]
        dim = len(data.names)
        if self.nobs < dim and self.method != "shrinkage":
            text = (
                f"There are more columns ({dim}) than rows ({self.nobs}): the dispersion is poorly determined as a "
                'whole; see method="shrinkage".'
            )
            found.append(Finding(Kind.SUSPECT, text))
        return found + self._gap_findings()

    def _gap_findings(self) -> list[Finding]:
        """Which rows each step used, where columns have gaps or halts."""
        counts = gaps.common_counts(self.model.data.usable)
        if counts is None:
            return []
        own = np.diag(counts)
        if self.method in ON_COMPLETE_ROWS:
            joint = f"the joint law only the {self.nobs_effective:,} complete rows"
        elif self.method == "shrinkage":
            joint = (
                f"the correlations all {self.nobs:,} rows, with a gap filled by its regression on the rest of its row"
            )
        else:
            joint = f"each pair its common rows ({counts.min():,.0f} to {counts.max():,.0f})"
        text = (
            f"Each margin used its own rows ({own.min():,.0f} to {own.max():,.0f}), and {joint}. Likelihoods are "
            f"of the {self.nobs_effective:,} complete rows."
        )
        wasteful = self.method in ON_COMPLETE_ROWS and self.nobs_effective < self.nobs - 1
        found = [Finding(Kind.LOST_ROWS if wasteful else Kind.REMARK, text)]
        if (unknown := np.argwhere(np.tril(nolan.unknown_pairs(counts)))).size:
            first, second = self.model.data.names[unknown[0]]
            text = (
                f"{len(unknown)} pair(s), such as {first!r} and {second!r}, have almost no rows in common: their "
                "correlation is inferred from the other columns, and has no valid standard error."
            )
            found.append(Finding(Kind.SUSPECT, text))
        return found

    @cached_property
    def nearly_singular(self) -> bool:
        """Whether noise in a pairwise estimate has left directions of almost no dispersion."""
        if self.method in ("shrinkage", "mle") or not np.isfinite(self._matrix).all():
            return False
        if self.correction is not None and self.correction.changed:
            return True
        return len(self._matrix) >= 10 and bool(np.linalg.eigvalsh(to_correlation(self._matrix))[0] < 0.02)

    @property
    def alpha(self) -> float:
        """The tail index."""
        return self._estimate.alpha

    @property
    def loc(self) -> pd.Series:
        """The location."""
        return pd.Series(self._estimate.loc, index=self.model.data.names, name="loc", copy=True)

    @property
    def dispersion(self) -> pd.DataFrame:
        """Q, after any correction. At alpha 2 the covariance is 2Q."""
        return self.model.data.square(self._matrix)

    @property
    def raw_dispersion(self) -> pd.DataFrame:
        """Q as estimated, which need not be positive definite."""
        return self.model.data.square(self._estimate.dispersion)

    @property
    def correlation(self) -> pd.DataFrame:
        """Q scaled to a unit diagonal."""
        return self.model.data.square(to_correlation(self._matrix))

    @cached_property
    def dist(self) -> EllipticalStable:
        """The fitted law."""
        return EllipticalStable(self.alpha, self.dispersion, loc=self._estimate.loc)

    @cached_property
    def _marginal_errors(self) -> Array:
        rows = self.model.data.usable
        params = self._margins.params
        errors = np.array([np.linalg.norm(self._margins.influence(i, x), axis=1) for i, x in enumerate(rows)])
        alphas, betas = params[:, :2].T
        errors[alphas == 2, :2] = np.nan
        errors[(np.abs(betas) == 1) | (errors[:, 1] == 0), 1] = np.nan
        return errors / self.nobs

    @property
    def marginal_estimates(self) -> pd.DataFrame:
        """`marginals` without the standard errors, which cost a pass over the data.

        :meta private:
        """
        return pd.DataFrame(self._margins.params, index=self.model.data.names, columns=list(_MARGIN), copy=True)

    @property
    def marginals(self) -> pd.DataFrame:
        """Each column's own stable fit (S0), and its standard errors."""
        values = np.hstack([self._margins.params, self._marginal_errors])
        return pd.DataFrame(
            values, index=self.model.data.names, columns=[*_MARGIN, *(f"{name}_se" for name in _MARGIN)]
        )

    @cached_property
    def nobs_effective(self) -> int:
        """The number of terms in the likelihood: the rows without a gap or a halt."""
        return self.model.data.complete.shape[1]

    @property
    def df_model(self) -> int:
        """The number of parameters."""
        dim = len(self._matrix)
        return 1 + dim + dim * (dim + 1) // 2

    @cached_property
    def llf(self) -> float:
        """The log likelihood at the estimate; NaN where that is not a law with a density."""
        try:
            return float(self.dist.logpdf(self.model.data.complete.T).sum()) if self.nobs_effective else np.nan
        except ValueError:
            return np.nan

    @cached_property
    def _rivals(self) -> tuple[float, float, float]:
        """The normal law's log likelihood; Student t's degrees of freedom and log likelihood."""
        rows = self.model.data.complete
        return likelihood.normal_fit(rows)[1], *likelihood.student_fit(rows)

    def likelihoods(self) -> pd.DataFrame:
        """This fit beside the maximum-likelihood normal and Student t laws. `tail` is alpha, or the t's df."""
        normal, df, student = self._rivals
        llf = np.array([self.llf, normal, student])
        counts = self.df_model - np.array([0, 1, 0])
        columns = {"llf": llf, "aic": 2 * (counts - llf), "bic": np.log(self.nobs_effective) * counts - 2 * llf}
        return pd.DataFrame({**columns, "tail": [self.alpha, np.nan, df]}, index=["stable", "normal", "Student t"])

    def tail_dependence(self) -> pd.DataFrame:
        """For each pair, the limit of P(one is beyond its quantile | the other is)."""
        return self.model.data.square(tail_dependence(self.alpha, to_correlation(self._matrix)))

    def ellipticity_test(self) -> ChiSquareTest:
        """Test that all columns have one alpha and no skew, allowing for their dependence.

        These are necessary for an elliptical law, not sufficient. If it rejects, see `SpectralModel`.
        """
        return ChiSquareTest.of(*ellipticity_statistic(self.model.data.usable))

    def portfolio(self, weights: ByColumn) -> Stable:
        """The law of a weighted sum of the columns. Weights may be a dict or Series by name."""
        w = vectors.weight_vector(weights, len(self._matrix), tuple(self.model.data.names))
        if self.correction is not None and self.correction.changed:
            raw = w @ self._estimate.dispersion @ w
            used = w @ self._matrix @ w
            if abs(raw - used) > 0.2 * used:
                text = "These weights lie where the nearPD correction acted, so their risk is not well estimated."
                findings.warn_of(Kind.SUSPECT, text)
        return self.dist.project(w)

    def minimum_risk(self, long_only: bool = False, max_weight: float | None = None) -> pd.Series:
        """The weights of least dispersion that sum to 1: none negative if `long_only`, none above `max_weight`.

        They are fitted on the same rows as their risk, so that comes out too low when there are many columns.
        """
        if self.nearly_singular:
            findings.warn_of(Kind.SUSPECT, allocation.NEARLY_SINGULAR)
        weights = allocation.least_dispersion(self.dist.dispersion, bool(long_only), max_weight)
        return pd.Series(weights, self.model.data.names, name="weight")

    def summary(self, alpha: float = 0.05) -> Report:
        """Alpha, the matrices, the marginal fits and the rival laws. Past eight columns, their ranges."""
        left: dict[str, Cell] = {
            "Method": layout.method_text(self),
            "No. Observations": self.nobs,
            "No. Columns": len(self._matrix),
            "Parameterisation": "S0",
        }
        top = header_table("Elliptical Stable Results", left, self._criteria())
        tables, notes = layout.body(self, alpha, "SpectralModel allows for skew.")
        return Report([top, *tables], self._notes(notes))

    def plot_diagnostics(
        self, *, pair: Sequence[Hashable] | None = None, fig: Figure | None = None, figsize: FigureSize = None
    ) -> Figure:
        """A heat map, one pair's scatter with contours, the radial PP plot, and alpha and beta by column.

        `pair` names two columns; the default is the most correlated pair.
        """
        data = self.model.data
        law = self.dist
        marginals = self.marginals
        fig, axes = canvas.panels(2, 3, fig, figsize or (14, 7.5))
        multivariate.heat_map(axes[0], self.correlation)
        if law.dim > 1:
            closest = np.unravel_index(np.abs(np.triu(law.correlation, 1)).argmax(), self._matrix.shape)
            two = law.marginal(data.names[list(closest)] if pair is None else pair)
            if two.dim != 2:
                raise ValueError("pair must name two columns")
            multivariate.pair_scatter(axes[1], data.frame[list(two.names or ())].dropna(), two)
        else:
            univariate.density(axes[1], data.complete[0], law.project([1]))
        multivariate.by_column(axes[3], marginals["alpha"], marginals["alpha_se"], self.alpha)
        multivariate.by_column(axes[4], marginals["beta"], marginals["beta_se"], 0.0)
        if self.nobs_effective > 1:
            distances = radii(data.complete.T - law.loc, np.linalg.cholesky(law.dispersion))
            univariate.pp(axes[2], distances, Amplitude(law.alpha, law.dim), "Radial PP plot")
            univariate.radial_tail(axes[5], distances, Amplitude(law.alpha, law.dim))
        return fig
