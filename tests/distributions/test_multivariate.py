import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import gammaln

import stablets as st

Q = np.array([[2, 0.9, -0.3], [0.9, 1, 0.2], [-0.3, 0.2, 3]])


def test_reference_table(root, log_error):
    for (alpha, dim), rows in pd.read_csv(root / "tests/reference/amplitude.csv").groupby(["alpha", "dim"]):
        for name in ("logpdf", "logcdf", "logsf"):
            assert log_error(getattr(st.Amplitude(alpha, dim), name)(rows.r), rows[name]) < 1e-9, (alpha, dim, name)
        points = np.outer(rows.r, np.eye(dim)[0])
        assert log_error(st.EllipticalStable(alpha, np.eye(dim)).logpdf(points), rows.log_h) < 1e-9


@pytest.mark.parametrize("alpha", [0.43, 0.61, 1.17, 1.88, 2 - 1e-7, 2])
def test_between_the_rows(alpha, log_error):
    r = np.geomspace(1e-7, 1e7, 150)
    assert log_error(st.Amplitude(alpha, 1).logpdf(r), np.log(2) + st.Stable(alpha).logpdf(r)) < 1e-9
    assert log_error(st.Amplitude(alpha, 1).logsf(r), np.log(2) + st.Stable(alpha).logsf(r)) < 1e-9
    for dim in (7, 640):
        law, p = st.Amplitude(alpha, dim), 10.0 ** -np.arange(0.2, 12)
        centre = (
            gammaln(dim / alpha) - np.log(alpha) - (dim - 1) * np.log(2) - dim / 2 * np.log(np.pi) - gammaln(dim / 2)
        )
        assert log_error([st.EllipticalStable(alpha, np.eye(dim)).logpdf(np.zeros(dim))], [centre]) < 1e-9
        np.testing.assert_allclose(law.cdf(law.ppf(p)), p, rtol=1e-9)
        np.testing.assert_allclose(law.sf(law.isf(p)), p, rtol=1e-9)
        x = law.ppf([0.1, 0.5, 0.99])  # Nolan's (22)
        np.testing.assert_allclose(st.Amplitude(alpha, dim + 2).cdf(x), law.cdf(x) - x * law.pdf(x) / dim, atol=1e-10)


def test_cauchy_closed_forms():
    r = np.array([0.3, 2, 50])
    np.testing.assert_allclose(st.Amplitude(1, 3, scale=2).pdf(r), 8 * r**2 / (np.pi * (4 + r**2) ** 2), rtol=1e-10)
    x = np.random.default_rng(0).normal(size=(5, 3)) * 10
    np.testing.assert_allclose(
        st.EllipticalStable(1, Q, loc=[1, 2, 3]).logpdf(x),
        stats.multivariate_t([1, 2, 3], Q, df=1).logpdf(x),
        rtol=1e-10,
    )
    np.testing.assert_allclose(
        st.EllipticalStable(2, Q).logpdf(x), stats.multivariate_normal(cov=2 * Q).logpdf(x), rtol=1e-12
    )


def test_amplitude_moments_draws_and_edges():
    law = st.Amplitude(1.4, 5, scale=2)

    def mean(f):
        return quad(lambda v: f(v) * np.exp(v) * law.pdf(np.exp(v)), -15, 40, points=[1, 3], limit=200)[0]

    assert law.moment(0.5) == pytest.approx(mean(lambda v: np.exp(v / 2)))
    assert law.log_moments() == pytest.approx((mean(lambda v: v), mean(lambda v: v * v) - mean(lambda v: v) ** 2))
    assert law.moment(1.4) == law.moment(-5) == np.inf
    assert stats.kstest(law.rvs(5_000, rng=0), law.cdf).pvalue > 0.01
    np.testing.assert_array_equal(law.cdf([-1, 0, np.inf, np.nan]), [0, 0, 1, np.nan])
    np.testing.assert_array_equal(law.pdf([-1, 0, np.inf, np.nan]), [0, 0, 0, np.nan])


def test_figures_of_rs_mvpd():
    laws = {dim: st.EllipticalStable(1.71, 7.5 + 2.5 * np.eye(dim)) for dim in (2, 3)}
    assert laws[2].pdf([0, 1]) == pytest.approx(0.01211828, abs=1e-8)
    for dim, expected in ((2, 0.04973), (3, 0.01591)):
        assert laws[dim].cdf(np.ones(dim), -np.ones(dim), rng=0) == pytest.approx(expected, abs=4e-5)


def test_a_box_is_within_its_error_of_the_exact_margin():
    law = st.EllipticalStable(1.3, Q, loc=[1, 0, 0])
    found = [law.cdf([0.5, np.inf, np.inf], rng=seed) for seed in range(20)]
    exact = law.project([1, 0, 0]).cdf(0.5)
    assert sum(abs(p - exact) <= p.error for p in found) >= 18
    assert max(p.error for p in found) < 1e-4


def test_elliptical_draws_projections_and_margins():
    law = st.EllipticalStable(1.3, pd.DataFrame(Q, list("abc"), list("abc")), loc={"c": 3, "a": 1, "b": 2})
    x = law.rvs(400_000, rng=0)
    assert stats.kstest(x[:10_000] @ [1, -2, 0], law.project({"b": -2, "a": 1}).cdf).pvalue > 0.01
    assert abs(np.exp(1j * x @ [0.2, 0.3, -0.1]).mean() - law.cf([0.2, 0.3, -0.1])) < 0.005
    assert law.marginal(["c", "a"]).cf([0.3, 0.2]) == pytest.approx(law.cf([0.2, 0, 0.3]))
    extreme = x > np.quantile(x, 0.995, axis=0)
    np.testing.assert_allclose(extreme[extreme[:, 0]].mean(axis=0), law.tail_dependence()[0], atol=0.03)
    with pytest.raises(ValueError, match="positive definite"):
        st.EllipticalStable(1.5, [[1, 2], [2, 1]])
    with pytest.raises(ValueError, match="'d'"):
        law.project({"d": 1})


@pytest.mark.parametrize("alpha", [0.6, 1.0, 1.5, 2.0])
def test_spectral_draws_projections_and_characteristic_function(alpha):
    law = st.SpectralStable(alpha, [[1, 0], [0.6, 0.8], [0, -1]], [0.5, 1.7, 0.3], loc=[1, -2])
    x, w = law.rvs(30_000, rng=0), np.array([1.5, -0.4])
    assert stats.kstest(x @ w, law.project(w).cdf).pvalue > 0.01
    assert law.project(w).cf(0.3) == pytest.approx(law.cf(0.3 * w))
    assert abs(np.exp(1j * x @ [0.3, 0.2]).mean() - law.cf([0.3, 0.2])) < 0.015
