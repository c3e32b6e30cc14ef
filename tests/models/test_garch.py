import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stablets as st


@pytest.fixture(scope="module")
def res(sp500):
    return st.StableGARCH(sp500).fit()


def test_sp500_in_percent_and_in_decimals(res, sp500):
    gaps = res.params[["alpha", "beta", "omega", "arch.L1", "garch.L1"]] - [1.883, -0.83, 0.0031, 0.044, 0.898]
    assert (gaps.abs() < [0.002, 0.01, 1e-4, 1e-3, 1e-3]).all()
    assert res.llf == pytest.approx(-6826.9, abs=0.3)
    decimals = st.StableGARCH(sp500 / 100).fit()
    np.testing.assert_allclose(
        [decimals.params, decimals.bse], np.array([res.params, res.bse]) * [1e-2, 1e-4, 1, 1, 1, 1], rtol=1e-6
    )


def test_dem_gbp(shared):
    fit = st.StableGARCH(pd.read_csv(shared("data/dem2gbp_pct.csv"))["DEM2GBP"]).fit()
    assert fit.params["alpha"] == pytest.approx(1.747, abs=0.002)
    assert fit.llf == pytest.approx(-987.5, abs=0.3)


def test_the_recursion_and_the_exact_first_step(sp500):
    fit = st.StableGARCH(sp500[:1_500], order=(1, 1), garch=(2, 1), asymmetric=True, power=1.3).fit()
    p, e, scale = fit.params, fit.resid.to_numpy(), fit.conditional_scale.to_numpy()
    news = [(p[f"arch.L{k}"] + p[f"asym.L{k}"] * (e < 0)) * np.abs(e) ** 1.3 for k in (1, 2)]
    expected = (p["omega"] + news[0][2:] + news[1][1:-1] + p["garch.L1"] * scale[2:] ** 1.3) ** (1 / 1.3)
    np.testing.assert_allclose(scale[3:], expected[:-1])
    mean = p["const"] + p["ar.L1"] * (sp500.iloc[1_499] - p["const"]) + p["ma.L1"] * e[-1]
    law = st.Stable(p["alpha"], p["beta"], scale=expected[-1], loc=mean)
    assert fit.get_forecast(3).value_at_risk(0.01).iloc[0] == pytest.approx(law.value_at_risk(0.01))
    assert fit.converged and fit.llf == pytest.approx((fit.dist.logpdf(e / scale) - np.log(scale))[1:].sum())


def test_path_quantiles_are_seeded_and_match_integration_at_two_steps(res):
    p, first = res.params, res.get_forecast().dist().scale
    z = res.dist.ppf((np.arange(20_000) + 0.5) / 20_000)
    second = np.sqrt(p["omega"] + (p["arch.L1"] * z**2 + p["garch.L1"]) * first**2)
    quantile = res.get_forecast(2, rng=1, simulations=200_000).quantile(0.05).iloc[1]
    assert res.dist.cdf((quantile - p["const"]) / second).mean() == pytest.approx(0.05, abs=0.0015)
    pd.testing.assert_series_equal(res.forecast(3), res.forecast(5)[:3], check_freq=False)
    assert not res.forecast(3, rng=1).equals(res.forecast(3, rng=2))
    with pytest.warns(RuntimeWarning, match="paths"):
        res.get_forecast(2).value_at_risk(1e-5)


def test_lyapunov_exponent(res, sp500):
    p, z = res.params, res.dist.rvs(2_000_000, rng=0)
    assert res.lyapunov == pytest.approx(np.log(p["arch.L1"] * z**2 + p["garch.L1"]).mean(), abs=5e-4)
    assert f"{res.lyapunov:.4f}" in str(res.summary())
    # With only second lags, two independent first-order recursions alternate, and each grows half as fast.
    model = st.StableGARCH(sp500, garch=(2, 2))
    values = [0, 0.01, 0, p["arch.L1"], 0, p["garch.L1"], p["alpha"], p["beta"]]
    assert model.fit(fixed=dict(zip(model.param_names, values))).lyapunov == pytest.approx(res.lyapunov / 2, abs=0.006)


def test_simulated_paths_filter_back_to_the_innovation_law(res):
    assert stats.kstest(res.apply(res.simulate(4_000, rng=0)).std_resid, res.dist.cdf).pvalue > 0.01


def test_robust_errors_cover(garch_series, assert_rate):
    truth = [0.05, 0.05, 0.03, 0.85, 1.7, 0.2]
    fits = [st.StableGARCH(garch_series(*truth, 2_500, k)).fit() for k in range(150)]
    assert_rate([np.abs(f.params - truth) < 1.96 * f.bse for f in fits], 0.93, 0.97)


def test_an_omega_of_zero_is_a_boundary():
    """A scale that only decays needs no floor. The search nears 0 by its log, and never reaches a bound."""
    z = st.Stable(1.9).rvs(500, rng=0)
    decaying = st.StableGARCH(z * 0.99 ** np.arange(500)).fit()
    assert decaying.params["omega"] < 1e-9
    assert np.isnan(decaying.bse["omega"])
    assert decaying.bse[["const", "garch.L1"]].gt(0).all()
    assert "omega is in effect 0" in str(decaying.summary())
    usual = st.StableGARCH(st.datasets.markets()["sp500"]).fit()
    assert usual.bse["omega"] > 0
    assert "omega is in effect 0" not in str(usual.summary())
