"""The limit covariance of the sample normalised codifference of a linear process.

With ``Z_U = exp(i U) / E exp(i U)``, ``D = s (X[t+k] - X[t])`` and ``M = s X[t]``, the estimate at lag k
linearises to ``(Z_D - 2 (1 - I(k)) Re Z_M) / (2 N(M))``, where ``N(M) = -log|E exp(i M)|``. Covariances
of such terms follow from the characteristic function, and are summed over all shifts in time
(Hesse, 1990; Rosadi and Deistler, 2004, Theorem 2.2).
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stablets.distributions.engine import exponent
from stablets.distributions.stable import Stable
from stablets.numerics.polynomials import lagged
from stablets.support.types import Array

_BLOCK = 60_000
_MAX_TERMS = 2e9


class LimitCovariance:
    """`psi` holds the weights until they are negligible, then at least as many more as the longest lag."""

    def __init__(self, psi: Array, memory: int, innovation: Stable, grid: Array, tolerance: float):
        self.psi = psi
        self.memory = memory
        self.grid = grid
        self.alpha = innovation.alpha
        self.beta = innovation.beta if innovation.alpha < 2 else 0.0
        self.unit = (innovation.scale * grid) ** self.alpha
        self.norm = self.unit * (np.abs(psi) ** self.alpha).sum()
        # The exponent is homogeneous, so pairs of frequencies in the same ratio share their sums.
        ratios = (grid / grid[:, None]).ravel()
        _, first, slots = np.unique(np.log(ratios).round(13), return_index=True, return_inverse=True)
        self.ratios = ratios[first]
        self.slots = slots.reshape(grid.size, grid.size)
        self.head, self.decay = self._geometric_tail(tolerance)
        self._cache: dict[tuple[int, int], Array] = {}

    def _geometric_tail(self, tolerance: float) -> tuple[int, float]:
        """From where the weights fall by one real factor, whose sums then have a closed form."""
        psi = self.psi[: self.memory]
        if psi.size > 2 and psi[-2] != 0 and abs(decay := psi[-1] / psi[-2]) < 1:
            off = np.flatnonzero(np.abs(psi[1:] - decay * psi[:-1]) > tolerance * (1 - abs(decay)) * np.abs(psi[1:]))
            if (head := off.max(initial=-1) + 2) < psi.size - 2:
                return int(head), float(decay)
        return psi.size, 0.0

    def _log_cf(self, u: Array) -> Array:
        """Less a linear term, which cancels from every combination used here."""
        power = np.abs(u) ** self.alpha
        if not self.beta:
            return -power
        if abs(self.alpha - 1) < 0.01:
            return exponent.log_cf(self.alpha, self.beta, u)
        return 1j * self.beta * exponent.tangent(self.alpha) * np.copysign(power, u) - power

    def _form(self, lag: int) -> Array:
        """The coefficients of M (lag 0) or of D."""
        return self.psi - lagged(self.psi, lag) if lag else self.psi

    def _half_sum(self, lag_u: int, lag_v: int) -> Array:
        """Sums of ``E Z_U Z_V - 1`` and ``E Z_U conj Z_V - 1`` over the shifts that put U later than V."""
        if (lag_u, lag_v) in self._cache:
            return self._cache[lag_u, lag_v]
        width = self.head + max(lag_u, lag_v)
        shifts = self.memory + lag_u
        if width * shifts * self.ratios.size > _MAX_TERMS:
            raise ValueError(
                'the process has too long a memory for its exact covariance: use fewer frequencies or cov_type="hac"'
            )
        weights = np.ones(width)
        weights[-1] /= 1 - abs(self.decay) ** self.alpha
        u = np.concatenate([self._form(lag_u), np.zeros(width)])
        if self.decay:
            u[self.psi.size :] = u[self.psi.size - 1] * self.decay ** np.arange(1, width + 1)
        u = sliding_window_view(u, width)[:shifts]
        total = self._over_shifts(self._excess(u, self._form(lag_v)[:width], weights))
        self._cache[lag_u, lag_v] = total
        return total

    def _over_shifts(self, excess_by_shift: Array) -> Array:
        """The sums of `_half_sum`, for every pair of frequencies."""
        total = np.zeros((2, *self.slots.shape), dtype=complex)
        step = max(1, _BLOCK // total.size)
        for start in range(0, len(excess_by_shift), step):
            excess = excess_by_shift[start : start + step]
            terms = np.expm1(excess.reshape(len(excess), 2, -1).take(self.slots, axis=2) * self.unit[:, None])
            if start == 0:
                terms[0] /= 2  # shift 0 is shared with the other half
            total += terms.sum(axis=0)
        return total

    def _excess(self, u: Array, form: Array, weights: Array) -> Array:
        """``log E exp(i (U + r V))`` less the same of each alone, by shift of U and signed ratio r."""
        shifts, width = u.shape
        v = np.multiply.outer(np.concatenate([self.ratios, -self.ratios]), form)
        alone_v = self._log_cf(v) * weights
        parts = []
        step = max(1, _BLOCK // v.size)
        for start in range(0, shifts, step):
            cut = slice(width if self.decay else min(width, shifts - start))  # past this, u is negligible
            block = u[start : start + step, None, cut]
            excess = (self._log_cf(block + v[:, cut]) - self._log_cf(block)) @ weights[cut]
            parts.append(excess - alone_v[:, cut].sum(axis=1))
        return np.concatenate(parts)

    def _long_run(self, lag_u: int, lag_v: int) -> tuple[Array, Array]:
        one = self._half_sum(lag_u, lag_v)
        other = self._half_sum(lag_v, lag_u)
        return one[0] + other[0].T, one[1] + other[1].T.conj()

    def block(self, lag_a: int, lag_b: int, *, imaginary: bool = False) -> Array:
        """n times the covariance of the real (or imaginary) parts at two lags, frequency by frequency."""

        def terms(lag: int) -> list[tuple[int, complex]]:
            # 1 - I(k) is the exponent of D over twice that of M.
            gap = -self._log_cf(self._form(lag)).sum() / (2 * (np.abs(self.psi) ** self.alpha).sum())
            if imaginary:
                return [(lag, -1j), (0, -2 * np.imag(gap))] if self.beta else [(lag, -1j)]
            return [(lag, 1), (0, -2 * np.real(gap))]

        out = np.zeros(self.slots.shape)
        for u, a in terms(lag_a):
            for v, b in terms(lag_b):
                plus, minus = self._long_run(u, v)
                out += np.real(a * b * plus + a * np.conj(b) * minus) / 2
        return out / (4 * np.outer(self.norm, self.norm))
