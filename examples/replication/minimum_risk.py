"""Minimum-risk portfolios out of sample: first fit on 750 rows, refit every 252, rebalance every 21."""

import argparse
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.covariance import LedoitWolf

import stablets as st

START = 750
REFIT = 252
REBALANCE = 21
QUARTILE = 0.25


def block(returns, origin, garch_options):
    """By day until the next fit: each method's return, and the quartile range that the dynamic model reports."""
    warnings.simplefilter("ignore")  # real shares have bad ticks
    past = returns.iloc[:origin]
    fit = st.EllipticalARMA(past, order=(0, 0), garch=(1, 1), correlation="dynamic", **garch_options).fit("shrinkage")
    linear = LedoitWolf().fit(past).precision_.sum(axis=1)
    parts = []
    for day in range(origin, min(origin + REFIT, len(returns)), REBALANCE):
        held = returns.iloc[day : day + REBALANCE]
        weights = fit.minimum_risk()
        columns = {
            "equal weights": held.mean(axis=1),
            "Ledoit-Wolf, scikit-learn": held @ linear / linear.sum(),
            "shrinkage, GARCH, dynamic": held @ weights,
        }
        for tails in ("joint", "tempered"):
            law = fit.portfolio(weights, tails=tails)
            columns[f"reported {tails}"] = law.isf(QUARTILE) - law.ppf(QUARTILE)
        parts.append(pd.DataFrame(columns))
        fit = fit.append(held)
    return pd.concat(parts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="CSV of daily returns in percent, dates first")
    parser.add_argument("--asymmetric", action="store_true", help="use GJR filters")
    parser.add_argument("--jobs", type=int, default=-1, help="joblib workers")
    args = parser.parse_args()
    returns = pd.read_csv(args.file, index_col=0, parse_dates=True)
    options = {"asymmetric": args.asymmetric}
    days = pd.concat(
        Parallel(args.jobs)(delayed(block)(returns, k, options) for k in range(START, len(returns), REFIT))
    )
    reported = days.filter(like="reported")
    print(f"Annualised standard deviation over {len(days)} days")
    print((days.drop(columns=reported.columns).std() * np.sqrt(252)).round(2).to_string())
    ratios = reported.rdiv(days["shrinkage, GARCH, dynamic"], axis=0)
    print("\nThe dynamic portfolio's realised quartile range over the one reported for its weights")
    print((ratios.quantile(1 - QUARTILE) - ratios.quantile(QUARTILE)).round(2).to_string())
