"""The conditional log likelihood, with its exact gradient and Hessian."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stablets.distributions.engine.scores import log_density_derivatives
from stablets.estimators.mle.layout import Layout
from stablets.estimators.mle.recursions import Residuals, Scales
from stablets.numerics.optimize import Point
from stablets.support.types import Array

_BLOCK = 65_536


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`start` is the scale before the sample; `thin_tail` is that of `log_density_derivatives`."""

    y: Array
    design: Array
    layout: Layout
    start: float = 1.0
    thin_tail: bool = False

    def __call__(self, params: Array) -> Point | None:
        """The point's `detail` is the score of each observation, (parameters, n)."""
        with np.errstate(all="ignore"):  # a wild trial step may overflow; it is then refused
            point = self._evaluate(params)
        return point if point is not None and np.isfinite(point.hessian).all() else None

    def totals(self, params: Array) -> Point | None:
        """As a call, but independent observations are taken in blocks, to bound memory, and keep no scores."""
        layout = self.layout
        if layout.ar or layout.ma or layout.arch:
            return self(params)
        total = Point(0.0, np.zeros(layout.size), np.zeros((layout.size, layout.size)))
        for start in range(0, self.y.size, _BLOCK):
            rows = slice(start, start + _BLOCK)
            part = replace(self, y=self.y[rows], design=self.design[:, rows])(params)
            if part is None:
                return None
            total = Point(total.value + part.value, total.gradient + part.gradient, total.hessian + part.hessian)
        return total

    def _evaluate(self, params: Array) -> Point | None:
        layout, part, m = self.layout, self.layout.split(params), self.layout.mean_size
        residuals = Residuals(self.y, self.design, part)
        e = residuals.values
        scales = Scales(e, layout, part, self.start) if layout.arch else None
        scale = scales.values if scales else np.full(e.size, part.omega[0])
        z = e / scale
        if not np.isfinite(z).all():
            return None
        alpha, beta = part.shape
        f, fz, fa, fb, fzz, fza, fzb, *shape = log_density_derivatives(alpha, beta, z, thin_tail=self.thin_tail)
        value = float(f.sum() - np.log(scale).sum())
        if not np.isfinite(value):
            return None

        # Each term is f(e / scale) - log scale; `by_log` holds the derivatives of log scale.
        e_slopes = residuals.slopes()
        by_e = e_slopes / scale
        if scales:
            level_slopes = scales.slopes(e_slopes)
            by_log, rows = level_slopes / (layout.power * scales.level), slice(0, -2)
        else:
            by_log, rows = 1 / scale[None], slice(m, m + 1)
        on_log, mixed = -1 - z * fz, fz + z * fzz
        scores = np.zeros((layout.size, e.size))
        scores[:m], scores[-2], scores[-1] = by_e * fz, fa, fb
        scores[rows] += by_log * on_log

        half = np.zeros((layout.size, layout.size))
        half[:m, :m] = by_e * fzz @ by_e.T / 2
        half[rows, rows] += by_log * (z * mixed - layout.power * on_log) @ by_log.T / 2
        half[:m, rows] -= by_e * mixed @ by_log.T
        shape_z = np.array([fza, fzb])
        half[-2:, :m] = shape_z @ by_e.T
        half[-2:, rows] -= shape_z * z @ by_log.T
        half[-2, -2], half[-2, -1], half[-1, -1] = shape[0].sum() / 2, shape[1].sum(), shape[2].sum() / 2
        hessian, on_e = half + half.T, fz / scale
        if scales:
            bend, extra = scales.curvature(e_slopes, level_slopes, on_log / (layout.power * scales.level))
            hessian[rows, rows] += bend
            on_e += extra
        if layout.ar or layout.ma:
            hessian[:m, :m] += residuals.curvature(e_slopes, on_e)
        return Point(value, scores.sum(axis=1), hessian, scores)
