"""Predictive distributions, one a period."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stablets.distributions.stable import Stable
from stablets.support import checks
from stablets.support.types import Array


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """The predictive law of each period.

    The leading periods have exact stable laws. Under GARCH, those more than one step from the origin are
    described by simulated paths, so their quantiles carry a Monte Carlo error.
    """

    index: pd.Index
    _alpha: float
    _laws: Array  # beta, scale and S0 location of each exact period
    _paths: Array  # (later periods, paths)
    _path_means: Array

    def __repr__(self) -> str:
        return f"<Prediction: {len(self.index)} periods; see summary_frame()>"

    def _exact(self, standard: Callable[[Stable], float], sign: int = 1) -> Array:
        """A location-scale statistic of each exact law, with one table for each distinct beta."""
        beta, scale, loc = self._laws
        distinct, slots = np.unique(beta.round(13), return_inverse=True)
        return sign * loc + scale * np.array([standard(Stable(self._alpha, b)) for b in distinct])[slots]

    def _series(self, exact: Array, simulated: Array, name: Any) -> pd.Series:
        return pd.Series(np.concatenate([exact, simulated]), index=self.index, name=name)

    def _path_quantile(self, q: float) -> Array:
        if not self._paths.size:
            return np.zeros(0)
        if min(q, 1 - q) * self._paths.shape[1] < 10:
            message = f"fewer than 10 of the {self._paths.shape[1]} paths lie beyond {q}: raise simulations"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        return np.quantile(self._paths, q, axis=1)

    @staticmethod
    def _each(name: str, levels: Any, statistic: Callable[[float], pd.Series]) -> Any:
        values = checks.probabilities(name, levels, closed=False)
        return pd.concat([statistic(float(v)) for v in values], axis=1) if values.ndim else statistic(float(values))

    def dist(self, position: int = 0) -> Stable:
        """The exact law of the period at `position`."""
        if not 0 <= position < self._laws.shape[1]:
            raise ValueError(f"only the first {self._laws.shape[1]} period(s) have an exact law")
        beta, scale, loc = self._laws[:, position]
        return Stable(self._alpha, beta, scale=scale, loc=loc)

    def quantile(self, q: Any) -> Any:
        """A Series for one probability; a DataFrame with a column each for several."""
        return self._each("q", q, lambda p: self._series(self._exact(lambda d: d.ppf(p)), self._path_quantile(p), p))

    @property
    def median(self) -> pd.Series:
        """The conditional median, which always exists."""
        return self.quantile(0.5).rename("median")

    @property
    def predicted_mean(self) -> pd.Series:
        """The conditional mean: NaN or infinite if alpha <= 1."""
        return self._series(self._exact(Stable.mean), self._path_means, "predicted_mean")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Equal-tailed prediction intervals at level 1 - `alpha`, given the parameters."""
        tail = float(checks.probabilities("alpha", alpha, closed=False)) / 2
        return self.quantile([tail, 1 - tail]).set_axis(["lower", "upper"], axis=1)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The median, the mean and the prediction interval."""
        return pd.concat([self.median, self.predicted_mean.rename("mean"), self.conf_int(alpha)], axis=1)

    def value_at_risk(self, level: Any) -> Any:
        """The loss exceeded with probability `level`."""
        return -self.quantile(checks.probabilities("level", level, closed=False))

    def expected_shortfall(self, level: Any) -> Any:
        """The mean loss beyond the value at risk. From paths it is noisy, as the tail has no variance."""

        def at(p: float) -> pd.Series:
            simulated = -np.array([row[row <= cut].mean() for row, cut in zip(self._paths, self._path_quantile(p))])
            simulated[~np.isfinite(self._path_means)] = np.inf
            return self._series(self._exact(lambda law: law.expected_shortfall(p), -1), simulated, p)

        return self._each("level", level, at)
