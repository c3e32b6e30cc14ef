import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.optimize import least_squares
from scipy.signal import lfilter
from statsmodels.iolib.summary2 import summary_col
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import stablets as st

PROCESS = st.StableProcess([0.6], [0.3], innovation=st.Stable(1.5, 0.5, scale=2))
Y = 3 + PROCESS.simulate(600, rng=0)
EXOG = pd.DataFrame(np.random.default_rng(1).normal(size=(600, 2)), columns=["a", "b"])


@pytest.fixture(scope="module")
def res():
    return st.StableARMA(Y, order=(1, 1)).fit()


def test_alpha_two_is_conditional_least_squares():
    y = (
        st.StableProcess([0.5], [0.4], innovation=st.Stable(2)).simulate(600, rng=0)
        + 1
        + 0.01 * np.arange(1, 601)
        + 2 * EXOG["a"]
    )

    def residuals(p):
        u = np.asarray(y - p[0] - p[1] * np.arange(1, 601) - p[2] * EXOG["a"])
        return lfilter([1], [1, p[4]], u[1:] - p[3] * u[:-1])

    expected = least_squares(residuals, np.zeros(5), xtol=1e-14, ftol=1e-14)
    fit = st.StableARMA(y, EXOG[["a"]], order=(1, 1), trend="ct").fit(fixed={"alpha": 2})
    assert fit.params.index.tolist() == ["const", "trend", "a", "ar.L1", "ma.L1", "alpha", "beta", "scale"]
    np.testing.assert_allclose(fit.params[:5], expected.x, rtol=1e-4)
    assert fit.llf == pytest.approx(stats.norm.logpdf(expected.fun, scale=np.sqrt(np.mean(expected.fun**2))).sum())


def test_the_search_reaches_at_least_the_true_likelihood():
    rng, short = np.random.default_rng(0), 0
    for k in range(100):
        p, q = [(1, 1), (0, 1), (2, 0), (2, 2), (0, 2)][k % 5]
        ar, ma = (np.atleast_1d(np.poly(rng.choice([-0.98, -0.7, -0.3, 0.4, 0.8, 0.98], n)))[1:] for n in (p, q))
        alpha = rng.uniform(0.8, 2)
        y = st.StableProcess(-ar, ma, innovation=st.Stable(alpha)).simulate(400, rng=rng)
        model = st.StableARMA(y, order=(p, q))
        short += (
            model._fit_quietly().llf < model.fit(fixed=dict(zip(model.param_names, [0, *-ar, *ma, alpha, 0, 1]))).llf
        )
    assert short == 0


def test_wald_intervals_cover_at_alpha_one_point_three():
    process = st.StableProcess([0.5], innovation=st.Stable(1.3))
    ends = np.array(
        [st.StableARMA(process.simulate(1_000, rng=k), order=(1, 0)).fit().conf_int().loc["ar.L1"] for k in range(400)]
    )
    assert 0.92 <= ((ends[:, 0] < 0.5) & (ends[:, 1] > 0.5)).mean() <= 0.98


def test_bootstrap_intervals_cover_at_alpha_one(assert_rate):
    process, hits = st.StableProcess([0.5], innovation=st.Stable(1)), []
    for k in range(60):
        fit = st.StableARMA(process.simulate(200, rng=k), order=(1, 0), trend="n", symmetric=True).fit()
        low, high = fit.conf_int(0.2, method="bootstrap", draws=19, rng=1_000 + k).loc["ar.L1"]
        hits.append(low < 0.5 < high)
    assert_rate(hits, 0.8, 0.8)
    assert "bootstrap" in str(fit.summary())


def test_units_regressors_and_fixed_values():
    y = Y + EXOG @ [2, -1]
    one = st.StableARMA(y, EXOG, order=(1, 1)).fit()
    other = st.StableARMA(y / 100, EXOG * [1e4, 1], order=(1, 1)).fit()
    np.testing.assert_allclose(other.params, one.params * [0.01, 1e-6, 0.01, 1, 1, 1, 1, 0.01], rtol=1e-6)
    assert (np.abs(one.params - [3, 2, -1, 0.6, 0.3, 1.5, 0.5, 2]) < 3 * one.bse).all()
    for name in one.params.index:  # holding one parameter at its estimate leaves the maximum where it is
        held = one.model.fit(fixed={name: one.params[name]})
        assert (np.abs(held.params - one.params) < 0.01 * one.bse).all() and np.isnan(held.bse[name])
    assert one.model.fit(start_params=one.params).llf == pytest.approx(one.llf)


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("d", [0, 1])
def test_exact_forecasts_match_simulated_paths(cumulative, d):
    fit = st.StableARMA(np.cumsum(Y) if d else Y, order=(1, d, 1)).fit()
    forecast = fit.get_forecast(4, cumulative=cumulative)
    paths = fit.simulate(4, anchor="end", repetitions=40_000, rng=0)
    paths = paths.cumsum() if cumulative else paths
    for q in (0.02, 0.5, 0.9):
        np.testing.assert_allclose(paths.le(forecast.quantile(q), axis=0).mean(axis=1), q, atol=0.008)
    assert forecast.expected_shortfall(0.05).iloc[3] == pytest.approx(forecast.dist(3).expected_shortfall(0.05))
    pd.testing.assert_series_equal(forecast.value_at_risk(0.025), -forecast.conf_int()["lower"], check_names=False)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("d", [0, 1])
def test_predictions_are_statsmodels_at_the_same_parameters(d):
    y, x = np.cumsum(Y) if d else Y, EXOG.to_numpy()
    theirs = sm.tsa.ARIMA(y[:590], x[:590], order=(2, d, 1), trend="t" if d else "c").filter(
        [3, 1, -2, 0.5, 0.2, 0.3, 8]
    )
    model = st.StableARMA(y[:590], x[:590], order=(2, d, 1))
    ours = model.fit(fixed=dict(zip(model.param_names, [3, 1, -2, 0.5, 0.2, 0.3, 2, 0, 2])))
    for options in ({}, {"dynamic": True}, {"dynamic": 20}):
        np.testing.assert_allclose(
            ours.predict(560, 599, exog=x[590:], **options), theirs.predict(560, 599, exog=x[590:], **options)
        )
    np.testing.assert_allclose(
        ours.get_forecast(10, exog=x[590:]).conf_int(), theirs.get_forecast(10, exog=x[590:]).conf_int()
    )
    np.testing.assert_allclose(ours.impulse_responses(6), theirs.impulse_responses(6))
    np.testing.assert_allclose(
        ours.append(y[590:], x[590:]).resid[100:], theirs.append(y[590:], x[590:]).resid[100:], atol=1e-8
    )
    np.testing.assert_allclose(ours.arroots, theirs.arroots)


def test_append_apply_and_identities(res):
    early = st.StableARMA(Y[:500], order=(1, 1)).fit()
    longer = early.append(Y[500:])
    pd.testing.assert_series_equal(longer.params, early.params)
    pd.testing.assert_series_equal(longer.forecast(3), early.apply(Y).forecast(3))
    np.testing.assert_allclose(early.append(Y[500:], refit=True).params, res.params)
    np.testing.assert_allclose(res.fittedvalues + res.resid, Y)
    np.testing.assert_allclose(res.predict(), res.fittedvalues)
    assert res.llf == pytest.approx(res.dist.logpdf(res.resid[1:]).sum())
    assert f"{res.params['const'] + res.process.marginal().mean():.4g}" in str(res.summary())
    assert len(res.plot_diagnostics().axes) == 4


def test_tests_and_summaries(res):
    z = (res.params["ar.L1"] - 0.5) / res.bse["ar.L1"]
    assert res.t_test("ar.L1 = 0.5").tvalue.item() == pytest.approx(z)
    assert res.t_test((np.eye(6)[1], 0.5)).pvalue.item() == pytest.approx(2 * stats.norm.sf(abs(z)))
    gap, cov = res.params[["ar.L1", "ma.L1"]] - [0.6, 0.3], res.cov_params(["ar.L1", "ma.L1"])
    assert res.wald_test("ar.L1 = 0.6, ma.L1 = 0.3").statistic == pytest.approx(gap @ np.linalg.solve(cov, gap))
    summary = res.summary()
    for text in (
        summary.as_text(),
        summary.as_html(),
        summary.as_latex(),
        summary.as_csv(),
        str(summary_col([res, res])),
    ):
        assert f"{res.params['ma.L1']:.4f}" in text
    named = st.StableARMA(Y, EXOG["a"].rename("beta_x"), symmetric=True).fit()
    assert named.t_test("beta_x = 0").pvalue.item() == pytest.approx(named.pvalues["beta_x"])
    with pytest.raises(ValueError, match="fixed"):
        st.StableARMA(Y, symmetric=True).fit().t_test("beta = 0")


TRADING = pd.bdate_range("2020-01-01", periods=604).delete([5, 40, 300, 599])


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (TRADING, pd.bdate_range(TRADING[-1], periods=4)[1:]),
        (TRADING.tz_localize("America/New_York"), pd.bdate_range(TRADING[-1], periods=4, tz="America/New_York")[1:]),
        (pd.Index(TRADING.strftime("%Y-%m-%d")), pd.bdate_range(TRADING[-1], periods=4)[1:]),
        (pd.period_range("1970-01", periods=600, freq="M"), pd.period_range("2020-01", periods=3, freq="M")),
        (pd.date_range("1970-01", periods=601, freq="ME").delete(590), pd.date_range("2020-02", periods=3, freq="ME")),
        (pd.RangeIndex(10, 1_210, 2), [1_210, 1_212, 1_214]),
    ],
)
def test_indexes_go_on(index, expected, res):
    fit = res.apply(pd.Series(Y, index))
    assert fit.forecast(3).index.tolist() == list(expected)
    assert fit.forecast(2, index=["a", "b"]).index.tolist() == ["a", "b"]
    assert fit.predict(598, 601).index.tolist()[2:] == list(expected)[:2]
    if not isinstance(index, pd.RangeIndex):
        pd.testing.assert_series_equal(fit.predict(expected[0], expected[2]), fit.forecast(expected[2]))
        assert len(fit.predict(index[10], index[19])) == 10


@pytest.mark.parametrize(
    ("endog", "exog", "cause"),
    [
        (pd.Series(Y, TRADING[::-1]), None, "not sorted"),
        (pd.Series(Y, TRADING[:300].repeat(2)), None, "duplicate"),
        (pd.Series(Y, TRADING), EXOG, "not aligned"),
        (Y, EXOG[:-1], "not aligned"),
        (Y, EXOG.assign(c=EXOG.a - EXOG.b + 1), "collinear: 'c'"),
        (Y, EXOG.mask(EXOG.b[7] == EXOG), "'b' of exog has a missing value"),
    ],
)
def test_bad_indexes_and_regressors(endog, exog, cause):
    with pytest.raises(ValueError, match=cause):
        st.StableARMA(endog, exog)


def test_an_explosive_series_does_not_converge_silently():
    with pytest.warns(ConvergenceWarning, match="differencing"):
        assert not st.StableARMA(lfilter([1], [1, -1.02], Y[:300]), order=(1, 0), trend="n").fit().converged


def test_select_order_compares_likelihoods_of_the_same_rows():
    found = st.select_order(Y, max_ar=2, max_ma=1)
    assert found.order == (1, 1) and found.table.shape == (3, 2)
    assert found.table.loc[0, 0] == pytest.approx(st.StableModel(Y[2:]).fit().bic)


def test_a_refit_warns_of_ties_as_a_fit_does():
    x = st.Stable(1.6, 0).rvs(600, rng=0)
    res = st.StableARMA(x, order=(0, 0)).fit()
    with pytest.warns(RuntimeWarning, match="120 of 600 values are tied at 0"):
        res.apply(np.where(np.arange(600) % 5, x, 0), refit=True)
