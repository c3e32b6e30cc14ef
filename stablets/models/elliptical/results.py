"""The results of `EllipticalModel`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stablets.distributions import vectors
from stablets.distributions.amplitude import Amplitude
from stablets.distributions.elliptical import EllipticalStable, radii, tail_dependence, to_correlation
from stablets.distributions.stable import Stable
from stablets.estimators.elliptical import likelihood
from stablets.estimators.elliptical.estimate import EllipticalEstimate, Influence
from stablets.estimators.elliptical.margins import Margins, ellipticity_statistic
from stablets.models.elliptical import summary as layout
from stablets.models.results import ChiSquareTest, HasLikelihood, Results
from stablets.models.stable import NAMES
from stablets.numerics.nearest import NearPD
from stablets.plots import canvas, multivariate, univariate
from stablets.support.types import Array
from stablets.tables.report import Report, header_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = {
    "projection": "projection",
    "mle": "maximum likelihood",
    "moments": "moments",
    "mlp": "likelihood projections",
}


@dataclass(eq=False, repr=False)
class EllipticalResults(Results, HasLikelihood):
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
        return self._estimate.dispersion if self.correction is None else self.correction.matrix.to_numpy()

    @cached_property
    def _triangle(self) -> tuple[Array, Array]:
        return np.tril_indices(len(self._matrix))

    def _values(self) -> Array:
        return np.concatenate([[self.alpha], self._estimate.loc, self._matrix[self._triangle]])

    @cached_property
    def _influence(self) -> Influence:
        with np.errstate(all="ignore"):  # a failed fit has NaN estimates, and so NaN errors
            return self._estimate.influence(self.model.data.rows)

    def _effects(self, which: Array) -> Array:
        head, influence = 1 + len(self._matrix), self._influence
        out, is_loc, is_entry = np.empty((which.size, self.nobs)), (which > 0) & (which < head), which >= head
        out[which == 0] = np.nan if self.alpha == 2 else influence.alpha
        out[is_loc] = influence.loc[which[is_loc] - 1]
        if is_entry.any():
            with np.errstate(all="ignore"):
                out[is_entry] = influence.entries(*(side[which[is_entry] - head] for side in self._triangle))
        return out

    def _blocks(self, which: Array) -> list[Array]:
        return np.array_split(which, min(which.size, 1 + which.size * self.nobs // 50_000))

    def _cov(self, which: Array) -> Array:
        effects = np.vstack([self._effects(part) for part in self._blocks(which)])
        return effects @ effects.T / self.nobs**2

    def _variances(self, which: Array) -> Array:
        return np.concatenate([(self._effects(part) ** 2).sum(axis=1) for part in self._blocks(which)]) / self.nobs**2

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
        rows, params = self.model.data.rows, self._margins.params
        errors = np.array([np.linalg.norm(self._margins.influence(i, x), axis=1) for i, x in enumerate(rows)])
        errors[params[:, 0] == 2, :2] = errors[(np.abs(params[:, 1]) == 1) | (errors[:, 1] == 0), 1] = np.nan
        return errors / self.nobs

    @property
    def marginals(self) -> pd.DataFrame:
        """Each column's own stable fit (S0), and its standard errors."""
        values = np.hstack([self._margins.params, self._marginal_errors])
        return pd.DataFrame(values, index=self.model.data.names, columns=NAMES + [f"{n}_se" for n in NAMES])

    @property
    def df_model(self) -> int:
        """The number of parameters."""
        dim = len(self._matrix)
        return 1 + dim + dim * (dim + 1) // 2

    @cached_property
    def llf(self) -> float:
        """The log likelihood at the estimate; NaN where that is not a law with a density."""
        try:
            return float(self.dist.logpdf(self.model.data.rows.T).sum())
        except ValueError:
            return np.nan

    @cached_property
    def _rivals(self) -> tuple[float, float, float]:
        """The normal law's log likelihood; Student t's degrees of freedom and log likelihood."""
        return likelihood.normal_fit(self.model.data.rows)[1], *likelihood.student_fit(self.model.data.rows)

    def likelihoods(self) -> pd.DataFrame:
        """This fit beside the maximum-likelihood normal and Student t laws. `tail` is alpha, or the t's df."""
        normal, df, student = self._rivals
        llf, counts = np.array([self.llf, normal, student]), self.df_model - np.array([0, 1, 0])
        columns = {"llf": llf, "aic": 2 * (counts - llf), "bic": np.log(self.nobs) * counts - 2 * llf}
        return pd.DataFrame({**columns, "tail": [self.alpha, np.nan, df]}, index=["stable", "normal", "Student t"])

    def tail_dependence(self) -> pd.DataFrame:
        """For each pair, the limit of P(one is beyond its quantile | the other is)."""
        return self.model.data.square(tail_dependence(self.alpha, to_correlation(self._matrix)))

    def ellipticity_test(self) -> ChiSquareTest:
        """Test that all columns have one alpha and no skew, allowing for their dependence.

        These are necessary for an elliptical law, not sufficient. If it rejects, see `SpectralModel`.
        """
        return ChiSquareTest.of(*ellipticity_statistic(self.model.data.rows))

    def portfolio(self, weights: Any) -> Stable:
        """The law of a weighted sum of the columns. Weights may be a dict or Series by name."""
        w = vectors.weight_vector(weights, len(self._matrix), tuple(self.model.data.names))
        if self.correction is not None and self.correction.changed:
            raw, used = w @ self._estimate.dispersion @ w, w @ self._matrix @ w
            if abs(raw - used) > 0.2 * used:
                message = "These weights lie where the nearPD correction acted, so their risk is not well estimated."
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        return self.dist.project(w)

    @property
    def _method_text(self) -> str:
        return METHODS[self.method] + f" ({self.univariate}, {self.pairs})" * (self.method == "projection")

    def summary(self, alpha: float = 0.05) -> Report:
        """Alpha, the matrices, the marginal fits and the rival laws. Past eight columns, their ranges."""
        left = {"Method": self._method_text, "No. Observations": self.nobs, "No. Columns": len(self._matrix)}
        top = header_table("Elliptical Stable Results", left | {"Parameterisation": "S0"}, self._criteria())
        tables, notes = layout.body(self, alpha)
        return Report([top, *tables], [*self._problem_notes(), *notes, *self.model.data.notes()])

    def plot_diagnostics(self, *, pair: Any = None, fig: Figure | None = None, figsize: Any = None) -> Figure:
        """A heat map, one pair's scatter with contours, the radial PP plot, and alpha and beta by column.

        `pair` names two columns; the default is the most correlated pair.
        """
        data, law, marginals = self.model.data, self.dist, self.marginals
        fig, axes = canvas.panels(2, 3, fig, figsize or (14, 7.5))
        multivariate.heat_map(axes[0], self.correlation)
        if law.dim > 1:
            closest = np.unravel_index(np.abs(np.triu(law.correlation, 1)).argmax(), self._matrix.shape)
            two = law.marginal(data.names[list(closest)] if pair is None else pair)
            if two.dim != 2:
                raise ValueError("pair must name two columns")
            multivariate.pair_scatter(axes[1], data.frame[list(two.names or ())], two)
        else:
            univariate.density(axes[1], data.rows[0], law.project([1]))
        distances = radii(data.rows.T - law.loc, np.linalg.cholesky(law.dispersion))
        univariate.pp(axes[2], distances, Amplitude(law.alpha, law.dim), "Radial PP plot")
        multivariate.by_column(axes[3], marginals["alpha"], marginals["alpha_se"], self.alpha)
        multivariate.by_column(axes[4], marginals["beta"], marginals["beta_se"], 0.0)
        univariate.radial_tail(axes[5], distances, Amplitude(law.alpha, law.dim))
        return fig
