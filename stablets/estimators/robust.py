"""Robust centre and scale, by which every fit standardises its data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.support.types import Array


def centre_and_scale(rows: Array) -> tuple[Array, Array]:
    """The median and half the interquartile range along the last axis.

    For a symmetric stable law with alpha of 1 or more, the second is within 5% of the scale.
    """
    ordered = np.sort(rows, axis=-1).T  # NumPy's vectorised sort beats its partition
    last = len(ordered) - 1

    def quantile(p: float) -> Array:
        low = int(p * last)
        part = p * last % 1
        return ((1 - part) * ordered[low] + part * ordered[min(low + 1, last)]).T

    centre = quantile(0.5)
    scale = (quantile(0.75) - quantile(0.25)) / 2
    for tail in (0.1, 0.01, 0.0):  # ties can fill the middle half
        if (scale > 0).all():
            break
        scale = np.where(scale > 0, scale, (quantile(1 - tail) - quantile(tail)) / 2)
    return centre, scale


def robust_scale(values: Array) -> float:
    """The scale of `centre_and_scale` for one series, or 1 if the series is constant."""
    return float(centre_and_scale(values)[1]) or 1.0


@dataclass(frozen=True)
class Tie:
    """How often the commonest value occurs."""

    count: int
    total: int
    value: float

    def __str__(self) -> str:
        return f"{self.count} of {self.total} values are tied at {self.value:g}"


def heavy_tie(values: Array, alpha: float = MIN_ALPHA) -> Tie | None:
    """The largest tie, if it misleads a fit whose tail index can fall to `alpha`: by default, over a sixth of all.

    With k of n values tied, shrinking the scale raises the likelihood for ever if k > alpha (n - k).
    """
    ordered = np.sort(values)
    span = max(2, int(alpha * values.size / (1 + alpha)) - 1)  # a tie that matters has more values than this
    if not (ordered[span:] == ordered[:-span]).any():
        return None
    distinct, counts = np.unique(ordered, return_counts=True)
    count = int(counts.max())
    if count <= max(2, alpha * (values.size - count)):
        return None
    return Tie(count, values.size, float(distinct[counts.argmax()]) + 0.0)
