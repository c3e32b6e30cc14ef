"""Element-wise work on large arrays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from stablets.support.types import Array, Values

_BLOCK = 32_768  # temporaries of this length stay in the processor's cache


def blockwise(function: Callable[[Array], Array], values: Array, block: int = _BLOCK) -> Values:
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
