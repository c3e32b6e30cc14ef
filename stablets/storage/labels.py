"""pandas indexes and their labels as plain data."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from stablets.storage import offsets
from stablets.storage.offsets import Node

Convert = Callable[[Any], Any]
_DATE_KINDS: dict[str, Callable[[str], object]] = {
    "timestamp": pd.Timestamp,
    "date": datetime.date.fromisoformat,
    "timedelta": pd.Timedelta,
    "time": datetime.time.fromisoformat,
}


def encode_label(label: object) -> Node | None:
    """A date-like label, or None for anything else."""
    if isinstance(label, pd.Period):
        return {"kind": "period", "text": str(label), "freq": label.freqstr}
    if isinstance(label, datetime.timedelta):
        return {"kind": "timedelta", "text": pd.Timedelta(label).isoformat()}
    if isinstance(label, datetime.date):
        return {"kind": "timestamp" if isinstance(label, datetime.datetime) else "date", "text": label.isoformat()}
    if isinstance(label, datetime.time):
        return {"kind": "time", "text": label.isoformat()}
    return None


def decode_label(node: Node) -> object:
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


def encode_index(index: pd.Index, encode: Convert) -> Node:
    """`encode` converts the arrays and labels inside."""
    node: Node = {"names": encode(tuple(index.names))}
    if isinstance(index, pd.RangeIndex):
        return node | {"kind": "range", "range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return node | {"kind": "periods", "freq": index.freqstr, "values": encode(index.asi8)}
    if isinstance(index, pd.DatetimeIndex):
        zone = _zone_name(index)
        utc = index if zone is None else index.tz_convert(None)
        pd.Timestamp(0, tz=zone)  # refuse now a zone that could not be read back
        return node | {"kind": "dates", "zone": zone, "values": encode(utc.to_numpy()), "step": encode(index.freq)}
    if isinstance(index, pd.MultiIndex):
        levels = tuple(index.get_level_values(k) for k in range(index.nlevels))
        return node | {"kind": "arrays", "values": encode(levels)}
    if isinstance(index.dtype, np.dtype) and index.dtype.kind in "iufbm":
        return node | {"kind": "numbers", "values": encode(index.to_numpy())}
    return node | {"kind": "labels", "values": encode(tuple(index))}


def decode_index(node: Node, decode: Convert) -> pd.Index:
    """The inverse of `encode_index`."""
    kind = node["kind"]
    names = list(decode(node["names"]))
    if kind == "range":
        return pd.RangeIndex(*node["range"], name=names[0])
    values = decode(node["values"])
    if kind == "arrays":
        return pd.MultiIndex.from_arrays(list(values), names=names)
    if kind == "levels":  # version 1
        return pd.MultiIndex.from_tuples(values, names=names)
    if kind == "periods":
        return pd.PeriodIndex.from_ordinals(values, freq=node["freq"], name=names[0])
    if kind != "dates":
        return pd.Index(list(values) if kind == "labels" else values, name=names[0], tupleize_cols=False)
    index = pd.DatetimeIndex(values, name=names[0])
    if node["zone"] is not None:
        index = index.tz_localize("UTC").tz_convert(node["zone"])
    if "step" in node:
        step = decode(node["step"])
    else:
        step = offsets.of_version_1(node, list(decode(node["holidays"])) if "holidays" in node else None)
    try:
        return pd.DatetimeIndex(index, freq=step)
    except Exception:  # the dates do not follow it, as when its holidays were lost; zones raise types of their own
        return index
