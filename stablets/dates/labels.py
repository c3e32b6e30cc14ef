"""The dates that an index holds, in whatever form."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable
from typing import TypeAlias

import numpy as np
import pandas as pd

from stablets.dates import spelling

Dates: TypeAlias = "pd.DatetimeIndex | pd.PeriodIndex"
_PART_OF_DAY = re.compile(r"hour|minute|second|time|bar|period|session", re.IGNORECASE)
_DATE_PARTS = ("year", "quarter", "month", "day")


def label_text(label: Hashable) -> str:
    """A row's label, without the time of day if that is midnight."""
    if isinstance(label, pd.Timestamp) and label.time() == datetime.time():
        return str(label.date())
    return str(label)


def span_text(index: pd.Index) -> str:
    """The first and last labels."""
    return f"{label_text(index[0])} to {label_text(index[-1])}"


def candidates(index: pd.Index) -> list[Dates]:
    """Each way to read `index` as dates: none if it holds something else, two if its text is ambiguous."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return [index]
    if isinstance(index, pd.RangeIndex) or len(index) == 0:
        return []
    if isinstance(index, pd.MultiIndex):
        return _from_levels(index)
    if isinstance(index, pd.CategoricalIndex):
        return candidates(pd.Index(np.asarray(index), name=index.name))
    kind = pd.api.types.infer_dtype(index, skipna=True)
    if kind == "period":
        return [pd.PeriodIndex(index)]
    if kind in ("date", "datetime", "datetime64"):
        return _from_objects(index)
    if kind == "string":
        return _from_text(index)
    if kind in ("integer", "floating"):
        return _from_numbers(index)
    return []


def _from_objects(index: pd.Index) -> list[Dates]:
    try:
        return [pd.DatetimeIndex(index)]
    except (ValueError, TypeError):  # offsets that change with the season
        return [pd.DatetimeIndex(pd.to_datetime(list(index), utc=True), name=index.name)]


def _from_text(index: pd.Index) -> list[Dates]:
    cells = pd.Series(index.fillna("").astype(str)).str.strip()
    if cells.str.fullmatch(r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?").all():
        dates = pd.to_datetime(pd.Index(cells), format="ISO8601", errors="coerce")
        return [dates.rename(index.name)]
    return _parsed(cells, index.name)


def _from_numbers(index: pd.Index) -> list[Dates]:
    """Numbers such as 20181228 and 201812. Years and unix times count only under a name that says so."""
    values = index.to_numpy(dtype=float, na_value=np.nan)
    if not (np.isfinite(values).all() and values.min() >= 1800 and (values % 1 == 0).all()):
        return []
    return _parsed(pd.Series(values.astype(np.int64)).astype(str), index.name)


def _parsed(cells: pd.Series, name: Hashable) -> list[Dates]:
    headed = pd.concat([pd.Series([str(name or "")]), cells.iloc[:2_000]], ignore_index=True)
    patterns = spelling.spellings(headed, True)
    if not patterns:
        return []
    readable = spelling.is_date(cells, patterns)
    if readable.mean() < 0.9 or (not readable.all() and cells.str.isdigit().all()):
        return []
    found = spelling.readings(cells[readable], patterns)
    return [pd.DatetimeIndex(dates.reindex(cells.index), name=name) for dates in found]


def _from_levels(index: pd.MultiIndex) -> list[Dates]:
    names = [str(name).lower() for name in index.names]
    if "year" in names and len(parts := [part for part in _DATE_PARTS if part in names]) > 1:
        frame = pd.DataFrame({part: index.get_level_values(names.index(part)) for part in parts})
        if all(pd.api.types.is_integer_dtype(column) for _, column in frame.items()):
            month = frame["month"] if "month" in frame else 3 * frame["quarter"]
            fields = {"year": frame["year"], "month": month, "day": frame.get("day", 1)}
            return [pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(fields), errors="coerce"))]
    for level in range(index.nlevels):
        if found := candidates(index.get_level_values(level)):
            return found
    return []


def has_time_level(index: pd.Index) -> bool:
    """Whether a MultiIndex tells the rows of one day apart by the time, rather than by an asset."""
    if not isinstance(index, pd.MultiIndex):
        return False
    return any(
        level.inferred_type in ("time", "timedelta64")
        or (_PART_OF_DAY.search(str(level.name)) is not None and not candidates(level))
        for level in index.levels
    )
