import numpy as np
import pandas as pd
import pytest

import stablets as st

DAYS = pd.bdate_range("2021-01-04", periods=45)
PRICES = np.round(990 + np.cumsum(np.random.default_rng(0).normal(1, 4, 45)), 2)
RETURNS = 100 * np.diff(np.log(PRICES))


def lines(header, row, date="%Y-%m-%d"):
    return [
        *header,
        *(
            row.format(d=d.strftime(date), p=p, o=p + 3 * (k % 3), v=1_000 + 7 * k)
            for k, (d, p) in enumerate(zip(DAYS, PRICES))
        ),
    ]


def newest_first(rows):
    return [rows[0], *rows[:0:-1]]


def european(rows):
    return [row.translate(str.maketrans(",.|", ".,.")) for row in rows]


CLEAN = lines(["Date,Close"], "{d},{p}")
LAYOUTS = {
    "plain": lines(["DATE,XYZ"], "{d},{p}"),
    "yahoo": lines(["Date,Open,High,Low,Close,Adj Close,Volume"], "{d},{o},{o},{o},{o},{p},{v}"),
    "nasdaq": newest_first(lines(["Date, Close/Last, Volume, Open"], "{d}, ${p}, {v}, ${o}", "%m/%d/%Y")),
    "investing": newest_first(
        lines(['"Date","Price","Open","Vol.","Change %"'], '"{d}","{p:,.2f}","{o:,.2f}","","1.5%"', "%d/%m/%Y")
    ),
    "yfinance": lines(["Price,Close,High,Volume", "Ticker,X,X,X", "Date,,,"], "{d},{p},{o},{v}"),
    "quantmod": lines(['"Index","X.Open","X.Close","X.Volume","X.Adjusted"'], "{d},{o},{o},{v},{p}"),
    "semicolons": european(lines(["DATUM;CLOSE;VOLUME"], "{d};{p:,.2f};{v}", "%d|%m|%y")),
    "tabs": lines(["date\tvolume\tadj_close"], "{d}\t{v}\t{p}", "%d-%b-%Y"),
    "titles": [*lines(["Prices, in dollars", "", ",Close"], "{d},{p}\n,", "%Y%m%d"), "", "Copyright 2021"],
    "times": lines(["Ticker,Date,Close"], "X,{d} 00:00:00-05:00,{p}"),
    "words": lines(["Date,Close"], '"{d}",{p}', "%B %d, %Y"),
    "units": lines(["Date,Close,Volume", ",(USD),(shares)"], "{d},{p},{v}"),
    "numbered": ["id,Date,XYZ", *(f"{k},{row}" for k, row in enumerate(lines([], "{d},{p}")))],
    "no header": lines([], "{d},{p}"),
}


@pytest.fixture
def write(tmp_path):
    def save(rows, name="x.csv", encoding="utf-8", end="\n"):
        (tmp_path / name).write_bytes(end.join([*rows, ""]).encode(encoding))
        return tmp_path / name

    return save


def assert_clean(frame):
    assert frame.index.tolist() == DAYS[1:].tolist() and frame.attrs["kind"] == "prices"
    np.testing.assert_allclose(frame, RETURNS[:, None], atol=1e-10)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(write, layout):
    assert_clean(st.read_returns(write(LAYOUTS[layout])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(write, encoding):
    frame = st.read_returns(write(lines(["Date,Société"], "{d},€{p}"), encoding=encoding, end="\r\n"))
    assert_clean(frame)
    assert frame.columns.tolist() == ["Société"]


def test_workbook(tmp_path):
    pd.DataFrame({"Date": DAYS, "Volume": 5, "Close": PRICES}).to_excel(
        tmp_path / "x.xlsx", index=False, startrow=2, startcol=1
    )
    assert_clean(st.read_returns(tmp_path / "x.xlsx"))


def test_files_are_joined_before_returns_are_taken(write):
    gappy = [*CLEAN[:5], CLEAN[5][:11] + "null", CLEAN[6][:11] + ".", *CLEAN[8:]]
    frame = st.read_returns([write(CLEAN, "a.csv"), write(gappy, "b.csv")])
    expected = 100 * np.diff(np.log(np.delete(PRICES, [4, 5, 6])))
    np.testing.assert_allclose(frame, np.column_stack([expected, expected]))
    assert frame.columns.tolist() == ["a", "b"] and frame.attrs["rows_dropped"] == 3


@pytest.mark.parametrize(
    "header",
    [["Price,Close,Close,Volume,Volume", "Ticker,A,B,A,B"], ["Ticker,A,B,A,B", "Price,Close,Close,Volume,Volume"]],
)
def test_several_tickers_and_choosing_columns(write, header):
    path = write(lines([*header, "Date,,,,"], "{d},{o},{p},{v},{v}"))
    assert st.read_returns(path).columns.tolist() == ["A", "B"]
    assert_clean(st.read_returns(path, columns="b"))
    assert st.read_returns(path, columns=["B", "A"]).columns.tolist() == ["B", "A"]


def test_stacked_returns_with_missing_codes(write):
    months = pd.period_range("1990-01", periods=44, freq="M")
    rows = [
        f"{m.strftime('%Y%m')}, {r:6.2f}, {-99.99 if k < 3 else -r:6.2f}"
        for k, (m, r) in enumerate(zip(months, RETURNS))
    ]
    path = write(
        [
            "Made from the 202006 database.",
            "",
            " Monthly",
            ",Low ,High",
            *rows,
            "",
            " Annual",
            ",Low ,High",
            "1990, 1.0, 2.0",
            "1991, 3.0, 4.0",
        ]
    )
    with pytest.warns(UserWarning, match="first table"):
        frame = st.read_returns(path)
    np.testing.assert_allclose(frame["Low"], RETURNS.round(2))
    assert (
        frame["High"].isna().sum() == 3
        and frame.index[1] == pd.Timestamp("1990-02-28")
        and frame.attrs["kind"] == "returns"
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([*CLEAN[:9], CLEAN[3], *CLEAN[9:]], r"row 10: duplicate date 2021-01-06"),
        ([*CLEAN[:9], CLEAN[9][:11] + "0", *CLEAN[10:]], r"row 10 \(2021-01-14\).*not above zero"),
        ([*CLEAN[:9], CLEAN[9][:11] + "abc", *CLEAN[10:]], "row 10: 'abc'"),
        ([*CLEAN[:9], "2021-01-1x,99", *CLEAN[10:]], "row 10"),
        ([*CLEAN[:9], "2021-02-30,99", *CLEAN[10:]], "row 10.*not a date"),
        (lines(["Date,Close"], "{d},{p}", "%d/%m/%Y")[:7], "dayfirst"),
        (["Date,x", *(f"{d:%F},{1 + r / 100}" for d, r in zip(DAYS, RETURNS))], "kind="),
        (lines(["Date,Open,High,Low,Volume"], "{d},{p},{p},{p},{v}"), "columns="),
        (["Date;Close", "2021-01-04;1.234", "2021-01-05;1.240", "2021-01-06;998"], "decimal="),
        ([], "empty"),
        (["just some words", "and more of them"], "no table"),
    ],
)
def test_what_cannot_be_read_says_where_or_which_option(write, rows, cause):
    with pytest.raises(ValueError, match=cause):
        st.read_returns(write(rows))


def test_options_settle_what_is_ambiguous(write):
    path = write(lines(["Date,Close"], "{d},{p}", "%d/%m/%Y")[:7])
    assert st.read_returns(path, dayfirst=True).index[0] == pd.Timestamp("2021-01-05")
    assert st.read_returns(path, dayfirst=False).index[0] == pd.Timestamp("2021-05-01")
    np.testing.assert_array_equal(st.read_returns(write(CLEAN), kind="returns")["x"], PRICES)


@pytest.mark.parametrize(
    ("name", "rows", "last", "expected"),
    [
        ("fred_DEXUSEU.csv", 383, "2016-12-07", 100 * np.log(1.0758 / 1.0717)),
        ("french_49_Industry_Portfolios.CSV", 388, "1958-10-31", 5.48),
        ("investing_sp500.csv", 398, "2022-11-10", 100 * np.log(3956.37 / 3748.57)),
        ("nasdaq_HistoricalQuotes.csv", 398, "2020-02-28", 100 * np.log(273.36 / 273.52)),
        ("yahoo_N225.csv", 390, "2019-12-06", 100 * np.log(23354.400391 / 23300.089844)),
        ("yfinance_multiheader_HON.csv", 396, "2022-08-01", 100 * np.log(173.81365967 / 174.23913574)),
    ],
)
def test_real_downloads(shared, name, rows, last, expected):
    frame = st.read_returns(shared(f"data/downloads/{name}"))
    assert (len(frame), frame.index[-1], frame.iloc[-1, 0]) == (rows, pd.Timestamp(last), pytest.approx(expected))


def test_a_harmless_note_is_no_warning_whatever_the_file_is_called(tmp_path, recwarn):
    path = tmp_path / "returns_only.csv"
    path.write_text("\n".join(["fund", *map(str, RETURNS)]))
    assert "no dates" in st.read_returns(path, kind="returns").attrs["notes"][0]
    assert not recwarn.list
