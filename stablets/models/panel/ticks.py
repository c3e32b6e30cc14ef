"""The innovations as a moving correlation should see them.

Bounding a row limits what a bad tick adds to the correlation. But the tick also inflates its column's scale
for months, and the tiny standardised residuals that follow would drain the column's correlations. So a lone
huge value counts as a gap here, and the later residuals are divided by the scale that they would have had
without it. The risk figures keep the real scale.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stablets.distributions.volatility import ScaleRecursion
from stablets.models.filter import Filter
from stablets.models.panel.alignment import Residuals
from stablets.support.types import Array

_HUGE = 15.0  # scales
_LONE = 8.0  # times the typical size of the rest of its row


def for_correlation(residuals: Residuals, filters: Sequence[Filter], loc: Array, scale: Array) -> Array:
    """The standardised residuals less `loc` over `scale`, (columns, periods). Each uses no later period."""
    u = (residuals.errors / residuals.scales - loc[:, None]) / scale[:, None]
    sizes = np.abs(u)
    suspects = np.flatnonzero((sizes > _HUGE).any(axis=1)).tolist()
    capped = np.minimum(sizes, _HUGE)
    totals = np.nansum(capped, axis=0)
    others = np.maximum((~np.isnan(u)).sum(axis=0) - 1, 1)
    for k in suspects:
        present = ~np.isnan(u[k])
        rest = ((totals - capped[k]) / others)[present]
        # In a crash the rest of the row is large too, and at the cap nothing in it counts as lone.
        limit = np.where(rest > _HUGE / 2, np.inf, np.maximum(_HUGE, _LONE * rest))
        errors = residuals.errors[k, present]
        volatility = filters[k].recursion.volatility
        u[k, present] = _without_ticks(errors, residuals.scales[k, present], volatility, loc[k], scale[k], limit)
    return u


def _without_ticks(
    errors: Array, scales: Array, volatility: ScaleRecursion, loc: float, scale: float, limit: Array
) -> Array:
    errors = errors.copy()
    scales = scales.copy()
    ticks = np.zeros(errors.size, dtype=bool)
    while True:
        u = (errors / scales - loc) / scale
        beyond = np.abs(u) > limit
        if volatility.is_constant or not beyond.any():
            return np.where(ticks | beyond, np.nan, u)
        tick = beyond.argmax()
        ticks[tick] = True
        errors[tick] = loc * scales[tick]
        past = slice(tick + 1)
        later = volatility.restarted(scales[0]).after(errors[past], scales[past]).scales_of(errors[tick + 1 :])
        scales[tick + 1 :] = later[:-1]
