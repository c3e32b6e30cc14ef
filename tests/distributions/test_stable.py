import dataclasses
import tracemalloc

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as hs
from scipy import stats
from scipy.integrate import quad

import stablets as st
from stablets.distributions.engine import zolotarev
from stablets.distributions.engine.standard import standard

ALPHAS = hs.one_of(hs.floats(0.2, 2), hs.sampled_from([0.3, 0.55, 0.8, 1 - 1e-7, 1, 1 + 1e-7, 2 - 1e-6, 2]))
BETAS = hs.one_of(hs.floats(-1, 1), hs.sampled_from([-1, 0, 1, 1 - 1e-12]))
GRID = np.sinh(np.linspace(-14, 14, 801))


def tail_series(alpha, beta, x):
    """Bergstrom's series for the log density and log sf, far right, in 60 digits."""
    with mp.workdps(60):
        a = mp.mpf(alpha)
        lean = beta * mp.tan(mp.pi * a / 2)
        y, angle, size = x + lean, mp.pi * a / 2 + mp.atan(lean), mp.sqrt(1 + lean**2)
        terms = [-((-size / y**a) ** k) * mp.sin(k * angle) * mp.gamma(k * a) / mp.factorial(k) for k in range(1, 30)]
        return float(mp.log(sum(k * a * t for k, t in enumerate(terms, 1)) / y / mp.pi)), float(
            mp.log(sum(terms) / mp.pi)
        )


def test_reference_table(root, log_error):
    table = pd.read_csv(root / "tests/reference/stable.csv")
    for row in table[(table.alpha == 1.99999) & (table.x == -1e5) & (table.beta < 1)].itertuples():
        table.loc[row.Index, ["logpdf", "logcdf"]] = tail_series(row.alpha, -row.beta, 1e5)  # see its README
    for (alpha, beta), rows in table.groupby(["alpha", "beta"]):
        for name in ("logpdf", "logcdf", "logsf"):
            assert log_error(getattr(st.Stable(alpha, beta), name)(rows.x), rows[name]) < 1e-9, (alpha, beta, name)


@pytest.mark.parametrize(
    ("alpha", "beta"), [(0.23, 0.7), (0.71, -0.99), (1.23, 0.4), (1.83, -1 + 1e-9), (2 - 1e-9, 0.2)]
)
def test_far_tails_against_the_series(alpha, beta, log_error):
    for x in (300.0, 1e7, 1e250):
        law = st.Stable(alpha, beta)
        assert log_error([law.logpdf(x), law.logsf(x)], tail_series(alpha, beta, x)) < 1e-10


@pytest.mark.parametrize(
    ("alpha", "beta", "x"), [(1 + 1e-7, 0.6, 2.3), (1 - 1e-7, -1, 1.9), (1.37, 1, -4.1), (2 - 1e-6, 0.3, 9.4)]
)
def test_between_the_rows_against_fourier_inversion(alpha, beta, x):
    with mp.workdps(25):
        a, lean = mp.mpf(alpha), beta * mp.tan(mp.pi * mp.mpf(alpha) / 2)
        density = (
            mp.quad(
                lambda t: mp.exp(-(t**a)) * mp.cos(lean * (t**a - t) - t * x),
                np.arange(0, 50 ** (1 / alpha) + 1.5, 1.5),
            )
            / mp.pi
        )
    assert st.Stable(alpha, beta).logpdf(x) == pytest.approx(float(mp.log(density)), abs=1e-9)


@given(ALPHAS.filter(lambda a: a < 2), BETAS)
def test_tables_agree_with_zolotarevs_integral(log_error, alpha, beta):
    beta = 0.5 if abs(alpha - 1) < 0.02 and abs(beta) < 0.2 else beta  # the integral is singular at the Cauchy law
    law = standard(alpha, beta)
    y = law.band.point(np.linspace(-2, 2 * law.band.panels + 2, 61) + 0.123)
    ours = [law.logpdf(y), law.log_tail(y, -1), law.log_tail(y, 1)]
    assert log_error(ours, zolotarev.log_functions(alpha, beta, y, law.origin)) < 1e-9


@given(ALPHAS, BETAS)
def test_monotone_reflected_and_complementary(log_error, alpha, beta):
    law, mirror = st.Stable(alpha, beta), st.Stable(alpha, -beta)
    assert (np.diff(law.cdf(GRID)) >= -1e-15).all()
    np.testing.assert_allclose(law.cdf(GRID) + law.sf(GRID), 1, atol=1e-14)
    assert log_error(law.logpdf(GRID), mirror.logpdf(-GRID)) < 1e-9
    assert log_error(law.logcdf(GRID), mirror.logsf(-GRID)) < 1e-9


@given(ALPHAS.filter(lambda a: a < 2), BETAS)
def test_no_jump_where_the_method_changes_in_x(log_error, alpha, beta):
    law = standard(alpha, beta)
    joins = np.array([0, law._first, law._last, 2 * law.band.panels], dtype=float)
    left, right = law.band.point(joins - 1e-11), law.band.point(joins + 1e-11)
    assert log_error(law.logpdf(left), law.logpdf(right)) < 1e-9
    assert log_error(law.log_tail(left, 1), law.log_tail(right, 1)) < 1e-9


@given(hs.sampled_from([0.3, 0.55, 0.8, 1.0]), hs.floats(-0.99, 0.99))
def test_no_jump_where_the_method_changes_in_alpha(log_error, alpha, beta):
    for step in (-1e-13, 1e-13):
        assert log_error(st.Stable(alpha + step, beta).logpdf(GRID), st.Stable(alpha, beta).logpdf(GRID)) < 1e-9


@given(ALPHAS, BETAS)
def test_quantiles_invert(alpha, beta):
    law, p = st.Stable(alpha, beta, param="S1" if alpha < 0.9 else "S0"), 10.0 ** -np.arange(0.1, 12.2)
    np.testing.assert_allclose(law.cdf(law.ppf(p)), p, rtol=1e-9)
    np.testing.assert_allclose(law.sf(law.isf(p)), p, rtol=1e-9)


def test_nolans_quantiles(shared):
    table = pd.read_csv(shared("data/nolan_quantiles_S0.csv")).query("alpha >= 0.5 and 0.01 <= p <= 0.99")
    table = table.query("alpha != 1 or beta == 0 or 0.05 <= p <= 0.95")  # at alpha 1 his skewed tails are wrong
    for (alpha, beta), rows in table.groupby(["alpha", "beta"]):
        np.testing.assert_allclose(st.Stable(alpha, beta).ppf(rows.p), rows.x, rtol=2e-4, atol=2e-4)


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (st.Stable(2, 0.4, scale=3, loc=1), stats.norm(1, 3 * 2**0.5)),
        (st.Stable(1, scale=3, loc=1), stats.cauchy(1, 3)),
        (st.Stable(0.5, 1, scale=3, loc=1, param="S1"), stats.levy(1, 3)),
        (st.Stable(0.5, -1, scale=3, loc=1, param="S1"), stats.levy_l(1, 3)),
    ],
)
def test_closed_forms(law, exact):
    x, p = np.array([-30, -2, 0.4, 1.5, 4, 35]), [0.001, 0.3, 0.9]
    for name in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(
            getattr(law, name)(x), getattr(exact, name)(x), rtol=1e-12, atol=1e-15 * (name == "sf")
        )
    np.testing.assert_allclose(law.ppf(p), exact.ppf(p), rtol=1e-11)
    assert law.support() == pytest.approx(exact.support())
    assert law.interval(0.9) == pytest.approx(exact.interval(0.9))


@pytest.mark.parametrize(("alpha", "beta"), [(0.4, 1), (0.9, -1), (1, 1), (1, 0), (0.5, 1), (1.6, 0.3), (2, 0)])
def test_special_arguments(alpha, beta):
    law, x = st.Stable(alpha, beta), [np.nan, -np.inf, np.inf]
    np.testing.assert_array_equal(law.pdf(x), [np.nan, 0, 0])
    np.testing.assert_array_equal(law.cdf(x), [np.nan, 0, 1])
    np.testing.assert_array_equal(law.ppf([np.nan, 0, 1]), [np.nan, *law.support()])
    low, high = law.support()
    assert law.pdf(low - 1e-9) == law.cdf(low - 1e-9) == law.sf(high + 1e-9) == 0
    assert not np.isnan(law.logsf([-1.7e308, 1.7e308])).any()
    assert law.pdf(np.zeros((2, 0, 3))).shape == (2, 0, 3)


def test_one_point_is_the_same_as_in_a_large_array_and_memory_is_bounded():
    law = st.Stable(1.3, 1)
    x = np.append(law.rvs(10**6, rng=0), [-7.0, -30.0])
    tracemalloc.start()
    whole = law.logpdf(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * x.nbytes
    for k in (0, 70_001, x.argmax(), -2, -1):
        standard.cache_clear()
        assert law.logpdf(x[k]) == whole[k]


@pytest.mark.parametrize("alpha", [0.7, 1.0, 1.05, 1.6])
def test_s1_is_scipys_default_and_the_same_law_as_s0(alpha):
    s1, x = st.Stable(alpha, 0.6, scale=2.5, loc=-1, param="S1"), np.array([-3.0, 2.0, 9.0])
    np.testing.assert_allclose(s1.pdf(x), stats.levy_stable.pdf(x, alpha, 0.6, loc=-1, scale=2.5), rtol=1e-6)
    s0 = s1.to("S0")
    assert s0.to("S1").loc == pytest.approx(-1)
    for name in ("logpdf", "cdf", "cf"):
        np.testing.assert_allclose(getattr(s0, name)(x / 5), getattr(s1, name)(x / 5), rtol=1e-11)
    np.testing.assert_allclose(s0.rvs(50, rng=1), s1.rvs(50, rng=1), rtol=1e-9)
    assert s0.median() == pytest.approx(s1.median())


@pytest.mark.parametrize("alpha", [0.3, 0.95, 1 - 1e-12, 1, 1.5, 2])
@pytest.mark.parametrize("beta", [-1, 0.3, 1])
def test_draws_follow_the_cdf_and_the_characteristic_function(alpha, beta):
    law = st.Stable(alpha, beta, scale=1.7, loc=2)
    x = law.rvs(20_000, rng=5)
    assert stats.kstest(x, law.cdf).pvalue > 0.005
    assert abs(np.exp(0.4j * x).mean() - law.cf(0.4)) < 0.02


def test_expected_shortfall():
    assert st.Stable(2).expected_shortfall(0.01) == pytest.approx(
        2**0.5 * stats.norm.pdf(stats.norm.ppf(0.01)) / 0.01, rel=1e-11
    )
    for law in (st.Stable(1.5, -0.4, scale=2, loc=1), st.Stable(1.2, 1), st.Stable(0.7, 1)):
        by_quantiles = quad(lambda v, law=law: -law.ppf(0.05 * np.exp(-v)) * np.exp(-v), 0, 100, limit=200)[0]
        assert law.expected_shortfall(0.05) == pytest.approx(by_quantiles, rel=1e-7)
    law = st.Stable(1.001, 0.3)  # nearly all of the mean comes from beyond any quadrature's reach
    upper = st.Stable(1.001, -0.3).expected_shortfall(0.5)
    assert (upper - law.expected_shortfall(0.5)) / 2 == pytest.approx(law.mean(), rel=1e-9)
    assert st.Stable(1, 0.9).expected_shortfall(0.01) == np.inf
    assert np.isnan(st.Stable(0.9).mean())


def test_refusals():
    for bad, cause in [
        ({"alpha": 2.1}, "alpha"),
        ({"beta": -1.1}, "beta"),
        ({"scale": 0}, "scale"),
        ({"param": "S2"}, "param"),
    ]:
        with pytest.raises(ValueError, match=cause):
            st.Stable(**{"alpha": 1.5} | bad)
    with pytest.raises(ValueError, match="at least 0.2"):
        st.Stable(0.1).pdf(0)
    with pytest.raises(ValueError, match="probability"):
        st.Stable(1.5).value_at_risk(95)
    with pytest.raises(dataclasses.FrozenInstanceError):
        st.Stable(1.5).alpha = 1
