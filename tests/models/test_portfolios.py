"""The moving correlation, fitted tails, many assets and ragged histories."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import stablets as st

WEIGHTS = {"sp500": 0.5, "nasdaq": 0.3, "wti": 0.2}


def recommended(returns, **options):
    return st.EllipticalARMA(returns, order=(0, 0), garch=(1, 1), asymmetric=True, correlation="dynamic", **options)


def unfiltered(returns):
    return st.EllipticalARMA(returns, order=(0, 0), correlation="dynamic").fit()


@pytest.fixture(scope="module")
def recent(markets):
    return markets.iloc[-1_500:]


@pytest.fixture(scope="module")
def fit(recent):
    return recommended(recent).fit()


def test_a_and_b_are_recovered_from_the_models_own_paths(markets, assert_rate):
    source = unfiltered(recommended(markets).fit().std_resid)
    names = ["dcc.a", "dcc.b"]
    paths = source.simulate(4_000, repetitions=40, rng=0)
    fits = [unfiltered(paths.xs(k, axis=1, level=1).to_numpy()) for k in range(40)]
    assert_rate([(f.params[names] - source.params[names]).abs() < 1.96 * f.bse[names] for f in fits], 0.9, 0.97)


def test_a_constant_correlation_does_not_move():
    assert unfiltered(st.EllipticalStable(1.5, 0.5 + 0.5 * np.eye(5)).rvs(3_000, rng=0)).params["dcc.a"] < 0.006


def test_order_signs_and_units_do_not_matter(recent):
    factors = pd.Series({"wti": 100.0, "sp500": -0.01, "nasdaq": 1.0})
    plain, changed = unfiltered(recent), unfiltered(recent[factors.index] * factors)
    expected = plain.next_dispersion.loc[factors.index, factors.index] * np.outer(factors, factors)
    np.testing.assert_allclose(changed.next_dispersion, expected, rtol=1e-3)


def test_one_bad_tick_hardly_moves_a_correlation(fit, recent):
    ticked = recent.copy()
    ticked.iloc[1_000, 0] = 100 * fit.conditional_scale.iloc[1_000, 0]
    with pytest.warns(st.DataWarning):
        moved = fit.apply(ticked).conditional_correlation("sp500", "nasdaq")
    assert (moved - fit.conditional_correlation("sp500", "nasdaq")).abs().max() < 0.1


@pytest.mark.parametrize("tails", ["joint", "stable", "tempered"])
def test_contributions_sum_to_the_total_and_the_first_step_is_the_portfolio(fit, tails):
    law = fit.portfolio(WEIGHTS, tails)
    totals = [law.value_at_risk(0.01), law.expected_shortfall(0.01)]
    np.testing.assert_allclose(fit.risk_contributions(WEIGHTS, 0.01, tails).sum(), totals)
    ahead = fit.get_forecast(5, weights=WEIGHTS, tails=tails, cumulative=True).value_at_risk(0.01)
    assert ahead.iloc[0] == pytest.approx(totals[0]) and 1.7 < ahead.iloc[-1] / ahead.iloc[0] < 3.2


def test_contributions_are_the_risks_derivatives(fit):
    w = np.array(list(WEIGHTS.values()))
    steps = 1e-6 * np.eye(3)
    slopes = [fit.portfolio(w + h).value_at_risk(0.01) - fit.portfolio(w - h).value_at_risk(0.01) for h in steps]
    np.testing.assert_allclose(fit.risk_contributions(w)["value_at_risk"], w * slopes / 2e-6, rtol=1e-5)


def test_simulation_agrees_with_the_next_periods_law(fit):
    draws = fit.simulate(1, repetitions=100_000, rng=0).to_numpy().reshape(3, -1)
    below = list(WEIGHTS.values()) @ draws < fit.portfolio(WEIGHTS).ppf(0.05)
    assert below.mean() == pytest.approx(0.05, abs=0.002)


def test_appending_rows_one_by_one_is_the_backtest(recent):
    tested = st.backtest(recommended(recent), start=1_495, refit=None, weights=WEIGHTS, tails="tempered")
    fit = recommended(recent.iloc[:1_495]).fit()
    for day, limit in tested.forecasts["var_0.01"].items():
        before = fit.next_dispersion
        assert fit.portfolio(WEIGHTS, "tempered").value_at_risk(0.01) == pytest.approx(limit)
        fit = fit.append(recent.loc[day])
    expected = before.iloc[0, 2] / np.sqrt(before.iloc[0, 0] * before.iloc[2, 2])
    assert fit.conditional_correlation("sp500", "wti").iloc[-1] == pytest.approx(expected)
    assert len(fit.plot_correlation().axes[0].lines) == 3


def test_minimum_risk_agrees_with_a_general_solver(fit):
    matrix = fit.next_dispersion.to_numpy()
    free = np.linalg.solve(matrix, np.ones(3))
    np.testing.assert_allclose(fit.minimum_risk(), free / free.sum())
    budget = {"type": "eq", "fun": lambda w: w.sum() - 1}
    capped = optimize.minimize(
        lambda w: w @ matrix @ w, np.full(3, 1 / 3), bounds=[(0, 0.6)] * 3, constraints=budget, tol=1e-12
    )
    np.testing.assert_allclose(fit.minimum_risk(long_only=True, max_weight=0.6), capped.x, atol=1e-4)


def test_shrinkage_gives_usable_weights_with_more_columns_than_rows():
    loadings = np.random.default_rng(0).normal(1, 0.4, 150)
    truth = np.outer(loadings, loadings) + np.eye(150)
    x = st.EllipticalStable(1.7, truth).rvs(120, rng=1)
    weights = st.EllipticalModel(x).fit("shrinkage").minimum_risk().to_numpy()
    assert weights @ truth @ weights < 0.3 * truth.mean()
    projected = st.EllipticalModel(x).fit(warn=False)
    assert "shrinkage" in str(projected.summary())
    with pytest.warns(st.DataWarning, match="shrinkage"):
        projected.minimum_risk()


@pytest.mark.parametrize("method", ["projection", "shrinkage"])
def test_all_the_errors_at_once_are_those_of_each_entry(method):
    x = st.EllipticalStable(1.6, 0.4 + 0.6 * np.eye(110)).rvs(400, rng=0)
    fit = st.EllipticalModel(x).fit(method, near_pd=False)
    some = np.arange(0, len(fit.params), 211)
    np.testing.assert_allclose(fit.bse.iloc[some] ** 2, np.diag(fit.cov_params(some)), rtol=1e-4)


def test_each_filter_uses_its_own_history(recent):
    ragged = recent.assign(nasdaq=recent["nasdaq"].iloc[600:], wti=recent["wti"].iloc[:-300])
    fit = recommended(ragged, missing="available").fit()
    alone = st.StableGARCH(recent["sp500"], asymmetric=True).fit()
    np.testing.assert_allclose(fit.filters["sp500"].params, alone.params)
    assert fit.live == ["sp500", "nasdaq"] and fit.minimum_risk()["wti"] == 0
    assert fit.get_forecast(weights={"sp500": 1}).index[0] > recent.index[-1]
    with pytest.raises(ValueError, match="'wti' ended"):
        fit.portfolio(WEIGHTS)


def test_fifty_shares_as_downloaded(shared):
    returns = st.read_returns(shared("data/eurostoxx_prices.csv.gz"), join="outer")
    with pytest.warns(st.DataWarning):
        fit = recommended(returns, missing="available").fit()
    assert fit.converged and len(fit.live) == 49 and fit.forecast().index[0].year == 2016
