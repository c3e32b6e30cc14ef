"""The weights that minimise a quadratic form."""

from __future__ import annotations

import numpy as np
from scipy.optimize import lsq_linear, nnls

from stablets.support.types import Array

_STIFFNESS = 1e4  # of the row that makes the weights sum to 1


def least_quadratic(matrix: Array, low: float = -np.inf, high: float = np.inf) -> Array:
    """Minimise ``w' matrix w`` over weights that sum to 1 and lie in [low, high]. `low` is 0 or -inf."""
    dim = len(matrix)
    matrix = matrix / np.median(np.diag(matrix))
    weights = np.linalg.solve(matrix, np.ones(dim))
    weights /= weights.sum()
    if low <= weights.min() and weights.max() <= high:
        return weights
    if dim * high <= 1 + 1e-12:
        return np.full(dim, 1 / dim)
    root = np.linalg.cholesky(matrix).T
    target = np.append(np.zeros(dim), 1.0)
    if low == 0:
        # Without a cap the problem is homogeneous, so any weight on the sum gives the exact direction.
        weights = nnls(np.vstack([root, np.ones(dim)]), target, maxiter=50 * dim)[0]
        weights /= weights.sum()
        if weights.max() <= high:
            return weights
    design = np.vstack([root, np.full(dim, _STIFFNESS)])
    found = lsq_linear(design, _STIFFNESS * target, (low, high), method="bvls", tol=1e-13, max_iter=20 * dim)
    if not found.success:
        raise ArithmeticError(f"the bounded weights were not found: {found.message}")
    weights = np.clip(found.x, low, high)
    inside = (weights > low + 1e-7) & (weights < high - 1e-7)
    if inside.any():
        weights[inside] += (1 - weights.sum()) / inside.sum()
    return weights
