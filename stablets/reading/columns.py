"""Which columns of a table are series, and whether they hold prices or returns."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stablets.reading import values
from stablets.reading.table import RawTable

_ROLES = {
    "adjusted": "adj close|adjclose|adjusted close|adjustedclose|adjusted|close adj|adj price|adjusted price",
    "close": "close|close last|closing|closing price|close price|last|last price|px last|schluss|schlusskurs|zuletzt",
    "price": "price",
    "volume": "(?:adj |total |px |share )?(?:vol|volume|volumen|turnover|shares traded)",
    "other": "(?:adj |px )?(?:open|high|low)(?: price)?|dividends?|stock splits|capital gains|open ?int(?:erest)?",
}
_ROLE = re.compile("(?:(?P<ticker>.+?) )??(?:" + "|".join(f"(?P<{k}>{v})" for k, v in _ROLES.items()) + ")")
BEST_FIRST = ("adjusted", "close", "price")
_ASK_KIND = 'pass kind="prices" or kind="returns" (--kind), or choose others with columns= (--columns)'


@dataclass(frozen=True)
class Column:
    """`name` is what the series will be called; `role` is what its header says it is, if anything."""

    position: int
    header: str
    ticker: str
    role: str
    name: str


def _words(text: str) -> str:
    return " ".join(re.sub(r"[\W_]+", " ", text).lower().split())


def describe(table: RawTable, stem: str) -> list[Column]:
    """Each column with its role. A bare field such as "Close" is named after the file."""
    found = []
    for position, (header, ticker) in enumerate(table.headers):
        match = _ROLE.fullmatch(_words(header))
        role = next((k for k in _ROLES if match and match[k]), "")
        if role == "volume" and table.body.iloc[:2_000, position].str.match(r"-[\d.]").any():
            # the returns of a "Low Vol" portfolio
            match = None
            role = ""
        if match and match["ticker"] and not ticker:
            # "AAPL.Close" names its ticker by as many words as the match has.
            count = len(match["ticker"].split())
            prefix = re.match(rf"(?:[\W_]*[^\W_]+){{{count}}}", header)
            ticker = prefix.group() if prefix else ""
        alone = len(table.headers) == 1
        name = (ticker or stem) if role else header or (stem if alone else f"{stem}_{position + 1}")
        found.append(Column(position, header, ticker, role, f"{name} {ticker}" if ticker and not role else name))
    # "Low" and "Price" are fields only among other fields: alone they may name a portfolio or a stock.
    tickers = [c.ticker for c in found if c.role]
    doubtful = [
        c
        for c in found
        if tickers.count(c.ticker) == 1 and (c.role == "other" or (c.role == "price" and len(found) > 1))
    ]
    if not any(c.role in BEST_FIRST for c in found) and sum(c.role == "other" for c in found) < 3:
        doubtful += [c for c in found if c.role == "other" and not any(_words(d.header) == "open" for d in found)]
    return [Column(c.position, c.header, "", "", c.header) if c in doubtful else c for c in found]


def default_choice(table: RawTable, columns: list[Column], notes: list[str]) -> list[Column]:
    """For each ticker its adjusted close, else its close; in a table without fields, every column of numbers."""
    fields = [c for c in columns if c.role in BEST_FIRST]
    chosen = []
    for ticker in dict.fromkeys(c.ticker for c in fields):
        own = [c for c in fields if c.ticker == ticker]
        filled = [c for c in own if not values.is_missing(table.body.iloc[:, c.position]).all()] or own
        best = min(filled, key=lambda c: BEST_FIRST.index(c.role))
        chosen += [c for c in filled if c.role == best.role]
    if not fields and any(c.role == "other" for c in columns):
        raise ValueError(f"there is no close among {[c.header for c in columns]}; choose with columns= (--columns)")
    one_asset = any(not c.ticker for c in chosen) or any(c.ticker and not c.role for c in columns)
    for column in columns if not one_asset else ():
        cells = table.body.iloc[:: 1 + len(table.body) // 200, column.position]
        present = cells[~values.is_missing(cells)]
        counts_rows = len(columns) > 1 and _counts_rows(table.body.iloc[:50, column.position])
        if column.role == "" and not counts_rows and 2 * values.is_number(present).sum() >= len(present):
            chosen.append(column)
        elif column.role in ("", "volume") and not fields:
            notes.append(
                f"column {column.header or column.position + 1!r} holds neither prices nor returns, and was left out"
            )
    return sorted(chosen, key=lambda c: c.position)


def _counts_rows(cells: pd.Series) -> bool:
    steps = np.diff(pd.to_numeric(cells.to_numpy(dtype=object), errors="coerce"))
    return steps.size > 1 and bool((np.abs(steps) == 1).all())


def named_choice(columns: list[Column], defaults: list[Column], wanted: str) -> list[Column]:
    """The columns that `wanted` names, by series or by header; an exact spelling wins over another case."""
    for fold in (str, str.casefold):
        by_header = [c for c in columns if fold(wanted) in (fold(c.header), fold(f"{c.header} {c.ticker}"))]
        if found := [c for c in defaults if fold(c.name) == fold(wanted)] or by_header:
            return found
    return []


def kind_of(column: Column, numbers: pd.Series, cells: pd.Series) -> str:
    """Prices or returns: from the header if it says, else from the signs and the persistence."""
    x = numbers.dropna()
    if column.role in ("adjusted", "close", "other") and (x > 0).mean() > 0.8:
        return "prices"
    ranks = x.rank()
    memory = ranks.autocorr() if len(x) > 3 and ranks.iloc[1:].nunique() > 1 and ranks.iloc[:-1].nunique() > 1 else 0.0
    in_percent = cells.iloc[:200].str.endswith("%").any()
    short = len(x) < 30
    near_one = 0.8 < x.median() < 1.25  # gross returns look like this
    calm = short and not near_one and x.quantile(0.9) < 2 * x.quantile(0.3)
    if (
        (x > 0).mean() >= 0.8
        and not in_percent
        and (memory > (0.8 if short and near_one else 0.6) or calm or column.role == "price")
    ):
        return "prices"
    if (x < 0).any() and (x < 0).mean() >= 0.15 and (memory < 0.8 or short):
        return "returns"
    if re.search(r"\b(ret|returns?|change)\b", _words(column.header)) and (memory < 0.6 or short) and not near_one:
        return "returns"
    raise ValueError(
        f"it is ambiguous whether column {column.header or column.name!r} holds prices or returns; {_ASK_KIND}"
    )


def refuse_mixed(kinds: dict[str, str]) -> None:
    """Prices beside returns are more often a misreading than intended."""
    if len(set(kinds.values())) > 1:
        prices, returns = (next(n for n, k in kinds.items() if k == kind) for kind in ("prices", "returns"))
        raise ValueError(f"{prices!r} looks like prices and {returns!r} like returns; {_ASK_KIND}")
