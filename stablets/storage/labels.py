"""pandas indexes and their labels as plain data."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

Convert = Callable[[Any], Any]
_DATE_KINDS = {"timestamp": pd.Timestamp, "date": datetime.date.fromisoformat, "timedelta": pd.Timedelta}


def encode_label(label: Any) -> dict[str, Any] | None:
    """A date-like label, or None for anything else."""
    if isinstance(label, pd.Period):
        return {"kind": "period", "text": str(label), "freq": label.freqstr}
    if isinstance(label, datetime.timedelta):
        return {"kind": "timedelta", "text": pd.Timedelta(label).isoformat()}
    if isinstance(label, datetime.date):
        return {"kind": "timestamp" if isinstance(label, datetime.datetime) else "date", "text": label.isoformat()}
    return None


def decode_label(node: dict[str, Any]) -> Any:
    """The inverse of `encode_label`."""
    return (
        pd.Period(node["text"], node["freq"]) if node["kind"] == "period" else _DATE_KINDS[node["kind"]](node["text"])
    )


def _zone_name(index: pd.DatetimeIndex) -> str | None:
    if index.tz is None:
        return None
    if (fixed := index.tz.utcoffset(None)) is not None:
        return str(datetime.timezone(fixed))
    named = re.search(r"zoneinfo/(.+)'", str(index.tz))  # dateutil's zones print their file
    return named.group(1) if named else str(index.tz)


def encode_index(index: pd.Index, encode: Convert) -> dict[str, Any]:
    """`encode` converts the arrays and labels inside."""
    node: dict[str, Any] = {"names": encode(tuple(index.names))}
    if isinstance(index, pd.RangeIndex):
        return node | {"kind": "range", "range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return node | {"kind": "periods", "freq": index.freqstr, "values": encode(index.asi8)}
    if isinstance(index, pd.DatetimeIndex):
        zone, freq = _zone_name(index), index.freq
        utc = index if zone is None else index.tz_convert(None)
        pd.Timestamp(0, tz=zone)  # refuse now a zone that could not be read back
        node |= {"kind": "dates", "zone": zone, "values": encode(utc.to_numpy()), "freq": index.freqstr}
        if isinstance(freq, pd.offsets.CustomBusinessDay):
            node |= {
                "freq": freq.n,
                "weekmask": freq.weekmask,
                "holidays": encode(np.array(freq.holidays, dtype="M8[D]")),
            }
        elif type(freq) is pd.DateOffset:
            node |= {"freq": freq.n, "offset": freq.kwds}
        return node
    if isinstance(index.dtype, np.dtype) and index.dtype.kind in "iufbm":
        return node | {"kind": "numbers", "values": encode(index.to_numpy())}
    return node | {"kind": "levels" if isinstance(index, pd.MultiIndex) else "labels", "values": encode(tuple(index))}


def decode_index(node: dict[str, Any], decode: Convert) -> pd.Index:
    """The inverse of `encode_index`."""
    kind, names = node["kind"], list(decode(node["names"]))
    if kind == "range":
        return pd.RangeIndex(*node["range"], name=names[0])
    values = decode(node["values"])
    if kind == "levels":
        return pd.MultiIndex.from_tuples(values, names=names)
    if kind == "periods":
        return pd.PeriodIndex.from_ordinals(values, freq=node["freq"], name=names[0])
    if kind != "dates":
        return pd.Index(list(values) if kind == "labels" else values, name=names[0], tupleize_cols=False)
    index, freq = pd.DatetimeIndex(values), node["freq"]
    if "holidays" in node:
        freq = pd.offsets.CustomBusinessDay(freq, weekmask=node["weekmask"], holidays=list(decode(node["holidays"])))
    elif "offset" in node:
        freq = pd.DateOffset(freq, **node["offset"])
    if node["zone"] is not None:
        index = index.tz_localize("UTC").tz_convert(node["zone"])
    return pd.DatetimeIndex(index, freq=freq, name=names[0])
