"""A quicker, coarser limit covariance of the codifference, for all pairs of lags.

A term of its sums is homogeneous in its two coefficients u and v, so it is a function of their quotient x.
Most quotients are small, and their terms are summed by a series. The others are read from a table.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import binom

from stablets.distributions.codifference_cov import LimitCovariance
from stablets.support.types import Array

_TABLE_FROM = 20_000  # pairs of lags times the terms in one sum
_ORDERS = np.arange(1, 9)  # of the series
_SERIES_BELOW = 0.4  # of x over the least ratio of frequencies
_REACH = 16.0  # of the table, in log|x|
_NEGLIGIBLE = 1e-8  # of the largest term in the table's sum
_SMALL = 3e-3  # of an exponent, below which two terms of its series are as accurate as the table


class TabulatedCovariance(LimitCovariance):
    """To a few parts in 100,000 of a variance for alpha above 1.3, and coarser below."""

    def pays(self, nlags: int) -> bool:
        """Whether the table serves this law, and is quicker for all pairs of so many lags."""
        is_homogeneous = not self.beta or abs(self.alpha - 1) >= 0.01
        return is_homogeneous and nlags**2 * (self.head + nlags) * (self.memory + nlags) > _TABLE_FROM

    @property
    def _step(self) -> float:
        """Of the table, in log|x|. Over many ratios its errors average out, and a fine one would not stay in cache."""
        return 0.008 if self.ratios.size > 100 else 0.004

    @cached_property
    def _least_quotient(self) -> float:
        """Where the series ends and the table begins. A quotient of 1 is common, and a cusp, so it must be a node."""
        return math.exp(math.log(_SERIES_BELOW * self.ratios.min()) // self._step * self._step)

    @cached_property
    def _table(self) -> Array:
        """One term for coefficients with a product of size 1: (sign of x, log|x|, signed ratio)."""
        u = np.exp(np.arange(math.log(self._least_quotient), _REACH, self._step) / 2)[:, None]
        v = self.ratios / u
        alone_u = self._log_cf(u)
        alone_v = self._log_cf(self.ratios) / u**self.alpha
        table = np.empty((2, u.size, 2, self.ratios.size), dtype=np.complex64 if self.beta else np.float32)
        table[0, :, 0] = self._log_cf(u + v) - alone_v - alone_u
        table[0, :, 1] = self._log_cf(u - v) - alone_v.conj() - alone_u
        # A negative quotient is a positive one with the other sign of the ratio, all reflected.
        table[1] = table[0, :, ::-1].conj()
        return table.reshape(2, u.size, -1)

    @cached_property
    def _series(self) -> Array:
        """From the moments of `_by_series`, their conjugates and the sum for u alone, to the signed ratios."""
        orders = _ORDERS[:, None]
        rising = binom(self.alpha, orders) * self.ratios ** (self.alpha - orders)
        zeros = np.zeros_like(rising)
        return np.block([[rising, zeros], [zeros, rising * (-1.0) ** orders], [-np.ones(2 * self.ratios.size)]])

    @cached_property
    def _most_unit(self) -> Array:
        """For each signed ratio, the largest factor that its exponent is given."""
        most = np.zeros(self.ratios.size)
        np.maximum.at(most, self.slots, self.unit[:, None])
        return np.tile(most, 2)

    def _excess(self, u: Array, form: Array, weights: Array) -> Array:
        terms = np.concatenate([np.flatnonzero(form > 0), np.flatnonzero(form < 0)])
        u = u[:, terms]
        form = form[terms]
        weights = weights[terms]
        is_small = np.abs(u) < self._least_quotient * np.abs(form)
        small = u * is_small
        excess = self._by_series(small, form, weights)
        tabulated = self._by_table(u - small, form, weights)
        excess[: len(tabulated)] += tabulated
        return excess

    def _by_series(self, u: Array, form: Array, weights: Array) -> Array:
        """The binomial series of ``(1 + x / r)^alpha``, whose moments of x serve every ratio r."""
        quotient = u / form
        alone_v = self._log_cf(form) * weights
        power = quotient.copy()
        moments = []
        for _ in _ORDERS:
            moments.append(np.einsum("st,t->s", power, alone_v))
            power *= quotient
        alone_u = np.einsum("st,t->s", self._log_cf(u), weights)
        return np.vstack([moments, np.conj(moments), alone_u]).T @ self._series

    def _by_table(self, u: Array, form: Array, weights: Array) -> Array:
        """Linear interpolation in log|x|, up to the last shift with a term. `form` has its positive ones first."""
        sizes = np.abs(u * form) * weights ** (2 / self.alpha)
        largest = sizes.max(initial=1e-300)
        shift, term = np.nonzero(sizes > largest * _NEGLIGIBLE ** (2 / self.alpha))
        shifts = shift.max(initial=0) + 1
        size = (sizes[shift, term] / largest) ** (self.alpha / 2)
        quotient = u[shift, term] / form[term]

        _, nodes, width = self._table.shape
        place = np.log(np.abs(quotient) / self._least_quotient) / self._step
        share, below = np.modf(place.clip(0, nodes - 1.000001))
        cell = below.astype(np.intp) + nodes * (quotient < 0)
        # A negative coefficient of V turns the term into its conjugate, so those are summed in rows of their own.
        row = 2 * shift + (form[term] < 0)
        starts = 2 * row.searchsorted(np.arange(2 * shifts + 1))
        entries = np.column_stack([size * (1 - share), size * share]).astype(np.float32)
        cells = np.column_stack([cell, cell + 1])
        design = csr_array((entries.ravel(), cells.ravel(), starts), shape=(2 * shifts, 2 * nodes))
        sums = (design @ self._table.reshape(-1, width).view(np.float32)).view(self._table.dtype)
        return np.float64(largest) ** (self.alpha / 2) * (sums[::2] + sums[1::2].conj())

    def _over_shifts(self, excess_by_shift: Array) -> Array:
        """The far shifts, which are most, are summed before the frequencies are paired."""
        is_large = (np.abs(excess_by_shift) > _SMALL / self._most_unit).any(axis=1)
        near = np.flatnonzero(is_large).max(initial=0) + 1
        far = excess_by_shift[near:]
        first = far.sum(axis=0).reshape(2, -1).take(self.slots, axis=1)
        second = np.einsum("sr,sr->r", far, far).reshape(2, -1).take(self.slots, axis=1)
        unit = self.unit[:, None]
        return super()._over_shifts(excess_by_shift[:near]) + unit * (first + unit * second / 2)
