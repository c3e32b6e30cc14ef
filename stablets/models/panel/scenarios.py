"""Standardised innovations for the periods after a panel's sample."""

from __future__ import annotations

import numpy as np

from stablets.distributions.elliptical import EllipticalStable, to_correlation
from stablets.estimators.elliptical.dynamic import canonical_order
from stablets.models.panel.state import PanelState
from stablets.support.types import Array

_FEWEST_ROWS = 100


def joint_draws(state: PanelState, steps: int, count: int, rng: np.random.Generator) -> Array:
    """From the elliptical law, with the correlation moving along each path: (steps, paths, columns)."""
    law = state.law
    if law.moving is None:
        return EllipticalStable(law.alpha, law.dispersion, loc=law.loc).rvs((steps, count), rng=rng)
    return law.loc + law.scales * law.moving.simulate(law.alpha, state.next_q, steps, count, rng)


class Resampler:
    """The past rows of the columns `held`, freed of their own day's correlation, to be drawn with replacement."""

    def __init__(self, past: PanelState, held: Array):
        law = past.law
        self.held = held
        u = ((past.residuals.errors / past.residuals.scales - law.loc[:, None]) / law.scales[:, None])[held]
        complete = np.flatnonzero(~np.isnan(u).any(axis=0))
        if complete.size < min(_FEWEST_ROWS, u.shape[1] / 2):
            raise ValueError(
                f"only {complete.size} past periods have all of the portfolio's series, too few to resample; use "
                'tails="joint"'
            )
        self.order = np.arange(held.size)
        if law.moving is None:
            self.rows = u[:, complete].T
            return
        # A Cholesky factor depends on the columns' order, so they are put in one that the user's does not affect.
        self.order = np.argsort(np.argsort(canonical_order(law.moving.scatter))[held])
        wanted = set(complete.tolist())
        rows = []
        for t, matrix in enumerate(law.moving.matrices(past.news, held[self.order])):
            if t in wanted:
                rows.append(np.linalg.solve(np.linalg.cholesky(to_correlation(matrix)), u[self.order, t]))
        self.rows = np.array(rows)

    def draws(self, state: PanelState, steps: int, count: int, rng: np.random.Generator) -> Array:
        """(steps, paths, columns held). A moving correlation follows its expected path from the end of `state`."""
        law = state.law
        u = np.empty((steps, count, self.held.size))
        for step in range(steps):
            rows = self.rows
            if law.moving is not None:
                matrix = law.moving.expected(state.next_q, self.held[self.order], step)
                rows = rows @ np.linalg.cholesky(to_correlation(matrix))[np.argsort(self.order)].T
            u[step] = rows[rng.integers(len(rows), size=count)]
        return law.loc[self.held] + law.scales[self.held] * u
