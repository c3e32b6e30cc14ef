"""Each speed target: our work at a given size, its peer, and the largest ratio of times allowed."""

import copy
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import arch
import arch.data.sp500
import levy
import multigarch
import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from scipy.stats import levy_stable
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf, ccf

import stablets as st

_calls = itertools.count(1)


@dataclass
class Case:
    """`data(k)` makes fresh input with k times the rows; `ours` and `peer` each take it."""

    name: str
    peer_name: str
    target: float | None
    data: Callable
    ours: Callable
    peer: Callable
    memory_limit_mb: float | None = None
    is_long: bool = False  # so long that it is timed fewer times, and not at ten times the size


def shape():
    """A new alpha and beta for each call, so that no cache helps."""
    k = next(_calls)
    return 1.7 + 1e-4 * (k % 97) + 1e-9 * k, 0.2 + 1e-4 * (k % 89)


def sample(n):
    return lambda k: st.Stable(1.7, 0.2).rvs(n * k, rng=next(_calls))


def arma(ar, ma):
    return lambda k: st.StableProcess(ar, ma, innovation=st.Stable(1.7)).simulate(5_000 * k, rng=next(_calls))


def panel(dim):
    def draw(k):
        loadings = np.random.default_rng(0).normal(size=(dim, 5))
        law = st.EllipticalStable(1.7, loadings @ loadings.T + 3 * np.eye(dim))
        return law.rvs(1_000 * k, rng=next(_calls))

    return draw


@cache
def sp500(k):
    returns = 100 * np.log(arch.data.sp500.load()["Adj Close"]).diff().dropna()
    return returns if k == 1 else np.tile(returns, k)


def levy_logpdf(x):
    alpha, beta = shape()
    return levy.logpdf(x, alpha=alpha, beta=beta)


def our_logpdf(x):
    return st.Stable(*shape()).logpdf(x)


def skewt(y, **options):
    return arch.arch_model(y, dist="skewt", **options).fit(disp="off")


def arima(y):
    return ARIMA(y, order=(1, 0, 1)).fit()


def model_bands(y):
    return st.Codifference(y).fit("model", process=st.StableProcess([0.9], innovation=st.Stable(1.7))).bse


def raw_dispersion(k):
    """Ten times the entries, as the number of rows does not enter."""
    return (
        st.EllipticalModel(panel(round(1_000 * k**0.5))(max(1, round(k**0.5 + 0.4))))
        .fit(near_pd=False)
        .raw_dispersion.to_numpy()
    )


def stocks(path):
    """The Dow panel in percent, or else as many windows of the bundled markets."""
    if path:
        frame = 100 * pd.read_csv(path, index_col=0, parse_dates=True)
    else:
        markets = st.datasets.markets().to_numpy()
        frame = pd.DataFrame(np.hstack([markets[start : start + 1_255] for start in range(0, 3_700, 370)]))
    return lambda k: frame if k == 1 else pd.DataFrame(np.tile(frame, (k, 1)))


def many_stocks(folder, name, rows, dim):
    """A panel of the folder, in percent; or else one of its size, from a factor model with GARCH scales."""

    @cache
    def load(k):
        if folder:
            return pd.read_csv(folder / f"{name}.csv.gz", index_col=0, parse_dates=True)
        rng = np.random.default_rng(0)
        shocks = st.Stable(1.85).rvs((rows, dim), rng=rng) + st.Stable(1.85).rvs((rows, 1), rng=rng)
        level = np.ones(dim)
        for row in shocks:
            row *= np.sqrt(level)
            level = 0.03 + 0.008 * row**2 + 0.92 * level
        return pd.DataFrame(shocks)

    return load


def dynamic(x, **options):
    return st.EllipticalARMA(x, order=(0, 0), garch=(1, 1), correlation="dynamic", **options).fit()


def fitted(data, **options):
    """The data with its dynamic fit, for work that follows a fit."""
    return lambda k: (data(k), dynamic(data(k), **options))


def new_portfolio(fit):
    weights = np.random.default_rng(next(_calls)).dirichlet(np.ones(len(fit.live)))
    return fit.portfolio(weights, tails="tempered").expected_shortfall(0.01)


def model_cov(y):
    process = st.StableProcess([0.5, 0.3], innovation=st.Stable(shape()[0]))
    return st.Codifference(y).fit("model", process=process).cov_params()


def autoregressive(dim):
    def draw(k):
        y = panel(dim)(5 * k)
        for t in range(2, len(y)):
            y[t] += 0.4 * y[t - 1] - 0.1 * y[t - 2, ::-1]
        return y

    return draw


def bubbles(k):
    return st.StableProcess([0.8], innovation=st.Stable(1.7)).simulate(1_000 * k, rng=next(_calls))[::-1]


def every_ccf(x):
    return [ccf(a, b, nlags=11) for a in x.T for b in x.T]


def all_cases(dow, panels):
    """`dow` is the path of Nolan's Dow returns, and `panels` the folder of the long panels; either may be None."""
    long_dow = many_stocks(panels, "dow", 5_521, 30)
    sp460 = many_stocks(panels, "sp460", 2_012, 460)

    def elliptical(**options):
        return lambda x: st.EllipticalModel(x).fit(**options)

    def levy_column(x):
        return levy.fit(x[:, 0])

    # fmt: off
    return [
        Case("logpdf, 5,000 points", "levy-stable", 1 / 3, sample(5_000), our_logpdf, levy_logpdf),
        Case("logpdf, 1,000,000 points", "levy-stable", 1 / 30, sample(10**6), our_logpdf, levy_logpdf, 80),
        Case("logpdf, 250 points", "SciPy", None, sample(250), our_logpdf, lambda x: levy_stable.logpdf(x, *shape())),
        Case("MLE with errors, n = 5000", "levy.fit", 1 / 120, sample(5_000),
             lambda x: st.StableModel(x).fit().bse, levy.fit),
        Case("ARMA(1,1) with errors, n = 5000", "ARIMA", 1 / 3, arma([0.6], [0.3]),
             lambda y: st.StableARMA(y, order=(1, 1)).fit().bse, arima),
        Case("codifference, n = 1e6, 40 lags", "acf", 3, sample(10**6),
             lambda x: st.Codifference(x, nlags=40).fit().bse, lambda x: acf(x, nlags=40), 1_000),
        Case("model bands, AR(1) 0.9, 20 lags", "ARIMA", 5, lambda k: (arma([0.9], [])(k), arma([0.6], [0.3])(1)),
             lambda pair: model_bands(pair[0]), lambda pair: arima(pair[1])),
        Case("StableGARCH, S&P 500", "arch skew t", 1, sp500, lambda y: st.StableGARCH(y).fit().bse, skewt),
        Case("arch_model, S&P 500", "arch skew t", 5, sp500, lambda y: st.arch_model(y).fit(disp="off"), skewt),
        Case("AR-GARCH pipeline, 30 series", "30 arch skew t", 2, stocks(dow),
             lambda x: st.EllipticalARMA(x, order=(1, 0), garch=(1, 1)).fit(),
             lambda x: [skewt(y, mean="AR", lags=1) for _, y in x.items()]),
        Case("projection ecf, d = n = 1000", "X.T @ X", 30, panel(1_000),
             elliptical(near_pd=False), lambda x: x.T @ x, 1_000),
        Case("near_pd, d = 1000", "eigh", 20, raw_dispersion, st.near_pd, np.linalg.eigh),
        Case("projection mle, d = 100", "levy.fit", 6, panel(100), elliptical(univariate="mle"), levy_column),
        Case("full ML, d = 100", "levy.fit", 1, panel(100), elliptical(method="mle"), levy_column),
        Case("ustat_alpha, n = 5000, d = 2", "log pdist", 1, lambda k: panel(2)(5 * k),
             lambda x: st.ustat_alpha(x).bse, lambda x: np.log(pdist(x)).sum(), 500),
        Case("tempered GARCH, S&P 500", "arch skew t", 1, sp500,
             lambda y: st.StableGARCH(y, dist="tempered").fit().bse, skewt),
        Case("tempered MLE, n = 5000", "stable MLE", 2,
             lambda k: st.TemperedStable(1.3, 0.5, -0.2).rvs(5_000 * k, rng=next(_calls)),
             lambda x: st.StableModel(x, dist="tempered").fit().bse, lambda x: st.StableModel(x).fit().bse),
        Case("dynamic GJR, 30 series", "multigarch", 2, long_dow, lambda x: dynamic(x, asymmetric=True),
             lambda x: multigarch.DCC(o=1, dist="t", mean="constant", n_jobs=1).fit(x.to_numpy()), is_long=True),
        Case("a further portfolio of them", "its fit", 0.1, fitted(long_dow, asymmetric=True),
             lambda pair: new_portfolio(pair[1]), lambda pair: dynamic(pair[0], asymmetric=True), is_long=True),
        Case("dynamic GARCH, 460 series", "multigarch", 2, sp460, dynamic,
             lambda x: multigarch.DCC(mean="constant", method="cl", low_memory=True, n_jobs=1).fit(x.to_numpy()),
             is_long=True),
        Case("its summary", "its fit", 0.2, fitted(sp460), lambda pair: copy.copy(pair[1]).summary(),
             lambda pair: dynamic(pair[0]), is_long=True),
        Case("bse of a projection, d = 1000", "X.T @ X", None, panel(1_000),
             lambda x: st.EllipticalModel(x).fit(near_pd=False).bse, lambda x: x.T @ x, is_long=True),
        Case("model covariance, AR(2), 20 lags", "ARIMA", None, arma([0.5, 0.3], []), model_cov, arima, is_long=True),
        Case("cross-codifference, d = 8, n = 5000", "64 ccf", None, lambda k: panel(8)(5 * k),
             lambda x: st.CrossCodifference(x).fit().bse, every_ccf),
        Case("VAR(2), d = 10, n = 5000", "full ML", 3, autoregressive(10),
             lambda x: st.StableVAR(x, order=2).fit(), elliptical(method="mle")),
        Case("non-causal AR, order 2, n = 1000", "ARIMA", 2, bubbles, lambda y: st.NoncausalAR(y, order=2).fit(),
             lambda y: ARIMA(y, order=(2, 0, 0)).fit()),
    ]
    # fmt: on
