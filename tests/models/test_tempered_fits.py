import arch.univariate as parts
import numpy as np
import pytest

import stablets as st


def test_the_published_likelihood_in_any_units(sp500):
    fit = st.StableGARCH(sp500, dist="tempered").fit()
    decimal = st.StableGARCH(sp500 / 100, dist="tempered").fit()
    assert decimal.llf - len(sp500) * np.log(100) == pytest.approx(fit.llf, abs=1e-3)
    assert fit.converged and np.isnan(fit.bse["alpha"]) and "standard deviation" in str(fit.summary())
    assert st.arch_model(sp500, dist="tempered").fit(disp="off").loglikelihood > -6814.94


def test_intervals_of_the_mean_and_beta_cover(assert_rate):
    law = st.TemperedStable(1.1, 0.5, -0.25, loc=0.3)
    fits = [st.StableModel(law.rvs(1_500, rng=seed), dist="tempered").fit() for seed in range(60)]
    names = ["beta", "loc"]
    assert_rate([(f.params[names] - [-0.25, 0.3]).abs() < 1.96 * f.bse[names] for f in fits], 0.92, 0.97)


def test_arma_sums_match_simulation():
    held = {"const": 0.1, "ar.L1": 0.6, "ma.L1": -0.9, "alpha": 1.2, "theta": 0.3, "beta": -0.4, "scale": 1.5}
    fit = st.StableARMA(np.sin(np.arange(50.0)), order=(1, 1), dist="tempered").fit(fixed=held)
    sums = fit.simulate(4, anchor="end", repetitions=100_000, rng=0).cumsum()
    limits = fit.get_forecast(4, cumulative=True).quantile(0.02)
    np.testing.assert_allclose(sums.lt(limits, axis=0).mean(axis=1), 0.02, atol=0.0015)


@pytest.mark.parametrize("process", [parts.GARCH(1, 1, 1), parts.EGARCH(), parts.HARCH([1, 5]), parts.EWMAVariance()])
def test_a_plain_arch_model_is_at_least_as_good_as_its_normal_limit(sp500, process):
    y = sp500.iloc[-700:]
    fit = parts.ConstantMean(y, volatility=process, distribution=st.ArchTempered()).fit(disp="off")
    assert fit.loglikelihood > parts.ConstantMean(y, volatility=process).fit(disp="off").loglikelihood + 10
    assert 0 < fit.forecast().variance.iloc[-1, 0] < 20


def test_a_stable_fit_says_when_its_tail_is_too_heavy():
    advice = 'dist="tempered"'
    assert advice in str(st.StableModel(st.TemperedStable(1.0, 0.5).rvs(5_000, rng=0)).fit().summary())
    assert advice not in str(st.StableModel(st.Stable(1.6).rvs(5_000, rng=0)).fit().summary())
