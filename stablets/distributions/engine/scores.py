"""The standard log density with its exact first and second derivatives in (x, alpha, beta)."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from stablets.distributions.engine import fourier, tails
from stablets.distributions.engine.standard import standard
from stablets.numerics.interpolation import chebyshev_basis
from stablets.support.types import Array

_FLOOR = 1e-11  # a table value below this is mostly rounding
_LARGEST = 1e100
_PAIRS = ([1, 1, 1, 2, 2, 3], [1, 2, 3, 2, 3, 3])
_BLOCK = 8_192


def log_density_derivatives(alpha: float, beta: float, x: Array, *, thin_tail: bool = False) -> Array:
    """Ten rows, in the order of `exponent.derivative_factors`.

    A point deep in a thin tail gets -inf. No maximum over beta has one, as a slightly heavier tail
    fits it far better. With beta held at 1 or -1 that escape is closed: pass `thin_tail`.
    """
    band = fourier.band_of(alpha)
    _, to_chebyshev, to_powers = chebyshev_basis(fourier.PANEL_NODES)
    values = fourier.density_at_nodes(alpha, beta, derivatives=True).reshape(-1, fourier.PANEL_NODES)
    table = np.ascontiguousarray((values @ to_chebyshev.T @ to_powers.T).reshape(10, -1).T)
    x = np.clip(x, -_LARGEST, _LARGEST)
    out = np.empty((10, x.size))
    for start in range(0, x.size, _BLOCK):
        out[:, start : start + _BLOCK] = _block(alpha, beta, band, table, x[start : start + _BLOCK])
    if alpha == 2:
        # Only the derivative in alpha comes from the table: it says whether to leave the boundary.
        out[2] = np.where(np.isfinite(out[0]), out[2], -1e6)
        out[0], out[1], out[4] = -x * x / 4 - np.log(4 * np.pi) / 2, -x / 2, -0.5
        out[[3, 6, 9]] = 0
    elif thin_tail and (lost := ~np.isfinite(out[0])).any():
        out[:, lost] = _by_differences(alpha, beta, x[lost])
    return out


def _block(alpha: float, beta: float, band: fourier.Band, table: Array, x: Array) -> Array:
    size = fourier.PANEL_NODES
    coordinate = band.coordinate(x - band.origin(alpha, beta))
    far = np.flatnonzero(~((coordinate >= 0) & (coordinate < 2 * band.panels)))
    coordinate[far] = 0
    panel = coordinate.astype(np.int32)
    position = 2 * (coordinate - panel) - 1
    powers = np.empty((size, x.size))
    powers[0] = 1
    for k in range(1, size):
        np.multiply(powers[k - 1], position, out=powers[k])
    # As a sparse product, all ten functions are interpolated in one compiled pass.
    columns = np.arange(len(table), dtype=np.int32).reshape(-1, size).take(panel, axis=0)
    starts = np.arange(0, size * x.size + 1, size, dtype=np.int32)
    design = csr_array((powers.T.ravel(), columns.ravel(), starts), shape=(x.size, len(table)))
    f = np.ascontiguousarray((design @ table).T)
    lost = f[0] < _FLOOR
    for sign in (1, -1):
        chosen = far[sign * x[far] > 0]
        if chosen.size:
            reflect = np.array([1, sign, 1, sign, 1, sign, 1, 1, sign, 1])[:, None]
            f[:, chosen] = reflect * tails.heavy_tail_derivatives(alpha, sign * beta, sign * x[chosen])
    lost[far] = ~(f[0, far] > 0)
    f[:, lost] = 0
    f[0, lost] = 1
    f[1:] *= 1 / f[0]
    for row, (i, j) in enumerate(zip(*_PAIRS), start=4):
        f[row] -= f[i] * f[j]
    np.log(f[0], out=f[0])
    f[0, far] -= np.log(np.abs(x[far]))
    f[0, lost] = -np.inf
    return f


def _by_differences(alpha: float, beta: float, x: Array) -> Array:
    """Derivatives in x and alpha from the accurate law; those in beta are left at zero."""
    step = 1e-4
    centre = min(max(alpha, fourier.MIN_ALPHA + step), 2 - 2 * step)
    stencil = np.concatenate([x - step, x, x + step])
    laws = [standard(a, beta) for a in (centre - step, alpha, centre + step)]
    low, mid, high = (law.logpdf(stencil - law.origin).reshape(3, -1) for law in laws)
    out = np.zeros((10, x.size))
    with np.errstate(invalid="ignore"):
        out[1], out[2] = (mid[2] - mid[0]) / (2 * step), (high[1] - low[1]) / (2 * step)
        out[4], out[7] = (mid[2] - 2 * mid[1] + mid[0]) / step**2, (high[1] - 2 * mid[1] + low[1]) / step**2
        out[5] = (high[2] - high[0] - low[2] + low[0]) / (4 * step**2)
    out[~np.isfinite(out)] = 0
    out[0] = mid[1]
    return out
