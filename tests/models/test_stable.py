import tracemalloc

import numpy as np
import pandas as pd
import pytest

import stablets as st

METHODS = ["mle", "ecf", "quantile", "mlp", "ustat"]
X = st.Stable(1.6, 0.2).rvs(1_000, rng=0)


def test_dow_stocks(dow, shared):
    expected = pd.read_csv(shared("reference/dow30_fits.csv"), index_col=0)
    fits = [st.StableModel(dow[name]).fit() for name in dow]
    alphas = np.array([fit.params["alpha"] for fit in fits])
    np.testing.assert_allclose(alphas, expected.alpha, atol=0.002)
    np.testing.assert_allclose([fit.llf for fit in fits], expected.llf, atol=0.01)
    np.testing.assert_allclose(alphas, expected.published_alpha, atol=0.04)
    assert round(alphas.mean(), 2) == 1.71


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [0.005, -1e6])
def test_equivariance(method, factor):
    x = np.where(np.arange(X.size) % 10, X, 0.0)
    one, other = st.StableModel(x).fit(method), st.StableModel(factor * (x + 3)).fit(method)
    alpha, beta, scale, loc = one.params
    np.testing.assert_allclose(
        other.params, [alpha, beta * np.sign(factor), scale * abs(factor), factor * (loc + 3)], rtol=1e-5
    )
    np.testing.assert_allclose(other.bse, one.bse * [1, 1, abs(factor), abs(factor)], rtol=1e-4)


@pytest.mark.parametrize(
    ("method", "draws"), [("mle", 400), ("ecf", 600), ("quantile", 150), ("mlp", 400), ("ustat", 200)]
)
def test_coverage_and_efficiency(method, draws, assert_rate):
    truth, n = np.array([1.5, 0.3 * (method != "mlp"), 1, 0]), 1_500 if method == "ustat" else 5_000
    fits = [st.StableModel(st.Stable(*truth[:2]).rvs(n, rng=10_000 + k)).fit(method) for k in range(draws)]
    errors, bse = np.array([f.params - truth for f in fits]), np.array([f.bse for f in fits])
    assert_rate((np.abs(errors) < 1.96 * bse)[:, ~np.isnan(bse[0])], 0.93, 0.97)
    if method in ("mle", "mlp"):
        assert errors[:, 0].std() < 1.1 * 0.0217  # the Cramer-Rao bound


@pytest.mark.parametrize("method", METHODS)
def test_hard_samples(method):
    cases = [
        (st.Stable(0.5).rvs(1_000, rng=1), 0.5, 0.08),
        (np.random.default_rng(1).normal(size=1_000), 2, 0.12),
        (st.Stable(1.5).rvs(50, rng=3), 1.5, 0.5),
        (np.append(X, np.zeros(111)), 1.6, 0.25),
    ]
    for x, alpha, tolerance in cases:
        res = st.StableModel(x).fit(method)
        assert res.converged
        assert res.params["alpha"] == pytest.approx(alpha, abs=tolerance)
    with pytest.warns(st.DataWarning, match="bad tick"):
        res = st.StableModel(np.append(X, 1e12)).fit(method)
    assert res.converged and res.params["alpha"] == pytest.approx(1.6, abs=0.2)


def test_a_long_sample_is_fitted_in_bounded_memory():
    x = st.Stable(1.6, 0.2).rvs(2_000_000, rng=0)
    tracemalloc.start()
    res = st.StableModel(x).fit()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * x.nbytes and (np.abs(res.params - [1.6, 0.2, 1, 0]) < 3.5 * res.bse).all()


def test_boundaries_are_reported():
    x = np.random.default_rng(0).random(500)
    res = st.StableModel(x).fit()
    np.testing.assert_allclose(res.params, [2, 0, x.std() / 2**0.5, x.mean()], rtol=1e-5)
    assert res.bse.isna().tolist() == [True, True, False, False]
    assert "boundary" in str(res.summary())
    skewed = st.StableModel(st.Stable(1.2, 1).rvs(1_000, rng=1)).fit()
    assert (
        skewed.params["beta"] == 1
        and np.isnan(skewed.bse["beta"])
        and "beta is on its boundary" in str(skewed.summary())
    )


@pytest.mark.parametrize(
    "fixed", [{"beta": 0.0}, {"alpha": 1.2, "loc": 0.3}, {"beta": 1.0}, {"alpha": 2.0}, {"scale": 2.0}]
)
def test_fixed_parameters_give_a_constrained_maximum(fixed):
    res = st.StableModel(X).fit(fixed=fixed)
    assert res.converged and res.params[list(fixed)].tolist() == list(fixed.values())
    assert res.bse[list(fixed)].isna().all() and res.aic == -2 * res.llf + 2 * res.df_model
    for name in res.bse.dropna().index:
        for sign in (-1, 1):
            moved = {**res.params, name: res.params[name] + sign * res.bse[name] / 10}
            assert st.Stable(**moved).logpdf(X).sum() < res.llf


def test_ties_that_make_the_likelihood_unbounded_are_named():
    with pytest.warns(RuntimeWarning, match="tied at 0.*unbounded"):
        st.StableModel(X.round()).fit()
    with pytest.warns(Warning, match="did not converge.*unbounded"):
        assert not st.StableModel(np.append(X[:60], np.zeros(90))).fit().converged


def test_goodness_of_fit_has_size_and_power():
    pvalues = np.array(
        [st.StableModel(st.Stable(1.5).rvs(150, rng=k)).fit("ecf").gof(draws=19, rng=k + 99).pvalue for k in range(40)]
    )
    assert np.all(np.abs(pvalues.mean(axis=0) - 0.525) < 0.12) and (pvalues <= 0.05).mean() < 0.13
    two_humps = np.random.default_rng(0).normal(size=400) + np.tile([-2, 2], 200)
    assert (st.StableModel(two_humps).fit().gof(draws=39, rng=0).pvalue < 0.05).all()


def test_diagnostics_draw_the_fitted_density():
    res = st.StableModel(X).fit()
    axes = res.plot_diagnostics().axes
    grid, curve = axes[0].lines[0].get_data()
    np.testing.assert_allclose(curve, res.dist.pdf(grid))
    assert [ax.get_yscale() for ax in axes] == ["linear", "linear", "log", "log"]
