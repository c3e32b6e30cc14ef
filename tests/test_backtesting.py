import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stablets as st
from stablets.backtesting import coverage_tests

MODELS = [
    lambda data: st.StableARMA(data["sp500"], order=(1, 1)),
    lambda data: st.StableGARCH(data["sp500"], data[["wti"]].shift().fillna(0), order=(1, 0), asymmetric=True),
    lambda data: st.EllipticalARMA(data, garch=(1, 1)),
    lambda data: st.EllipticalARMA(data, garch=(1, 1), filter="gaussian"),
]


@pytest.mark.parametrize("make", MODELS)
@pytest.mark.parametrize("cut", [400, 530])
def test_no_forecast_sees_its_own_future(markets, make, cut):
    data = markets.iloc[:600]
    changed = data.copy()
    changed.iloc[cut:] = 3 * data.iloc[cut:].to_numpy()[::-1]
    one, other = (
        st.backtest(make(d), start=400, refit=100).forecasts.drop(columns="realized") for d in (data, changed)
    )
    known = cut - 400 + 1
    pd.testing.assert_frame_equal(one[:known], other[:known], check_exact=True)
    assert one["var_0.01"].iloc[known] != other["var_0.01"].iloc[known]


def test_each_forecast_is_that_of_the_model_fitted_so_far(markets):
    y, weights = markets["wti"].iloc[:700], {"sp500": 2, "wti": -1}
    forecasts = st.backtest(st.StableGARCH(y, order=(1, 1)), start=500, refit=100).forecasts
    direct = st.StableGARCH(y[:600], order=(1, 1)).fit().append(y[600:640]).get_forecast()
    assert forecasts.loc[y.index[640], "var_0.01"] == pytest.approx(direct.value_at_risk(0.01).item())
    assert forecasts.loc[y.index[640], "es_0.05"] == pytest.approx(direct.expected_shortfall(0.05).item())
    joint = st.backtest(st.EllipticalARMA(markets[:700], garch=(1, 1)), start=600, weights=weights).forecasts
    law = st.EllipticalARMA(markets[:600], garch=(1, 1)).fit().portfolio(weights)
    assert joint["var_0.05"].iloc[0] == pytest.approx(law.value_at_risk(0.05))
    np.testing.assert_allclose(joint["realized"], (2 * markets["sp500"] - markets["wti"])[600:700])


def test_the_statistics_are_g_tests():
    hits = (np.random.default_rng(0).random(2_000) < 0.07).astype(int)
    kupiec, independence = coverage_tests(hits, 0.05)
    assert kupiec == pytest.approx(stats.power_divergence(np.bincount(hits), [1_900, 100], lambda_=0).pvalue)
    assert independence == pytest.approx(
        stats.chi2_contingency(pd.crosstab(hits[:-1], hits[1:]), False, lambda_=0).pvalue
    )
    assert coverage_tests(np.zeros(100, dtype=int), 0.01) == pytest.approx((stats.chi2.sf(-200 * np.log(0.99), 1), 1))


def test_a_right_model_passes_and_a_wrong_one_fails(garch_series, sp500):
    right = st.backtest(st.StableGARCH(garch_series(0, 0.05, 0.04, 0.85, 1.7, 0, 6_000, 0)), refit=1_000)
    assert (right.table[["kupiec_pvalue", "independence_pvalue"]] > 0.01).all().all()
    wrong = st.backtest(st.StableARMA(sp500), refit=1_000)
    assert wrong.table.loc[0.05, "independence_pvalue"] < 1e-4
    assert len(wrong.plot().axes[0].lines[-1].get_xdata()) == wrong.table.loc[0.01, "exceedances"]
    with pytest.raises(TypeError, match="unfitted"):
        st.backtest(st.StableARMA(sp500).fit())
