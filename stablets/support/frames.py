"""Making pandas objects: from the frames of other libraries, and from names."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TypeVar

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

T = TypeVar("T")


def foreign_as_pandas(values: T) -> T | pd.DataFrame | pd.Series:
    """A frame or a column of polars, pyarrow or the like with its names. Anything else is returned as it is."""
    if isinstance(values, pd.DataFrame | pd.Series | np.ndarray | list | tuple | dict):
        return values
    wrapped: object = nw.from_native(values, pass_through=True, allow_series=True)
    if isinstance(wrapped, nw.LazyFrame):
        wrapped = wrapped.collect()
    if isinstance(wrapped, nw.DataFrame):
        return pd.DataFrame({name: _column(wrapped[name]) for name in wrapped.columns})
    if isinstance(wrapped, nw.Series):
        return _column(wrapped)
    return values


def _column(column: nw.Series) -> pd.Series:
    """Through NumPy, since polars' own conversion needs pyarrow."""
    name = column.name or None
    zone = getattr(column.dtype, "time_zone", None)
    if zone is None:
        return pd.Series(column.to_numpy(), name=name)
    utc = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
    return pd.Series(utc, name=name).dt.tz_localize("UTC").dt.tz_convert(zone)


def text_index(names: Sequence[str]) -> pd.Index:
    """An index of names. Finding their type takes pandas a twentieth of a fit's time, so it is done once."""
    return _known_index(tuple(names)).copy(deep=True)


@lru_cache(maxsize=32)
def _known_index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(names))
