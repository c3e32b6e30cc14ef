"""Layouts that must be judged by their numbers, and containers."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import stablets as st
from stablets.reading import containers

RNG = np.random.default_rng(0)
DAYS = pd.bdate_range("2021-01-04", periods=120, name="date")
CLOSE = pd.Series(200 * np.exp(RNG.normal(0, 0.012, 120).cumsum()), DAYS).round(2)
OPEN = (CLOSE.shift().fillna(200) * np.exp(RNG.normal(0, 0.003, 120))).round(2)
HIGH = (np.maximum(OPEN, CLOSE) + RNG.uniform(0, 2, 120)).round(2)
LOW = (np.minimum(OPEN, CLOSE) - RNG.uniform(0, 2, 120)).round(2)
VOLUME = pd.Series(RNG.lognormal(13, 0.5, 120).astype(int), DAYS)
OTHER = pd.Series(30 * np.exp(RNG.normal(0, 0.02, 120).cumsum()), DAYS).round(2)
RETURNS = 100 * np.log(CLOSE).diff().iloc[1:]


@pytest.fixture
def read(tmp_path):
    def save_and_read(table, index=True, encoding="utf-8", header=True, **options):
        pd.DataFrame(table).to_csv(tmp_path / "x.csv", index=index, encoding=encoding, header=header)
        return st.read_returns(tmp_path / "x.csv", **options)

    return save_and_read


def assert_close(frame, index=DAYS[1:]):
    assert frame.shape[1] == 1 and frame.index.tolist() == index.tolist()
    np.testing.assert_allclose(frame.iloc[:, 0], RETURNS)


@pytest.mark.parametrize(
    "columns",
    [
        {"avaus": OPEN, "ylin": HIGH, "alin": LOW, "päätös": CLOSE, "vaihto": VOLUME},
        {"a": CLOSE, "b": OPEN, "c": HIGH, "d": LOW},
        {"max": HIGH, "kurs": CLOSE, "min": LOW},
        {"Open": OPEN, "High": HIGH, "Low": LOW, "Settle": CLOSE},
        {"kurs": CLOSE, "gestern": CLOSE.shift(), "prozent": (100 * CLOSE.pct_change()).round(2), "umsatz": VOLUME},
        {"year": DAYS.year, "month": DAYS.month, "Acme": CLOSE},
    ],
)
def test_one_asset_among_its_companions(read, columns):
    assert_close(read(columns))


def test_ordered_rates_are_no_price_bar(read):
    level = 3 + RNG.normal(0, 0.04, 120).cumsum()
    curve = {f"{k}y": level + k / 3 + RNG.normal(0, 0.02, 120).cumsum() for k in (1, 3, 6)}
    assert read(pd.DataFrame(curve, DAYS)).shape[1] == 3


def test_plain_columns_that_only_resemble_something_else(read):
    assert list(read({"PRC": CLOSE, "USA": OTHER})) == ["PRC", "USA"]
    assert read({"A": (CLOSE * 1e7).astype(int), "B": OTHER}, index=False).shape == (119, 2)
    assert list(read({"贵州茅台": CLOSE, "中国平安": OTHER}, encoding="gbk")) == ["贵州茅台", "中国平安"]


def test_near_twins_are_not_silent(read):
    with pytest.warns(st.DataWarning, match="nearly identical"):
        read({"geld": CLOSE, "brief": CLOSE + 0.05})


def test_long_format(read):
    stacked = pd.concat({"A": CLOSE, "B": OTHER.iloc[3:]}, names=["ticker"]).rename("close").reset_index()
    stacked = stacked.assign(open=stacked["close"] + 1).sample(frac=1, random_state=0)
    assert_close(read(stacked, index=False, columns="a"))
    outer = read(stacked, index=False, join="outer")
    assert outer.count().to_dict() == {"A": 119, "B": 116}


def test_crsp_prices_lose_their_sign(read):
    assert_close(read({"PERMNO": 10001, "PRC": CLOSE * np.where(np.arange(120) % 9, 1, -1), "SHROUT": 500}))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("order", [("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")])
def test_a_date_over_three_columns(read, order, header):
    parts = {name: getattr(DAYS, name) for name in order}
    assert_close(read({**parts, "close": CLOSE.to_numpy()}, index=False, header=header))


HOURS = pd.date_range("2021-01-04 09:00", periods=120, freq="h")


@pytest.mark.parametrize(
    "columns",
    [
        {"date": HOURS.strftime("%Y.%m.%d"), "time": HOURS.strftime("%H:%M")},
        {"<DATE>": HOURS.strftime("%Y%m%d"), "<TIME>": HOURS.strftime("%H%M%S").astype(int)},
        {"when": HOURS.strftime("%Y%m%d %H%M%S")},
        {"unix": HOURS.as_unit("ms").astype("int64"), "date": HOURS.strftime("%F")},
    ],
)
def test_a_date_and_a_time(read, columns):
    assert_close(read({**columns, "close": CLOSE.to_numpy()}, index=False), HOURS[1:])


def test_tables_side_by_side_keep_their_own_dates(read):
    later = DAYS + pd.offsets.BDay(2)
    frame = pd.DataFrame({"Date": DAYS, "A": CLOSE.to_numpy(), "Date ": later, "B": OTHER.to_numpy()})
    assert read(frame, index=False, join="outer")["B"].first_valid_index() == later[1]


def test_a_rate_beside_factors_and_minus_99(read):
    factors = {"Mkt-RF": RETURNS.mask(RETURNS.index < DAYS[5], -99), "SMB": -RETURNS / 2}
    frame = read({**factors, "RF": np.linspace(0.3, 0.1, 119).round(2)})
    assert frame.attrs["rates"] == ["RF"] and frame.attrs["unit"] == "percent" and frame["Mkt-RF"].isna().sum() == 4


def test_joined_files_in_different_units_warn(tmp_path):
    RETURNS.rename("a").to_csv(tmp_path / "a.csv")
    OTHER.pct_change().rename("b").to_csv(tmp_path / "b.csv")
    with pytest.warns(st.DataWarning, match="percent.*decimal"):
        assert st.read_returns([tmp_path / "a.csv", tmp_path / "b.csv"]).attrs["unit"] == "mixed"


def test_an_inner_join_that_loses_the_end_warns(read):
    with pytest.warns(st.DataWarning, match=f"'B'.*{DAYS[99]:%F}"):
        read({"A": CLOSE, "B": OTHER.iloc[:100]})


@pytest.mark.parametrize(
    ("encoding", "close", "opening"),
    [("cp932", "終値", "始値"), ("gbk", "收盘价", "开盘价"), ("cp949", "종가", "시가")],
)
def test_code_pages(read, encoding, close, opening):
    frame = read({opening: OPEN, close: CLOSE}, encoding=encoding)
    assert_close(frame)
    assert frame.attrs["sources"]["x"]["header"] == close


@pytest.mark.parametrize("name", ["x.csv.gz", "x.csv.zip", "x.csv.bz2", "x.dta", "x.parquet"])
def test_containers(tmp_path, name):
    frame = CLOSE.to_frame("Close")
    {"dta": frame.to_stata, "parquet": frame.to_parquet}.get(name.split(".")[1], frame.to_csv)(tmp_path / name)
    assert_close(st.read_returns(tmp_path / name))


def test_limits_apply_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 2**20)
    (tmp_path / "x.gz").write_bytes(gzip.compress(b"1\n" * 2**20))
    with zipfile.ZipFile(tmp_path / "x.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.csv", "1\n" * 2**20)
    for name in ("x.gz", "x.zip"):
        with pytest.raises(ValueError, match="unpacks to more"):
            st.read_returns(tmp_path / name)


def test_too_many_series_are_refused_unless_some_are_named(read):
    wide = pd.DataFrame(np.tile(CLOSE.to_numpy()[:8, None], 5_001), DAYS[:8]).add_prefix("s")
    with pytest.raises(ValueError, match="5,000"):
        read(wide)
    assert read(wide, columns="s7").shape == (7, 1)


def test_the_made_up_downloads(shared):
    for name, right in json.loads(shared("cases/files/expected.json").read_text()).items():
        columns = right["columns"] if name.startswith("ecb") else None
        frame = st.read_returns(shared(f"cases/files/{name}"), columns=columns)
        assert (list(frame), len(frame), frame.index[0]) == (
            right["columns"],
            right["rows"],
            pd.Timestamp(right["first_date"]),
        )
        np.testing.assert_allclose(frame.iloc[0], np.array(list(right["first_return"].values()), float), atol=1e-5)
