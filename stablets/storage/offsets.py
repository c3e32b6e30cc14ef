"""pandas' date offsets as plain data, with the hours and holidays that their names leave out."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
import pandas as pd
from dateutil.relativedelta import weekday
from pandas.tseries import offsets

Node = dict[str, Any]  # of JSON


def encode(offset: offsets.BaseOffset) -> Node:
    """Refuses an offset that would not come back the same."""
    kind = type(offset).__name__
    if getattr(offsets, kind, None) is not type(offset):
        raise TypeError(
            f"cannot save an index whose frequency is a {kind}: set its freq to None, or to one of pandas' own"
        )
    options = dict(offset.kwds)
    if (calendar := options.pop("calendar", None)) is not None:
        # Given a NumPy calendar, an offset follows it and leaves its own two lists at their defaults.
        own = np.busdaycalendar(options["weekmask"], options["holidays"] or [])
        if not np.array_equal(own.weekmask, calendar.weekmask):
            options["weekmask"] = "".join(str(int(day)) for day in calendar.weekmask)
        holidays = options["holidays"] if np.array_equal(own.holidays, calendar.holidays) else calendar.holidays
        options["holidays"] = [str(day) for day in (() if holidays is None else holidays)]
    return {"kind": kind, "n": offset.n, "normalize": offset.normalize, "options": _plain(options)}


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M")
    if isinstance(value, datetime.timedelta):
        return {"seconds": value.total_seconds()}
    if isinstance(value, weekday):
        return {"weekday": value.weekday, "n": value.n}
    return value.item() if isinstance(value, np.generic) else value


def decode(node: Node) -> offsets.BaseOffset:
    """The inverse of `encode`."""
    kind = getattr(offsets, node["kind"])
    if not (isinstance(kind, type) and issubclass(kind, offsets.BaseOffset)):
        raise ValueError(f"{node['kind']} is not an offset")
    options = dict(node["options"])
    for name, value in options.items():
        if isinstance(value, dict):
            options[name] = datetime.timedelta(**value) if "seconds" in value else weekday(**value)
    if node["normalize"]:
        options["normalize"] = True
    return kind(node["n"], **options)


def of_version_1(node: Node, holidays: list[np.datetime64] | None) -> offsets.BaseOffset | None:
    """From an index's node. None where its name lost the offset's arguments, so that the calendar must be inferred."""
    if holidays is not None:
        return offsets.CustomBusinessDay(node["freq"], weekmask=node["weekmask"], holidays=holidays)
    if "offset" in node:
        return pd.DateOffset(node["freq"], **node["offset"])
    try:
        return None if node["freq"] is None else pd.tseries.frequencies.to_offset(node["freq"])
    except ValueError:
        return None
