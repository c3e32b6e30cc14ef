"""Regressions on the empirical characteristic function (Kogon and Williams, 1998).

On standardised data, ``log(-log|phi(t)|) = alpha log t + alpha log scale`` at t = 0.1, 0.2, ..., 1, and
the phase is linear in the location and in beta. Many series are fitted at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from stablets.distributions.engine import exponent
from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.estimators.estimate import Estimate, law_estimate
from stablets.estimators.robust import centre_and_scale
from stablets.numerics import ecf
from stablets.support.types import Array

FREQUENCIES = np.arange(1, 11) / 10
_LOG_T = np.log(FREQUENCIES)
_SLOPE = (_LOG_T - _LOG_T.mean()) / ((_LOG_T - _LOG_T.mean()) ** 2).sum()
_LOWEST_ALPHA = MIN_ALPHA / 4  # below what densities allow, as the U-statistic's centre needs no density


@dataclass(frozen=True, eq=False)
class WaveFit:
    """Estimates of (alpha, beta, scale, loc), one row a series, that are smooth in the means of waves.

    ``loadings[i]`` maps errors in the means of ``stacked_waves((x - centre) / unit)`` to errors in row i.
    """

    params: Array
    centre: Array
    unit: Array
    frequencies: Array
    loadings: Array

    @classmethod
    def stacked(cls, parts: Sequence[WaveFit]) -> WaveFit:
        """Several fits' rows, one after another."""
        return cls(**{f.name: np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)})

    def influence(self, i: int, x: Array) -> Array:
        """Each observation's first-order effect on row i, times n: (4, n)."""
        z = (x - self.centre[i]) / self.unit[i]
        parts = np.array_split(z, z.size // 20_000 + 1)
        if np.array_equal(self.frequencies[i], FREQUENCIES):
            out = np.hstack([wave_effects(self.loadings[i], part) for part in parts])
        else:
            out = np.hstack([self.loadings[i] @ ecf.stacked_waves(part, self.frequencies[i]) for part in parts])
        return out - out.mean(axis=1, keepdims=True)


def regress(rows: Array, *, symmetric: bool = False, passes: int = 2) -> WaveFit:
    """Fit each row of `rows`. A second pass restandardises by the first one's estimates."""
    loc, scale = centre_and_scale(rows)
    for _ in range(passes):
        centre = loc
        unit = scale
        phi = ecf.harmonic_means((rows - centre[:, None]) / unit[:, None], FREQUENCIES[0], FREQUENCIES.size) - 1
        params, loadings = _one_pass(phi, symmetric)
        scale = unit * params[:, 2]
        loc = centre + unit * params[:, 3]
    params[:, 2] = scale
    params[:, 3] = loc
    loadings[:, 2:] *= unit[:, None, None]
    return WaveFit(params, centre, unit, np.tile(FREQUENCIES, (len(rows), 1)), loadings)


def _one_pass(phi_minus_one: Array, symmetric: bool) -> tuple[Array, Array]:
    log_phi = ecf.log_one_plus(phi_minus_one)
    decay = np.clip(-log_phi.real, 1e-300, 30)
    phase = np.unwrap(log_phi.imag, axis=1)
    inverse = 1 / (1 + phi_minus_one)
    # Derivatives of log(decay) and of the phase at each frequency, in the cosine's mean and the sine's.
    d_response = -np.hstack([inverse.real / decay, -inverse.imag / decay])
    d_phase = np.hstack([inverse.imag, inverse.real])
    response = np.log(decay)
    alpha = np.clip(response @ _SLOPE, _LOWEST_ALPHA, 2)
    d_alpha = np.tile(_SLOPE, 2) * d_response
    log_scale = np.clip(response.mean(axis=1) / alpha - _LOG_T.mean(), -20, 20)
    leverage = (log_scale + _LOG_T.mean()) * (alpha < 2)
    d_log_scale = (d_response / _LOG_T.size - leverage[:, None] * d_alpha) / alpha[:, None]
    scale = np.exp(log_scale)

    t = FREQUENCIES
    log_v = log_scale[:, None] + _LOG_T
    skew, d_skew = np.zeros((2, *log_v.shape))
    skewed = (alpha < 2) & (not symmetric)
    for i in np.flatnonzero(skewed):
        skew[i], d_skew[i], _ = exponent.skew_derivatives(alpha[i], np.exp(log_v[i]), log_v[i])
    across = skew - np.outer(skew @ t, t) / (t @ t)
    beta_weights = across / np.where(skewed, (across**2).sum(axis=1), 1)[:, None]
    beta = np.clip((beta_weights * phase).sum(axis=1), -1, 1)
    loc = (phase - beta[:, None] * skew) @ t / (t @ t)
    # The regressor of beta moves with the estimates of alpha and the scale.
    stretch = alpha[:, None] * skew + np.exp(log_v) * _pole_free(alpha)[:, None]

    def through(weights: Array) -> Array:
        by_alpha, by_scale = ((weights * change).sum(axis=1) * beta for change in (d_skew, stretch))
        return np.tile(weights, 2) * d_phase - by_alpha[:, None] * d_alpha - by_scale[:, None] * d_log_scale

    d_beta = through(beta_weights)
    d_loc = through(np.broadcast_to(t / (t @ t), skew.shape))
    d_loc -= ((np.abs(beta) < 1) * (skew @ t) / (t @ t))[:, None] * d_beta
    loadings = np.stack([d_alpha, d_beta, scale[:, None] * d_log_scale, d_loc], axis=1)
    return np.column_stack([alpha, beta, scale, loc]), loadings


def wave_effects(loadings: Array, z: Array) -> Array:
    """``loadings @ stacked_waves(z, FREQUENCIES)``."""
    count = FREQUENCIES.size
    weights = loadings[:, :count] - 1j * loadings[:, count:]
    return (weights @ ecf.harmonics(z, FREQUENCIES[0], count)).real - weights.real.sum(axis=1, keepdims=True)


def symmetric_loadings(alpha: float) -> Array:
    """The loadings at the standard symmetric law: (4, waves)."""
    return _one_pass(np.expm1(-(FREQUENCIES[None] ** alpha)) + 0j, symmetric=False)[1][0]


def _pole_free(alpha: Array) -> Array:
    """(alpha - 1) tan(pi alpha / 2), without its removable singularity."""
    return -2 / np.pi * np.cos(np.pi * (alpha - 1) / 2) / np.sinc((alpha - 1) / 2)


def fit(x: Array, *, symmetric: bool) -> Estimate:
    """One series, with a delta-method covariance that does not assume the law is stable."""
    found = regress(x[None], symmetric=symmetric)
    spread = ecf.sample_wave_cov((x - found.centre[0]) / found.unit[0], FREQUENCIES)
    cov = found.loadings[0] @ spread @ found.loadings[0].T / x.size
    return law_estimate(found.params[0], cov, np.array([False, symmetric, False, False]))
