import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag
from statsmodels.tsa.api import VAR

import stablets as st

LAG = np.array([[0.5, 0.0], [0.3, -0.4]])
DISPERSION = [[1, 0.5], [0.5, 2]]


def driven(shocks, lag=LAG):
    y = shocks.copy()
    for t in range(1, len(y)):
        y[t] += lag @ y[t - 1]
    return pd.DataFrame(y, pd.bdate_range("2020", periods=len(y)), ["a", "b", "c"][: len(lag)])


def sample(alpha, n, seed):
    return driven(st.EllipticalStable(alpha, DISPERSION).rvs(n, rng=seed))


@pytest.fixture(scope="module")
def fit():
    return st.StableVAR(sample(1.5, 800, 0), order="bic").fit()


def test_with_light_tails_it_is_statsmodels_var():
    rng = np.random.default_rng(0)
    y = driven(rng.uniform(-1, 1, (400, 2)))
    x = rng.normal(size=(403, 1))
    ours = st.StableVAR(y, x[:400], order=2, trend="ct").fit()
    theirs = VAR(y.to_numpy(), x[:400]).fit(2, trend="ct")
    assert ours.alpha == 2 and ours.llf == pytest.approx(theirs.llf) and ours.is_stable() == theirs.is_stable()
    np.testing.assert_allclose(ours.coefs, theirs.coefs, atol=1e-9)
    np.testing.assert_allclose(ours.coefs_exog, theirs.coefs_exog, atol=1e-9)
    np.testing.assert_allclose(ours.bse.iloc[:14], theirs.stderr.ravel(), rtol=1e-6)
    np.testing.assert_allclose(ours.forecast(3, exog=x[400:]), theirs.forecast(y.to_numpy(), 3, x[400:]), atol=1e-9)
    responses = ours.impulse_responses(4, orthogonalized=True).to_numpy().reshape(5, 2, 2)
    np.testing.assert_allclose(responses, theirs.orth_ma_rep(4), rtol=0.02, atol=1e-9)
    assert ours.test_causality("a", "b").statistic == pytest.approx(theirs.test_causality(0, 1, "wald").test_statistic)


def test_it_beats_least_squares_and_its_intervals_cover(assert_rate):
    lag = block_diag(LAG, 0.2)
    law = st.EllipticalStable(1.3, block_diag(DISPERSION, 1))
    samples = [driven(law.rvs(1_000, rng=seed), lag) for seed in range(25)]
    fits = [st.StableVAR(y).fit(warn=False) for y in samples]
    errors = np.abs([f.coefs[0] - lag for f in fits])
    assert errors.mean() < 0.35 * np.abs([VAR(y.to_numpy()).fit(1).coefs[0] - lag for y in samples]).mean()
    assert_rate([e.T.ravel() < 1.96 * f.bse.iloc[3:12] for e, f in zip(errors, fits)], 0.92, 0.98)
    assert all(f.test_causality("b", "a").pvalue < 0.001 for f in fits)


def test_the_order_and_the_law_are_found(fit):
    assert fit.k_ar == 1 and abs(fit.alpha - 1.5) < 3 * fit.bse["alpha"]
    assert fit.cross_codifference(5).portmanteau().pvalue > 0.01 and len(fit.plot().axes) == 4


def test_exact_forecasts_match_simulation(fit):
    paths = fit.simulate(4, anchor="end", repetitions=60_000, rng=0)
    sums = (paths["a"] - 2 * paths["b"]).cumsum()
    limits = fit.get_forecast(4, weights={"b": -2, "a": 1}, cumulative=True).quantile(0.05)
    np.testing.assert_allclose(sums.lt(limits, axis=0).mean(axis=1), 0.05, atol=0.003)


def test_appended_rows_keep_the_parameters(fit):
    longer = fit.append({"b": [2.0], "a": [1.0]})
    np.testing.assert_allclose(longer.forecast().iloc[0], fit.intercept + fit.coefs[0] @ [1, 2])
    pd.testing.assert_series_equal(longer.bse, fit.bse)


def test_refusals(fit):
    y = fit.model.endog
    with pytest.raises(ValueError, match="collinear"):
        st.StableVAR(y.assign(c=y["a"] + y["b"])).fit()
    with pytest.raises(ValueError, match="too few rows"):
        st.StableVAR(y.iloc[:15], order=3)
    with pytest.raises(AttributeError, match="dispersion"):
        fit.sigma_u  # noqa: B018
