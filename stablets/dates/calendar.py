"""An index and the calendar that it follows."""

from __future__ import annotations

import contextlib
import datetime
import numbers
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stablets.dates import labels as reading
from stablets.dates import rules
from stablets.dates.labels import Dates, label_text
from stablets.support.limits import MAX_HORIZON
from stablets.support.types import Array, Labels, When

_COMPACT = {8: "%Y%m%d", 6: "%Y%m", 4: "%Y"}  # integer dates, by their digits


@dataclass(frozen=True, eq=False)
class Calendar:
    """`labels` is the index as the user gave it. `offset` is its stated frequency, which outlives dropped rows.

    Without one, the calendar is learned from the dates.
    """

    labels: pd.Index
    offset: pd.offsets.BaseOffset | None = None

    @classmethod
    def of(cls, index: pd.Index) -> Calendar:
        """The calendar of an index."""
        return cls(index.copy(), index.freq if isinstance(index, pd.DatetimeIndex) else None)

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, rows: slice | Array) -> Calendar:
        return Calendar(self.labels[rows], self.offset)

    def __reduce__(self) -> tuple[type[Calendar], tuple[object, ...]]:
        return Calendar, (self.labels, self.offset)  # without the cached rule, which is a closure

    def stated(self) -> pd.Index:
        """The labels, with the frequency set if they all follow it."""
        if self.offset is not None and isinstance(self.labels, pd.DatetimeIndex) and self.labels.freq is None:
            with contextlib.suppress(ValueError):
                return pd.DatetimeIndex(self.labels, freq=self.offset)
        return self.labels

    def text(self, position: int) -> str:
        """A row's label, for a message."""
        return label_text(self.labels[position])

    @cached_property
    def _readings(self) -> list[Dates]:
        found = reading.candidates(self.labels)
        return [dates for dates in found if dates.is_monotonic_increasing] or found

    @cached_property
    def dates(self) -> Dates | None:
        """The labels as dates, if they are dates."""
        if len(self._readings) > 1:  # 01/02, 01/03, 01/04: days that run from the 1st to the 12th are months
            return min(self._readings, key=lambda dates: np.ptp(np.diff(dates.asi8)))
        return self._readings[0] if self._readings else None

    def check_order(self) -> None:
        """Refuse dates that are missing, repeated or out of order."""
        dates = self.labels if isinstance(self.labels, pd.TimedeltaIndex) else self.dates
        if dates is None:
            return
        if dates.hasnans:
            raise ValueError("the date index has a missing date (NaT)")
        if dates.has_duplicates and not (reading.has_time_level(self.labels) and self.labels.is_unique):
            stacked = "; if these are several assets stacked, give each a column (unstack or pivot)"
            raise ValueError(f"the date index has a duplicate: {label_text(dates[dates.duplicated()][0])}{stacked}")
        if not dates.is_monotonic_increasing:
            where = label_text(dates[1:][dates[1:] < dates[:-1]][0])
            as_text = self.labels.inferred_type == "string"
            advice = "convert it with pandas.to_datetime, then use sort_index()" if as_text else "use sort_index()"
            raise ValueError(f"the date index is not sorted in increasing order (at {where}); {advice}")

    @cached_property
    def _rule(self) -> rules.Rule:
        assert self.dates is not None
        if isinstance(self.dates, pd.PeriodIndex):
            return rules.learn(self.dates.to_timestamp())
        return rules.learn(self.dates.tz_localize(None).unique())

    def _next_dates(self, steps: int) -> Dates:
        dates = self.dates
        assert dates is not None
        if isinstance(dates, pd.PeriodIndex):
            return self._next_periods(dates, steps)
        last = dates[-1]
        if (step := self._elapsed_step(dates)) is not None:
            return pd.date_range(last + step, periods=steps, freq=step, unit=dates.unit)
        if self.offset is None:
            wall = self._rule(steps)
        else:
            start = last.tz_localize(None)
            if dates.tz is not None and len(dates) > 1 and dates[-2].time() == datetime.time():
                start = start.normalize()  # its midnight may not have existed
            wall = pd.date_range(start + self.offset, periods=steps, freq=self.offset)
        return _in_zone(wall.as_unit(dates.unit), dates.tz)

    def _elapsed_step(self, dates: pd.DatetimeIndex) -> pd.Timedelta | None:
        """The step, if it is a fixed span of time that takes no notice of the wall clock."""
        if isinstance(self.offset, pd.offsets.Tick) and not isinstance(self.offset, pd.offsets.Day):
            return pd.Timedelta(self.offset)
        recent = dates[-2_000:]
        gaps = (recent[1:] - recent[:-1]).unique()
        if len(gaps) != 1 or gaps[0] == pd.Timedelta(0):
            return None
        drifts = dates.tz is not None and len(set(recent.time)) > 1
        by_the_clock = self.offset is None and gaps[0] < rules.DAY
        return gaps[0] if by_the_clock or (drifts and gaps[0] >= rules.DAY) else None

    def _next_periods(self, periods: pd.PeriodIndex, steps: int) -> pd.PeriodIndex:
        last = periods[-1]
        consecutive = (np.diff(periods.asi8[-500:]) == periods.freq.n).all()
        if consecutive or last.end_time - last.start_time > rules.DAY:
            stride = max(1, int(np.median(np.diff(periods.asi8[-500:])))) if len(periods) > 1 else 1
            ordinals = last.ordinal + stride * np.arange(1, steps + 1)
            return pd.PeriodIndex.from_ordinals(ordinals, freq=periods.freq)
        return self._rule(steps).to_period(periods.freq)

    @property
    def _integer_spelling(self) -> str | None:
        if self.labels.dtype.kind in "iu" and self.dates is not None:
            return _COMPACT.get(len(str(self.labels[-1])))
        return None

    def following(self, steps: int, given: Labels | None = None) -> pd.Index:
        """The labels of the next `steps` periods, or `given` once checked."""
        if given is not None:
            labels = given if isinstance(given, pd.Index) else pd.Index(given)
            if len(labels) != steps:
                raise ValueError(f"index has {len(labels)} labels for {steps} steps")
            return labels
        index = self.labels
        if pattern := self._integer_spelling:
            return self._next_dates(steps).strftime(pattern).astype(index.dtype).rename(index.name)
        if self.dates is not None and index.dtype.kind not in "iuf" and not reading.has_time_level(index):
            return self._next_dates(steps).rename(self.dates.name)
        start = len(index)
        stride = 1
        if index.dtype.kind in "iu" and index.is_monotonic_increasing:
            stride = max(1, int(np.median(np.diff(index[-500:])))) if len(index) > 1 else 1
            start = int(index[-1]) + stride
        return pd.RangeIndex(start, start + stride * steps, stride, name=index.name)

    def extended(self, steps: int, given: Labels | None = None) -> pd.Index:
        """The labels, and the `steps` after them."""
        if not steps:
            return self.labels
        later = self.following(steps, given)
        as_dates = self.dates is not None and isinstance(later, pd.DatetimeIndex | pd.PeriodIndex)
        return (self.dates if as_dates and self.dates is not None else self.labels).append(later)

    def appended(self, steps: int, labels: pd.Index | None) -> Calendar:
        """The calendar after `steps` new rows. Their `labels`, if they have any, must come after ours."""
        if labels is None:
            return Calendar(self.extended(steps), self.offset)
        ours = self.labels
        if isinstance(labels, pd.DatetimeIndex) and isinstance(self.dates, pd.DatetimeIndex):
            ours = self.dates
            if ours.tz is not None and labels.tz is not None:
                labels = labels.tz_convert(ours.tz)
        index = ours.append(labels)
        if (index.dtype == object and ours.dtype != object) or labels.isin(ours).any():
            raise ValueError("the index of the new observations must come after the sample's, and be of its kind")
        longer = Calendar(index, self.offset)
        longer.check_order()
        return longer

    def simulated(self, origin: int, steps: int) -> pd.Index:
        """Labels for a simulation from position `origin`: positions, if it would run off the calendar."""
        beyond = max(origin + steps - len(self), 0)
        if beyond <= MAX_HORIZON:
            try:
                return self.following(steps) if origin == len(self) else self.extended(beyond)[origin : origin + steps]
            except (ValueError, OverflowError):
                pass
        return pd.RangeIndex(origin, origin + steps)

    def position(self, key: When, *, last: bool = False) -> int:
        """The position that `key` names: an integer is a position, and a date may lie past the sample.

        A date between labels, or a partial one such as "2018", gives the first position inside it, or the last.
        """
        if isinstance(key, numbers.Integral):
            if not (self._integer_spelling and int(key) > len(self) + MAX_HORIZON):
                return self._counted(int(key))
            key = str(key) if len(str(key)) == 8 else f"{str(key)[:4]}-{str(key)[4:]}"
        try:
            place = int(self.labels.get_loc(key)) if self.dates is None else self._search(key, last)
        except (KeyError, TypeError, ValueError, OverflowError):
            place = None
        if place is None:
            raise ValueError(f"{key!r} names no period in the sample, nor one within {MAX_HORIZON:,} steps after it")
        return place

    def steps_until(self, steps: When, origin: int) -> int:
        """A horizon from position `origin` as a number of periods, given as one or as the last date that it covers."""
        if isinstance(steps, int | float | np.number) and not (self._integer_spelling and steps > MAX_HORIZON):
            return steps  # type: ignore[return-value]  # the caller refuses a fraction
        count = self.position(steps, last=True) + 1 - origin
        if count < 1:
            last = self.text(origin - 1)
            raise ValueError(f"steps must be at least 1, but {steps!r} is not after the sample's last period, {last}")
        return count

    def _counted(self, key: int) -> int:
        place = key + len(self) if key < 0 else key
        if not 0 <= place <= len(self) + MAX_HORIZON:
            raise ValueError(
                f"position {key} is before the sample, or past the limit of {MAX_HORIZON:,} steps after it"
            )
        return place

    def _search(self, key: When, last: bool) -> int | None:
        dates = self.dates
        assert dates is not None
        if isinstance(key, str) and self.labels.inferred_type == "string" and key in self.labels:
            return int(self.labels.get_loc(key))
        for steps in (0, 64, 4_096, MAX_HORIZON):
            known = dates.append(self._next_dates(steps)) if steps else dates
            start, stop = _bounds(known, key)
            if stop < len(known):
                if stop == 0:
                    return None
                return int(stop - 1 if last else start)
        return None


def _in_zone(wall: pd.DatetimeIndex, zone: datetime.tzinfo | None) -> pd.DatetimeIndex:
    """A time that the clocks skip moves on; one that they repeat is its first occurrence."""
    if zone is None:
        return wall
    return wall.tz_localize(zone, ambiguous=np.ones(len(wall), dtype=bool), nonexistent="shift_forward")


def _bounds(dates: Dates, key: When) -> tuple[int, int]:
    """The positions of the first date within `key`, and of the first after it."""
    if isinstance(dates, pd.PeriodIndex):
        label = key if isinstance(key, str | pd.Period) else pd.Timestamp(key)
        return dates.slice_locs(label, label)
    if isinstance(key, pd.Period) or (isinstance(key, str) and pd.Timestamp(key).tz is None):
        period = pd.Period(key)
        ends = pd.DatetimeIndex([period.start_time, (period + 1).start_time])
        start, stop = (int((dates < end).sum()) for end in _in_zone(ends, dates.tz))
        return start, stop
    stamp = pd.Timestamp(key)
    if type(key) is datetime.date:
        return _bounds(dates, str(key))
    if stamp.tz is None:
        stamp = _in_zone(pd.DatetimeIndex([stamp]), dates.tz)[0]
    return int((dates < stamp).sum()), int((dates <= stamp).sum())
