"""The portmanteau test of residuals that summaries show."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stablets.estimators import rosadi_deistler as estimator
from stablets.models.codifference import centred
from stablets.models.data.checking import MIN_ROWS
from stablets.models.results import ChiSquareTest
from stablets.support.types import Array
from stablets.tables.report import Cell

_UNTESTABLE = ChiSquareTest(np.nan, np.nan, np.nan)


def _portmanteau(x: Array, lags: int, model_df: int, top: float) -> ChiSquareTest:
    found = estimator.estimate_on_default_grid(x, lags, top)
    if found.lost.any() or not (found.values[0].real > 0).all():
        return _UNTESTABLE
    weights = np.full(found.grid.size, 1 / found.grid.size)
    white = float(weights @ estimator.white_noise_cov(x, found)[0] @ weights)
    absorbed = model_df * estimator.absorbed_share(x, found, weights, white) if model_df else 0
    values = found.normalized[1:].real @ weights
    return ChiSquareTest.of(x.size * (values @ values) / white, lags - absorbed)


def residual_tests(residuals: Sequence[Array], model_df: Sequence[int]) -> list[tuple[int, ChiSquareTest]]:
    """For each series, the lags and the test of `Codifference`; NaN if the residuals cannot support one."""
    columns = [x[~np.isnan(x)] for x in residuals]
    lags = [max(min(10, x.size // 4), terms + 3) for x, terms in zip(columns, model_df)]
    tests = [_UNTESTABLE] * len(columns)
    by_length: dict[int, list[int]] = {}  # series of one length find their grids together
    for k, x in enumerate(columns):
        if x.size >= max(MIN_ROWS, 2 * lags[k]) and np.isfinite(x).all() and np.ptp(x) > 0:
            by_length.setdefault(x.size, []).append(k)
    with np.errstate(all="ignore"):
        for members in by_length.values():
            rows = centred(np.array([columns[k] for k in members]))
            for k, x, top in zip(members, rows, estimator.top_frequencies(rows)):
                tests[k] = _portmanteau(x, lags[k], model_df[k], top)
    return list(zip(lags, tests))


def residual_test(residuals: pd.Series, model_df: int) -> tuple[int, ChiSquareTest]:
    """`residual_tests` for one series."""
    return residual_tests([residuals.to_numpy()], [model_df])[0]


def test_facts(lags: int, test: ChiSquareTest) -> dict[str, Cell]:
    """A residual test's lines in a summary."""
    return {
        f"Codifference portmanteau (Q, {lags} lags)": test.statistic,
        "Degrees of freedom": float(test.df),
        "Prob(Q)": f"{test.pvalue:.3f}",
    }
