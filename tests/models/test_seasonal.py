"""Seasonal terms, lists of lags, and what a statsmodels user reaches for."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

import stablets as st

AR = np.convolve([1, -0.5], [1, 0, 0, 0, -0.4])
MA = [1, 0, 0, 0, 0.3]


@pytest.fixture(scope="module")
def y():
    return lfilter(MA, AR, np.random.default_rng(0).normal(size=600))


@pytest.fixture(scope="module")
def fit(y):
    return st.StableARMA(y, order=(1, 0, 0), seasonal_order=(1, 0, 1, 4), trend="n").fit(fixed={"alpha": 2})


def test_at_alpha_two_it_is_conditional_least_squares(y, fit):
    def errors(p):
        whitened = np.convolve(y, np.convolve([1, -p[0]], [1, 0, 0, 0, -p[1]]), "valid")
        return lfilter([1], [1, 0, 0, 0, p[2]], whitened)

    assert fit.param_names[:3] == ["ar.L1", "ar.S.L4", "ma.S.L4"]
    np.testing.assert_allclose(fit.params.iloc[:3], least_squares(errors, [0, 0, 0]).x, atol=1e-4)


@pytest.mark.parametrize("seasonal", [(1, 0, 1, 4), (0, 1, 1, 4)])
def test_forecasts_are_statsmodels(y, seasonal):
    options = {"order": ([1, 3], 0, 0), "seasonal_order": seasonal, "trend": "n"}
    held = {"alpha": 2, "ma.S.L4": 0.3}
    ours = st.StableARMA(y, **options).fit(fixed=held)
    model = ARIMA(y, **options)
    theirs = model.filter([*ours.params[model.param_names[:-1]], 2 * ours.params["scale"] ** 2]).get_forecast(9)
    np.testing.assert_allclose(ours.get_forecast(9).conf_int(), theirs.conf_int(), atol=1e-4)


def test_garch_takes_seasonal_terms(y):
    fit = st.StableGARCH(y, order=([1], 0, 0), seasonal_order=(1, 0, 1, 4)).fit()
    np.testing.assert_allclose(fit.params[["ar.L1", "ar.S.L4", "ma.S.L4"]], [0.5, 0.4, 0.3], atol=0.15)


def test_statsmodels_names(y, fit):
    assert fit.llf_obs.sum() == pytest.approx(fit.llf) and fit.df_resid == 595 - 4
    assert fit.aicc == pytest.approx(fit.aic + 40 / 590) and fit.arparams.tolist() == [fit.params["ar.L1"]]
    assert not fit.maparams.size
    assert [*fit.seasonalarparams, *fit.seasonalmaparams] == fit.params[["ar.S.L4", "ma.S.L4"]].tolist()
    constraint = "ar.L1 = 0.5, ar.S.L4 = 0.4"
    assert fit.f_test(constraint).fvalue == pytest.approx(fit.wald_test(constraint).statistic / 2)
    assert fit.t_test({"ar.L1": 0.5}).tvalue.item() == pytest.approx((fit.params["ar.L1"] - 0.5) / fit.bse["ar.L1"])
    assert fit.test_serial_correlation(lags=10)[0, 1, -1] == pytest.approx(fit.codifference(10).portmanteau().pvalue)
    np.testing.assert_allclose(fit.extend(y[:3]).forecast(2), fit.append(y[:3]).forecast(2))
    np.testing.assert_allclose(fit.predict(590, dynamic=np.True_), fit.predict(590, dynamic=True))


def test_what_needs_a_variance_says_what_to_use():
    fit = st.StableARMA(st.Stable(1.5).rvs(200, rng=0)).fit()
    with pytest.raises(AttributeError, match="mae"):
        fit.mse  # noqa: B018
    with pytest.raises(AttributeError, match="conf_int"):
        fit.get_forecast().se_mean  # noqa: B018
