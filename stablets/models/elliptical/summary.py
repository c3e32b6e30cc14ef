"""The tables and notes that describe a fitted elliptical law."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stablets.distributions.elliptical import tail_dependence
from stablets.estimators.estimate import ALPHA_AT_TWO
from stablets.models.elliptical.allocation import NEARLY_SINGULAR
from stablets.models.results import coefficient_table
from stablets.tables.report import Cell, Table, frame_table, header_table, range_table

if TYPE_CHECKING:
    from stablets.models.elliptical.results import EllipticalResults

FULL_UP_TO = 8
_RIVAL_BUDGET = 3e8  # rows times columns squared; past this, call likelihoods()
METHODS = {
    "projection": "projection",
    "shrinkage": "shrinkage",
    "mle": "maximum likelihood",
    "moments": "moments",
    "mlp": "likelihood projections",
}


def method_text(results: EllipticalResults) -> str:
    """How the law was estimated."""
    options = f" ({results.univariate}, {results.pairs})" if results.method == "projection" else ""
    return METHODS[results.method] + options


def body(results: EllipticalResults, alpha: float, if_rejected: str) -> tuple[list[Table], list[str]]:
    """Its length does not grow past `FULL_UP_TO` columns. `if_rejected` is the advice if the law is not elliptical."""
    tables = _estimates(results, alpha)
    test = results.ellipticity_test()
    state, notes = _correction(results)
    facts: dict[str, Cell] = {
        "Ellipticity test (chi2)": test.statistic,
        "Degrees of freedom": test.df,
        "Prob(chi2)": f"{test.pvalue:.3f}",
    }
    tables.append(header_table("", facts, state))
    if (rivals := _rivals(results)) is not None:
        tables.append(frame_table(rivals, "Log likelihood beside other laws", {"llf": 1, "aic": 1, "bic": 1}))
        if (best := rivals["aic"].idxmin()) != "stable":
            hint = (
                ""
                if results.method == "mle"
                else ' The stable fit does not maximise the likelihood; method="mle" does.'
            )
            notes.append(f"The {best} law fits better by AIC.{hint}")
    if results.alpha == 2:
        notes.append(ALPHA_AT_TWO)
    if test.pvalue < 0.05:
        notes.append(f"Equal alphas and zero betas are rejected at 5%. {if_rejected}")
    mean = results.marginal_estimates["alpha"].mean()
    gap = abs(mean - results.alpha)
    if gap > 0.1 and gap > np.nan_to_num(results.marginals["alpha_se"].mean()):
        notes.append(
            f"The joint alpha ({results.alpha:.2f}) is far from the margins' mean ({mean:.2f}): the rows are not "
            "independent draws of one elliptical law. Volatility clustering does this; see EllipticalARMA."
        )
    return tables, [*notes, "The characteristic function is exp(i u'loc - (u'Qu)^(alpha/2)), with Q the dispersion."]


def _estimates(results: EllipticalResults, alpha: float) -> list[Table]:
    dim = len(results.loc)
    in_full = dim <= FULL_UP_TO
    shown = pd.Series({"alpha": results.alpha})
    if in_full:
        shown = results.params.iloc[: 1 + dim]
    errors = np.sqrt(results.inference.variances(np.arange(shown.size)))
    tables = [coefficient_table(shown, errors, alpha, "Elliptical stable law")]
    matrices = {"Dispersion": results.dispersion, "Correlation": results.correlation}
    if in_full:
        matrices["Tail dependence"] = results.tail_dependence()
        tables += [frame_table(m, title, None if title == "Dispersion" else 3) for title, m in matrices.items()]
        listed = results.marginals[["alpha", "alpha_se", "beta", "beta_se", "scale", "loc"]]
        return [*tables, frame_table(listed, "Marginal fits (S0)")]
    below = np.tri(dim, k=-1, dtype=bool)
    ranges = {"Location": results.loc, "Dispersion, diagonal": np.diag(results.dispersion)}
    ranges |= {f"{title}, pairs": matrix.to_numpy()[below] for title, matrix in matrices.items()}
    ranges["Tail dependence, pairs"] = tail_dependence(results.alpha, ranges["Correlation, pairs"])
    ranges |= {f"Marginal {name}": results.marginal_estimates[name] for name in ("alpha", "beta", "scale")}
    return [*tables, range_table(ranges, f"Across the {dim} columns")]


def _correction(results: EllipticalResults) -> tuple[dict[str, Cell], list[str]]:
    correction = results.correction
    notes = [NEARLY_SINGULAR] if results.nearly_singular else []
    if correction is None:
        if np.isnan(results.llf):
            notes = ["The estimate is not a law with a density; near_pd=True makes Q positive definite."]
        return {"nearPD correction": "not applied"}, notes
    if not correction.changed:
        return {"nearPD correction": "none needed"}, notes
    unit = np.sqrt(np.diag(results.dispersion))
    moved = np.abs((results.dispersion - results.raw_dispersion).to_numpy() / np.outer(unit, unit)).max()
    note = f"The pairwise estimate was not positive definite, and nearPD corrected it. {NEARLY_SINGULAR}"
    return {"nearPD correction": "changed Q", "Largest change in correlation": f"{moved:.4f}"}, [note]


def _rivals(results: EllipticalResults) -> pd.DataFrame | None:
    dim = len(results.loc)
    if results.nobs_effective < 2 * dim or results.nobs_effective * dim**2 > _RIVAL_BUDGET:
        return None
    try:
        return results.likelihoods()
    except ValueError:  # collinear columns: the rivals have no maximum
        return None
