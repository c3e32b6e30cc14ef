"""Dates as people spell them. The spelling is decided from the whole column."""

from __future__ import annotations

import re
import warnings

import pandas as pd

_MONTHS = {
    name: k + 1
    for k, name in enumerate(["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"])
}
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_TIME = r"(?:[t ,]+(?P<time>\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?) ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?)?"
_GAP = r"[-/., ]+"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+)?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WRITTEN = [
    rf"(?P<year>\d{{4}})(?:{_GAP}|年)(?P<month>\d\d?|{_MONTH})(?:{_GAP}|月){_DAY}[.日]?{_TIME}",
    rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_DAY}[-/., ]*(?P<month>{_MONTH})[-/., ]*{_YEAR}{_TIME}",
    rf"{_WEEKDAY}(?P<month>{_MONTH}){_GAP}{_DAY}{_GAP}{_YEAR}{_TIME}",
    r"(?P<year>\d{4})[-/m](?P<month>\d\d?)",
    r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
    rf"(?P<month>{_MONTH}){_GAP}{_YEAR}",
    r"(?P<year>\d{4})[- ]?q(?P<quarter>[1-4])",
]
_COMPACT = [
    rf"(?P<year>(?:1[89]|2[01])\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)(?:\.0)?{_TIME}",
    r"(?P<year>(?:1[89]|2[01])\d\d)(?P<month>0[1-9]|1[0-2])(?:\.0)?",
]
# Plain numbers are dates only under a header that says so.
EPOCH = r"(?P<epoch>\d{9,10})(?:\d{3}){0,3}(?:\.\d+)?"
_COUNTED = [r"(?P<year>(?:1[89]|2[01])\d\d)", r"(?P<serial>[1-6]\d{4})(?:\.0+)?", EPOCH]
DATE_HEADER = re.compile(r"dat(e|um|a)|fecha|time|day|month|year|period|^dt$|caldt|日付|日期|дата", re.IGNORECASE)


def _matches(cells: pd.Series, patterns: list[str]) -> pd.Series:
    return cells.str.lower().str.fullmatch("|".join(f"(?:{re.sub(r'[?]P<[a-z]+>', '?:', p)})" for p in patterns))


def spellings(cells: pd.Series, first: bool) -> list[str]:
    """The patterns that make this column one of dates; none if it is not. `first` marks the leftmost column."""
    numeric = cells.iloc[:2_000][lambda top: top.str.contains(r"\d")].iloc[:400]
    headed = cells.iloc[:50].str.contains(DATE_HEADER.pattern.replace("(e|", "(?:e|"), case=False).any()
    choices = [_WRITTEN, *([p] for p in _COMPACT if first or headed), *([p] for p in _COUNTED if first and headed)]
    for patterns in choices:
        if _matches(numeric, patterns).sum() >= max(2, len(numeric) / 3):
            return patterns
    return []


def readings(cells: pd.Series, patterns: list[str]) -> list[pd.Series]:
    """Each way to read the cells: two if the day or the month may come first, none if some cell is no date."""
    found: list[pd.Series] = []
    for dayfirst in (False, True):
        try:
            dates = parse(cells, patterns, dayfirst)
        except ValueError:
            continue
        if not any(dates.equals(other) for other in found):
            found.append(dates)
    return found


def is_date(cells: pd.Series, patterns: list[str]) -> pd.Series:
    """Whether each cell has one of the spellings."""
    return _matches(cells, patterns)


def parse(cells: pd.Series, patterns: list[str], dayfirst: bool | None) -> pd.Series:
    """Timestamps by row. A month, quarter or year stands for its last day; daily data loses its time of day."""
    distinct = cells.drop_duplicates()
    if len(distinct) < len(cells):  # long files repeat each date many times
        return cells.map(parse(distinct, patterns, dayfirst).set_axis(distinct))
    left = cells.str.lower()
    found = []
    for pattern in patterns:
        chosen = left.str.fullmatch(re.sub(r"\?P<\w+>", "?:", pattern))
        if chosen.any():
            found.append(left[chosen].str.extract(f"^{pattern}$"))
        left = left[~chosen]
    parts = pd.concat(found).sort_index()
    if "serial" in parts:
        return pd.Timestamp("1899-12-30") + pd.to_timedelta(parts["serial"].astype(int), unit="D")
    if "epoch" in parts:
        stamps = pd.to_datetime(parts["epoch"].astype("int64"), unit="s")
        return stamps if _intraday(stamps) else stamps.dt.normalize()
    parts = parts.reindex(columns=["year", "quarter", "month", "day", "first", "second", "time", "zone"]).astype(object)
    if parts["first"].notna().any() and dayfirst is None:
        dayfirst = _day_comes_first(parts, cells)
    days = _days(parts, bool(dayfirst))
    if days.isna().any():
        order = "" if dayfirst is None else f" with the {'day' if dayfirst else 'month'} first"
        raise ValueError(f"row {days.isna().idxmax()}: {cells[days.isna()].iloc[0]!r} is not a date{order}")
    return _with_times(days, parts) if parts["time"].nunique() > 1 else days


def four_digits(year: pd.Series) -> pd.Series:
    """A year of two digits is the latest such year up to the next."""
    in_this_century = year + 2000
    short = in_this_century.where(in_this_century <= pd.Timestamp.now().year + 1, year + 1900)
    return year.where(year >= 100, short)


def _days(parts: pd.DataFrame, dayfirst: bool) -> pd.Series:
    def numbers(name: str) -> pd.Series:
        return pd.to_numeric(parts[name], errors="coerce")

    year = four_digits(numbers("year"))
    month = numbers("month").fillna(parts["month"].map(lambda text: _MONTHS.get(str(text)[:3])).astype(float))
    month = month.fillna(numbers("second" if dayfirst else "first")).fillna(3 * numbers("quarter")).fillna(12)
    day = numbers("day").fillna(numbers("first" if dayfirst else "second"))
    days = pd.to_datetime(
        pd.DataFrame({"year": year, "month": month, "day": day.fillna(1)}).astype(int), errors="coerce"
    )
    return days.where(day.notna(), days + pd.offsets.MonthEnd(0))


def _day_comes_first(parts: pd.DataFrame, cells: pd.Series) -> bool:
    options = {choice: _days(parts, choice) for choice in (True, False)}
    failures = {choice: int(days.isna().sum()) for choice, days in options.items()}
    if any(failures.values()) or options[True].equals(options[False]):
        return failures[True] <= failures[False]
    ordered = [
        choice for choice, days in options.items() if days.is_monotonic_increasing or days.is_monotonic_decreasing
    ]
    if len(ordered) == 1:
        return ordered[0]
    example = cells[options[True] != options[False]].iloc[0]
    raise ValueError(
        f"the dates are ambiguous: {example!r} may have the day or the month first; "
        "pass dayfirst=True or dayfirst=False (--dayfirst or --monthfirst)"
    )


def _intraday(stamps: pd.Series) -> bool:
    return bool(stamps.dt.normalize().nunique() < 0.75 * stamps.nunique())


def _with_times(days: pd.Series, parts: pd.DataFrame) -> pd.Series:
    """Intraday stamps, in UTC if they state an offset; or just the days, if there is one row a day."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        text = "2000-01-02 " + parts["time"].fillna("0:00") + " " + parts["zone"].fillna("").str.upper()
        clocks = pd.to_datetime(text.str.strip(), format="mixed", utc=True, errors="coerce")
    if clocks.isna().any():
        raise ValueError(f"row {clocks.isna().idxmax()}: the time of day cannot be read")
    stamps = days + (clocks - pd.Timestamp("2000-01-02", tz="UTC"))
    return stamps if days.nunique() < 0.75 * stamps.nunique() else days
