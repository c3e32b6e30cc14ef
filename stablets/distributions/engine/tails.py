"""The far right tail. The left one is the right tail of the reflected law.

Turning the inversion integral onto the imaginary axis gives a Laplace transform,
``f(x) = (1/pi) int exp(-r x + A(r)) sin B(r) dr`` with ``B = (1 + beta) sin(pi alpha/2) r^alpha``.
Expanded, it is the usual tail series; as an integral it stays accurate across alpha 1.
"""

from __future__ import annotations

import numpy as np

from stablets.distributions.engine import exponent
from stablets.support.types import Array

_STEP = 0.2
_V = np.arange(-5.2, 3.9, _STEP)
_LOG_NODES = _V - np.exp(-_V)
_WEIGHTS = _STEP * (1 + np.exp(-_V)) * np.exp(-np.exp(_LOG_NODES))
_SADDLE_DEPTH = 2e4  # minus the log density from which the saddle point is good to 1e-9


def heavy_tail(alpha: float, beta: float, x: Array) -> Array:
    """Log density and log survival function at large x, for beta > -1 and alpha < 2."""
    sine, cosine = exponent.sin_cos(alpha)
    log_x = np.log(x)
    log_r = _LOG_NODES - np.minimum(log_x, 300.0)[:, None]  # past this only the leading term is left
    power = np.exp(alpha * log_r)
    real = beta * exponent.skew_term(alpha, np.exp(log_r), log_r)
    real -= cosine * (1 + beta * sine / (1 + sine)) * power
    angle = np.maximum((1 + beta) * sine * power, 1e-20)
    terms = np.exp(real) * (np.sin(angle) / angle) * (_WEIGHTS * np.exp(alpha * _LOG_NODES))
    lead = np.log((1 + beta) * sine / np.pi) - alpha * log_x
    density = np.log((terms * np.exp(_LOG_NODES)).sum(axis=1)) - log_x
    return lead + np.array([density, np.log(terms.sum(axis=1))])


def heavy_tail_derivatives(alpha: float, beta: float, x: Array) -> Array:
    """|x| times the density and its derivatives in either tail, in the order of `exponent.derivative_factors`."""
    sign = np.sign(x)[:, None]
    lean = sign * beta
    sine, cosine = exponent.sin_cos(alpha)
    # the density needs no node below exp(-27)
    log_nodes = _LOG_NODES[10:]
    weights = _WEIGHTS[10:]
    log_r = log_nodes - np.log(np.abs(x))[:, None]
    r = np.exp(log_r)
    power = np.exp(alpha * log_r)
    log_t = log_r - 0.5j * np.pi
    p0 = power * complex(cosine, -sine)
    p1 = p0 * log_t
    p2 = p1 * log_t
    h0, h1, h2 = (-h.imag for h in exponent.skew_derivatives(alpha, -1j * r, log_t, p0))
    # The imaginary parts are written out, since they can be far below the rounding of the real ones.
    b0 = -1j * p0.imag
    b1 = -1j * p1.imag
    b2 = -1j * p2.imag
    factors = exponent.derivative_factors(
        -sign * r,
        lean * h1 - p1.real + (1 + lean) * b1,
        sign * (h0 + b0),
        lean * h2 - p2.real + (1 + lean) * b2,
        sign * (h1 + b1),
    )
    spectrum = np.exp(lean * h0 - p0.real + (1 + lean) * b0)
    return (factors * spectrum).imag @ (weights * np.exp(log_nodes) / np.pi)


def _saddle_terms(alpha: float) -> tuple[float, float, float]:
    gap = alpha - 1 or 1e-40  # the formulas reach their limit at alpha 1 to rounding
    return gap, np.sin(np.pi * gap / 2), 2 * np.sin(np.pi * gap / 4) ** 2


def light_tail_start(alpha: float) -> float:
    """The S0 point from which `light_tail` is accurate."""
    gap, sine, versine = _saddle_terms(alpha)
    log_r = np.log(_SADDLE_DEPTH * sine / gap) / alpha
    return float((np.expm1(gap * log_r + np.log1p(gap)) + versine) / sine)


def light_tail(alpha: float, x: Array) -> Array:
    """Log density and log survival function for beta = -1, by the saddle point; -inf past the support."""
    gap, sine, versine = _saddle_terms(alpha)
    with np.errstate(all="ignore"):
        log_r = (np.log1p(x * sine - versine) - np.log1p(gap)) / gap
        depth = gap / sine * np.exp(alpha * log_r)
        log_sf = -depth - np.log(2 * np.pi * alpha * depth) / 2
        return np.where(np.isfinite(depth), np.array([log_sf + log_r, log_sf]), -np.inf)
