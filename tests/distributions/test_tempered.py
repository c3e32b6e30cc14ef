import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import stablets as st
from stablets.estimators import laws

SHAPES = [(0.4, 1e-3, 0.9), (1.0, 0.5, -0.3), (1.7, 0.05, 0.2), (1.95, 80.0, -0.95)]


def test_reference_table(root, log_error):
    for row in pd.read_csv(root / "tests/reference/tempered.csv").itertuples():
        law = st.TemperedStable(row.alpha, row.theta, row.beta)
        got = [law.logpdf(row.x), law.logcdf(row.x), law.logsf(row.x)]
        assert log_error(got, [row.logpdf, row.logcdf, row.logsf]) < 1e-9, row


def test_alpha_one_is_the_normal_inverse_gaussian_law():
    theta, beta = 0.7, -0.4
    drift = beta * np.sqrt(2 * theta)
    delta = np.sqrt(2 * theta * (1 - beta**2))
    b = drift / (1 - beta**2) * delta
    nig = stats.norminvgauss(np.hypot(2 * theta, b), b, loc=-drift, scale=delta)
    x = np.linspace(-25, 15, 41)
    np.testing.assert_allclose(st.TemperedStable(1, theta, beta).logpdf(x), nig.logpdf(x), atol=1e-9)


def test_the_limits_are_the_stable_and_the_normal_law():
    p = np.array([0.02, 0.1, 0.4])
    nearly, stable = st.TemperedStable(1.5, 1e-4), st.Stable(1.5)
    np.testing.assert_allclose(nearly.ppf(p) / nearly.ppf(0.25), stable.ppf(p) / stable.ppf(0.25), rtol=0.02)
    np.testing.assert_allclose(st.TemperedStable(1.5, 100).ppf(p), stats.norm.ppf(p), rtol=0.002)


@pytest.mark.parametrize("shape", SHAPES)
def test_quantiles_invert_and_draws_follow_the_law(shape):
    law = st.TemperedStable(*shape, scale=2, loc=1)
    p = np.array([1e-12, 1e-4, 0.3, 0.5])
    np.testing.assert_allclose([law.cdf(law.ppf(p)), law.sf(law.isf(p))], [p, p], rtol=1e-9)
    assert stats.kstest(law.rvs(20_000, rng=0), law.cdf).pvalue > 0.01


def test_moments_and_shortfall_match_quadrature():
    law = st.TemperedStable(1.3, 0.6, -0.3, scale=2, loc=1)
    x = np.linspace(-90, 70, 32_001)
    moments = [integrate.simpson(((x - 1) / 2) ** k * law.pdf(x), x=x) for k in (1, 2, 3, 4)]
    np.testing.assert_allclose(moments, [0, 1, law.skewness(), law.kurtosis() + 3], atol=1e-6)
    beyond = integrate.quad(lambda v: v * law.pdf(v), -150, law.ppf(0.01))[0]
    assert law.expected_shortfall(0.01) == pytest.approx(-beyond / 0.01, rel=1e-7)


def test_scores_match_differences():
    shape, z = np.array([1.3, 0.4, -0.2]), np.linspace(-9, 7, 15)
    scores = laws.by_name("tempered").scores(shape, z)
    for step, score in zip(1e-5 * np.eye(3), scores.by_shape):
        change = st.TemperedStable(*(shape + step)).logpdf(z) - st.TemperedStable(*(shape - step)).logpdf(z)
        np.testing.assert_allclose(score, change / 2e-5, atol=1e-5)


@pytest.mark.parametrize("shape", [(0.1, 1, 0), (1, 0, 0), (1, 1e4, 0), (1, 1, 1)])
def test_what_cannot_be_done_accurately_is_refused(shape):
    with pytest.raises(ValueError):
        st.TemperedStable(*shape).logpdf(0.0)
