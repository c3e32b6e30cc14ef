"""Checking, searching and extending an index."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries import offsets

from stablets.support.limits import MAX_HORIZON


def label_text(label: Any) -> str:
    """A row's label, without the time of day if that is midnight."""
    return str(label.date() if isinstance(label, pd.Timestamp) and label == label.normalize() else label)


def span_text(index: pd.Index) -> str:
    """The first and last labels."""
    return f"{label_text(index[0])} to {label_text(index[-1])}"


def _as_dates(index: pd.Index) -> pd.Index | None:
    """The index as dates, if it holds dates, periods, or dates in ISO text."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return index
    iso = index.inferred_type == "string" and len(index) and index.str.match(r"\d{4}-\d\d-\d\d").all()
    if iso or index.inferred_type in ("date", "datetime"):
        try:
            return pd.DatetimeIndex(index)
        except (ValueError, TypeError):
            pass
    return None


def check_order(index: pd.Index) -> None:
    """Refuse dates that are missing, repeated or out of order."""
    dates = _as_dates(index)
    if dates is None:
        return
    if dates.hasnans:
        raise ValueError("the date index has a missing date (NaT)")
    if dates.has_duplicates:
        raise ValueError(f"the date index has a duplicate: {label_text(dates[dates.duplicated()][0])}")
    if not dates.is_monotonic_increasing:
        where = label_text(dates[1:][dates[1:] < dates[:-1]][0])
        raise ValueError(f"the date index is not sorted in increasing order (at {where}); use sort_index()")


def _calendar_step(dates: pd.DatetimeIndex) -> Any:
    """The frequency, stated or inferred. Weekdays with holidays missing are business days."""
    recent = dates[-500:].tz_localize(None)
    if (stated := dates.freq or (pd.infer_freq(dates[-500:]) if len(dates) > 5 else None)) is not None:
        return pd.tseries.frequencies.to_offset(stated)
    gap = (recent[1:] - recent[:-1]).median() if len(recent) > 1 else pd.Timedelta(days=1)
    days = round(gap / pd.Timedelta(days=1))
    weekdays = (recent.day_of_week < 5).all()
    if 1 <= days <= 3 and weekdays:
        return offsets.BDay()
    if days >= 28 and abs(days / 30.44 - (months := round(days / 30.44))) < 0.15:
        if (recent.day >= 24).all():
            return offsets.BMonthEnd(months) if weekdays else offsets.MonthEnd(months)
        return offsets.DateOffset(months=months)
    return offsets.DateOffset(days=days) if days else gap


def following(index: pd.Index, steps: int, given: Any = None) -> pd.Index:
    """The labels of the `steps` periods after `index`, or `given` once checked."""
    if given is not None:
        labels = given if isinstance(given, pd.Index) else pd.Index(given)
        if len(labels) != steps:
            raise ValueError(f"index has {len(labels)} labels for {steps} steps")
        return labels
    dates = _as_dates(index)
    if isinstance(dates, pd.PeriodIndex):
        return pd.period_range(dates[-1] + 1, periods=steps, name=index.name)
    if dates is not None:
        step, last = _calendar_step(dates), dates[-1]
        if isinstance(step, offsets.BMonthEnd | offsets.MonthEnd):
            last += type(step)(0)  # a holiday may have ended the last month early
        return pd.date_range(last + step, periods=steps, freq=step, name=index.name).as_unit(dates.unit)
    start, stride = len(index), 1
    if index.dtype.kind in "iu" and index.is_monotonic_increasing:
        stride = max(1, int(np.median(np.diff(index[-500:])))) if len(index) > 1 else 1
        start = int(index[-1]) + stride
    return pd.RangeIndex(start, start + stride * steps, stride, name=index.name)


def extended(index: pd.Index, steps: int, given: Any = None) -> pd.Index:
    """`index` and the `steps` labels after it."""
    if not steps:
        return index
    later = following(index, steps, given)
    dates = _as_dates(index) if isinstance(later, pd.DatetimeIndex) else None
    return (index if dates is None else dates).append(later)


def position(index: pd.Index, key: Any, *, last: bool = False) -> int:
    """The position that `key` names: an integer is a position, and a date may lie past the sample.

    A date between labels, or a partial one such as "2018", gives the first position inside it, or the last.
    """
    if isinstance(key, numbers.Integral):
        place = int(key) + len(index) * (int(key) < 0)
        if not 0 <= place <= len(index) + MAX_HORIZON:
            raise ValueError(
                f"position {key} is before the sample, or past the limit of {MAX_HORIZON:,} steps after it"
            )
        return place
    dates = _as_dates(index)
    try:
        if dates is None:
            return int(index.get_loc(key))
        key = key if isinstance(key, str | pd.Period) else pd.Timestamp(key)
        if isinstance(key, pd.Timestamp) and key.tz is None:
            key = key.tz_localize(getattr(dates, "tz", None))
        for steps in (0, 64, 4_096, MAX_HORIZON):
            labels = extended(dates, steps)
            start, stop = labels.slice_locs(key, key)
            if stop < len(labels):
                if stop == 0:
                    break
                return int(stop - 1 if last else start)
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{key!r} names no period in the sample, nor one within {MAX_HORIZON:,} steps after it")


def simulated(index: pd.Index, origin: int, steps: int) -> pd.Index:
    """Labels for a simulation from position `origin`: positions, if it would run off the calendar."""
    beyond = max(origin + steps - len(index), 0)
    if beyond <= MAX_HORIZON:
        try:
            return following(index, steps) if origin == len(index) else extended(index, beyond)[origin : origin + steps]
        except (ValueError, OverflowError):
            pass
    return pd.RangeIndex(origin, origin + steps)
