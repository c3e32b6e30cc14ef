"""The standard log density with its exact first and second derivatives in (x, alpha, beta)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablets.distributions.engine import fourier, tails
from stablets.distributions.engine.score_tables import ScoreTable, score_table
from stablets.distributions.engine.standard import standard
from stablets.support.types import Array

_FLOOR = 1e-11  # a table value below this is mostly rounding
_LARGEST = 1e100
_BLOCK = 8_192


@dataclass(frozen=True, eq=False)
class Scores:
    """A standard law's log density at n points, with its derivatives in the point and in the k shape parameters."""

    value: Array
    slope: Array
    bend: Array
    by_shape: Array  # (k, n)
    slope_by_shape: Array  # (k, n)
    shape_hessian: Array  # (k, k), summed over the points


def stable_scores(alpha: float, beta: float, x: Array, *, thin_tail: bool = False) -> Scores:
    """`log_density_derivatives`, by name."""
    rows = log_density_derivatives(alpha, beta, x, thin_tail=thin_tail)
    alpha_alpha, alpha_beta, beta_beta = rows[7:].sum(axis=1)
    return Scores(
        value=rows[0],
        slope=rows[1],
        bend=rows[4],
        by_shape=rows[2:4],
        slope_by_shape=rows[5:7],
        shape_hessian=np.array([[alpha_alpha, alpha_beta], [alpha_beta, beta_beta]]),
    )


def log_density_derivatives(alpha: float, beta: float, x: Array, *, thin_tail: bool = False) -> Array:
    """Ten rows, in the order of `exponent.derivative_factors`.

    A point deep in a thin tail gets -inf. No maximum over beta has one, as a slightly heavier tail
    fits it far better. With beta held at 1 or -1 that escape is closed: pass `thin_tail`.
    """
    table = score_table(alpha, beta)
    if x.size <= _BLOCK:
        out = _block(alpha, beta, table, x)
    else:
        out = np.empty((10, x.size))
        for start in range(0, x.size, _BLOCK):
            out[:, start : start + _BLOCK] = _block(alpha, beta, table, x[start : start + _BLOCK])
    if alpha == 2:
        x = np.clip(x, -_LARGEST, _LARGEST)
        # Only the derivative in alpha comes from the table: it says whether to leave the boundary.
        out[2] = np.where(np.isfinite(out[0]), out[2], -1e6)
        out[0] = -x * x / 4 - np.log(4 * np.pi) / 2
        out[1] = -x / 2
        out[4] = -0.5
        out[[3, 6, 9]] = 0
    elif thin_tail and (lost := ~np.isfinite(out[0])).any():
        out[:, lost] = _by_differences(alpha, beta, np.clip(x[lost], -_LARGEST, _LARGEST))
    return out


def _block(alpha: float, beta: float, table: ScoreTable, x: Array) -> Array:
    f, far = table(x)
    is_lost = f[0] < _FLOOR
    if far.size:
        distant = np.clip(x[far], -_LARGEST, _LARGEST)
        f[:, far] = tails.heavy_tail_derivatives(alpha, beta, distant)
        is_lost[far] = ~(f[0, far] > 0)
    (lost,) = is_lost.nonzero()
    if lost.size:
        f[:, lost] = 0
        f[0, lost] = 1
    take_logs(f)
    if far.size:
        f[0, far] -= np.log(np.abs(distant))
    if lost.size:
        f[0, lost] = -np.inf
    return f


def take_logs(f: Array) -> None:
    """From a function and its nine derivatives in three variables to those of its log, in place."""
    f[1:] *= 1 / f[0]
    f[4:7] -= f[1] * f[1:4]
    f[7:9] -= f[2] * f[2:4]
    f[9] -= f[3] * f[3]
    np.log(f[0], out=f[0])


def _by_differences(alpha: float, beta: float, x: Array) -> Array:
    """Derivatives in x and alpha from the accurate law; those in beta are left at zero."""
    step = 1e-4
    centre = min(max(alpha, fourier.MIN_ALPHA + step), 2 - 2 * step)
    stencil = np.concatenate([x - step, x, x + step])
    laws = [standard(a, beta) for a in (centre - step, alpha, centre + step)]
    low, mid, high = (law.logpdf(stencil - law.origin).reshape(3, -1) for law in laws)
    out = np.zeros((10, x.size))
    with np.errstate(invalid="ignore"):
        out[1] = (mid[2] - mid[0]) / (2 * step)
        out[2] = (high[1] - low[1]) / (2 * step)
        out[4] = (mid[2] - 2 * mid[1] + mid[0]) / step**2
        out[7] = (high[1] - 2 * mid[1] + low[1]) / step**2
        out[5] = (high[2] - high[0] - low[2] + low[0]) / (4 * step**2)
    out[~np.isfinite(out)] = 0
    out[0] = mid[1]
    return out
