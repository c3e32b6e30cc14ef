"""The problem in units of the data's own scale, so that the fit does not depend on the user's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stablets.estimators.mle.layout import Layout
from stablets.estimators.mle.likelihood import Likelihood
from stablets.estimators.mle.recursions import backcast
from stablets.estimators.robust import centre_and_scale
from stablets.support.types import Array


class Standardised:
    """The user's parameters are ``shift + matrix @ standard``. `likelihood` and `fixed` are in standard ones."""

    def __init__(self, y: Array, design: Array, layout: Layout, fixed: Array):
        start = backcast(y, design, layout) if layout.arch else 1.0

        # A fixed regression coefficient is an offset, and leaves the problem.
        is_offset = ~np.isnan(fixed[: layout.regressors])
        self._kept = np.ones(layout.size, dtype=bool)
        self._kept[: layout.regressors] = ~is_offset
        y = y - fixed[~self._kept] @ design[is_offset]
        design = design[~is_offset]
        count = len(design)
        if count < layout.regressors:
            layout = replace(layout, regressors=count)

        # Only a model with a constant can absorb the centres.
        constant = np.flatnonzero((design == 1).all(axis=1))[:1]
        centre, unit = (float(value) for value in centre_and_scale(y))
        unit = unit or 1.0
        medians = np.zeros(count)
        if not constant.size:
            centre = 0.0
        elif count > 1:
            medians = np.median(design, axis=1)
            medians[constant] = 0
        design -= medians[:, None]
        spreads = np.abs(design).mean(axis=1)
        design /= spreads[:, None]
        y -= centre
        y /= unit

        matrix = np.eye(layout.size)
        matrix[:count, :count] = np.diag(unit / spreads)
        matrix[constant, :count] -= medians * unit / spreads
        matrix[layout.mean_size, layout.mean_size] = unit**layout.power
        self.matrix = np.eye(fixed.size)[:, self._kept] @ matrix
        self.shift = np.where(self._kept, 0.0, fixed)
        self.shift[np.flatnonzero(self._kept)[constant]] = centre
        self.fixed = fixed[self._kept] / np.diag(matrix)
        thin_tail = layout.law.has_thin_tail(self.fixed[layout.shape])
        self.likelihood = Likelihood(y, design, layout, start / unit, thin_tail)

    def standardise(self, params: Array) -> Array:
        """Standard parameters from the user's, with the fixed ones as fixed."""
        values = np.linalg.solve(self.matrix[self._kept], (params - self.shift)[self._kept])
        return np.where(np.isnan(self.fixed), values, self.fixed)
