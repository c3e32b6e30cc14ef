"""Where arch's own code would give a wrong number, or none."""

import numpy as np
import pytest
from arch import univariate as parts

import stablets as st


@pytest.fixture(scope="module")
def y(markets):
    return markets["sp500"].iloc[-600:]


def test_the_case_of_cov_type_does_not_change_the_errors(y):
    errors = [st.arch_model(y).fit(disp="off", cov_type=kind).std_err for kind in ("Robust", "robust", "classic")]
    np.testing.assert_allclose(errors[0], errors[1])
    assert not np.allclose(errors[0], errors[2], rtol=0.01)


def test_the_hedgehog_plot_is_refused_at_once(y):
    with pytest.raises(ValueError):
        st.arch_model(y).fit(disp="off").hedgehog_plot()


def test_a_plain_model_forecasts_one_step_only(y):
    fit = parts.ConstantMean(y, volatility=parts.GARCH(1, 1, 1), distribution=st.ArchStable()).fit(disp="off")
    omega, news, bad_news, memory = fit.params.iloc[1:5]
    last = fit.resid.iloc[-1]
    expected = omega + (news + bad_news * (last < 0)) * last**2 + memory * fit.conditional_volatility.iloc[-1] ** 2
    assert fit.forecast().variance.iloc[-1, 0] == pytest.approx(expected)
    with pytest.raises(ValueError, match="simulation"):
        fit.forecast(horizon=5)


def test_last_obs_counts_in_the_data_as_passed(y):
    late = y.mask(np.arange(len(y)) < 50)
    assert st.arch_model(late).fit(disp="off", last_obs=500).resid.dropna().index[-1] == y.index[499]
