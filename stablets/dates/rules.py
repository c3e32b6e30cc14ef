"""Learning from a run of dates which ones come next: the trading hours, the week, or the day of the month.

All dates here are on the wall clock, without a zone.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from stablets.support.types import Array

# From a count to that many dates after the last one.
Rule = Callable[[int], pd.DatetimeIndex]

DAY = pd.Timedelta(days=1)
_HOUR = pd.Timedelta(hours=1)
_RECENT_DAYS = 91  # exchanges change their week and their hours
_WEEKDAYS = np.arange(7) < 5


def learn(dates: pd.DatetimeIndex) -> Rule:
    """The rule that the later part of `dates` follows."""
    gap = typical_gap(dates)
    if gap < 0.8 * DAY:
        return _intraday(dates, gap)
    days = dates[-500:].normalize()
    by_day = _days(days, round(gap / DAY))
    clock = pd.Series(dates[-500:] - days).iloc[-20:].mode().iloc[0]
    return lambda count: by_day(count) + clock


def typical_gap(dates: pd.DatetimeIndex) -> pd.Timedelta:
    """The median distance between recent dates."""
    recent = dates[-500:]
    gaps = recent[1:] - recent[:-1]
    gaps = gaps[gaps > pd.Timedelta(0)]
    return gaps.sort_values()[(len(gaps) - 1) // 2] if len(gaps) else DAY


def _days(days: pd.DatetimeIndex, gap: int) -> Rule:
    last = days[-1]
    stride = np.unique(np.diff(days) // DAY.to_timedelta64())
    if stride.size == 1 and (stride[0] > 1 or len(days) > 7) and not 28 <= stride[0] <= 31 and stride[0] < 365:
        return partial(_every, last, int(stride[0]) * DAY)
    if gap <= 4:
        return partial(_on_weekdays, last, _week(days))
    if 13 <= gap <= 17 and (twice := _twice_a_month(days)) is not None:
        return twice
    months = round(gap / 30.44)
    if gap >= 28 and abs(gap / 30.44 - months) < 0.15 and not (np.diff(days) == 28 * DAY).all():
        return _monthly(days, months)
    if weeks := round(gap / 7) if abs(gap - 7 * round(gap / 7)) <= 1 else 0:
        # A holiday may have moved the last date off its weekday.
        weekday = np.bincount(days[-26:].day_of_week).argmax()
        anchor = last + ((weekday - last.day_of_week + 3) % 7 - 3) * DAY
        return partial(_every, anchor, 7 * weeks * DAY)
    return partial(_every, last, gap * DAY)


def _every(last: pd.Timestamp, step: pd.Timedelta, count: int) -> pd.DatetimeIndex:
    return pd.date_range(last + step, periods=count, freq=step)


def _week(days: pd.DatetimeIndex) -> Array:
    """Whether each weekday, from Monday, is one of trading. A stray session does not make it so."""
    recent = days[days > days[-1] - _RECENT_DAYS * DAY]
    seen = np.bincount(recent.day_of_week, minlength=7)
    possible = np.bincount(pd.date_range(recent[0], recent[-1]).day_of_week, minlength=7)
    share = seen / np.maximum(possible, 1)
    trading = share >= 0.4 * share.max()
    if not trading[~_WEEKDAYS].any() and len(recent) < 10:
        return _WEEKDAYS  # too few days to tell a holiday from a rule
    return trading | ((possible == 0) & _WEEKDAYS)


def _on_weekdays(last: pd.Timestamp, week: Array, count: int) -> pd.DatetimeIndex:
    start = last.to_datetime64().astype("M8[D]")
    return pd.DatetimeIndex(np.busday_offset(start, np.arange(1, count + 1), "backward", week.tolist()).astype("M8[s]"))


def _twice_a_month(days: pd.DatetimeIndex) -> Rule | None:
    for offset in (pd.offsets.SemiMonthEnd(), pd.offsets.SemiMonthBegin(), pd.offsets.SemiMonthBegin(day_of_month=16)):
        if np.mean([offset.is_on_offset(day) for day in days[-48:]]) > 0.6:
            return lambda count: pd.date_range(days[-1] + 7 * DAY, periods=count, freq=offset)
    return None


def _monthly(days: pd.DatetimeIndex, months: int) -> Rule:
    """The day of the month that explains most of the dates."""
    seen = days[-120:].to_numpy().astype("M8[D]")
    own_months = seen.astype("M8[M]")
    used = np.bincount(days.day_of_week, minlength=7) > 0
    weeks = [np.ones(7, dtype=bool), _WEEKDAYS, used]
    usual = int(np.bincount(days[-120:].day).argmax())
    options = [
        partial(_day_of_month, day, roll, week)
        for week in weeks
        for day, roll in ((31, "backward"), (1, "forward"), (usual, "forward"), (usual, "backward"))
    ]
    # Such as the third Friday, and the last.
    weekday = np.arange(7) == np.bincount(days.day_of_week).argmax()
    options += [partial(_day_of_month, day, "forward", weekday) for day in (1, 8, 15, 22)]
    options.append(partial(_day_of_month, 31, "backward", weekday))
    best = max(options, key=lambda option: (option(own_months) == seen).sum())
    around = own_months[-1] + np.arange(-1, 2)
    current = around[np.abs(best(around) - seen[-1]).argmin()]
    if best(own_months[-1:])[0] > seen[-1]:
        current = own_months[-1]  # the last month is not over, but it has its row
    return lambda count: pd.DatetimeIndex(best(current + months * np.arange(1, count + 1)).astype("M8[s]"))


def _day_of_month(day: int, roll: str, week: Array, months: Array) -> Array:
    ends = (months + 1).astype("M8[D]") - 1
    wanted = np.minimum(months.astype("M8[D]") + (day - 1), ends)
    return np.busday_offset(wanted, 0, roll, week.tolist())  # type: ignore[call-overload]


def _intraday(dates: pd.DatetimeIndex, gap: pd.Timedelta) -> Rule:
    recent = dates[dates > dates[-1] - _RECENT_DAYS * DAY][-200_000:]
    days = recent.normalize()
    bars = pd.DataFrame({"day": days, "time": recent - days}).drop_duplicates()
    whole = bars[(bars["day"] > days[0]) & (bars["day"] < days[-1])]  # the first and last days may be cut short
    if whole["day"].nunique() < 2:
        whole = bars
    whole = _since_clock_change(whole, bars)
    usual = _usual_times(whole)
    if days.nunique() < 2 or len(usual) < 0.3 * whole.groupby("day").size().median():
        return partial(_every, dates[-1], gap)  # trades at no fixed times
    week = _week(days.unique())
    round_the_clock = len(usual) * gap > 20 * _HOUR
    times = []
    for weekday in range(7):
        own = whole[whole["day"].dt.day_of_week == weekday]
        if not week[weekday]:
            times.append(usual[:0])
        elif own["day"].nunique() >= (1 if round_the_clock else 3):
            times.append(_usual_times(own))  # a short Friday, or a Sunday evening
        else:
            times.append(usual)
    pattern = np.concatenate([weekday * DAY.to_timedelta64() + part for weekday, part in enumerate(times)])
    if not pattern.size:
        return partial(_every, dates[-1], gap)
    return partial(_weekly_pattern, dates[-1], pattern)


def _usual_times(bars: pd.DataFrame) -> Array:
    counts = bars["time"].value_counts()
    days = bars["day"].nunique()
    return np.sort(counts.index[counts >= (days / 2 if days < 8 else days / 3)].to_numpy())


def _since_clock_change(whole: pd.DataFrame, bars: pd.DataFrame) -> pd.DataFrame:
    """Bars stamped in UTC move by an hour when the exchange's clocks change: move the older ones too."""
    sessions = whole.groupby("day")["time"].agg(["min", "max"])
    latest = sessions.iloc[-1]
    opening = bars["time"][bars["day"] == bars["day"].iloc[-1]].min()
    if abs(opening - latest["min"]) == _HOUR and latest["max"] - latest["min"] < 20 * _HOUR:
        latest = latest + (opening - latest["min"])
    shift = latest["min"] - sessions["min"]
    moved = (shift.abs() == _HOUR) & (latest["max"] - sessions["max"] == shift)
    return whole.assign(time=whole["time"] + shift.where(moved, pd.Timedelta(0)).loc[whole["day"]].to_numpy())


def _weekly_pattern(last: pd.Timestamp, pattern: Array, count: int) -> pd.DatetimeIndex:
    """`pattern` holds the times of one week's bars, from Monday's midnight."""
    monday = last.normalize() - last.day_of_week * DAY
    first = np.searchsorted(pattern, (last - monday).to_timedelta64(), side="right")
    weeks, places = np.divmod(first + np.arange(count), pattern.size)
    return pd.DatetimeIndex(monday.to_datetime64() + weeks * np.timedelta64(7, "D") + pattern[places])
