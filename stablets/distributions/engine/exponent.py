"""The logarithm of the standard S0 characteristic function, analytic in alpha across 1."""

from __future__ import annotations

import math

import numpy as np

from stablets.numerics.quadrature import gauss_panels
from stablets.support.types import Array

_NEAR_ONE = 0.02
_FAR_FROM_ONE = 0.24  # from here a plain difference loses nothing, and complex expm1 is slow
_UNIT_NODES, _UNIT_WEIGHTS = gauss_panels([0, 1], 12)
# (alpha - 1) tan(pi alpha / 2) as a series in alpha - 1, from that of w cot w.
_POLE_FREE = np.polynomial.Polynomial(
    [-c * (np.pi / 2) ** (k - 1) for k, c in enumerate([1, 0, -1 / 3, 0, -1 / 45, 0, -2 / 945, 0, -1 / 4725])]
)
_POLE_FREE_TERMS = [_POLE_FREE.deriv(k) for k in range(3)]


def sin_cos(alpha: float) -> tuple[float, float]:
    """sin and cos of pi alpha / 2, each with full relative accuracy at its zeros."""
    return math.sin(math.pi / 2 * min(alpha, 2 - alpha)), math.sin(math.pi / 2 * (1 - alpha))


def tangent(alpha: float) -> float:
    """tan(pi alpha / 2), and 0 at the pole, where S0 and S1 coincide at unit scale."""
    sine, cosine = sin_cos(alpha)
    return sine / cosine if cosine else 0.0


def skew_term(alpha: float, t: Array, log_t: Array) -> Array:
    """tan(pi alpha / 2) (t^alpha - t), and its limit at alpha 1."""
    if alpha == 1:
        return -2 / np.pi * t * log_t
    return tangent(alpha) * t * np.expm1((alpha - 1) * log_t)


def signed_skew_term(alpha: float, u: Array) -> Array:
    """`skew_term` continued to any real argument as an odd function."""
    return skew_term(alpha, u, np.log(np.where(u == 0, 1.0, np.abs(u))))


def skew_derivatives(alpha: float, t: Array, log_t: Array, power: Array) -> tuple[Array, Array, Array]:
    """`skew_term` with its first and second derivatives in alpha. `power` is t^alpha."""
    gap = alpha - 1
    if abs(gap) > _NEAR_ONE:
        f0 = tangent(alpha)
        f1 = np.pi / 2 * (1 + f0 * f0)
        f2 = np.pi * f0 * f1
        g0 = power - t if abs(gap) > _FAR_FROM_ONE else t * np.expm1(gap * log_t)
        g1 = power * log_t
        g2 = g1 * log_t
    else:
        # Move the pole across: expm1(gap L) / gap = L times the integral of exp(gap L s) over (0, 1).
        f0, f1, f2 = (float(term(gap)) for term in _POLE_FREE_TERMS)
        growth = np.exp(gap * log_t[..., None] * _UNIT_NODES)
        g0, g1, g2 = (t * log_t ** (k + 1) * (growth @ (_UNIT_WEIGHTS * _UNIT_NODES**k)) for k in range(3))
    return f0 * g0, f1 * g0 + f0 * g1, f2 * g0 + 2 * f1 * g1 + f0 * g2


def log_cf(alpha: float, beta: float, u: Array) -> Array:
    """The log characteristic function at real frequencies."""
    return -(np.abs(u) ** alpha) + 1j * beta * signed_skew_term(alpha, u)


def derivative_factors(x: Array, a: Array, b: Array, aa: Array, ab: Array) -> Array:
    """What multiplies exp(E) in each derivative, given those of an exponent E that is linear in x and beta.

    The order is: value; x, alpha, beta; xx, x alpha, x beta, alpha alpha, alpha beta, beta beta.
    """
    out = np.empty((10, *a.shape), dtype=a.dtype)
    out[0] = 1
    out[1] = x
    out[2] = a
    out[3] = b
    np.multiply(out[1], out[1:4], out=out[4:7])
    np.multiply(out[2], out[2:4], out=out[7:9])
    np.multiply(b, b, out=out[9])
    out[7] += aa
    out[8] += ab
    return out
