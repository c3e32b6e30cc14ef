"""Finding the first table in a grid: its headers, its rows and its dates."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from stablets.dates import spelling
from stablets.dates.labels import label_text
from stablets.reading import values
from stablets.reading.cells import Grid, PartlyRead

_FIELDS = {"close", "adj close"}
_UNIT = r"[(\[].*[)\]]|[%$€£]|USD|EUR|GBP|JPY|CHF|[Pp]ercent|"  # a row of these is not the header


@dataclass(frozen=True, eq=False)
class RawTable:
    """`body` is indexed by row number, oldest date first. `headers` has (name, ticker) for each of its columns."""

    body: pd.DataFrame
    headers: list[tuple[str, str]]
    dates: pd.Series | None
    notes: list[str]


def find_table(grid: Grid, dayfirst: bool | None) -> RawTable:
    """Skip titles and footers; stop where another table begins."""
    cells = grid.cells
    notes = list(grid.notes)
    found = ((k, p) for k in cells.columns[:12] if (p := spelling.spellings(cells[k], k == 0)))
    date_column, patterns = next(found, (None, []))
    others = cells if date_column is None else cells.drop(columns=date_column)
    if others.empty:
        raise ValueError("the file has dates but no values beside them")
    if date_column is None:
        is_data = others.apply(lambda c: values.is_number(c) | values.is_missing(c)).all(axis=1)
        if is_data.sum() < max(2, len(cells) / 2):
            raise ValueError(
                "no table of dates and numbers was found (spell dates as 2020-01-31, 31/01/2020 or 31 Jan 2020)"
            )
    else:
        is_data = spelling.is_date(cells[date_column], patterns)
    first = is_data.idxmax()
    above = cells.loc[: first - 1]
    stop = _end_of_table(cells, others, is_data, first, notes)
    body = others.loc[first:stop][is_data.loc[first:stop]]
    headers = _headers(above, others.columns, body)
    if date_column is None:
        return RawTable(body, headers, None, [*notes, "there are no dates, so the rows are taken to be oldest first"])
    dates = spelling.parse(cells.loc[body.index, date_column], patterns, dayfirst)
    if (twice := dates.duplicated()).any():
        date = dates[twice].iloc[0]
        raise ValueError(
            f"row {twice.idxmax()}: duplicate date {label_text(date)} (also in row {(dates == date).idxmax()})"
        )
    if not dates.is_monotonic_increasing:
        notes.append(
            f"the rows were {'newest first' if dates.is_monotonic_decreasing else 'out of order'}, and were sorted"
        )
        dates = dates.sort_values()
    return RawTable(body.loc[dates.index], headers, dates, notes)


def _end_of_table(cells: pd.DataFrame, others: pd.DataFrame, is_data: pd.Series, first: int, notes: list[str]) -> int:
    """The last row number of the first table. Rows within it that are not data are noted, or refused."""
    last = is_data[is_data].index[-1]
    skipped = []
    breaks = is_data.index[~is_data & (is_data.index > first)]
    for row in breaks[:1_000]:
        filled = (cells.loc[row] != "").sum()
        beside = others.loc[row][others.loc[row] != ""]
        numeric = values.is_number(beside)
        words = (~numeric & ~values.is_missing(beside)).sum()
        if (
            words
            and not numeric.any()
            and (filled > 1 or (cells.loc[first] != "").sum() == 1 or words == others.shape[1])
        ):
            if row < last or len(breaks[breaks > row]) > 1:
                notes.append(PartlyRead(f"another table starts near row {row}: only the first table was read"))
            last = row
            break
        if numeric.any() and (row < last or cells.loc[row].drop(others.columns).str.contains(r"\d").any()):
            shown = ", ".join(cells.loc[row].iloc[:3])
            raise ValueError(f"row {row}: {shown!r} has no readable date, or a value that is not a number")
        skipped.append(row)
    else:
        if len(breaks) > 1_000:
            raise ValueError(f"row {breaks[0]}, and over 1,000 more, cannot be read as part of the table")
    if skipped:
        notes.append(f"{len(skipped)} row(s) of text without a date were skipped, from row {skipped[0]}")
    return last


def _headers(above: pd.DataFrame, columns: pd.Index, body: pd.DataFrame) -> list[tuple[str, str]]:
    """The nearest row above the data that has names; yfinance has two, for the field and the ticker."""
    used = columns[(body != "").any()]
    named = above[columns][2 * (above[used] != "").sum(axis=1) >= max(len(used), 1)]
    if (
        len(named) > 1
        and named.iloc[-1][used].str.fullmatch(_UNIT).all()
        and "ticker" not in above.loc[named.index[-1], 0].lower()
    ):
        named = named.iloc[:-1]
    if named.empty:
        return [("", "")] * len(columns)
    nearest = named.index[-1]
    if (numeric := values.is_number(named.loc[nearest, used])).all() and named.loc[nearest, used].str.contains(
        "[.,]"
    ).any():
        raise ValueError(f"row {nearest}: there are {numeric.sum()} value(s) but no readable date")
    if len(named) > 1:
        upper, lower = named.iloc[-2].tolist(), named.iloc[-1].tolist()
        upper = pd.Series(upper).mask(lambda names: names == "").ffill().fillna("").tolist()  # merged cells
        corners = [above.loc[row, 0].lower() for row in named.index[-2:]]
        if corners[1] in ("ticker", "symbols", "symbol") or _FIELDS & {name.lower() for name in upper} - {
            n.lower() for n in lower
        }:
            return list(zip(upper, lower))
        if corners[0] in ("ticker", "symbols") or (len(set(lower)) < len(lower) and all(upper)):
            return list(zip(lower, upper))
    return [(name, "") for name in named.iloc[-1]]
