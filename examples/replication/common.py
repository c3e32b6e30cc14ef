"""Options, seeded repetition and printing, for the scripts in this folder."""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed


def options(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a twentieth of the replications")
    parser.add_argument("--dow", type=Path, help="CSV of daily log returns of Nolan's 30 stocks, dates first")
    parser.add_argument("--figures", type=Path, default=Path("build/figures"), help="where pictures go")
    parser.add_argument("--jobs", type=int, default=-1, help="joblib workers")
    return parser.parse_args()


def _quietly(function, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # several designs are meant to break an estimator
        return function(np.random.default_rng(seed))


def repeat(function, count, args, design):
    """`function(rng)` for each replication, on streams that depend only on the text of `design`."""
    seeds = np.random.SeedSequence(list(str(design).encode())).spawn(max(count // 20, 5) if args.quick else count)
    return np.array(Parallel(args.jobs)(delayed(_quietly)(function, seed) for seed in seeds), dtype=float)


def mean(values, digits=4):
    """With its Monte Carlo standard error in brackets, as are `rms` and `sd`."""
    return f"{np.mean(values):.{digits}f} ({np.std(values, ddof=1) / len(values) ** 0.5:.{digits}f})"


def rms(errors, digits=4):
    squares = np.square(errors)
    value = squares.mean() ** 0.5
    return f"{value:.{digits}f} ({squares.std(ddof=1) / (2 * value * len(squares) ** 0.5):.{digits}f})"


def sd(values, digits=4):
    return rms((values - np.mean(values)) * (len(values) / (len(values) - 1)) ** 0.5, digits)


def show(title, rows, columns):
    print(f"\n{title}\n{pd.DataFrame(rows, columns=columns).to_string(index=False)}", flush=True)


def dow_returns(args):
    """The Dow panel in decimals, or None with a remark."""
    if args.dow is None:
        print("\nThe parts on the Dow stocks need --dow PATH.")
        return None
    return pd.read_csv(args.dow, index_col=0, parse_dates=True)


def save(fig, name, args):
    args.figures.mkdir(parents=True, exist_ok=True)
    fig.savefig(args.figures / name, dpi=110)
    print(f"\nWrote {args.figures / name}")
