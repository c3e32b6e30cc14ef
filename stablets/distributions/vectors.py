"""Vector arguments of the multivariate laws, by position or by name."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from stablets.support import checks
from stablets.support.types import Array, Size

Names = tuple[Hashable, ...] | None


def vector(name: str, values: Any, dim: int, names: Names, *, default: float | None = None) -> Array:
    """One number for each coordinate. A dict or Series is matched by name; a name left out gets `default`."""
    if hasattr(values, "keys") and (names is not None or isinstance(values, dict)):
        keys, known = list(values.keys()), names or tuple(range(dim))
        if unknown := [key for key in keys if key not in known]:
            raise ValueError(f"{name} names {unknown}, which are not among the columns {list(known)[:20]}")
        if len(set(keys)) < len(keys):
            raise ValueError(f"{name} names a column twice")
        if default is None and (absent := [key for key in known if key not in keys]):
            raise ValueError(f"{name} has no value for {absent}")
        values = [values.get(key, default) for key in known]
    array = np.array(checks.real_array(name, values), ndmin=1)
    if array.shape != (dim,):
        raise ValueError(f"{name} must have one value for each of the {dim} columns, not shape {array.shape}")
    if np.isnan(array).any():
        raise ValueError(f"{name} holds NaN")
    return array


def weight_vector(weights: Any, dim: int, names: Names) -> Array:
    """Portfolio weights; a name left out has weight 0."""
    array = checks.frozen_array("weights", vector("weights", weights, dim, names, default=0.0), 1)
    if not array.any():
        raise ValueError("weights are all zero")
    return array


def location(loc: Any, dim: int, names: Names) -> Array:
    """A location vector; None is the origin, and one number serves every coordinate."""
    if loc is None or np.isscalar(loc):
        loc = np.full(dim, 0.0 if loc is None else loc)
    return checks.frozen_array("loc", vector("loc", loc, dim, names), 1)


def points(name: str, values: Any, dim: int, names: Names) -> Array:
    """Points along the last axis. A frame with the law's columns in another order is put in order."""
    labels = getattr(values, "columns", values.keys() if hasattr(values, "keys") else None)
    if names is not None and labels is not None and set(labels) == set(names):
        values = values[list(names)]
    array = checks.real_array(name, values)
    if dim == 1 and array.shape[-1:] != (1,):
        array = array[..., None]
    if array.shape[-1:] != (dim,):
        raise ValueError(f"{name} must have {dim} values along its last axis, not shape {array.shape}")
    return array


def draw_shape(size: Size) -> tuple[int, ...]:
    """`size` as a shape."""
    return () if size is None else tuple(np.atleast_1d(size).tolist())
