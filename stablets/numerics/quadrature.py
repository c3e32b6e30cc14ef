"""Composite Gauss-Legendre rules, and sums of exponentials."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from stablets.support.types import Array

_legendre = cache(np.polynomial.legendre.leggauss)


def gauss_panels(edges: ArrayLike, order: int) -> tuple[Array, Array]:
    """Nodes and weights of an `order`-point rule on each interval between `edges`."""
    x, w = _legendre(order)
    ends = np.asarray(edges, dtype=float)
    half = np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel()


def log_sum_exp(terms: Array) -> Array:
    """log(sum(exp(terms))) along the last axis. Several times faster than SciPy's general one."""
    top = np.maximum(terms.max(axis=-1), -1e300)
    # Clipping keeps exp off its slow underflow path; the clipped terms are far below rounding.
    return top + np.log(np.exp(np.maximum(terms - top[..., None], -80.0)).sum(axis=-1))
