import numpy as np
import pytest
from arch.univariate import GARCH, ConstantMean, Normal
from arch.univariate.base import ARCHModel, ARCHModelResult
from scipy.integrate import quad

import stablets as st


def test_garch_agrees_with_our_own_model(sp500):
    ours, theirs = st.StableGARCH(sp500).fit(), st.arch_model(sp500).fit(disp="off")
    assert isinstance(theirs, ARCHModelResult) and isinstance(theirs.model, ARCHModel)
    assert (np.abs(theirs.params.to_numpy() - ours.params) < 0.02 * ours.bse).all()
    np.testing.assert_allclose(theirs.std_err, ours.bse, rtol=0.01)
    assert theirs.loglikelihood == pytest.approx(ours.llf, abs=0.02)
    assert theirs.forecast().residual_variance.iloc[-1, 0] ** 0.5 == pytest.approx(
        ours.get_forecast().dist().scale, rel=1e-3
    )


@pytest.mark.parametrize(
    "options",
    [
        {"mean": "AR", "lags": 2},
        {"o": 1, "power": 1.0},
        {"vol": "APARCH", "o": 1},
        {"vol": "EGARCH", "o": 1, "mean": "Zero"},
        {"vol": "HARCH", "p": [1, 5, 22], "symmetric": True},
        {"vol": "Constant"},
    ],
    ids=str,
)
def test_each_volatility_in_any_units(sp500, options):
    y = sp500.iloc[2_000:3_200]
    res, decimals = (st.arch_model(data, rng=0, **options).fit(disp="off") for data in (y, y / 100))
    assert decimals.params["stable.alpha"] == pytest.approx(res.params["stable.alpha"], abs=1e-4)
    np.testing.assert_allclose(100 * decimals.conditional_volatility, res.conditional_volatility, rtol=1e-3)
    assert "stable.alpha" in str(res.summary()) and res.convergence_flag == 0
    assert res.model.fix(res.params).loglikelihood == pytest.approx(res.loglikelihood)
    assert np.isfinite(res.model.simulate(res.params, 50)["data"]).all()
    exact = res.forecast().residual_variance.iloc[-1, 0]
    for method in ("simulation", "bootstrap"):
        paths = res.forecast(horizon=3, method=method, simulations=50).simulations
        np.testing.assert_allclose(paths.residual_variances[0, :, 0], exact)


def test_regressors_and_a_subsample(markets):
    y, x = markets["sp500"] / 100, markets[["wti"]] * 50
    theirs = st.arch_model(y, x, mean="LS").fit(disp="off", last_obs=1_000)
    ours = st.StableGARCH(y[:1_000], x[:1_000]).fit()
    assert theirs.nobs == 1_000 and theirs.params["wti"] == pytest.approx(ours.params["wti"], rel=0.01)


def test_neither_route_ends_below_the_true_likelihood(garch_series):
    for k, alpha in enumerate(np.linspace(1.1, 1.9, 100)):
        truth = [0.05, 0.05, 0.03 * (alpha - 0.9) ** 2, 0.85, alpha, 0.2]
        y = garch_series(*truth, 600, k)
        ours, theirs = st.StableGARCH(y), st.arch_model(y)
        assert ours.fit().llf > ours.fit(fixed=dict(zip(ours.param_names, truth))).llf - 1
        assert theirs.fit(disp="off").loglikelihood > theirs.fix(truth).loglikelihood - 1


def test_what_needs_a_variance_is_refused(sp500):
    res = st.arch_model(sp500[:600], o=1).fit(disp="off")
    with pytest.raises(ValueError, match="infinite"):
        res.forecast(horizon=2)
    with pytest.raises(ValueError, match="finite variance"):
        st.arch_model(sp500, vol="FIGARCH")
    with pytest.raises(ValueError, match="ignore x"):
        st.arch_model(sp500, sp500.shift().fillna(0))


def test_an_early_stop_warns(sp500):
    with pytest.warns(Warning, match="did not converge"):
        res = st.arch_model(sp500).fit(disp="off", starting_values=[0, 0.2, 0.1, 0.5, 1.5, 0], options={"maxiter": 1})
    assert res.convergence_flag


def test_the_distribution_in_archs_own_classes(sp500):
    res = ConstantMean(sp500[:1_500], volatility=GARCH(), distribution=st.ArchStable(symmetric=True)).fit(disp="off")
    assert res.params["stable.alpha"] == pytest.approx(
        st.StableGARCH(sp500[:1_500], symmetric=True).fit().params["alpha"], abs=0.01
    )
    with pytest.warns(RuntimeWarning, match="stablets.arch_model"):
        st.ArchStable().starting_values(st.Stable(1).rvs(500, rng=0))


def test_moments():
    dist, law = st.ArchStable(), st.Stable(1.6, 0.4)
    assert dist.moment(2, [1.6, 0.4]) == dist.partial_moment(2, 0, [1.6, 0.4]) == np.inf
    assert dist.moment(1, [1.6, 0.4]) == law.mean() and dist.moment(4, [2, 0]) == 4 * Normal().moment(4)
    assert dist.partial_moment(1, 0, [1.6, 0.4]) == pytest.approx(
        quad(lambda x: x * law.pdf(x), -np.inf, 0)[0], rel=1e-6
    )
