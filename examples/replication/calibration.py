"""The coverage of our intervals and the size of our tests, by simulation."""

import numpy as np
from common import mean, options, repeat, sd, show

import stablets as st

Q = np.array([[1, 0.5, -0.2], [0.5, 2, 1.2], [-0.2, 1.2, 1.5]])
POINTS = [[1, 0], [0.6, 0.8], [-1, 0], [0, -1]]


def covered(fit, truth):
    """NaN for a parameter without a standard error."""
    return np.where(fit.bse.isna(), np.nan, np.abs(fit.params - truth) < 1.96 * fit.bse)


def span(hits):
    rates = np.nanmean(hits[:, ~np.isnan(hits).all(axis=0)], axis=0)
    return f"{rates.min():.3f} to {rates.max():.3f} ({(0.95 * 0.05 / len(hits)) ** 0.5:.3f})"


def law(args, method, alpha):
    truth = [alpha, 0.3 * (method != "mlp"), 1, 0]

    def one(rng):
        fit = st.StableModel(st.Stable(*truth[:2]).rvs(5_000, rng=rng)).fit(method)
        return [fit.params["alpha"], *covered(fit, truth)]

    found = repeat(one, 400 if method in ("quantile", "ustat") else 1_000, args, (method, alpha))
    return [method, alpha, sd(found[:, 0]), span(found[:, 1:])]


def codifference(args, alpha):
    process = st.StableProcess([0.6], innovation=st.Stable(alpha))
    truth, grid = (process.normalized_codifference(5)[1:], np.linspace(0.04, 0.6, 15) / process.marginal().scale)
    errors = st.Codifference(process.simulate(1_000, rng=0), nlags=5, grid=grid).fit("model", process=process).bse

    def one(rng):
        white, x = (
            st.Codifference(st.Stable(alpha).rvs(1_000, rng=rng), nlags=10).fit(),
            process.simulate(1_000, rng=rng),
        )
        hac, arma = st.Codifference(x, nlags=5, grid=grid).fit("hac"), st.StableARMA(x, order=(1, 0)).fit()
        bands = [
            covered(white, 0).mean(),
            (np.abs(hac.params - truth) < 1.96 * errors).mean(),
            covered(hac, truth).mean(),
        ]
        tests = [white.portmanteau(), arma.codifference(10).portmanteau()]
        return [*bands, *(test.pvalue < 0.05 for test in tests), covered(arma, 0.6)[1]]

    return [alpha, *(mean(column, 3) for column in repeat(one, 1_000, args, alpha).T)]


def bootstrap(args, alpha):
    def one(rng):
        y = st.StableProcess([0.6], innovation=st.Stable(alpha)).simulate(500, rng=rng)
        fit = st.StableARMA(y, order=(1, 0), symmetric=True).fit()
        low, high = fit.conf_int(method="bootstrap", draws=39, rng=rng).loc["ar.L1"]
        return low < 0.6 < high

    return [alpha, mean(repeat(one, 300, args, alpha), 3)]


def elliptical(args, **method):
    truth = np.concatenate([[1.5, 0, 0, 0], Q[np.tril_indices(3)]])

    def one(rng):
        return covered(st.EllipticalModel(st.EllipticalStable(1.5, Q).rvs(2_000, rng=rng)).fit(**method), truth)

    return [", ".join(f"{key}={value}" for key, value in method.items()), span(repeat(one, 600, args, method))]


def correlation(args, rho, bound):
    pair = st.EllipticalStable(1.5, [[1, rho], [rho, 1]])
    found = repeat(
        lambda rng: st.EllipticalModel(pair.rvs(5_000, rng=rng)).fit().correlation.iloc[0, 1], 600, args, rho
    )
    return [rho, sd(found), bound]


def ellipticity(args, alpha, dim):
    joint = st.EllipticalStable(alpha, 0.5 + 0.5 * np.eye(dim))
    pvalues = repeat(
        lambda rng: st.EllipticalModel(joint.rvs(1_000, rng=rng)).fit().ellipticity_test().pvalue,
        600,
        args,
        (alpha, dim),
    )
    return [alpha, dim, mean(pvalues < 0.05, 3)]


def tail_index(args, alpha):
    def one(rng):
        laws = [
            st.EllipticalStable(alpha, Q[:2, :2]),
            st.SpectralStable(alpha, POINTS, [0.2, 0.8, 0.1, 0.3], loc=[3, 1]),
        ]
        return [abs(f.alpha - alpha) < 1.96 * f.bse for f in (st.ustat_alpha(x.rvs(1_000, rng=rng)) for x in laws)]

    return [alpha, *(mean(column, 3) for column in repeat(one, 600, args, alpha).T)]


if __name__ == "__main__":
    args = options(__doc__)
    rows = [law(args, m, a) for m in ("mle", "mlp", "ecf", "quantile", "ustat") for a in (1.1, 1.5, 1.8)]
    show("StableModel, n = 5000", rows, ["method", "alpha", "sd of alpha", "coverage, by parameter"])
    names = ["alpha", "iid bands", "model bands", "hac bands", "size, noise", "size, residuals", "Wald, ar.L1"]
    show("White noise and AR(1), n = 1000", [codifference(args, a) for a in (0.8, 1.3, 1.7, 2)], names)
    show("Bootstrap interval for ar.L1, n = 500", [bootstrap(args, 1.0)], ["alpha", "coverage"])
    methods = [
        {"univariate": "ecf"},
        {"univariate": "mle"},
        {"method": "mle"},
        {"method": "moments"},
        {"method": "mlp"},
    ]
    show(
        "EllipticalModel, alpha 1.5, n = 2000", [elliptical(args, **m) for m in methods], ["", "coverage, by parameter"]
    )
    rows = [correlation(args, *pair) for pair in ((0, 0.0167), (0.5, 0.0125), (0.9, 0.0032))]
    show("A correlation, alpha 1.5, n = 5000", rows, ["true", "sd", "Cramer-Rao bound"])
    show(
        "Ellipticity test, n = 1000",
        [ellipticity(args, a, d) for a in (1.3, 1.8) for d in (3, 30)],
        ["alpha", "columns", "size"],
    )
    show(
        "ustat_alpha coverage, n = 1000",
        [tail_index(args, a) for a in (0.5, 0.8, 1, 1.4, 1.8)],
        ["alpha", "elliptical", "skewed"],
    )
