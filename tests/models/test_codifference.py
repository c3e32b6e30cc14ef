import numpy as np
import pytest

import stablets as st


def test_equation_ten_directly():
    x, grid = st.Stable(1.3, 0.5, loc=4).rvs(9_000, rng=0), [0.01, 0.5]
    res = st.Codifference(x, nlags=3, grid=grid, weights="exponential").fit()
    for k in range(4):
        a, b = x[k:], x[: x.size - k]
        for s in grid:
            ratio = np.exp(1j * s * (a - b)).mean() / (np.exp(1j * s * a).mean() * np.exp(-1j * s * b).mean())
            assert res.codifference.loc[k, s] == pytest.approx(np.sqrt(1 - k / x.size) * np.log(ratio), abs=1e-13)
    weights = np.exp(-np.square(grid))
    np.testing.assert_allclose(res.normalized, np.real(res.by_frequency) @ weights / weights.sum())
    np.testing.assert_allclose(
        st.Codifference(x, nlags=200, grid=grid).fit().codifference[:4], res.codifference, atol=1e-13
    )


def test_units_do_not_matter(sp500):
    one, other = st.Codifference(sp500).fit("hac"), st.Codifference(sp500 / 100 + 5).fit("hac")
    np.testing.assert_allclose([other.params, other.bse], [one.params, one.bse], atol=1e-9)


@pytest.mark.parametrize(("alpha", "published"), [(2, 0.04431), (1.5, 0.0397), (1, 0.03098), (0.5, 0.03148)])
def test_default_grid_against_the_papers_hand_picked_ones(alpha, published):
    process = st.StableProcess(ma=[2, 1.111], innovation=st.Stable(alpha))
    estimates = [st.Codifference(process.simulate(1_000, rng=k), nlags=2).fit().params for k in range(400)]
    assert np.abs(estimates - process.normalized_codifference(2)[1:]).mean(axis=0).sum() < 1.1 * published


@pytest.mark.parametrize("noise", ["stable 0.8", "skewed", "normal", "t"])
def test_white_noise_bands_and_portmanteau_size(noise, assert_rate):
    rng = np.random.default_rng(1)
    draw = {
        "stable 0.8": lambda: st.Stable(0.8).rvs(1_000, rng=rng),
        "skewed": lambda: st.Stable(1.4, 1).rvs(1_000, rng=rng),
        "normal": lambda: rng.normal(size=1_000),
        "t": lambda: rng.standard_t(3, 1_000),
    }[noise]
    fits = [st.Codifference(draw(), nlags=10).fit() for _ in range(500)]
    assert_rate([f.pvalues > 0.05 for f in fits], 0.93, 0.97)
    assert_rate([f.portmanteau().pvalue < 0.05 for f in fits], 0.035, 0.07)


def test_model_and_hac_bands_cover_on_dependent_data_and_the_test_has_power(assert_rate):
    process, grid = st.StableProcess([0.6], innovation=st.Stable(1.5)), np.linspace(0.04, 0.4, 8)
    models = [st.Codifference(process.simulate(1_500, rng=k), nlags=4, grid=grid) for k in range(400)]
    fits = [model.fit("hac") for model in models]
    errors = np.abs([f.params for f in fits] - process.normalized_codifference(4)[1:])
    exact = models[0].fit("model", process=process)
    assert_rate(errors < 1.96 * np.array([f.bse for f in fits]), 0.93, 0.97)
    assert_rate(errors < 1.96 * exact.bse.to_numpy(), 0.93, 0.97)
    assert max(f.portmanteau().pvalue for f in fits) < 1e-6
    average = np.kron(np.eye(4), exact.weights)
    real, imag = (average @ part @ average.T / 1_500 for part in process.codifference_cov(4, grid))
    np.testing.assert_allclose(exact.cov_params(), real, rtol=1e-3)
    np.testing.assert_allclose(exact.bse_imag**2, np.diag(imag), rtol=1e-3)


@pytest.mark.parametrize(("alpha", "beta"), [(1.7, 0.0), (1.4, -0.7), (1.0, 0.5), (0.7, 0.0)])
def test_the_full_model_covariance_is_that_of_the_process(alpha, beta):
    """The first two take a table, the third cannot, and for the last it is too coarse."""
    process = st.StableProcess([1.0, -0.5], innovation=st.Stable(alpha, beta))
    grid = [0.03, 0.08, 0.11]
    fit = st.Codifference(process.simulate(2_000, rng=0), nlags=6, grid=grid).fit("model", process=process)
    average = np.kron(np.eye(6), fit.weights)
    exact = average @ process.codifference_cov(6, grid)[0] @ average.T / 2_000
    cov = fit.cov_params().to_numpy()
    np.testing.assert_allclose(np.diag(cov), fit.bse**2, rtol=1e-12)
    assert np.abs((cov - exact) / np.outer(fit.bse, fit.bse)).max() < 2e-4


def test_optimal_weights_have_the_least_variance():
    process = st.StableProcess(ma=[2, 1.111], innovation=st.Stable(1.1))
    x = process.simulate(1_000, rng=0)
    fits = {
        w: st.Codifference(x, nlags=2, weights=w).fit("model", process=process)
        for w in ("optimal", "equal", "exponential")
    }
    assert min(fits, key=lambda w: (fits[w].bse ** 2).sum()) == "optimal"
    assert fits["optimal"].weights.min() >= 0 and fits["optimal"].weights.sum() == pytest.approx(1)
    np.testing.assert_allclose(
        fits["equal"].plot().axes[0].lines[-1].get_ydata(), process.normalized_codifference(2)[1:]
    )
    assert len(fits["equal"].plot_grid().axes[0].lines) == 4


@pytest.mark.parametrize(("alpha", "low", "high"), [(1.2, 9.5, 10), (2, 8, 8.3)])
def test_residual_portmanteau_takes_the_right_degrees_of_freedom(alpha, low, high, assert_rate):
    process = st.StableProcess([0.5, -0.3], innovation=st.Stable(alpha))
    tests = [
        st.StableARMA(process.simulate(800, rng=k), order=(2, 0)).fit().codifference(10).portmanteau()
        for k in range(200)
    ]
    assert low < np.median([t.df for t in tests]) < high
    assert_rate([t.pvalue < 0.05 for t in tests], 0.035, 0.07)


def test_a_frequency_lost_in_noise_warns_and_bad_options_are_refused():
    x = st.Stable(1.5).rvs(500, rng=0)
    with pytest.warns(RuntimeWarning, match="lost in noise"):
        st.Codifference(x, grid=[0.1, 5]).fit()
    with pytest.warns(RuntimeWarning, match="too narrow"):
        st.Codifference(st.StableProcess([0.9], innovation=st.Stable(0.8)).simulate(1_000, rng=0)).fit("hac")
    with pytest.raises(ValueError, match="process"):
        st.Codifference(x).fit("model")
    with pytest.raises(ValueError, match="positive"):
        st.Codifference(x, grid=[0, 1])
    with pytest.raises(ValueError, match="too few rows"):
        st.Codifference(x, nlags=400)
