"""Rosadi and Deistler (2004): Table 1, and Figures 1 and 2."""

import numpy as np
from common import mean, options, repeat, save, show
from matplotlib.figure import Figure

import stablets as st

FINE, FINER, COARSE, WIDE = (np.arange(1, 21) / 100, np.arange(1, 11) / 100, np.arange(1, 22, 5) / 100, [0.01, 0.1, 1])
# N, alpha, weights, grid; then the published mean and mean absolute error at lags 1 and 2.
# fmt: off
TABLE_1 = [
    (100, 2.0, "equal", [0.01], 0.66180, 0.04600, 0.14647, 0.10186),
    (100, 2.0, "exponential", WIDE, 0.63195, 0.05732, 0.19387, 0.09025),
    (100, 1.8, "equal", [0.01, 0.2], 0.64938, 0.04415, 0.15860, 0.09297),
    (100, 1.8, "exponential", WIDE, 0.62509, 0.04760, 0.20409, 0.08011),
    (100, 1.5, "equal", [0.01, 0.1, 0.2], 0.60826, 0.04839, 0.17158, 0.07927),
    (100, 1.5, "exponential", WIDE, 0.59728, 0.04888, 0.21062, 0.06729),
    (100, 1.3, "equal", COARSE, 0.57235, 0.05032, 0.19017, 0.06974),
    (100, 1.3, "exponential", WIDE, 0.57364, 0.05548, 0.22380, 0.06105),
    (100, 1.0, "equal", FINE, 0.50708, 0.04745, 0.21576, 0.06049),
    (100, 0.8, "equal", FINER, 0.47274, 0.04357, 0.22644, 0.05599),
    (100, 0.5, "equal", FINER, 0.40713, 0.04463, 0.22776, 0.06033),
    (1000, 2.0, "equal", [0.01], 0.67577, 0.01335, 0.17495, 0.03096),
    (1000, 1.8, "equal", COARSE, 0.65059, 0.01645, 0.18859, 0.02708),
    (1000, 1.5, "equal", FINE, 0.60204, 0.01815, 0.20879, 0.02155),
    (1000, 1.3, "equal", FINE, 0.56751, 0.01640, 0.22312, 0.01996),
    (1000, 1.0, "equal", FINER, 0.51396, 0.01521, 0.24105, 0.01577),
    (1000, 0.8, "equal", FINER, 0.47742, 0.01383, 0.24811, 0.01511),
    (1000, 0.5, "equal", FINER, 0.42239, 0.01296, 0.24548, 0.01852),
]
# fmt: on


def process(alpha):
    return st.StableProcess(ma=[2, 1.111], innovation=st.Stable(alpha))


def table_row(args, n, alpha, weights, grid, *published):
    def estimates(rng):
        x = process(alpha).simulate(n, rng=rng)
        return [st.Codifference(x, nlags=2, **o).fit().params for o in ({"grid": grid, "weights": weights}, {})]

    found = repeat(estimates, 1_000, args, (n, alpha, weights))
    errors = np.abs(found - process(alpha).normalized_codifference(2)[1:])
    ours = [mean(values[:, 0, lag]) for lag in (0, 1) for values in (found, errors)]
    default = mean(errors[:, 1].sum(axis=1) / (published[1] + published[3]), 2)
    return [n, alpha, weights, *(cell for pair in zip(ours, published) for cell in pair), default]


def figures(args):
    first, second = Figure((10, 11), layout="constrained"), Figure((10, 8), layout="constrained")
    frequencies, grid = np.linspace(0.01, 1.55, 120), np.linspace(0.01, 1, 30)
    for alpha, pair, ax in zip((2, 1.5, 1, 0.5), first.subplots(4, 2), second.subplots(2, 2).flat):
        for n, panel in zip((100, 1_000), pair):

            def curve(rng, alpha=alpha, n=n):
                fit = st.Codifference(process(alpha).simulate(n, rng=rng), nlags=1, grid=frequencies).fit()
                return np.real(fit.by_frequency.loc[1])

            panel.plot(frequencies, repeat(curve, 6, args, (alpha, n)).T, linewidth=0.7)
            panel.axhline(process(alpha).normalized_codifference(1)[1], color="black")
            panel.set(title=f"alpha {alpha}, N = {n}", xlabel="frequency", ylabel="Re I(1)")
        white = st.StableProcess(innovation=st.Stable(alpha)).codifference_cov(1, grid)[0]
        second.colorbar(ax.contourf(grid, grid, white, 20))
        ax.set(title=f"Limit covariance under white noise, alpha {alpha}")
    save(first, "rosadi_deistler_1.png", args)
    save(second, "rosadi_deistler_2.png", args)


if __name__ == "__main__":
    args = options(__doc__)
    names = [name for what in ("mean 1", "MAD 1", "mean 2", "MAD 2") for name in (what, "paper")]
    title = "Table 1. The last column is our default grid's total error over the paper's best grid's."
    show(title, [table_row(args, *row) for row in TABLE_1], ["N", "alpha", "weights", *names, "default"])
    figures(args)
