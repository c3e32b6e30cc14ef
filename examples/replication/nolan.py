"""Nolan (2013): Tables 1 and 2, the three-stock simulation, the serial filters, Figure 6 and tail dependence."""

import time

import numpy as np
from common import dow_returns, options, repeat, rms, save, show
from matplotlib.figure import Figure

import stablets as st

METHODS = {"PROJ_ECF": {"pairs": "sum"}, "PROJ_ML": {"univariate": "mle", "pairs": "sum"}, "FULL_ML": {"method": "mle"}}
# fmt: off
SECONDS = {
    2: ("<0.01", 0.22, 1417), 3: ("<0.01", 0.42, 2365), 4: (0.01, 0.77, 3551), 5: (0.02, 1.03, "-"),
    10: (0.05, 3.90, "-"), 25: (0.22, 25.27, "-"), 50: (0.91, 93.49, "-"), 100: (3.62, 372.61, "-"),
    1000: (347.31, "-", "-"),
}
TABLE_2 = {
    "MMM": (1.69, 0.27, 972, -657), "AA": (1.86, 0.16, 1623, -576), "MO": (1.53, -0.05, 1067, 1335),
    "AXP": (1.72, 0.0, 1383, 284), "AIG": (1.69, 0.05, 1168, -313), "BA": (1.80, -0.05, 1379, 720),
    "CAT": (1.82, 0.27, 1334, -213), "C": (1.70, 0.02, 1280, 210), "KO": (1.62, 0.01, 956, -222),
    "DD": (1.69, 0.26, 1134, -1330), "XOM": (1.79, -0.25, 966, 862), "GE": (1.73, 0.11, 1268, -670),
    "GM": (1.71, 0.09, 1319, -709), "HPQ": (1.68, 0.05, 1805, -970), "HD": (1.65, 0.01, 1436, -229),
    "HON": (1.64, 0.08, 1460, -469), "INTC": (1.75, 0.05, 2048, -495), "IBM": (1.59, 0.02, 1179, -361),
    "JNJ": (1.73, 0.02, 939, 376), "JPM": (1.67, 0.0, 1452, -313), "MCD": (1.69, -0.03, 1128, 115),
    "MRK": (1.72, -0.10, 1127, 218), "MSFT": (1.65, 0.02, 1386, -498), "PFE": (1.75, 0.0, 1216, 95),
    "PG": (1.55, 0.08, 816, 170), "T": (1.71, 0.01, 1339, -474), "UTX": (1.77, -0.01, 1263, 721),
    "VZ": (1.76, 0.11, 1274, -637), "WMT": (1.66, 0.08, 1185, -689), "DIS": (1.79, 0.16, 1485, -644),
}
# fmt: on


def timings(args):
    rows, rng = [], np.random.default_rng(0)
    st.EllipticalModel(st.EllipticalStable(1.7, np.eye(2)).rvs(100, rng=rng)).fit("mle")  # imports
    for dim in list(SECONDS)[: 5 if args.quick else None]:
        root = rng.normal(size=(dim, 2 * dim))
        model, row = st.EllipticalModel(st.EllipticalStable(1.7, root @ root.T).rvs(1_000, rng=rng)), [dim]
        for k, (method, published) in enumerate(zip(METHODS.values(), SECONDS[dim])):
            start = time.perf_counter()
            done = (dim <= 100 or k == 0) and model.fit(near_pd=False, **method)
            row += [f"{time.perf_counter() - start:.3f}" if done else "-", published]
        rows.append(row)
    show(
        "Table 1, in seconds. The paper's are from another machine.",
        rows,
        ["d", *(n for m in METHODS for n in (m, "paper"))],
    )


def three_stocks(args):
    q = 1e-5 * np.array([[6.293, 3.289, 3.643], [3.289, 9.133, 3.921], [3.643, 3.921, 7.871]])

    def errors(rng):
        model = st.EllipticalModel(st.EllipticalStable(1.86, q).rvs(250, rng=rng))
        fits = [model.fit(**method) for method in METHODS.values()]
        return [[f.alpha - 1.86, 1e3 * f.loc.iloc[0], *(1e5 * (f.dispersion - q).iloc[:2, 0])] for f in fits]

    found = repeat(errors, 215, args, "three stocks")
    rows = [[name, *(rms(column, 3) for column in found[:, k].T)] for k, name in enumerate(METHODS)]
    title = "Figure 2 as root mean squared errors. The paper finds the three about equally accurate."
    show(title, rows, ["method", "alpha", "1e3 loc 1", "1e5 q11", "1e5 q21"])


def margins_and_filters(dow):
    res, below = st.EllipticalModel(dow).fit(**METHODS["PROJ_ML"]), np.tril_indices(dow.shape[1], -1)
    ours = (res.marginals.iloc[:, :4] * [1, 1, 1e5, 1e6]).round({"alpha": 2, "beta": 2, "scale": 0, "loc": 0})
    rows = [[name, *np.ravel([ours.loc[name], TABLE_2[name]], "F")] for name in TABLE_2 if name in dow]
    show(
        "Table 2 (T is SBC)", rows, ["", *(n for m in ("alpha", "beta", "1e5 scale", "1e6 loc") for n in (m, "paper"))]
    )
    rows = [["none", res.alpha, 1.71, 0, 0, st.EllipticalModel(dow).fit().alpha]]
    designs = [
        ("AR(1)", (1, 0), None, 1.79, 0.019),
        ("ARMA(1,1)", (1, 1), None, 1.79, 0.020),
        ("GARCH(1,1)", (0, 0), (1, 1), 1.89, 0.036),
    ]
    for name, order, garch, alpha, change in designs:
        fit = st.EllipticalARMA(dow, order=order, garch=garch, filter="gaussian").fit(**METHODS["PROJ_ML"])
        moved = np.abs(fit.correlation - res.correlation).to_numpy()[below].mean()
        rows.append([name, fit.alpha, alpha, moved, change, st.EllipticalModel(fit.std_resid).fit().alpha])
    show(
        "Section 3.5: serial filters",
        rows,
        ["filter", "alpha", "paper", "change in correlation", "paper", "alpha by ecf"],
    )
    tails, likelihoods = res.tail_dependence().to_numpy()[below], res.likelihoods()["llf"]
    rows = [["least tail dependence", tails.min(), 0.3], ["largest tail dependence", tails.max(), 0.7]]
    rows += [["largest dispersion", res.dispersion.max().max(), 4.19e-4], ["stable llf", likelihoods["stable"], 96_307]]
    rows += [["normal llf", likelihoods["normal"], 97_549], ["Student t llf", likelihoods["Student t"], np.nan]]
    show("Sections 3.4 and 3.5", [[name, f"{a:.6g}", f"{b:.6g}"] for name, a, b in rows], ["", "ours", "paper"])
    return res


def boxes(dow, res, args):
    draws, fig = 10_000 if args.quick else 200_000, Figure((8, 4), layout="constrained")
    normal = st.EllipticalStable(2, dow.cov() / 2, loc=dow.mean())
    samples = {"data": dow.to_numpy(), "stable": res.dist.rvs(draws, rng=0), "normal": normal.rvs(draws, rng=0)}
    ax, rows = fig.subplots(), []
    for (name, x), published in zip(samples.items(), (0.25, 0.28, 0.10)):
        largest = np.abs(x).max(axis=1)
        ax.ecdf(largest, label=name)
        error = np.diff(np.quantile(largest, 0.995 + np.array([-1, 1]) * (0.995 * 0.005 / len(x)) ** 0.5))[0] / 2
        rows.append([name, f"{np.quantile(largest, 0.995):.3f} ({error:.3f})", published])
    ax.set(xlim=(0, 0.5), ylim=(0.9, 1), xlabel="a", ylabel="P(all |X| < a)")
    ax.legend()
    show("Figure 6: the half-width of the box that holds 99.5%", rows, ["", "ours", "paper"])
    box = res.dist.cdf(0.28, -0.28, rng=0)
    print(f"By quadrature, the box of half-width 0.28 holds {box:.4f} (within {box.error:.4f}).")
    save(fig, "nolan_6.png", args)


if __name__ == "__main__":
    args = options(__doc__)
    timings(args)
    three_stocks(args)
    if (dow := dow_returns(args)) is not None:
        boxes(dow, margins_and_filters(dow), args)
