"""Finding the dates of a grid, in one column or over several."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import permutations

import pandas as pd

from stablets.dates import spelling
from stablets.reading import headers
from stablets.reading.cells import Grid

_SEARCHED = 12  # columns from the left
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?"
_UNIX = r"\d{9,10}(?:\d{3}){0,3}(?:\.\d+)?"
_UNIX_HEADER = re.compile("unix|epoch|time", re.IGNORECASE)
_PLAINLY_DATES = re.compile("date|datum|fecha")  # under which plain numbers are dates in any column
_RANGES = {"year": (1800, 2199), "month": (1, 12), "day": (1, 31)}


@dataclass(frozen=True, eq=False)
class DateColumn:
    """`text` has every row's date as one cell. `positions` are the columns that hold it, or repeat it."""

    text: pd.Series
    patterns: list[str]
    positions: list[int]


def _share(cells: pd.Series, pattern: str) -> float:
    numeric = cells[cells.str.contains(r"\d")]
    return float(numeric.str.fullmatch(pattern).mean()) if len(numeric) else 0.0


def _titled(cells: pd.Series, pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(headers.words(cell)) for cell in cells.iloc[:50])


def _punctuated(cells: pd.Series) -> pd.Series:
    """With the colons that "20180101 170000" leaves out."""
    compact = r"((?:19|20)\d\d[-./]?[01]\d[-./]?[0-3]\d)[ T_]?([0-2]\d)([0-5]\d)([0-5]\d)?(\d{3})?"
    if _share(cells.iloc[:400], compact) < 0.9:
        return cells
    return cells.str.replace(f"^{compact}$", lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}.{m[5] or 0}", regex=True)


def _is_ordered(cells: pd.Series) -> bool:
    """Whether the numbers only rise or only fall, by one step more often than not, as times do."""
    steps = pd.to_numeric(cells, errors="coerce").dropna().diff().dropna()
    return bool(((steps > 0).all() or (steps < 0).all()) and (steps == steps.median()).mean() > 0.5)


def _whole_dates(grid: Grid, top: pd.DataFrame, columns: list[int]) -> list[DateColumn]:
    found = []
    for k in columns[:_SEARCHED]:
        patterns = spelling.spellings(_punctuated(top[k]), k == columns[0] or _titled(top[k], _PLAINLY_DATES))
        is_titled = any(_UNIX_HEADER.search(cell) for cell in top[k].iloc[:50])
        if not patterns and _share(top[k], _UNIX) > 0.9 and (is_titled or _is_ordered(top[k])):
            patterns = [spelling.EPOCH]
        if patterns:
            found.append(DateColumn(_punctuated(grid.column(k)), patterns, [k]))
    return found


def _parts_by_numbers(top: pd.DataFrame, columns: list[int]) -> dict[str, int]:
    """Three leading columns of whole numbers that are a year, a month and a day in time order, in just one way."""
    numbers = top[columns[:3]].apply(pd.to_numeric, errors="coerce").dropna()
    if len(columns) < 4 or len(numbers) < len(top) / 2 or (numbers % 1 != 0).any(axis=None):
        return {}
    found = []
    for order in permutations(columns[:3]):
        parts = dict(zip(_RANGES, order))
        if all(numbers[k].between(*_RANGES[name]).all() for name, k in parts.items()):
            stamps = numbers[list(order)] @ [10_000, 100, 1]
            if stamps.is_monotonic_increasing or stamps.is_monotonic_decreasing:
                found.append(parts)
    return found[0] if len(found) == 1 else {}


def _split_date(grid: Grid, top: pd.DataFrame, columns: list[int]) -> DateColumn | None:
    """A date whose year, month and day have a column each."""
    parts = {}
    for name, pattern in headers.CALENDAR.items():
        for k in columns[:_SEARCHED]:
            if _titled(top[k], pattern) and top[k].str.fullmatch(r"\d{1,4}(?:\.0)?|\w{2,9}").mean() > 0.6:
                parts[name] = k
                break
    if "year" not in parts or not {"month", "quarter"} & set(parts):
        parts = _parts_by_numbers(top, columns)
    if not parts:
        return None
    cells = {name: grid.column(k).str.removesuffix(".0") for name, k in parts.items()}
    year = cells["year"]
    short = year.str.fullmatch(r"\d\d?")
    year[short] = spelling.four_digits(year[short].astype(int)).astype(str)
    if "month" not in parts:
        text = year + "q" + cells["quarter"].str.lower().str.removeprefix("q")
    elif "day" in parts:
        text = year + "-" + cells["month"] + "-" + cells["day"]
    else:
        text = (
            cells["month"].str.replace(r"^(\d\d?)$", r"\1-", regex=True).str.replace(r"(?<=[a-zA-Z])$", " ", regex=True)
        )
        text += year
    if "hour" in parts and "day" in parts:
        text += " " + cells["hour"] + ":" + (cells["minute"].str.zfill(2) if "minute" in parts else "00")
    patterns = spelling.spellings(text, False)
    return DateColumn(text, patterns, list(parts.values())) if patterns else None


def _clock(grid: Grid, top: pd.DataFrame, k: int) -> pd.Series | None:
    """The column as times of day, if that is what it holds."""
    if _share(top[k], _CLOCK) > 0.9:
        return grid.column(k)
    if not _titled(top[k], re.compile("time|hhmm(?:ss)?")) or _share(top[k], r"\d{1,6}") < 0.9:
        return None
    cells = grid.column(k)
    digits = 6 if cells.str.fullmatch(r"\d{5,6}").any() else 4
    padded = cells.str.zfill(digits).str.ljust(6, "0")
    return padded.str.replace(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", regex=True)


def _with_clock(grid: Grid, top: pd.DataFrame, columns: list[int], date: DateColumn) -> DateColumn:
    for k in columns[:_SEARCHED]:
        if k in date.positions or (clock := _clock(grid, top, k)) is None:
            continue
        joined = date.text.mask(clock.str.fullmatch(_CLOCK), date.text + " " + clock)
        patterns = spelling.spellings(joined, True)
        if patterns and date.text.duplicated().mean() > 0.2:
            return DateColumn(joined, patterns, [*date.positions, k])
        return DateColumn(date.text, date.patterns, [*date.positions, k])
    return date


def find(grid: Grid, top: pd.DataFrame, columns: list[int]) -> DateColumn | None:
    """The dates among these columns; of several, the first that tells most rows apart. `top` has the first rows."""
    found = _whole_dates(grid, top, columns)
    if (split := _split_date(grid, top, columns)) is not None:
        found.append(split)
    if not found:
        return None
    found = [_with_clock(grid, top, columns, date) for date in found]
    distinct = [date.text.iloc[:50_000].nunique() for date in found]
    finest = [date for date, count in zip(found, distinct) if count >= 0.9 * max(distinct)]
    best = min(finest, key=lambda date: date.patterns == [spelling.EPOCH])  # a written date is in local time
    # A plain number beside the chosen dates is a date itself only under a header that says so.
    positions = {k for date in found for k in date.positions}
    return DateColumn(best.text, best.patterns, [*best.positions, *sorted(positions - set(best.positions))])


def blocks(top: pd.DataFrame) -> list[list[int]]:
    """The columns of each table that stands side by side with others and has dates of its own; else all as one."""
    columns = list(top.columns)
    lengths = top.iloc[len(top) // 2].str.count(r"[-/. ]")
    starts = [k for k in columns if lengths[k] >= 2 and spelling.spellings(top[k], False)]
    widths = {b - a for a, b in zip(starts, [*starts[1:], len(columns)])}
    if len(starts) < 2 or starts[0] != 0 or len(widths) > 1 or widths == {1}:
        return [columns]
    return [columns[k : k + max(widths)] for k in starts]
