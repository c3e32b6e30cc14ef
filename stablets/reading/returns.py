"""Joining files on their dates, and taking returns."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stablets.dates.labels import label_text
from stablets.reading import columns as choosing
from stablets.reading import values
from stablets.reading.cells import PartlyRead, read_grid
from stablets.reading.columns import Column
from stablets.reading.table import find_table
from stablets.support import checks, limits


@dataclass(frozen=True, eq=False)
class _Series:
    path: Path
    column: Column
    numbers: pd.Series
    kind: str
    asked_as: int


def read_returns(
    path_or_paths: Any,
    *,
    columns: Any = None,
    kind: str = "auto",
    dayfirst: bool | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read returns from files of prices or of returns: CSV, TSV or xlsx.

    Prices are joined on the dates that all series have, and become percent log returns. Returns keep
    their units, and their gaps as NaN. What cannot be decided is an error that names the option to pass.

    Parameters
    ----------
    path_or_paths : path or list of paths
        One file of many columns, or one for each asset.
    columns : str or list of str, optional
        Series, tickers or headers to take, in this order. By default: each asset's adjusted close, else its
        close, and never its volume; or every numeric column of a plain table.
    kind : {"auto", "prices", "returns"}
        What the numbers are.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February, if the column does not show it.
    decimal : {".", ","}, optional
        The decimal mark, if the table does not show it.

    Returns
    -------
    DataFrame
        Oldest first. Its ``attrs`` hold "kind", "sources", "rows_dropped" and "notes".

    Examples
    --------
    >>> with open("acme.csv", "w") as file:
    ...     print("Date,Close,Volume", "2024-01-03,$110,7", "2024-01-02,$100,9", sep="\\n", file=file)
    >>> print(st.read_returns("acme.csv").round(2).to_csv(lineterminator="\\n"))
    date,acme
    2024-01-03,9.53
    """
    checks.one_of("kind", kind, ("auto", "prices", "returns"))
    if decimal is not None:
        checks.one_of("decimal", decimal, (".", ","))
    given = [path_or_paths] if isinstance(path_or_paths, str | os.PathLike) else list(path_or_paths)
    wanted = None if columns is None else [str(c) for c in ([columns] if np.isscalar(columns) else columns)]
    if not given or wanted == []:
        raise ValueError("there are no files, or no columns, to read")
    found = []
    notes = []
    alarms = []
    offered = []
    for path in (Path(p).expanduser() for p in given):
        try:
            series, remarks, names = _read_file(path, wanted, kind, dayfirst, decimal)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        found += series
        offered += names
        notes += [f"{path.name}: {remark}" for remark in remarks]
        alarms += [f"{path.name}: {remark}" for remark in remarks if isinstance(remark, PartlyRead)]
    if absent := [name for k, name in enumerate(wanted or ()) if not any(s.asked_as == k for s in found)]:
        raise ValueError(
            f"no column is named {absent[0]!r}; columns (--columns) can be among {list(dict.fromkeys(offered))[:60]}"
        )
    checks.whole_number("the number of columns", len(found), 1, limits.MAX_COLUMNS)
    frame = _join(sorted(found, key=lambda s: s.asked_as), notes)
    for alarm in alarms:
        warnings.warn(alarm, UserWarning, stacklevel=2)
    return frame


def _read_file(
    path: Path, wanted: list[str] | None, kind: str, dayfirst: bool | None, decimal: str | None
) -> tuple[list[_Series], list[str], list[str]]:
    """The chosen series, remarks on the file, and the names that could have been chosen."""
    grid = read_grid(path)
    table = find_table(grid, dayfirst)
    notes = table.notes
    described = choosing.describe(table, path.stem)
    if wanted is None:
        defaults = choosing.default_choice(table, described, notes)
        chosen = [(0, column) for column in defaults]
    else:
        has_close = any(c.role in choosing.BEST_FIRST for c in described)
        defaults = choosing.default_choice(table, described, []) if has_close else []
        chosen = [(k, c) for k, name in enumerate(wanted) for c in choosing.named_choice(described, defaults, name)]
    if decimal is None and chosen:
        sample = table.body.iloc[:: 1 + table.body.size // 200_000]
        decimal = values.decimal_mark(pd.concat([cells for _, cells in sample.items()]), grid.separator)
    dated = table.dates is not None
    index = pd.DatetimeIndex(table.dates, name="date").as_unit("us") if dated else pd.RangeIndex(len(table.body))
    found = []
    empty = []
    for rank, column in chosen:
        cells = table.body.iloc[:, column.position]
        numbers = values.parse(cells, decimal or ".", column.header or column.name)
        if numbers.isna().all():
            empty.append(column.name)
            continue
        what = choosing.kind_of(column, numbers, cells) if kind == "auto" else kind
        if what == "prices" and (bad := numbers <= 0).any():
            row = bad.idxmax()
            when = "" if table.dates is None else f" ({label_text(table.dates[row])})"
            raise ValueError(
                f"row {row}{when}: the price {cells[row]} in column {column.header or column.name!r} is not above zero"
            )
        found.append(_Series(path, column, numbers.set_axis(index), what, rank))
    if (wanted and empty) or (wanted is None and not found):
        raise ValueError(f"column {empty[0]!r} has no values" if empty else "there is no column of prices or returns")
    if names := [c.header or c.name for _, c in chosen if c.name in empty and c.header]:
        notes.append(f"{len(names)} column(s) have no values and were left out: {', '.join(names)}")
    if wanted and not found:
        notes.append("none of the columns asked for is in this file")
    return found, notes, [c.name for c in defaults] + [c.header for c in described if c.header]


def _distinct_names(found: list[_Series]) -> list[_Series]:
    """Tell series of one name apart by their headers, else their files, else their folders."""
    for rename in (lambda s: s.column.header, lambda s: s.path.stem, lambda s: f"{s.path.parent.name}/{s.path.stem}"):
        groups: dict[str, list[str]] = {}
        for s in found:
            groups.setdefault(s.column.name, []).append(rename(s))
        clear = {name for name, others in groups.items() if len(set(others)) == len(others) > 1}
        found = [replace(s, column=replace(s.column, name=rename(s))) if s.column.name in clear else s for s in found]
    names = pd.Index([s.column.name for s in found])
    if names.has_duplicates:
        raise ValueError(
            f"two series are named {names[names.duplicated()][0]!r}: rename one, or choose with columns= (--columns)"
        )
    return found


def _join(found: list[_Series], notes: list[str]) -> pd.DataFrame:
    found = _distinct_names(found)
    choosing.refuse_mixed({s.column.name: s.kind for s in found})
    if len({s.path for s in found}) > 1 and any(isinstance(s.numbers.index, pd.RangeIndex) for s in found):
        raise ValueError("a file without dates cannot be joined to another")
    every = pd.concat({s.column.name: s.numbers for s in found}, axis=1, sort=True)
    if found[0].kind == "prices":
        kept = every.dropna()
        frame = 100 * np.log(kept).diff().iloc[1:]
    else:
        by_file = {s.path: s.numbers.index for s in found}.values()
        frame = kept = every[np.all([every.index.isin(index) for index in by_file], axis=0)].dropna(how="all")
    if frame.empty:
        raise ValueError(f"the series share only {len(kept)} date(s) with values, too few for a return")
    sources = {s.column.name: {"file": str(s.path), "header": s.column.header} for s in found}
    frame.attrs = {"kind": found[0].kind, "sources": sources, "rows_dropped": len(every) - len(kept), "notes": notes}
    return frame
