import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from pandas.tseries.holiday import USFederalHolidayCalendar

import stablets as st

HELD = {"const": 0.0, "ar.L1": 0.5, "alpha": 1.7, "beta": 0.0, "scale": 1.0}
HOLIDAYS = USFederalHolidayCalendar()
WEEKS = ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "Mon Tue Wed Thu Fri Sat", "Sat Sun Mon Tue Wed"]
ZONES = [None, "UTC", "America/New_York", "Asia/Tokyo"]
OFFSETS = [
    pd.offsets.BusinessHour(start="09:30", end="16:30"),
    pd.offsets.CustomBusinessMonthBegin(calendar=HOLIDAYS),
    pd.offsets.CustomBusinessMonthEnd(calendar=HOLIDAYS),
    pd.offsets.CustomBusinessDay(calendar=HOLIDAYS),
    pd.offsets.Week(weekday=2),
    pd.offsets.QuarterBegin(),
]
STARTS = some.dates(pd.Timestamp("1995").date(), pd.Timestamp("2020").date())


def fit_on(index):
    return st.StableARMA(pd.Series(np.sin(np.arange(len(index))), index), order=(1, 0)).fit(fixed=HELD)


def without_frequency(index):
    return pd.DatetimeIndex(list(index))


@given(STARTS, some.sampled_from(WEEKS), some.sampled_from(ZONES), some.sets(some.integers(5, 150), max_size=6))
def test_the_week_is_learnt_through_holidays(start, week, zone, holidays):
    days = without_frequency(pd.bdate_range(start, periods=212, freq="C", weekmask=week)).tz_localize(zone)
    fit = fit_on(days[:200].delete(sorted(holidays)))
    assert fit.forecast(12).index.tolist() == days[200:].tolist()
    assert len(fit.forecast(days[-1])) == 12


@settings(max_examples=20)
@given(STARTS, some.sampled_from([5, 30, 60]), some.booleans(), some.integers(1, 5))
def test_trading_hours_are_learnt(start, minutes, has_lunch, unfinished):
    clock = [t for t in range(540, 960, minutes) if not (has_lunch and 720 <= t < 780)]
    days = pd.bdate_range(start, periods=24)
    bars = pd.DatetimeIndex([day + pd.Timedelta(minutes=t) for day in days for t in clock])
    cut = 21 * len(clock) - unfinished
    assert fit_on(bars[:cut]).forecast(len(bars) - cut).index.tolist() == bars[cut:].tolist()


@settings(max_examples=24)
@given(STARTS, some.sampled_from(OFFSETS))
def test_whatever_saves_loads_with_the_same_forecasts(tmp_path_factory, start, offset):
    index = pd.date_range(start, periods=72, freq=offset)
    path = tmp_path_factory.mktemp("saved") / "fit"
    fit_on(index[:60]).save(path)
    assert st.load(path).forecast(12).index.tolist() == index[60:].tolist()


@settings(max_examples=20)
@given(some.permutations(["a", "b", "c"]))
def test_new_rows_are_matched_by_name(order):
    frame = pd.DataFrame(st.Stable(1.7).rvs((60, 3), rng=0), pd.bdate_range("2020", periods=60), ["a", "b", "c"])
    fit = st.EllipticalARMA(frame.iloc[:-1], order=(0, 0)).fit()
    pd.testing.assert_frame_equal(fit.append(frame.iloc[-1][list(order)]).model.endog, frame, check_freq=False)


def test_one_stray_saturday_is_no_trading_day():
    days = pd.bdate_range(end="2024-03-08", periods=259).union(pd.DatetimeIndex(["2023-11-11"]))
    assert len(fit_on(days).forecast("2024-04-05")) == 20


def test_first_trading_days_and_weeks_that_end_on_a_holiday():
    months = without_frequency(pd.date_range("2015", periods=63, freq="BMS"))
    assert fit_on(months[:60]).forecast(3).index.tolist() == months[60:].tolist()
    weeks = pd.date_range(end="2024-03-22", periods=60, freq="W-FRI").append(pd.DatetimeIndex(["2024-03-28"]))
    assert fit_on(weeks).forecast(1).index[0] == pd.Timestamp("2024-04-05")


def test_clocks_that_change_at_midnight():
    days = pd.bdate_range(end="2024-04-24", periods=200).delete(50).tz_localize("Africa/Cairo")
    assert [day.day for day in fit_on(days).forecast(3).index] == [25, 26, 29]
    daily = pd.date_range(end="2024-11-03", periods=200, tz="America/New_York")
    assert fit_on(daily).forecast(1).index[0] == pd.Timestamp("2024-11-04", tz="America/New_York")


def test_daily_periods_of_weekdays():
    fit = fit_on(pd.bdate_range(end="2024-03-08", periods=100).to_period("D"))
    assert fit.forecast(1).index[0] == pd.Period("2024-03-11", "D")


@pytest.mark.parametrize("zone", ["America/New_York", "Europe/London"])
def test_dates_converted_from_utc_save(zone, tmp_path):
    fit = fit_on(pd.date_range(end="2024-03-09", periods=200, tz="UTC").tz_convert(zone))
    fit.save(tmp_path / "x")
    assert st.load(tmp_path / "x").forecast(30).index.tolist() == fit.forecast(30).index.tolist()
