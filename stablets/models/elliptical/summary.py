"""The tables and notes that describe a fitted elliptical law."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from stablets.estimators.estimate import ALPHA_AT_TWO
from stablets.tables.report import Table, frame_table, header_table, range_table

FULL_UP_TO = 8
_RIVAL_BUDGET = 3e8  # rows times columns squared; past this, call likelihoods()


def body(results: Any, alpha: float) -> tuple[list[Table], list[str]]:
    """For `EllipticalResults`. Its length does not grow past `FULL_UP_TO` columns."""
    dim, test = len(results.loc), results.ellipticity_test()
    small = dim <= FULL_UP_TO
    tables = [results._coefficients(alpha, "Elliptical stable law", np.arange(1 + dim * small))]
    matrices = {"Dispersion": results.dispersion, "Correlation": results.correlation}
    matrices["Tail dependence"] = results.tail_dependence()
    marginals = results.marginals
    if small:
        tables += [frame_table(m, title, None if title == "Dispersion" else 3) for title, m in matrices.items()]
        tables.append(
            frame_table(marginals[["alpha", "alpha_se", "beta", "beta_se", "scale", "loc"]], "Marginal fits (S0)")
        )
    else:
        below = np.tri(dim, k=-1, dtype=bool)
        ranges = {"Location": results.loc, "Dispersion, diagonal": np.diag(results.dispersion)}
        ranges |= {f"{title}, pairs": m.to_numpy()[below] for title, m in matrices.items()}
        ranges |= {f"Marginal {name}": marginals[name] for name in ("alpha", "beta", "scale")}
        tables.append(range_table(ranges, f"Across the {dim} columns"))
    state, notes = _correction(results)
    facts = {
        "Ellipticity test (chi2)": test.statistic,
        "Degrees of freedom": test.df,
        "Prob(chi2)": f"{test.pvalue:.3f}",
    }
    tables.append(header_table("", facts, state))
    if (rivals := _rivals(results)) is not None:
        tables.append(frame_table(rivals, "Log likelihood beside other laws", {"llf": 1, "aic": 1, "bic": 1}))
        if (best := rivals["aic"].idxmin()) != "stable":
            hint = ' The stable fit does not maximise the likelihood; method="mle" does.' * (results.method != "mle")
            notes.append(f"The {best} law fits better by AIC.{hint}")
    if results.alpha == 2:
        notes.append(ALPHA_AT_TWO)
    if test.pvalue < 0.05:
        notes.append("Equal alphas and zero betas are rejected at 5%. SpectralModel allows for skew.")
    if abs((mean := marginals["alpha"].mean()) - results.alpha) > max(0.1, marginals["alpha_se"].mean()):
        notes.append(
            f"The joint alpha ({results.alpha:.2f}) is far from the margins' mean ({mean:.2f}): the rows are not "
            "independent draws of one elliptical law. Volatility clustering does this; see EllipticalARMA."
        )
    return tables, [*notes, "The characteristic function is exp(i u'loc - (u'Qu)^(alpha/2)), with Q the dispersion."]


def _correction(results: Any) -> tuple[dict[str, Any], list[str]]:
    correction = results.correction
    if correction is None:
        unusable = ["The estimate is not a law with a density; near_pd=True makes Q positive definite."]
        return {"nearPD correction": "not applied"}, unusable * bool(np.isnan(results.llf))
    if not correction.changed:
        return {"nearPD correction": "none needed"}, []
    unit = np.sqrt(np.diag(results.dispersion))
    moved = np.abs((results.dispersion - results.raw_dispersion).to_numpy() / np.outer(unit, unit)).max()
    note = (
        "The estimate of Q was not positive definite, and nearPD corrected it. The result is nearly singular, "
        "so do not trust its likelihood or minimum-risk weights."
    )
    return {"nearPD correction": "changed Q", "Largest change in correlation": f"{moved:.4f}"}, [note]


def _rivals(results: Any) -> pd.DataFrame | None:
    dim = len(results.loc)
    if results.nobs < 2 * dim or results.nobs * dim**2 > _RIVAL_BUDGET:
        return None
    try:
        return results.likelihoods()
    except ValueError:  # collinear columns: the rivals have no maximum
        return None
