"""Vectorised root finding."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from stablets.support.types import Array


def solve_increasing(
    function: Callable[[Array], tuple[Array, Array]], target: Array, start: Array, low: Array, high: Array
) -> Array:
    """Solve ``function(x)[0] == target`` by Newton steps that fall back on halving the bracket.

    `function` returns the value and the slope. Each point stops by itself, so its answer does not
    depend on the others.
    """
    x, low, high = (np.array(np.broadcast_to(v, target.shape), dtype=float) for v in (start, low, high))
    previous = np.full(x.shape, np.inf)
    todo = np.arange(x.size)
    for _ in range(200):
        if not todo.size:
            break
        here = x[todo]
        with np.errstate(all="ignore"):
            value, slope = function(here)
            gap = value - target[todo]
            newton = here - gap / slope
        low[todo[gap < 0]] = here[gap < 0]
        high[todo[gap > 0]] = here[gap > 0]
        close = np.abs(gap) <= 1e-12 * np.maximum(1, np.abs(target[todo]))
        inside = (newton >= low[todo]) & (newton <= high[todo])
        trusted = inside & (close | (np.abs(gap) < previous[todo] / 2))
        x[todo] = np.where(trusted, newton, np.where(close, here, (low[todo] + high[todo]) / 2))
        previous[todo] = np.where(trusted, np.abs(gap), np.inf)
        todo = todo[~close & (x[todo] != here)]
    return x
