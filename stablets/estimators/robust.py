"""Robust centre and scale, by which every fit standardises its data."""

from __future__ import annotations

import numpy as np

from stablets.support.types import Array


def centre_and_scale(rows: Array) -> tuple[Array, Array]:
    """The median and half the interquartile range along the last axis.

    For a symmetric stable law with alpha of 1 or more, the second is within 5% of the scale.
    """
    ordered = np.sort(rows, axis=-1)  # NumPy's vectorised sort beats its partition
    last = ordered.shape[-1] - 1

    def quantile(p: float) -> Array:
        low, part = int(p * last), p * last % 1
        return (1 - part) * ordered[..., low] + part * ordered[..., min(low + 1, last)]

    centre, scale = quantile(0.5), (quantile(0.75) - quantile(0.25)) / 2
    for tail in (0.1, 0.01, 0.0):  # ties can fill the middle half
        if not np.all(scale > 0):
            scale = np.where(scale > 0, scale, (quantile(1 - tail) - quantile(tail)) / 2)
    return centre, scale


def robust_scale(values: Array) -> float:
    """The scale of `centre_and_scale` for one series, or 1 if the series is constant."""
    return float(centre_and_scale(values)[1]) or 1.0


def largest_tie(values: Array) -> tuple[int, float]:
    """How often the commonest value occurs, and that value."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(counts.max()), float(distinct[counts.argmax()]) + 0.0
