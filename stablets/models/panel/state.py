"""A fitted panel at the end of some rows: what every portfolio's law is worked out from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablets.distributions.correlation import MovingCorrelation, News
from stablets.distributions.elliptical import to_correlation
from stablets.distributions.recursion import Recursion
from stablets.estimators.robust import centre_and_scale
from stablets.models.filter import Filter
from stablets.models.panel import ticks
from stablets.models.panel.alignment import Residuals
from stablets.support.types import Array

_COVERED = 0.8  # the share of a portfolio's weights that a past period must have values for


@dataclass(frozen=True, eq=False)
class JointLaw:
    """The law of the standardised innovations. With `moving`, only the diagonal of `dispersion` is used."""

    alpha: float
    loc: Array
    dispersion: Array
    moving: MovingCorrelation | None

    @cached_property
    def scales(self) -> Array:
        """Each innovation's scale."""
        return np.sqrt(np.diag(self.dispersion))


@dataclass(frozen=True, eq=False)
class PanelState:
    """`loc` and `scale` are (columns, periods), for the rows past the filters' sample and for the next period.

    `residuals` covers the sample and those rows, and `recursions` go on from their end.
    """

    law: JointLaw
    filters: Sequence[Filter]
    residuals: Residuals
    loc: Array
    scale: Array
    recursions: list[Recursion]

    @classmethod
    def after(cls, law: JointLaw, filters: Sequence[Filter], residuals: Residuals, values: Array) -> PanelState:
        """Once the rows `values`, (columns, periods), have followed the sample."""
        followed = [f.follow(row) for f, row in zip(filters, values)]
        scale = np.array([f.scale for f in followed])
        return cls(
            law=law,
            filters=filters,
            residuals=residuals.followed_by(np.array([f.seen for f in followed]), scale[:, :-1]),
            loc=np.array([f.loc for f in followed]),
            scale=scale,
            recursions=[f.after for f in followed],
        )

    @cached_property
    def news(self) -> News:
        """What has moved the correlation."""
        assert self.law.moving is not None
        return self.law.moving.news(ticks.for_correlation(self.residuals, self.filters, self.law.loc, self.law.scales))

    @cached_property
    def next_q(self) -> Array:
        """The moving correlation's matrix in the next period, before it is scaled to a unit diagonal."""
        assert self.law.moving is not None
        return self.law.moving.next_matrix(self.news)

    @property
    def next_loc(self) -> Array:
        """Each series' location in the next period."""
        return self.loc[:, -1] + self.scale[:, -1] * self.law.loc

    @property
    def next_dispersion(self) -> Array:
        """The series' dispersion in the next period."""
        if self.law.moving is None:
            return self.law.dispersion * np.outer(self.scale[:, -1], self.scale[:, -1])
        unit = self.scale[:, -1] * self.law.scales
        return to_correlation(self.next_q) * np.outer(unit, unit)

    def _portfolio_scales(self, held: Array, exposures: Array) -> Array:
        """For exposures to the innovations of the columns `held`, in the last so many periods up to the next."""
        law = self.law
        if law.moving is None:
            squares = np.einsum("it,it->t", exposures, law.dispersion[np.ix_(held, held)] @ exposures)
        elif exposures.shape[1] == 1:
            x = exposures[:, 0] * law.scales[held]
            squares = np.array([x @ to_correlation(self.next_q[np.ix_(held, held)]) @ x])
        else:
            earlier = self.residuals.errors.shape[1] + 1 - exposures.shape[1]
            padded = np.pad(exposures * law.scales[held, None], ((0, 0), (earlier, 0)))
            squares = law.moving.quadratic(self.news, held, padded)[earlier:]
        return np.sqrt(np.maximum(squares, 0))

    def portfolio(self, weights: Array) -> tuple[Array, Array]:
        """A portfolio's location and scale under the joint law, in each of the periods of `loc`."""
        held = np.flatnonzero(weights)
        exposures = weights[held, None] * self.scale[held]
        loc = weights[held] @ self.loc[held] + self.law.loc[held] @ exposures
        return loc, self._portfolio_scales(held, exposures)

    @cached_property
    def _typical_scales(self) -> Array:
        return np.array([centre_and_scale(row[~np.isnan(row)])[0] for row in self.residuals.scales])

    def standardised_returns(self, weights: Array) -> Array:
        """A portfolio's past returns, less their location, over their scale. A column without a value is left out."""
        held = np.flatnonzero(weights)
        errors = self.residuals.errors[held]
        present = ~np.isnan(errors)
        exposures = np.where(present, weights[held, None] * self.residuals.scales[held], 0.0)
        surprises = weights[held] @ np.where(present, errors, 0.0) - self.law.loc[held] @ exposures
        scales = self._portfolio_scales(held, np.pad(exposures, ((0, 0), (0, 1))))[:-1]
        sizes = np.abs(weights[held]) * self._typical_scales[held]
        covered = (sizes @ present >= _COVERED * sizes.sum()) & (scales > 0)
        return surprises[covered] / scales[covered]
