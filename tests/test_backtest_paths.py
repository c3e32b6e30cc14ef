import arch
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stablets as st
from stablets.backtesting import statistics


def panel(returns):
    return st.EllipticalARMA(returns, order=(0, 0), garch=(1, 1), asymmetric=True, correlation="dynamic")


PATHS = {
    "rolling": lambda r: st.backtest(st.StableGARCH(r["sp500"], dist="tempered"), start=500, refit=20, window=400),
    "horizon": lambda r: st.backtest(st.StableGARCH(r["sp500"]), start=500, refit=20, horizon=5),
    "arch": lambda r: st.backtest(arch.arch_model(r["sp500"], o=1, dist="skewt"), start=500, refit=20),
    "arch horizon": lambda r: st.backtest(arch.arch_model(r["sp500"], dist="t"), start=500, refit=20, horizon=5),
    "tails": lambda r: st.backtest(panel(r), start=500, refit=20, tails="tempered"),
    "resampled": lambda r: st.backtest(panel(r), start=500, refit=20, tails="stable", horizon=5),
    "rule": lambda r: st.backtest(panel(r), start=500, refit=20, weights=lambda fit: fit.minimum_risk()),
}


@pytest.mark.parametrize("path", PATHS)
def test_no_forecast_sees_its_own_future(markets, path):
    returns = markets.iloc[-540:]
    changed = returns.copy()
    changed.iloc[525:] *= -2
    before, after = (PATHS[path](r).forecasts.drop(columns="realized") for r in (returns, changed))
    known = before.index <= returns.index[525]
    np.testing.assert_allclose(after[known], before[known], rtol=1e-9)
    assert not np.allclose(after["var_0.01"].iloc[-1], before["var_0.01"].iloc[-1])


def test_many_portfolios_share_the_fits(markets):
    model = panel(markets.iloc[-600:])
    weights = pd.DataFrame({"wti": [1, 0.5], "sp500": [0, -0.5]}, ["oil", "spread"])
    both = st.backtest(model, start=500, refit=None, weights=weights)
    alone = st.backtest(model, start=500, refit=None, weights=weights.loc["spread"])
    pd.testing.assert_frame_equal(both["spread"].forecasts, alone.forecasts)
    assert "too few exceedances to tell" in str(alone.summary())


def test_an_arch_rival_gives_archs_own_forecast(sp500):
    y = sp500.iloc[-600:]
    tested = st.backtest(arch.arch_model(y), start=500, refit=None)
    own = arch.arch_model(y.iloc[:500]).fit(disp="off").forecast()
    expected = -own.mean.iloc[-1, 0] + stats.norm.isf(0.01) * np.sqrt(own.variance.iloc[-1, 0])
    assert tested.forecasts["var_0.01"].iloc[0] == pytest.approx(expected, rel=1e-3)


def test_size_and_power(assert_rate):
    rng = np.random.default_rng(0)

    def rejections(x):
        ranks = stats.norm.cdf(x)
        hits = (ranks < 0.025).astype(int)
        return np.less([statistics.conditional_coverage(hits, 0.025), statistics.shortfall_test(ranks, 0.025)], 0.05)

    assert_rate([rejections(rng.normal(size=2_500)) for _ in range(600)], 0.035, 0.065)
    clustered = [rng.normal(size=2_500) * np.repeat(rng.choice([0.6, 1.7], 50, p=[0.7, 0.3]), 50) for _ in range(100)]
    assert (np.mean([rejections(x) for x in clustered], axis=0) > 0.7).all()


def test_the_basel_zones_of_250_days():
    assert [statistics.basel_zone(count, 250) for count in (4, 5, 9, 10)] == ["green", "yellow", "yellow", "red"]


def test_the_losses_are_least_at_the_true_risk():
    x = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    limit = stats.norm.isf(0.025)
    shortfall = stats.norm.pdf(limit) / 0.025
    ones = np.ones(x.size)
    joint = [
        statistics.fissler_ziegel_losses(x, a * limit * ones, b * shortfall * ones, 0.025).mean()
        for a, b in ((1, 1), (0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05))
    ]
    alone = [statistics.pinball_losses(x, a * limit * ones, 0.025).mean() for a in (1, 0.95, 1.05)]
    assert np.argmin(joint) == np.argmin(alone) == 0


def test_compare_ranks_a_moving_scale_first(sp500):
    models = {"still": st.StableARMA(sp500, order=(0, 0)), "moving": st.StableGARCH(sp500, dist="tempered")}
    table = st.compare({name: st.backtest(model, refit=None) for name, model in models.items()}, level=0.05, rng=0)
    assert table.index.tolist() == ["moving", "still"] and (table.filter(like="pvalue").loc["still"] < 0.01).all()
