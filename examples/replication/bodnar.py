"""Bodnar, Otryakhin and Thorsen (2022): Tables 2 to 8, at the frequencies (5, 2)."""

from pathlib import Path

import numpy as np
import pandas as pd
from common import mean, options, repeat, rms, show

import stablets as st

SIGMA = np.array([[0.10, 0.04, 0.01], [0.04, 0.10, 0.02], [0.01, 0.02, 0.10]])
DESIGNS = {2: 0.1 * np.eye(3), 3: SIGMA, 4: SIGMA + np.diag([0.9, 0, 0]), 5: 100 * SIGMA, 6: SIGMA / 100}
# For each table: the design it comes from, the columns of `errors` that it shows, and their names.
TABLES = {k: (k, [0, 1, 2], ["press", "first column", "mean"]) for k in DESIGNS}
TABLES |= {7: (3, [4, 5, 6], ["Sigma11", "Sigma22", "Sigma33"]), 8: (3, [7, 8, 9], ["Sigma21", "Sigma31", "Sigma32"])}


def simulate(args, design, n, alpha):
    def errors(rng):
        model = st.EllipticalModel(st.EllipticalStable(alpha, DESIGNS[design] / 2).rvs(n, rng=rng))
        fits = [
            model.fit("moments", alpha_estimator=e, frequencies=(5, 2), near_pd=False) for e in ("press", 0, "mean")
        ]
        gap = 2 * fits[2].raw_dispersion.to_numpy() - DESIGNS[design]
        alphas = np.array([fit.alpha for fit in [*fits, model.fit("moments", near_pd=False)]])
        return [*(alphas - alpha), *np.diag(gap), *gap[np.tril_indices(3, -1)]]

    return repeat(errors, 200 if n > 1_000 else 400, args, (design, n, alpha))


if __name__ == "__main__":
    args, found = options(__doc__), {}
    for table, published in pd.read_csv(Path(__file__).with_name("bodnar_published.csv")).groupby("table"):
        design, columns, names = TABLES[table]
        rows = []
        for _, n, alpha, *figures in published.itertuples(index=False):
            if (design, n, alpha) not in found:
                found[design, n, alpha] = simulate(args, design, n, alpha)
            errors = found[design, n, alpha]
            for k, (column, name) in enumerate(zip(columns, names)):
                values = errors[np.isfinite(errors[:, column]), column]  # Sigma has no estimate if alpha <= 0
                default = rms(errors[:, 3]) if name == "mean" else ""
                rows.append([n, alpha, name, mean(values), figures[k], rms(values), figures[k + 3], default])
        show(f"Table {table}", rows, ["n", "alpha", "", "bias", "paper", "RMSE", "paper", "RMSE, our default"])
