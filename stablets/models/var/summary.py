"""The tables and notes that describe a fitted VAR."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from stablets.dates.labels import span_text
from stablets.models.cross_codifference import CrossCodifference, rows_for_joint_test
from stablets.models.elliptical.summary import FULL_UP_TO
from stablets.models.results import coefficient_table
from stablets.tables.report import Cell, Table, frame_table, header_table

if TYPE_CHECKING:
    from stablets.models.var.results import StableVARResults

_MOST_COEFFICIENTS = 400  # that are all listed
_STRONGEST = 30
_TESTED_UP_TO = 12  # series


def body(results: StableVARResults, criteria: dict[str, float], alpha: float) -> tuple[list[Table], list[str]]:
    """All that the summary shows."""
    left: dict[str, Cell] = {"Model": f"VAR({results.k_ar})", "No. Series": results.neqs}
    left |= {"Sample": span_text(results.resid.index), "Innovations": "elliptical stable"}
    if results.k_ar:
        left["Smallest root"] = float(np.abs(results.roots[0]))
    tables = [header_table("Stable VAR Results", left, {"No. Observations": results.nobs, **criteria})]
    params = results.params
    errors = results.bse.to_numpy()
    regressors = results.model.regressor_names(results.k_ar)
    count = len(regressors) * results.neqs
    notes = []
    if count > _MOST_COEFFICIENTS:
        top = np.argsort(-np.abs(params.to_numpy()[:count] / errors[:count]))[:_STRONGEST]
        title = f"The {_STRONGEST} strongest of {count:,} coefficients"
        tables.append(coefficient_table(params.iloc[top], errors[top], alpha, title))
    elif count:
        for k, name in enumerate(results.names):
            own = slice(k, count, results.neqs)
            tables.append(
                coefficient_table(params.iloc[own].set_axis(regressors), errors[own], alpha, f"Equation {name}")
            )
    tables.append(coefficient_table(params.iloc[[count]], errors[[count]], alpha, "Innovations"))
    if results.neqs <= FULL_UP_TO:
        tables += [frame_table(results.dispersion, "Dispersion"), frame_table(results.correlation, "Correlation", 3)]
    if results.k_ar and results.alpha < 1.3:
        notes.append("With alpha below 1.3, as here, Wald intervals for the lags' coefficients can be too short.")
    if 2 <= results.neqs <= _TESTED_UP_TO and results.nobs >= max(rows_for_joint_test(results.neqs), 100):
        lags = min(results.k_ar + 5, results.nobs // 4)
        test = CrossCodifference(results.resid.dropna().to_numpy(), lags).fit(warn=False).portmanteau()
        facts: dict[str, Cell] = {f"Residual portmanteau (Q, {lags} lags)": test.statistic}
        tables.append(header_table("", facts | {"Degrees of freedom": int(test.df)}, {"Prob(Q)": f"{test.pvalue:.3f}"}))
        if test.pvalue < 0.05:
            notes.append(
                "The residuals depend on their past. The cross-codifference also sees volatility clustering, which "
                "a VAR does not model, and under which its standard errors are too small."
            )
    notes.append("The characteristic function of an innovation is exp(-(u'Qu)^(alpha/2)), with Q the dispersion.")
    return tables, notes
