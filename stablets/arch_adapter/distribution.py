"""The stable law as one of arch's distributions."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from arch.univariate.distribution import Distribution, Normal
from scipy.integrate import quad

from stablets.distributions.engine.fourier import MIN_ALPHA
from stablets.distributions.stable import Stable
from stablets.estimators import kogon_williams
from stablets.support import checks
from stablets.support.types import Array

_FRAGILE_BELOW = 1.6
_NEAR = 1e-7  # at beta 1 or alpha 2 a tail vanishes, and an optimiser's trial step must not meet a zero density


class ArchStable(Distribution):
    """Stable errors for arch's models, with parameters ``stable.alpha`` and ``stable.beta`` (S0).

    The errors have scale 1, not variance 1: arch's ``sigma2`` is then the squared scale, and its
    ``conditional_volatility`` the scale. Prefer `arch_model`, which also replaces the sample moments on
    which arch bases its starts and bounds.

    Parameters
    ----------
    symmetric : bool
        Whether to hold beta at 0, which removes its parameter.
    rng : int or Generator, optional
        The source of simulated errors. arch's own name for it, ``seed``, works too.

    Examples
    --------
    >>> print(f"{st.ArchStable().ppf(0.01, [1.7, 0.0]):.4f}")
    -5.1519
    """

    def __init__(self, symmetric: bool = False, *, rng: Any = None, seed: Any = None):
        source = seed if rng is None else rng
        if isinstance(source, np.random.RandomState):
            source = source.randint(2**31, size=4)
        super().__init__(seed=np.random.default_rng(source))
        self._name = "Symmetric Stable (S0)" if symmetric else "Stable (S0)"
        self.symmetric, self.num_params = bool(symmetric), 1 if symmetric else 2
        self._guarded = False  # true inside `arch_model`, whose starts and bounds suit heavy tails

    def _law(self, parameters: Any) -> Stable:
        values = np.ravel(checks.real_array("parameters", [] if parameters is None else parameters))
        if values.size != self.num_params:
            raise ValueError(f"parameters must be {self.parameter_names()}, not {parameters!r}")
        return Stable(*values)

    def parameter_names(self) -> list[str]:
        """The parameters' names."""
        return ["stable.alpha", "stable.beta"][: self.num_params]

    def bounds(self, resids: Any) -> list[tuple[float, float]]:
        """The range of each parameter in a fit."""
        return [(MIN_ALPHA + 0.1, 2 - _NEAR), (_NEAR - 1, 1 - _NEAR)][: self.num_params]

    def constraints(self) -> tuple[Array, Array]:
        """None beyond the bounds."""
        return np.empty((0, self.num_params)), np.empty(0)

    def starting_values(self, std_resid: Any) -> Array:
        """Kogon and Williams' estimates."""
        alpha, beta, scale, _ = kogon_williams.regress(np.asarray(std_resid)[None], symmetric=self.symmetric).params[0]
        if not self._guarded and (alpha < _FRAGILE_BELOW or scale < 0.3):
            warnings.warn(
                "The tails are so heavy that arch's starts and bounds, which use sample moments, can give a wrong "
                "fit that reports convergence. Use stablets.arch_model.",
                RuntimeWarning,
                stacklevel=3,
            )
        return np.array([np.clip(alpha, 0.5, 1.95), np.clip(beta, -0.8, 0.8)])[: self.num_params]

    def loglikelihood(self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False) -> Any:
        """The log likelihood of residuals with squared scales `sigma2`."""
        # arch's numerical derivatives step a little past the bounds.
        law = self._law(np.clip(parameters, [MIN_ALPHA, -1][: self.num_params], [2, 1][: self.num_params]))
        scale = np.sqrt(np.asarray(sigma2))
        terms = law.logpdf(np.asarray(resids) / scale) - np.log(scale)
        return terms if individual else float(terms.sum())

    def _simulator(self, size: Any) -> Array:
        return self._law(self._parameters).rvs(size, rng=self._generator)  # type: ignore[arg-type]

    def simulate(self, parameters: Any) -> Callable[[Any], Array]:
        """A function from a size to standard stable draws."""
        self._law(parameters)
        self._parameters = np.ravel(parameters).astype(float)
        return self._simulator

    def cdf(self, resids: Any, parameters: Any = None) -> Any:
        """The distribution function of a standardised residual."""
        return self._law(parameters).cdf(resids)

    def ppf(self, pits: Any, parameters: Any = None) -> Any:
        """The quantile function of a standardised residual."""
        return self._law(parameters).ppf(pits)

    def moment(self, n: int, parameters: Any = None) -> float:
        """E z^n: ``inf`` (even n) or NaN (odd n) from alpha on."""
        return self.partial_moment(n, np.inf, parameters)

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """The integral of x^n times the density up to `z`; infinite for n >= alpha unless the tail is thin."""
        law = self._law(parameters)
        if n <= 0:
            return float(law.cdf(z)) if n == 0 else np.nan
        if law.alpha == 2:
            return 2 ** (n / 2) * (Normal().moment(n) if z == np.inf else Normal().partial_moment(n, z / 2**0.5))
        if z == np.inf:
            return law.mean() if n == 1 else np.nan if n % 2 else np.inf
        if n >= law.alpha and law.beta < 1:
            return (-1) ** n * np.inf
        if n > 1:
            return quad(lambda x: x**n * law.pdf(x), max(law.support()[0], -40), z)[0]
        return float(-law.cdf(z) * law.expected_shortfall(law.cdf(z)))
