import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.signal import lfilter

import stablets as st


def bubbles(alpha, n, seed, beta=0.0):
    ahead = lfilter([1], [1, -0.8], st.Stable(alpha, beta).rvs(n + 400, rng=seed))[::-1]
    return 3 + lfilter([1], [1, -0.3], ahead)[200:-200]


@pytest.fixture(scope="module")
def fit():
    return st.NoncausalAR(bubbles(1.5, 3_000, 0, 0.4)).fit()


def test_the_split_is_found_and_intervals_cover(assert_rate):
    fits = [st.NoncausalAR(bubbles(1.6, 500, seed), order=2).fit() for seed in range(40)]
    assert np.mean([f.order == (1, 1) for f in fits]) >= 0.95
    truth = [3, 0.3, 0.8, 1.6, 0, 1]
    assert_rate([(f.params - truth).abs() < 1.96 * f.bse for f in fits if f.order == (1, 1)], 0.92, 0.97)


def test_without_leads_it_is_the_causal_fit():
    y = st.StableProcess([0.5, -0.3], innovation=st.Stable(1.6, 0.3)).simulate(600, rng=0)
    ours, causal = st.NoncausalAR(y, order=(2, 0)).fit(), st.StableARMA(y, order=(2, 0)).fit()
    np.testing.assert_allclose(ours.params, causal.params, atol=1e-3)
    np.testing.assert_allclose(ours.bse, causal.bse, rtol=0.02)
    np.testing.assert_allclose(ours.get_forecast(3).conf_int(), causal.get_forecast(3).conf_int(), atol=0.02)
    assert st.NoncausalAR(y[::-1], order=(0, 2)).fit().llf == pytest.approx(ours.llf)


def test_walmart(shared):
    volume = pd.read_csv(shared("data/walmart_volume.csv"), index_col=0, parse_dates=True)
    fit = st.NoncausalAR(np.log(volume), order=2).fit()
    np.testing.assert_allclose(fit.params[["ar.L1", "ar.F1", "alpha"]], [0.683, -0.290, 1.835], atol=1e-3)
    np.testing.assert_allclose(fit.table["llf"], [-12.55, -9.90, -21.26], atol=0.01)


def test_the_next_periods_probability_transforms_are_uniform(fit):
    y = bubbles(1.5, 3_000, 1, 0.4)
    ranks = [fit.apply(y[t - 5 : t]).get_forecast().cdf(y[t]).item() for t in range(10, 3_000, 15)]
    assert stats.kstest(ranks, "uniform").pvalue > 0.01


def test_in_a_bubble_the_law_has_two_modes_and_the_paths_follow_it(fit):
    inflated = fit.append([40.0, 50.0])
    law = inflated.get_forecast().dist()
    x = np.linspace(-100, 200, 6_001)
    density = law.pdf(x)
    assert ((density[1:-1] > density[:-2]) & (density[1:-1] > density[2:])).sum() == 2
    assert integrate.simpson(density, x=x) == pytest.approx(law.cdf(200) - law.cdf(-100), abs=1e-8)
    draws = inflated.simulate(1, anchor="end", repetitions=10_000, rng=0).iloc[0]
    assert stats.kstest(draws, law.cdf).pvalue > 0.01
    assert -draws[draws < law.ppf(0.2)].mean() == pytest.approx(law.expected_shortfall(0.2), rel=0.03)
    assert len(inflated.plot().axes) == 2


def test_bootstrap_intervals_are_near_walds():
    fit = st.NoncausalAR(bubbles(1.7, 500, 0)).fit()
    widths = [np.ptp(ends.loc["ar.F1"]) for ends in (fit.conf_int(), fit.conf_int(method="bootstrap", draws=39, rng=0))]
    assert 0.6 < widths[1] / widths[0] < 1.8


def test_two_leads_have_no_forecast():
    with pytest.raises(ValueError, match="at most one lead"):
        st.NoncausalAR(bubbles(1.5, 300, 0), order=(0, 2)).fit().get_forecast()
