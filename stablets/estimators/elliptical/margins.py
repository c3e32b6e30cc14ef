"""Univariate fits of every column, and the test that they suit one elliptical law."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.estimators import kogon_williams, omelchenko
from stablets.estimators.kogon_williams import WaveFit
from stablets.estimators.mle import fit as mle
from stablets.numerics import ecf
from stablets.support.parallel import run
from stablets.support.types import Array


@dataclass(frozen=True, eq=False)
class Margins:
    """One row of (alpha, beta, scale, loc) a column; `problems` is empty text for those that converged."""

    params: Array
    waves: WaveFit | None
    problems: tuple[str, ...]

    def influence(self, i: int, x: Array) -> Array:
        """Each observation's first-order effect on row i, times n: (4, n)."""
        return mle.law_influence(x, self.params[i]) if self.waves is None else self.waves.influence(i, x)


def fit_margins(rows: Array, method: str, n_jobs: int | None = 1, progress: bool | None = False) -> Margins:
    """By "ecf", "mle" or "mlp"."""
    if method == "mle":
        fits = run(mle.fit_law, [(row, np.full(4, np.nan)) for row in rows], n_jobs, progress, "margins")
        return Margins(np.array([f.params for f in fits]), None, tuple(f.problem for f in fits))
    if method == "mlp":
        found, _, solved = omelchenko.project(rows)
        return Margins(found.params, found, tuple("" if ok else omelchenko.UNSOLVED for ok in solved))
    found = kogon_williams.regress(rows)
    return Margins(found.params, found, ("",) * len(rows))


def ellipticity_statistic(rows: Array) -> tuple[float, float]:
    """A chi-square statistic for equal alphas and zero betas, and its degrees of freedom.

    It is a score test. The influence functions of alpha and beta at the common symmetric law are bounded,
    blind to errors in scale and location, and defined at alpha 2; their sample covariance carries the
    dependence between columns. They are even and odd, so the two parts are uncorrelated and add.
    """
    params = kogon_williams.regress(rows, symmetric=True).params
    loadings = kogon_williams.symmetric_loadings(min(params[:, 0].mean(), 1.95))[:2]
    t = kogon_williams.FREQUENCIES
    even, odd = np.stack([loadings @ ecf.stacked_waves((x - p[3]) / p[2], t) for x, p in zip(rows, params)], axis=1)
    parts = [_zero_mean_statistic(terms) for terms in (even - even.mean(axis=0), odd) if terms.any()]
    statistic, effective = np.sum(parts, axis=0)
    # Restate it on the number of restrictions, at the same p-value (Wilson and Hilferty's cube root).
    df = 2 * len(rows) - 1
    spread, wanted = 2 / (9 * effective), 2 / (9 * df)
    root = 1 - wanted + np.sqrt(wanted / spread) * (np.cbrt(statistic / effective) - 1 + spread)
    return float(df * max(root, 0) ** 3), df


def _zero_mean_statistic(terms: Array) -> tuple[float, float]:
    dim, n = terms.shape
    total, second = terms.sum(axis=1), terms @ terms.T
    if 10 * dim <= n:
        values, vectors = np.linalg.eigh(second)
        kept = values > 1e-10 * values[-1]
        white = (vectors[:, kept] / np.sqrt(values[kept])).T @ terms
        # Rows of high leverage make a self-normalised statistic less variable than a chi-square; widen it.
        df, leverage = len(white), (white**2).sum(axis=0)
        if leverage @ leverage < df / 5:
            stretch = np.sqrt(df / (df - leverage @ leverage))
            return float(max(df + stretch * ((white.sum(axis=1) ** 2).sum() - df), 0)), df
    # Too few rows carry the covariance to invert it: match two moments of the plain sum of squares.
    mean, variance = np.trace(second), 2 * ((second**2).sum() - ((terms**2).sum(axis=0) ** 2).sum())
    return float(total @ total * 2 * mean / variance), float(2 * mean**2 / variance)
