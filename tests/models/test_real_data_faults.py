"""Halts, lost rows, order and labels: each gives the right number, a warning or an error."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import stablets as st


def risk(fit):
    return fit.get_forecast().value_at_risk(0.01).item()


@pytest.fixture(scope="module")
def recent(markets):
    return markets.iloc[-1_500:]


@pytest.fixture(scope="module")
def halted(recent):
    frame = recent.copy()
    frame.iloc[750:790, 2] = 0
    return frame


@pytest.mark.parametrize("model", [st.StableGARCH, st.StableARMA])
def test_a_halt_is_named_and_left_out(halted, model):
    with pytest.warns(st.DataWarning, match=f"{halted.index[750]:%F} to {halted.index[789]:%F}"):
        fit = model(halted["wti"]).fit()
    clean = model(halted["wti"].drop(halted.index[750:790])).fit()
    assert fit.converged and risk(fit) == pytest.approx(risk(clean), rel=1e-4)
    assert fit.resid.iloc[750:790].isna().all() and "halt" in str(fit.summary())


def test_a_halt_travels_up_to_the_panel_and_its_backtest(halted, recent):
    model = st.EllipticalARMA(halted, order=(0, 0), garch=(1, 1))
    with pytest.warns(st.DataWarning, match="'wti'.*halt"):
        law = model.fit().portfolio({"wti": 1})
    clean = st.EllipticalARMA(recent, order=(0, 0), garch=(1, 1)).fit().portfolio({"wti": 1})
    assert law.value_at_risk(0.01) == pytest.approx(clean.value_at_risk(0.01), rel=0.05)
    with pytest.warns(st.DataWarning, match="'wti'.*halt"):
        assert st.backtest(model, start=700, refit=None, weights={"wti": 1}).nobs == 800 - 40


def test_a_collapsing_scale_does_not_converge(recent):
    y = recent["wti"].copy()
    y.iloc[700:800] *= 1e-7
    assert not st.StableGARCH(y).fit(warn=False).converged


def test_a_bad_tick_is_named_and_kept(recent):
    y = recent["sp500"].copy()
    y.iloc[900] = -69.3
    with pytest.warns(st.DataWarning, match=f"{y.index[900]:%F}"):
        assert st.StableGARCH(y).fit().nobs_effective == len(y)


def test_scattered_zeros_do_not_bias_the_u_statistic():
    x = st.Stable(1.5).rvs(3_000, rng=0)
    exact = st.ustat_alpha(x).alpha
    x[np.abs(x) < 0.2] = 0
    assert st.ustat_alpha(x).alpha == pytest.approx(exact, abs=0.04)


def test_lost_rows_name_the_column_and_the_date(recent):
    ragged = recent.assign(wti=recent["wti"].iloc[:-300])
    with pytest.warns(st.DataWarning, match=f"'wti'.*{recent.index[-301]:%F}"):
        st.EllipticalARMA(ragged).fit()
    monthly = recent["nasdaq"].resample("ME").sum()
    fits = {"daily": st.StableARMA(recent["sp500"]).fit(), "monthly": st.StableARMA(monthly).fit()}
    with pytest.warns(st.DataWarning, match="'monthly'"):
        st.EllipticalARMA.from_results(fits)


@pytest.mark.parametrize(
    "spell",
    [
        lambda days: days.strftime("%m/%d/%Y"),
        lambda days: days.strftime("%d %b %Y"),
        lambda days: days.strftime("%Y%m%d").astype(int),
        lambda days: days.tz_localize("America/New_York").astype(str),
        lambda days: pd.MultiIndex.from_product([["SPX"], days]),
    ],
)
def test_newest_first_is_refused_in_any_spelling(recent, spell):
    y = recent["sp500"].set_axis(spell(recent.index))
    assert st.StableARMA(y).fit().converged
    with pytest.raises(ValueError, match="sort"):
        st.StableARMA(y.iloc[::-1])


def test_stacked_tickers_are_refused(recent):
    with pytest.raises(ValueError):
        st.StableGARCH(recent.stack())


@pytest.mark.parametrize("kind", [dict, pl.DataFrame, pa.table, lambda row: pd.DataFrame(row).iloc[0]])
def test_regressors_are_matched_by_name(kind):
    a, b, noise = np.random.default_rng(0).normal(size=(3, 300))
    fit = st.StableARMA(5 * a - 2 * b + noise / 100, {"a": a, "b": b}, order=(0, 0)).fit()
    assert fit.forecast(1, exog=kind({"b": [0.0], "a": [1.0]})).item() == pytest.approx(5, abs=0.01)


def test_a_polars_date_column_is_the_index(recent):
    frame = pl.DataFrame({"date": recent.index.to_numpy().astype("datetime64[D]"), **recent.to_dict("list")})
    model = st.EllipticalModel(frame)
    assert model.endog_names == list(recent) and model.endog.index[-1] == recent.index[-1]


def test_the_dates_of_future_exog_label_the_forecast(recent):
    y, x = recent["sp500"], recent["nasdaq"]
    fit = st.StableARMA(y.iloc[:-5], x.iloc[:-5]).fit()
    assert fit.forecast(5, exog=x.iloc[-5:]).index.tolist() == y.index[-5:].tolist()
    with pytest.raises(ValueError, match="inside the sample"):
        fit.forecast(3, exog=x.iloc[:3])


def test_an_error_in_a_backtest_names_its_window(recent):
    event = pd.Series(1.0 * (np.arange(1_500) // 10 == 120), recent.index, name="event")
    with pytest.raises(ValueError, match=f"{recent.index[0]:%F}"):
        st.backtest(st.StableARMA(recent["sp500"], event))


def test_an_early_anchor_uses_the_observed_rows():
    y = st.StableProcess([0.6, 0.3], innovation=st.Stable(2.0)).simulate(300, rng=0)
    y[0] = 20
    fit = st.StableARMA(y, order=(2, 0)).fit(
        fixed={"const": 0, "ar.L1": 0.6, "ar.L2": 0.3, "alpha": 2, "beta": 0, "scale": 1}
    )
    first = fit.simulate(1, anchor=1, repetitions=2_000, rng=0).iloc[0]
    assert first.mean() == pytest.approx(20 * 0.6 / 0.7, abs=0.15)


def test_a_constant_scale_has_a_lyapunov_exponent_of_minus_infinity(recent):
    assert st.StableGARCH(recent["sp500"]).fit(fixed={"arch.L1": 0, "garch.L1": 0}).lyapunov == -np.inf


@pytest.mark.parametrize(("seed", "order", "alpha"), [(505, (0, 2), 0.8), (436, (2, 1), 0.8), (277, (1, 2), 0.6)])
def test_the_search_finds_the_narrow_maxima_of_huge_shocks(seed, order, alpha):
    from stablets.numerics.polynomials import from_partials

    rng = np.random.default_rng(seed)
    ar = from_partials(rng.uniform(-0.9, 0.9, order[0]))[0]
    ma = -from_partials(rng.uniform(-0.9, 0.9, order[1]))[0]
    model = st.StableARMA(st.StableProcess(ar, ma, innovation=st.Stable(alpha)).simulate(300, rng=rng), order=order)
    truth = dict(zip(model.param_names, [0, *ar, *ma, alpha, 0, 1]))
    assert model.fit().llf > model.fit(fixed=truth).llf - 0.5
