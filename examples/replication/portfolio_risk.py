"""Value at risk and expected shortfall of real portfolios, out of sample: the recommended model and its rivals.

The folder has NAME_portfolios.csv, a row a portfolio, and beside it NAME.csv.gz, daily returns in percent with the
dates first. The panel "markets" is the bundled one. The first fit uses 1,000 rows, and every 500 there is another.
"""

import argparse
import warnings
from pathlib import Path

import pandas as pd
from arch import arch_model
from joblib import Parallel, delayed
from multigarch_rival import multigarch_forecasts

import stablets as st

LEVELS = (0.05, 0.01, 0.001)
START = 1_000
REFIT = 500


def recommended(returns):
    return st.EllipticalARMA(returns, order=(0, 0), garch=(1, 1), asymmetric=True, correlation="dynamic")


def forecasts_of(model, **options):
    found = st.backtest(model, start=START, refit=REFIT, levels=LEVELS, **options)
    return {name: one.forecasts for name, one in found.items()} if isinstance(found, dict) else found.forecasts


def skewed_t(returns, weights, horizon):
    """arch's GJR with skewed t errors, fitted anew to each portfolio's own returns."""
    models = {name: arch_model(returns @ w, o=1, dist="skewt", rescale=False) for name, w in weights.iterrows()}
    return {name: forecasts_of(model, horizon=horizon) for name, model in models.items()}


MODELS = {
    "constant, joint law": lambda r, w, h: forecasts_of(st.EllipticalARMA(r, order=(0, 0), garch=(1, 1)), weights=w),
    "dynamic, stable tails": lambda r, w, h: forecasts_of(recommended(r), weights=w, tails="stable"),
    "dynamic, tempered tails": lambda r, w, h: forecasts_of(recommended(r), weights=w, tails="tempered", horizon=h),
    "multigarch DCC": lambda r, w, h: multigarch_forecasts(r, w, START, REFIT, LEVELS),
    "arch skewed t": skewed_t,
}


def scores(panel, returns, weights, model, horizon):
    warnings.simplefilter("ignore")  # these panels have halts and bad ticks
    rows = []
    for portfolio, frame in MODELS[model](returns, weights, horizon).items():
        loss = -frame["realized"]
        for level in LEVELS:
            gap = frame[f"var_{level:g}"] - loss
            hits = gap < 0
            row = {"panel": panel, "portfolio": portfolio, "model": model, "level": level}
            row["rate"] = hits.mean() / level
            row["pinball"] = ((level - hits) * gap).mean()
            row["shortfall"] = loss[hits].mean() / frame[f"es_{level:g}"][hits].mean()
            rows.append(row)
    return pd.DataFrame(rows)


def panels(folder):
    for path in sorted(folder.glob("*_portfolios.csv")):
        name = path.name.removesuffix("_portfolios.csv")
        if name == "markets":
            returns = st.datasets.markets()
        else:
            returns = pd.read_csv(folder / f"{name}.csv.gz", index_col=0, parse_dates=True)
        yield name, returns, pd.read_csv(path, index_col=0)


def show(title, table, baseline, baseline_name):
    keys = ["panel", "portfolio", "level"]
    table = table.join(baseline.set_index(keys)["pinball"].rename("baseline"), on=keys)
    table["pinball"] /= table["baseline"]
    groups = table.groupby(["model", "level"], sort=False)
    parts = {
        "exceedances over expected": groups["rate"].mean(),
        f"pinball over {baseline_name}": groups["pinball"].mean(),
        "loss over shortfall": groups["shortfall"].median(),
    }
    wide = pd.concat({name: part.unstack(sort=False) for name, part in parts.items()}, axis=1)
    count = len(table.groupby(["panel", "portfolio"]))
    print(f"\n{title}, over {count} portfolios\n{wide.round(4).to_string()}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--reference", type=Path, help="CSV of a DCC-t's losses; by default ../../reference/risk.csv")
    parser.add_argument("--models", nargs="+", default=list(MODELS), choices=list(MODELS))
    parser.add_argument("--horizons", nargs="+", type=int, default=[1, 10], choices=[1, 10])
    parser.add_argument("--jobs", type=int, default=-1, help="joblib workers")
    args = parser.parse_args()
    reference = args.reference or args.folder.resolve().parents[1] / "reference" / "risk.csv"

    def run(models, horizon):
        tasks = [delayed(scores)(*panel, model, horizon) for model in models for panel in panels(args.folder)]
        return pd.concat(Parallel(args.jobs)(tasks))

    if 1 in args.horizons:
        table = run(args.models, 1)
        if reference.exists():
            show("One day", table, pd.read_csv(reference).query("model == 'dcc_t'"), "DCC-t")
        else:
            show("One day", table, table[table["model"] == args.models[-1]], args.models[-1])
    if 10 in args.horizons:
        models = [name for name in ("dynamic, tempered tails", "arch skewed t") if name in args.models]
        table = run(models, 10)
        show("Ten days", table, table[table["model"] == models[-1]], models[-1])
