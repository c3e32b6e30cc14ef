import csv
import io

import numpy as np
import pandas as pd
import pytest

import stablets as st

X = np.round(100 * st.EllipticalStable(1.6, [[1, 0.4], [0.4, 1]]).rvs(300, rng=0))
FRAME = pd.DataFrame(X, columns=["a", "b"])
SINGLE = [st.StableModel, st.Codifference, st.StableARMA, st.StableGARCH]
JOINT = [st.EllipticalModel, st.EllipticalARMA, st.SpectralModel]
HOSTILE = ["<b>", "S&P_500", "$x^$", "=1+1"]


def read_only(values):
    values = values.copy()
    values.flags.writeable = False
    return values


@pytest.mark.parametrize("model", SINGLE + JOINT)
def test_every_container_gives_the_same_fit(model):
    x = X[:, 0].copy() if model in SINGLE else X.copy()
    frame = pd.DataFrame(x)
    padded = pd.concat([frame.iloc[:1] * np.nan, frame, frame.iloc[:2] * np.nan], ignore_index=True)
    expected = model(x).fit().params.to_numpy()
    for data in (
        x.tolist(),
        x.astype(int),
        x.astype("f4"),
        read_only(x),
        frame,
        frame.astype("Int64"),
        frame.astype(object),
        padded,
    ):
        np.testing.assert_array_equal(model(data).fit().params, expected)
    built = model(x)
    np.testing.assert_array_equal(x, frame.squeeze())
    x[:] = 0  # the model keeps a copy
    np.testing.assert_array_equal(built.fit().params, expected)


@pytest.mark.parametrize("model", SINGLE + JOINT)
@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (FRAME["b"].mask(FRAME.index == 7), "missing value .* row 7"),
        (FRAME["b"].mask(FRAME.index == 7, np.inf), "infinite"),
        (FRAME["b"] * 0 + 3, "constant"),
        (FRAME["b"].astype(str), "text"),
        (FRAME["b"].where(FRAME.index < 4), "too few rows"),
    ],
)
def test_errors_name_the_column_and_the_cause(model, column, cause):
    with pytest.raises((ValueError, TypeError), match=cause) as caught:
        model(column if model in SINGLE else FRAME.assign(b=column))
    assert "'b'" in str(caught.value)


def test_dropping_gaps_keeps_labels_and_says_so():
    y = pd.Series(X[:, 0], pd.bdate_range("2020", periods=300), name=7).mask(lambda s: s.index.day == 13)
    res = st.StableARMA(y, missing="drop").fit()
    assert res.resid.index.equals(y.dropna().index) and res.resid.name == 7
    assert f"{y.isna().sum()} row(s)" in str(res.summary())


def test_names_that_are_not_text():
    res = st.EllipticalARMA(FRAME.set_axis([3, ("x", 1)], axis=1)).fit()
    assert res.correlation.columns.tolist() == list(res.filters) == [3, ("x", 1)]
    assert res.portfolio({3: 1}).scale == pytest.approx(res.portfolio([1, 0]).scale)
    assert "loc.3" in str(res.summary())


def test_names_stay_text_in_every_format():
    data = pd.DataFrame(st.EllipticalStable(1.6, np.eye(4)).rvs(200, rng=0), columns=HOSTILE)
    res = st.EllipticalARMA(data).fit()
    summary = res.summary()
    assert "<b>" not in summary.as_html() and "&lt;b&gt;" in summary.as_html() and "S&amp;P_500" in summary.as_html()
    assert r"S\&P\_500" in summary.as_latex() and r"\$x\textasciicircum{}\$" in summary.as_latex()
    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    assert "'=1+1" in cells and not any(cell.startswith("=") for cell in cells)
    for fig in (res.plot_diagnostics(), res.codifference()["$x^$"].plot(), res.filters["$x^$"].plot_diagnostics()):
        fig.canvas.draw()  # as mathematics, the name would be a syntax error


@pytest.mark.parametrize(
    "call",
    [
        lambda: st.Codifference(X[:, 0], nlags=10**9),
        lambda: st.StableARMA(X[:, 0], order=(10**6, 0)),
        lambda: st.StableARMA(X[:, 0]).fit().forecast(10**10),
        lambda: st.StableGARCH(X[:, 0]).fit().simulate(10**6, repetitions=10**6),
        lambda: st.EllipticalModel(np.broadcast_to(1.0, (20, 10**5))),
        lambda: st.StableModel(np.broadcast_to(1.0, 10**9)),
        lambda: st.SpectralModel(X, points=10**6),
    ],
)
def test_limits_are_refused(call):
    with pytest.raises(ValueError, match="limit"):
        call()


@pytest.mark.parametrize(
    "run",
    [
        lambda x: st.EllipticalARMA(x, order=(1, 0)).fit(),
        lambda x: st.select_order(x[:, 0], max_ar=1, max_ma=0),
        lambda x: st.backtest(st.StableARMA(x[:, 0], order=(1, 0)), start=400, refit=100),
        lambda x: st.backtest(st.EllipticalARMA(x, order=(1, 0)), start=400, refit=100),
    ],
)
def test_callers_that_fit_many_filters_warn_once_of_heavy_ties(run):
    x = np.array(st.EllipticalStable(1.6, [[1, 0.5], [0.5, 1]]).rvs(600, rng=0))
    x[::5, 0] = 0
    with pytest.warns(RuntimeWarning, match="120 of 600 values are tied at 0") as caught:
        run(x)
    assert len(caught) == 1
