import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stablets as st

Q = np.array([[1, 0.5, -0.2], [0.5, 2, 1.2], [-0.2, 1.2, 1.5]])
LAW = st.EllipticalStable(1.5, Q, loc=[1, 2, 3])
SIGMA = np.array([[0.1, 0.04, 0.01], [0.04, 0.1, 0.02], [0.01, 0.02, 0.1]])
FITS = [
    {},
    {"pairs": "sum"},
    {"pairs": "difference"},
    {"pairs": "regression"},
    {"univariate": "mle"},
    {"method": "mle"},
    {"method": "moments"},
    {"method": "moments", "alpha_estimator": "press"},
    {"method": "mlp"},
]


def test_dow_panel(dow):
    model = st.EllipticalModel(dow)
    projection, full = model.fit(univariate="mle"), model.fit("mle")
    assert projection.alpha == pytest.approx(1.713, abs=0.001)
    assert projection.dispersion.max().max() == pytest.approx(4.15e-4, abs=1e-6)
    assert (full.alpha, full.llf) == (pytest.approx(1.389, abs=0.001), pytest.approx(102_935.7, abs=0.1))
    np.testing.assert_allclose(full.likelihoods()["llf"][1:], [98_236, 103_049], atol=0.5)
    assert "far from the margins" in str(full.summary()) and "Student t law fits better" in str(full.summary())


@pytest.mark.parametrize("options", FITS, ids=str)
def test_units_of_each_column_do_not_matter(options):
    x, units = LAW.rvs(600, rng=0), np.array([1e-3, 1, 1e3])
    one, other = st.EllipticalModel(x).fit(**options), st.EllipticalModel(x * units).fit(**options)
    factors = np.concatenate([[1], units, np.outer(units, units)[np.tril_indices(3)]])
    np.testing.assert_allclose([other.params, other.bse], np.array([one.params, one.bse]) * factors, rtol=1e-4)
    np.testing.assert_allclose(np.diag(one.cov_params()), one.bse**2)
    assert one.params.index[3:7].tolist() == ["loc.y3", "dispersion.y1.y1", "dispersion.y2.y1", "dispersion.y2.y2"]


@pytest.mark.parametrize("options", FITS, ids=str)
def test_coverage(options, assert_rate):
    truth = np.concatenate([[1.5], LAW.loc, Q[np.tril_indices(3)]])
    draws = 60 if options.get("method") == "mle" else 150
    fits = [st.EllipticalModel(LAW.rvs(1_200, rng=k)).fit(**options) for k in range(draws)]
    assert_rate([np.abs(f.params - truth) < 1.96 * f.bse for f in fits], 0.93, 0.97)


@pytest.mark.parametrize(
    ("rho", "bound"), [(0, 0.0167), (0.5, 0.0125), (0.9, 0.0032), (0.999, 0.0167 * (1 - 0.999**2))]
)
def test_correlations_are_near_the_cramer_rao_bound(rho, bound):
    law = st.EllipticalStable(1.5, [[1, rho], [rho, 1]])
    errors = [st.EllipticalModel(law.rvs(5_000, rng=k)).fit().correlation.iloc[0, 1] - rho for k in range(150)]
    assert np.sqrt(np.mean(np.square(errors))) < 1.25 * bound


def test_full_likelihood_is_a_maximum_and_finds_the_normal_law():
    x = LAW.rvs(500, rng=1)
    res = st.EllipticalModel(x).fit("mle")
    for alpha, factor, shift in [
        (0.01, 1, 0),
        (-0.01, 1, 0),
        (0, 1.01, 0),
        (0, 0.99, 0),
        (0, 1, 0.02),
        (0, 1 + 0.01 * np.eye(3), 0),
    ]:
        assert (
            st.EllipticalStable(res.alpha + alpha, res.dispersion * factor, loc=res.loc + shift).logpdf(x).sum()
            < res.llf
        )
    light = np.random.default_rng(0).random((300, 3))
    normal = st.EllipticalModel(light).fit("mle")
    assert normal.alpha == 2 and np.isnan(normal.bse["alpha"])
    assert normal.llf == pytest.approx(
        stats.multivariate_normal(light.mean(0), np.cov(light.T, bias=True)).logpdf(light).sum()
    )


def test_moments_with_the_papers_frequencies():
    res = st.EllipticalModel(st.EllipticalStable(1.5, SIGMA / 2).rvs(200_000, rng=0)).fit("moments", frequencies=(5, 2))
    errors = res.bse[["alpha", "dispersion.y1.y1", "dispersion.y2.y1"]] * [1, 2, 2] * 20**0.5
    np.testing.assert_allclose(errors, [0.01315, 0.00218, 0.00165], rtol=0.03)
    wide = st.EllipticalStable(1.5, 50 * SIGMA)  # the design of their Table 5
    with pytest.warns(Warning, match="lost in noise"):
        assert not st.EllipticalModel(wide.rvs(1_000, rng=0)).fit("moments", frequencies=(5, 2)).converged
    alphas = np.array([st.EllipticalModel(wide.rvs(1_000, rng=k)).fit("moments").alpha for k in range(100)])
    assert np.sqrt(np.mean((alphas - 1.5) ** 2)) < 0.06


def test_one_column_is_the_univariate_fit():
    x = st.Stable(1.4).rvs(1_000, rng=0)
    for method in ("mlp", "mle"):
        expected = st.StableModel(x, symmetric=True).fit(method)
        res = st.EllipticalModel(x).fit(method)
        assert res.alpha == pytest.approx(expected.params["alpha"], abs=1e-4)
        assert res.bse["alpha"] == pytest.approx(expected.bse["alpha"], rel=0.1)
        assert "Marginal fits" in str(res.summary())


@pytest.mark.parametrize(("alpha", "dim", "n"), [(1.5, 3, 800), (1.8, 20, 600), (1.5, 60, 200)])
def test_ellipticity_test_size(alpha, dim, n, assert_rate):
    law = st.EllipticalStable(alpha, 0.6 + 0.4 * np.eye(dim))
    pvalues = [st.EllipticalModel(law.rvs(n, rng=k)).fit().ellipticity_test().pvalue for k in range(200)]
    assert_rate(np.array(pvalues) < 0.05, 0.035, 0.07)


@pytest.mark.parametrize("other", [st.Stable(1.1), st.Stable(1.6, 0.8)])
def test_ellipticity_test_power(other):
    x = np.column_stack([st.Stable(1.6).rvs(1_500, rng=0), other.rvs(1_500, rng=1)])
    assert st.EllipticalModel(x).fit().ellipticity_test().pvalue < 1e-3


def test_many_columns_are_corrected_reported_and_kept_small():
    x = st.EllipticalStable(1.6, 0.5 + 0.5 * np.eye(150)).rvs(100, rng=0)
    with pytest.warns(RuntimeWarning, match="more columns"):
        res = st.EllipticalModel(x).fit()
    assert (
        res.correction.changed and np.linalg.eigvalsh(res.raw_dispersion)[0] < 0 < np.linalg.eigvalsh(res.dispersion)[0]
    )
    text = str(res.summary())
    assert "nearPD corrected" in text and len(text.splitlines()) < 70
    with pytest.raises(ValueError, match="limit"):
        res.cov_params()
    assert res.t_test("dispersion.y2.y1 = 0.5").sd.item() == pytest.approx(
        res.cov_params(["dispersion.y2.y1"]).iloc[0, 0] ** 0.5
    )
    with pytest.warns(RuntimeWarning, match="nearPD"):
        res.portfolio(np.linalg.eigh(res.raw_dispersion)[1][:, 0])
    with pytest.raises(ValueError, match="too few rows"):
        res.model.fit("mle")


def test_duplicate_and_collinear_columns(markets):
    with pytest.raises(ValueError, match="'copy' duplicates column 'wti'"):
        st.EllipticalModel(markets.assign(copy=1 - 2 * markets["wti"]))
    with pytest.raises(ValueError, match="collinear"):
        st.EllipticalModel(markets.assign(total=markets.sum(axis=1))).fit("mle")


def test_portfolio_and_diagnostics(markets):
    res = st.EllipticalModel(markets).fit(univariate="mle")
    assert (round(res.alpha, 2), round(res.correlation.loc["sp500", "nasdaq"], 2)) == (1.59, 0.91)
    w = pd.Series({"wti": 1.0, "nasdaq": 2.0, "sp500": -1.0})
    assert res.portfolio(w).scale == pytest.approx(np.sqrt(w @ res.dispersion @ w))
    single = st.StableModel(markets["wti"]).fit()
    np.testing.assert_allclose(res.marginals.loc["wti"][:4], single.params)
    axes = res.plot_diagnostics(pair=["wti", "sp500"]).axes
    assert (axes[1].get_xlabel(), axes[1].get_ylabel()) == ("wti", "sp500")


@pytest.mark.parametrize(("alpha", "odd"), [(0.6, 0.0), (1.2, np.nan), (1.5, 1_500.0), (1.9, 0.0), (1.9, 1e14)])
def test_single_precision_for_many_columns_is_far_within_the_sampling_error(alpha, odd, monkeypatch):
    loadings = np.random.default_rng(0).normal(size=(200, 3))
    x = st.EllipticalStable(alpha, loadings @ loadings.T + np.eye(200)).rvs(400, rng=1)
    x[5::40, 3] = odd

    def figures():
        fits = [st.EllipticalModel(x, missing="available").fit(m, warn=False) for m in ("projection", "shrinkage")]
        return fits[0].marginals, fits[0].ellipticity_test().statistic, [fit.correlation for fit in fits]

    margins, statistic, correlations = figures()
    monkeypatch.setattr("stablets.numerics.arrays._SINGLE_FROM", 201)
    exact_margins, exact_statistic, exact_correlations = figures()
    assert alpha < 1 or not margins.equals(exact_margins)
    for name in ("alpha", "beta", "scale", "loc"):
        errors = exact_margins[f"{name}_se"]
        assert ((margins[name] - exact_margins[name]).abs() / errors).max() < 1e-3
        assert (margins[f"{name}_se"] / errors - 1).abs().max() < 1e-2
    assert statistic == pytest.approx(exact_statistic, rel=1e-3)
    for found, exact in zip(correlations, exact_correlations):
        assert (found - exact).abs().mean(axis=None) < 1e-5


def test_near_twins_among_many_columns_are_shrunk_in_double_precision(monkeypatch):
    x = st.EllipticalStable(1.7, 0.5 + 0.5 * np.eye(200)).rvs(600, rng=0)
    x[:, 1] = x[:, 0] + 3e-4 * np.random.default_rng(1).normal(size=600)
    found = st.EllipticalModel(x).fit("shrinkage", warn=False).correlation
    monkeypatch.setattr("stablets.numerics.arrays._SINGLE_FROM", 201)
    exact = st.EllipticalModel(x).fit("shrinkage", warn=False).correlation
    np.testing.assert_allclose(found, exact, atol=2e-5)
