import arch
import numpy as np
import pytest
from statsmodels.tsa.api import ARDL, SARIMAX

import stablets as st

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # statsmodels' remarks on its own starts


@pytest.fixture(scope="module")
def levels(markets):
    return 1_000 + markets[["sp500", "wti"]].iloc[-300:].cumsum().reset_index(drop=True)


def test_gaussian_filters_of_differences_do_not_depend_on_the_units(levels):
    small, large = (st.EllipticalARMA(levels * u, order=(1, 1, 0), filter="gaussian").fit() for u in (1, 1e4))
    assert large.alpha == pytest.approx(small.alpha, abs=1e-3)


def test_diffuse_start_up_errors_are_no_residuals(levels):
    fits = {name: SARIMAX(y, order=(1, 1, 0), use_exact_diffuse=True).fit(disp=0) for name, y in levels.items()}
    assert st.EllipticalARMA.from_results(fits).std_resid.abs().max(axis=None) < 10


def test_measurement_error_gives_the_librarys_own_forecast_spread():
    rng = np.random.default_rng(0)
    series = {name: 0.2 * rng.normal(size=500).cumsum() + rng.normal(size=500) for name in "ab"}
    fits = {name: SARIMAX(y, order=(0, 1, 0), measurement_error=True).fit(disp=0) for name, y in series.items()}
    ahead = st.EllipticalARMA.from_results(fits).get_forecast(20, weights={"a": 1})
    spread = [np.sqrt(2) * ahead.dist(k).scale for k in (0, 19)]
    np.testing.assert_allclose(spread, fits["a"].get_forecast(20).se_mean[[0, 19]], rtol=0.06)


def test_a_fit_that_ends_in_gaps_has_no_next_period(levels):
    gappy = levels.mask(levels.index.to_series() > 297, axis=0)
    fits = {name: SARIMAX(y, order=(0, 1, 0)).fit(disp=0) for name, y in gappy.items()}
    with pytest.raises(ValueError, match="carried forward"):
        st.EllipticalARMA.from_results(fits).portfolio([1, 1])


def test_an_unknown_model_is_refused_by_name(levels):
    changes = levels.diff().dropna()
    other = arch.arch_model(changes["wti"]).fit(disp="off")
    with pytest.raises((TypeError, ValueError), match="ARDL"):
        st.EllipticalARMA.from_results({"a": ARDL(changes["sp500"], 2, changes[["wti"]], 1).fit(), "b": other})
