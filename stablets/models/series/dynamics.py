"""A model at given parameters: filtering the sample, and carrying it forward from any origin."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stablets.distributions.stable import Stable, weighted_sums
from stablets.distributions.volatility import ScaleRecursion
from stablets.estimators.mle.recursions import Residuals, Scales, backcast
from stablets.models.series.prediction import Prediction
from stablets.models.series.specification import Specification
from stablets.numerics import polynomials
from stablets.support import checks, limits
from stablets.support.types import Array, Seed

_BURN_IN = 1_000


def follow(ar: Array, ma: Array, volatility: ScaleRecursion, centre: Array, later: Array) -> tuple[Array, Array]:
    """The conditional location and scale of the observations `later`, whose path without shocks is `centre`."""
    errors = polynomials.arma_filter(-ma, -ar, later - centre)
    # Built from earlier errors alone, so that not even rounding lets an observation reach its own forecast.
    moved = polynomials.filter_past(ar, ma, errors)
    return centre + moved, volatility.paths(errors[:, None], standardised=False)[:, 0]


class Dynamics:
    """`params` is in the estimator's order. `errors` and `scales` run over the whole sample."""

    def __init__(self, spec: Specification, y: Array, exog: Array, params: Array):
        self.spec, self.y, self.exog = spec, y, exog
        layout, d = spec.layout(len(exog)), spec.order[1]
        self.part = part = layout.split(params)
        self.law = Stable(*part.shape)
        self.ar = polynomials.with_differences(part.ar, d)
        changes, design = np.diff(y, d), np.diff(spec.design(exog), d)
        residuals = Residuals(changes, design, part)
        self.start = backcast(changes, design, layout.ar) if layout.arch else part.omega[0]
        self.errors = np.concatenate([np.full(d, np.nan), residuals.leading(), residuals.values])
        self.scales = np.full(y.size, self.start)
        if layout.arch:
            self.scales[spec.burn :] = Scales(residuals.values, layout, part, self.start).values
        self.scales[:d] = np.nan

    def volatility(self, origin: int) -> ScaleRecursion:
        """The scale's recursion, knowing the first `origin` observations."""
        part, order, seen = self.part, max(self.spec.garch), slice(self.spec.burn, origin)
        if not order:
            return ScaleRecursion.constant(part.omega[0])
        errors, scales = (np.append(np.full(order, self.start), v[seen])[-order:] for v in (self.errors, self.scales))
        return ScaleRecursion(part.omega[0], part.arch, part.asym, part.garch, self.spec.power, errors, scales)

    def centre(self, origin: int, steps: int, future: Array) -> Array:
        """The path from `origin` with all later innovations at zero. `future` is exog past the sample."""
        line = self.part.regression @ self.spec.design(np.hstack([self.exog, future]))
        q, forcing = self.part.ma.size, np.zeros(steps)
        if q:
            shocks = np.append(np.zeros(q), self.errors[self.spec.burn : origin])[-q:]
            forcing[:q] = np.convolve(self.part.ma, shocks)[q - 1 :][:steps]
        past = self.y[:origin] - line[:origin]
        return line[origin : origin + steps] + polynomials.continue_recursion(self.ar, past, forcing)

    def one_step_ahead(self, later: Array, future: Array) -> tuple[Array, Array]:
        """The conditional location and scale of each of the observations that follow the sample."""
        centre = self.centre(self.y.size, later.size, future)
        return follow(self.ar, self.part.ma, self.volatility(self.y.size), centre, later)

    def _draws(self, steps: int, count: int, rng: Seed, *, antithetic: bool = False) -> Array:
        checks.whole_number("steps times the number of paths", steps * count, 1, limits.MAX_CELLS)
        generator = np.random.default_rng(rng)
        if count < 100:
            return self.law.rvs((steps, count), rng=generator)
        # Step by step, so that a longer horizon extends the same paths.
        z = np.array([self.law.rvs(count // (1 + antithetic), rng=generator) for _ in range(steps)])
        return np.hstack([z, -z]) if antithetic else z

    def simulate(self, origin: int, steps: int, count: int, future: Array, rng: Seed) -> Array:
        """Paths from `origin`, (steps, count). With too little past to condition on, they start stationary."""
        d, fresh = self.spec.order[1], origin < max(self.spec.burn, 1)
        burn = _BURN_IN * fresh
        z = self._draws(burn + steps, count, rng)
        errors = self.volatility(origin).paths(z) * z
        if not fresh:
            return self.centre(origin, steps, future)[:, None] + polynomials.arma_filter(self.ar, self.part.ma, errors)
        paths = polynomials.arma_filter(self.part.ar, self.part.ma, errors)[burn:]
        for _ in range(d):
            paths = paths.cumsum(axis=0)
        line = self.part.regression @ self.spec.design(np.hstack([self.exog, future]))
        return paths + (line[origin : origin + steps] + (self.y[0] - line[0]) * bool(d))[:, None]

    def predict(
        self, first: int, origin: int, index: pd.Index, future: Array, cumulative: bool, simulations: int, rng: Seed
    ) -> Prediction:
        """The periods from `first`: one step ahead before `origin`, and all from `origin` on."""
        law, stop = self.law, first + len(index)
        known = slice(first, min(origin, stop))
        laws = np.array([np.full(self.y[known].size, law.beta), self.scales[known], (self.y - self.errors)[known]])
        steps, skip = stop - origin, max(first - origin, 0)
        paths, means = np.zeros((0, 0)), np.zeros(0)
        if steps > 0:
            centre, volatility = self.centre(origin, steps, future), self.volatility(origin)
            psi = polynomials.impulse_response(self.ar, self.part.ma, steps)
            if cumulative:
                centre, psi = centre.cumsum(), psi.cumsum()
            exact = 1 if self.spec.garch[0] else steps
            beta, scale, loc = weighted_sums(Stable(law.alpha, law.beta, scale=volatility.next_scale()), psi[:exact])
            laws = np.hstack([laws, np.array([beta, scale, loc + centre[:exact]])[:, skip:]])
            if steps > exact:
                z = self._draws(steps, simulations, rng, antithetic=law.beta == 0)
                scales = volatility.paths(z)
                paths = polynomials.arma_filter(self.ar, self.part.ma, scales * z)
                paths = centre[:, None] + (paths.cumsum(axis=0) if cumulative else paths)
                drift = np.convolve(psi, scales.mean(axis=1))[:steps] * law.mean() if law.alpha > 1 else np.nan
                paths, means = paths[max(skip, 1) :], (centre + drift)[max(skip, 1) :]
        return Prediction(index, law.alpha, laws, paths, means)
