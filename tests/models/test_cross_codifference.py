import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import stablets as st

DISPERSION = [[1, 0.7], [0.7, 1]]


def test_at_alpha_two_it_is_the_cross_correlation_in_any_units():
    a, b = np.random.default_rng(0).normal(size=(2, 40_000))
    frame = pd.DataFrame({"a": 1e-3 * a, "b": 50 * (b - np.roll(a, 1) + a / 2)})
    found = st.CrossCodifference(frame, nlags=2).fit().normalized
    for pair in found:
        expected = [frame[pair[0]].corr(frame[pair[1]].shift(lag)) for lag in range(3)]
        np.testing.assert_allclose(found[pair], expected, atol=0.01)


@pytest.mark.parametrize("cov_type", ["iid", "hac"])
def test_a_series_with_itself_is_the_codifference(markets, cov_type):
    frame = markets.iloc[:1_500]
    cross = st.CrossCodifference(frame, nlags=4).fit(cov_type)
    alone = st.Codifference(frame["wti"], nlags=4).fit(cov_type)
    np.testing.assert_allclose(cross.normalized["wti", "wti"], alone.normalized, atol=1e-9)
    np.testing.assert_allclose(cross.standard_errors["wti", "wti"], alone.bse, rtol=1e-3)
    np.testing.assert_allclose(np.diag(cross.cov_params()), cross.bse**2)


@pytest.mark.parametrize("alpha", [0.8, 1.9])
def test_bands_and_size_under_same_day_dependence(alpha, assert_rate):
    law = st.EllipticalStable(alpha, DISPERSION)
    fits = [st.CrossCodifference(law.rvs(600, rng=seed), nlags=3).fit() for seed in range(200)]
    assert_rate([(fit.tvalues.abs() < 1.96).mean() for fit in fits], 0.93, 0.97)
    assert_rate([fit.portmanteau().pvalue < 0.05 for fit in fits], 0.035, 0.07)


def test_hac_bands_cover_between_dependent_series(assert_rate):
    samples = (lfilter([1], [1, -0.6], st.Stable(1.5).rvs((2, 800), rng=seed)).T for seed in range(100))
    ratios = [st.CrossCodifference(x, nlags=1).fit("hac").tvalues[["L1.y1.y2", "L1.y2.y1"]] for x in samples]
    assert_rate(np.abs(ratios) < 1.96, 0.93, 0.97)


def test_a_lead_is_found_and_reported_by_a_panel():
    x = st.EllipticalStable(1.7, DISPERSION).rvs(1_500, rng=0)
    frame = pd.DataFrame({"early": x[1:, 0], "late": x[1:, 1] + 0.4 * x[:-1, 0]})
    fit = st.CrossCodifference(frame).fit()
    assert fit.strongest(1).iloc[0, :3].tolist() == ["early", "late", 1] and len(fit.plot().axes) == 4
    assert "early leads late" in str(st.EllipticalARMA(frame, order=(0, 0)).fit().summary())
    with pytest.raises(ValueError, match="two of the columns"):
        fit.portmanteau(pair=("early", "gold"))


def test_new_york_leads_tokyo(shared):
    frame = pd.read_csv(shared("data/panels/indices.csv.gz"), index_col=0, parse_dates=True)[["SP500", "NIKKEI"]]
    first = st.CrossCodifference(frame).fit().normalized.loc[1]
    assert first["NIKKEI", "SP500"] > 0.3 > 0.05 > abs(first["SP500", "NIKKEI"])
