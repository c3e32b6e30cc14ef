"""Array types, argument checks and block-wise evaluation."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Size: TypeAlias = int | tuple[int, ...] | None

# Stated limits, far above real use; docs/limits.md lists them.
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 200_000_000
MAX_LAGS = 2_000
MAX_ORDER = 50
MAX_HORIZON = 100_000
MAX_DRAWS = 100_000

_BLOCK = 32_768  # temporaries of this length stay in the processor's cache


def real_number(name: str, value: Any) -> float:
    """`value` as a finite float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    if not np.isfinite(float(value)):
        raise ValueError(f"{name} must be finite, not {value}")
    return float(value)


def positive_number(name: str, value: Any) -> float:
    """`value` as a finite float above zero."""
    number = real_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {number}")
    return number


def tail_index(value: Any) -> float:
    """`value` as a float in (0, 2]."""
    alpha = real_number("alpha", value)
    if not 0 < alpha <= 2:
        raise ValueError(f"alpha must be in (0, 2], not {alpha}")
    return alpha


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an integer from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < low:
        raise ValueError(f"{name} must be at least {low}, not {value}")
    if int(value) > high:
        raise ValueError(f"{name} is {value}, past the limit of {high:,}")
    return int(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    """`value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def real_array(name: str, values: Any) -> Array:
    """`values` as float64, without a copy where possible."""
    if np.iscomplexobj(values):
        raise TypeError(f"{name} must be real, not complex")
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None


def frozen_array(name: str, values: Any, ndim: int) -> Array:
    """A finite read-only copy with `ndim` axes."""
    array = np.array(real_array(name, values), ndmin=1)
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), not shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or an infinity: its values must be finite")
    array.flags.writeable = False
    return array


def probabilities(name: str, values: ArrayLike, *, closed: bool = True) -> Array:
    """`values` checked to lie in [0, 1] (NaN passes), or strictly inside it."""
    p = real_array(name, values)
    bad = (p < 0) | (p > 1) if closed else ~((p > 0) & (p < 1))
    if bad.any():
        raise ValueError(f"{name} must be a probability between 0 and 1, not {p[bad].flat[0]}")
    return p


def blockwise(function: Callable[[Array], Array], values: Array, block: int = _BLOCK) -> Any:
    """Apply an element-wise function in blocks, which bounds memory. A scalar gives a scalar."""
    flat = values.reshape(-1)
    out = np.empty(flat.shape)
    for start in range(0, flat.size, block):
        out[start : start + block] = function(flat[start : start + block])
    return out.reshape(values.shape)[()]


def log_complement(log_p: Array) -> Array:
    """log(1 - p) from log p, accurate for small p."""
    with np.errstate(divide="ignore"):
        return np.log1p(-np.exp(np.minimum(log_p, 0.0)))
