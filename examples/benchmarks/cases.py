"""Each speed target: our work at a given size, its peer, and the largest ratio of times allowed."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import arch
import arch.data.sp500
import levy
import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist
from scipy.stats import levy_stable
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acf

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


def all_cases(dow):
    """`dow` is the path of the Dow returns, or None."""

    def elliptical(**options):
        return lambda x: st.EllipticalModel(x).fit(**options)

    def levy_column(x):
        return levy.fit(x[:, 0])

    # fmt: off
    return [
        Case("logpdf, 5,000 points", "levy-stable", 1 / 3, sample(5_000), our_logpdf, levy_logpdf),
        Case("logpdf, 1,000,000 points", "levy-stable", 1 / 30, sample(10**6), our_logpdf, levy_logpdf, 80),
        Case("logpdf, 250 points", "SciPy", None, sample(250), our_logpdf, lambda x: levy_stable.logpdf(x, *shape())),
        Case("MLE with errors, n = 5000", "levy.fit", 1 / 40, sample(5_000),
             lambda x: st.StableModel(x).fit().bse, levy.fit),
        Case("ARMA(1,1) with errors, n = 5000", "ARIMA", 1 / 3, arma([0.6], [0.3]),
             lambda y: st.StableARMA(y, order=(1, 1)).fit().bse, arima),
        Case("codifference, n = 1e6, 40 lags", "acf", 5, sample(10**6),
             lambda x: st.Codifference(x, nlags=40).fit().bse, lambda x: acf(x, nlags=40), 1_000),
        Case("model bands, AR(1) 0.9, 20 lags", "ARIMA", 5, lambda k: (arma([0.9], [])(k), arma([0.6], [0.3])(1)),
             lambda pair: model_bands(pair[0]), lambda pair: arima(pair[1])),
        Case("StableGARCH, S&P 500", "arch skew t", 1, sp500, lambda y: st.StableGARCH(y).fit().bse, skewt),
        Case("arch_model, S&P 500", "arch skew t", 5, sp500, lambda y: st.arch_model(y).fit(disp="off"), skewt),
        Case("AR-GARCH pipeline, 30 series", "30 arch skew t", 2, stocks(dow),
             lambda x: st.EllipticalARMA(x, order=(1, 0), garch=(1, 1)).fit(),
             lambda x: [skewt(y, mean="AR", lags=1) for _, y in x.items()]),
        Case("projection ecf, d = n = 1000", "X.T @ X", 80, panel(1_000),
             elliptical(near_pd=False), lambda x: x.T @ x, 1_000),
        Case("near_pd, d = 1000", "eigh", 20, raw_dispersion, st.near_pd, np.linalg.eigh),
        Case("projection mle, d = 100", "levy.fit", 6, panel(100), elliptical(univariate="mle"), levy_column),
        Case("full ML, d = 100", "levy.fit", 1, panel(100), elliptical(method="mle"), levy_column),
        Case("ustat_alpha, n = 5000, d = 2", "log pdist", 1, lambda k: panel(2)(5 * k),
             lambda x: st.ustat_alpha(x).bse, lambda x: np.log(pdist(x)).sum(), 500),
    ]
    # fmt: on
