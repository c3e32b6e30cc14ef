"""Orders, trends, regressors and parameter names."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import qr

from stablets.estimators.mle.layout import Layout
from stablets.support import checks, limits
from stablets.support.types import Array


def _orders(name: str, given: Any, lengths: tuple[int, ...], form: str) -> tuple[int, ...]:
    if np.ndim(np.array(given, dtype=object)) != 1 or len(given) not in lengths:
        raise ValueError(f"{name} must be {form}, not {given!r}")
    return tuple(checks.whole_number(f"each term of {name}", k, 0, limits.MAX_ORDER) for k in given)


def arma_order(order: Any) -> tuple[int, int, int]:
    """(p, d, q) from (p, q) or (p, d, q)."""
    p, *middle, q = _orders("order", order, (2, 3), "(p, q) or (p, d, q)")
    return p, checks.whole_number("the order of differencing", sum(middle), 0, 2), q


def garch_order(garch: Any) -> tuple[int, int]:
    """The numbers of arch and of garch terms."""
    p, q = _orders("garch", garch, (2,), "(arch terms, garch terms)")
    if not p:
        raise ValueError("garch needs at least one arch term; for a constant scale use StableARMA, or garch=None")
    return p, q


@dataclass(frozen=True)
class Specification:
    """`garch` is (0, 0) for a constant scale."""

    order: tuple[int, int, int]
    trend: str
    symmetric: bool
    garch: tuple[int, int] = (0, 0)
    asymmetric: bool = False
    power: float = 1.0

    def __post_init__(self) -> None:
        checks.one_of("trend", self.trend, ("n", "c", "t", "ct"))
        if "t" in self.trend and self.order[1] > (self.trend == "t"):
            raise ValueError(
                f'differencing leaves trend="{self.trend}" unidentified; use "c", the constant of the differences'
            )

    @property
    def burn(self) -> int:
        """How many leading observations the likelihood conditions on."""
        return self.order[0] + self.order[1]

    @property
    def title(self) -> str:
        """Such as ARMA(1, 0)-GARCH(1, 1)."""
        p, d, q = self.order
        mean = f"ARIMA({p}, {d}, {q})" if d else f"ARMA({p}, {q})"
        kind = ("GJR-" if self.asymmetric else "") + ("GARCH" if self.power == 2 else "PGARCH")
        return f"{mean}-{kind}{self.garch}" if self.garch[0] else mean

    def layout(self, exog: int) -> Layout:
        """With `exog` regressors beside the trend."""
        trend = len(self.trend.strip("n"))
        return Layout(trend + exog, self.order[0], self.order[2], *self.garch, self.asymmetric, self.power)

    def names(self, exog: list[str]) -> list[str]:
        """The parameters' names."""

        def lags(stem: str, count: int) -> list[str]:
            return [f"{stem}.L{k}" for k in range(1, count + 1)]

        trend = ["const"] * ("c" in self.trend) + ["trend"] * ("t" in self.trend)
        mean = trend + exog + lags("ar", self.order[0]) + lags("ma", self.order[2])
        if not self.garch[0]:
            return [*mean, "alpha", "beta", "scale"]
        news = lags("arch", self.garch[0]) + lags("asym", self.garch[0] * self.asymmetric)
        return [*mean, "omega", *news, *lags("garch", self.garch[1]), "alpha", "beta"]

    def to_layout(self, size: int) -> Array:
        """The positions, among `names`, of the estimator's vector, in which a constant scale precedes alpha."""
        order = np.arange(size)
        return order if self.garch[0] else np.append(order[:-3], order[[-1, -3, -2]])

    def design(self, exog: Array) -> Array:
        """The regressors in levels, one a row. The constant's row is 1 once it is differenced."""
        time, d = np.arange(1.0, exog.shape[1] + 1), self.order[1]
        trend = [time**d / math.factorial(d)] * ("c" in self.trend) + [time] * ("t" in self.trend)
        return np.vstack([*trend, exog])


def refuse_collinear(design: Array, names: list[str]) -> None:
    """Name the first regressor that the earlier ones explain."""
    if len(design):
        unit = design / np.maximum(np.linalg.norm(design, axis=1, keepdims=True), 1e-300)
        left = np.abs(np.diag(qr(unit.T, mode="r", check_finite=False)[0]))
        if (left < 1e-9).any():
            name = names[np.argmax(left < 1e-9)]
            raise ValueError(f"exog is collinear: {name!r} is zero, or a combination of the trend and earlier columns")
