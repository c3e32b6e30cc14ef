"""Panels for elliptical and spectral fits."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from stablets.distributions.amplitude import Amplitude
from stablets.distributions.elliptical import EllipticalStable
from stablets.plots.canvas import DATA, MODEL, label
from stablets.support.types import Array

_MOST_NAMES = 35


def _name_ticks(axis: Any, names: pd.Index, **style: Any) -> None:
    if len(names) <= _MOST_NAMES:
        axis.set_ticks(range(len(names)), [label(n) for n in names], fontsize=9 if len(names) < 12 else 6, **style)


def heat_map(ax: Any, correlation: pd.DataFrame) -> None:
    """The correlation matrix."""
    ax.figure.colorbar(ax.imshow(correlation.to_numpy(), vmin=-1, vmax=1, cmap="RdBu_r"), ax=ax)
    _name_ticks(ax.xaxis, correlation.columns, rotation=90)
    _name_ticks(ax.yaxis, correlation.columns)
    ax.set(title="Correlation")


def pair_scatter(ax: Any, pair: pd.DataFrame, law: EllipticalStable) -> None:
    """Two columns, with the contours that hold 50%, 90% and 99% of the fitted law."""
    x = pair.to_numpy()[:: 1 + len(pair) // 20_000]
    ax.plot(*x.T, ".", color="0.55", markersize=2, alpha=0.5)
    angle = np.linspace(0, 2 * np.pi, 200)
    ellipse = np.linalg.cholesky(law.dispersion) @ np.array([np.cos(angle), np.sin(angle)])
    radii = Amplitude(law.alpha, 2).ppf([0.5, 0.9, 0.99])
    for radius in radii:
        ax.plot(*(law.loc[:, None] + radius * ellipse), color=MODEL, linewidth=1)
    reach = 1.4 * min(radii[-1], 5 * radii[1]) * np.sqrt(np.diag(law.dispersion))
    ax.set(xlim=law.loc[0] + reach[0] * np.array([-1, 1]), ylim=law.loc[1] + reach[1] * np.array([-1, 1]))
    ax.set(title="Contours of 50%, 90% and 99%", xlabel=label(pair.columns[0]), ylabel=label(pair.columns[1]))


def by_column(ax: Any, values: pd.Series, errors: pd.Series, common: float) -> None:
    """A marginal parameter with 95% intervals, against the value that the joint law uses."""
    ax.errorbar(range(len(values)), values, 1.96 * errors.fillna(0), fmt="o", color=DATA, markersize=3, linewidth=0.8)
    ax.axhline(common, color=MODEL, linestyle="--")
    _name_ticks(ax.xaxis, values.index, rotation=90)
    ax.set(title=f"{values.name} by column")


def masses(ax: Any, points: Array, mass: Array, errors: Array) -> None:
    """Masses by angle on polar axes in two dimensions, and by the point's number otherwise."""
    polar = points.shape[1] == 2
    place = np.arctan2(points[:, 1], points[:, 0]) if polar else np.arange(1, len(points) + 1)
    ax.vlines(place, 0, mass, color=DATA, linewidth=3)
    ax.vlines(place, mass, mass + errors, color=DATA, linewidth=0.8)
    ax.plot(place, mass, "o", color=MODEL, markersize=4)
    ax.set(title="Spectral masses, plus one standard error")


def by_direction(ax: Any, angle: Array, sample: Array, fitted: Array, title: str) -> None:
    """A projection's parameter, sample against fitted, by the direction's angle in degrees."""
    ax.plot(angle, sample, "o", color=DATA, markersize=3, label="sample")
    ax.plot(angle, fitted, color=MODEL, label="fitted")
    ax.set(title=title, xlabel="direction in the plane of the first two columns (degrees)")
    ax.legend(frameon=False)
