"""One-day value at risk of the S&P 500, out of sample: our two laws beside arch's normal, t and skewed t."""

import arch.data.sp500
import numpy as np
import pandas as pd
from arch import arch_model
from common import options, show
from scipy import stats

import stablets as st

LEVELS, START = np.array([0.001, 0.01, 0.05]), 1_000


def arch_limits(y, dist, refit):
    """The same expanding windows as `st.backtest`."""
    blocks = []
    for origin in range(START, len(y), refit):
        fit = arch_model(y, dist=dist).fit(last_obs=origin, disp="off")
        ahead, shape = fit.forecast(start=origin - 1, reindex=False), fit.params.iloc[4:]
        quantiles = fit.model.distribution.ppf(LEVELS, shape if len(shape) else None)
        blocks.append(
            -(ahead.mean.to_numpy() + ahead.variance.to_numpy() ** 0.5 * quantiles)[: min(refit, len(y) - origin)]
        )
    return np.vstack(blocks)


if __name__ == "__main__":
    args, rows = options(__doc__), []
    refit = 2_000 if args.quick else 250
    y = 100 * np.log(arch.data.sp500.load()["Adj Close"]).diff().dropna()
    limits = {}
    for dist in ("stable", "tempered"):
        ours = st.backtest(st.StableGARCH(y, dist=dist), start=START, refit=refit, levels=LEVELS)
        limits[dist] = ours.forecasts.filter(like="var_").to_numpy()
    limits |= {dist: arch_limits(y, dist, refit) for dist in ("normal", "t", "skewt")}
    for k, level in enumerate(LEVELS):
        for name, limit in limits.items():
            gap = y.to_numpy()[START:] + limit[:, k]
            hits = gap < 0
            kupiec = stats.power_divergence(
                [hits.sum(), (~hits).sum()], [level * hits.size, (1 - level) * hits.size], lambda_=0
            )
            chain = stats.chi2_contingency(pd.crosstab(hits[:-1], hits[1:]), correction=False, lambda_=0)
            loss = 100 * np.mean((level - hits) * gap)
            rows.append([level, name, hits.sum(), *np.round([level * hits.size, kupiec.pvalue, chain.pvalue, loss], 3)])
    show(
        f"{ours.nobs} days",
        rows,
        ["level", "errors", "exceedances", "expected", "Kupiec p", "independence p", "100 x pinball loss"],
    )
