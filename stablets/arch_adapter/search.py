"""Starting values and standard errors for an arch model on standardised data, through its public parts."""

from __future__ import annotations

from typing import Any

import numpy as np
from statsmodels.tools.numdiff import approx_hess3

from stablets.arch_adapter import volatility
from stablets.estimators.estimate import blank
from stablets.estimators.mle import fit as mle
from stablets.estimators.mle.layout import Layout
from stablets.numerics.optimize import Point, maximize, solve_positive
from stablets.support.types import Array


class Surface:
    """The likelihood of `model`, whose sample is already set."""

    def __init__(self, model: Any):
        self.model, process = model, model.volatility
        resids = model.resids(model.starting_values())
        self.backcast = process.backcast(resids)
        self.variance_bounds = process.variance_bounds(resids)
        self.low, self.high = np.transpose(model.bounds() + process.bounds(resids) + model.distribution.bounds(resids))
        self.cuts = [model.num_params, model.num_params + process.num_params]
        self.matrix, self.floor = process.constraints()

    def terms(self, params: Array) -> Array:
        """Each observation's log likelihood."""
        mean, own, shape = np.split(params, self.cuts)
        resids = self.model.resids(mean)
        with np.errstate(all="ignore"):
            sigma2 = self.model.volatility.compute_variance(
                own, resids, np.zeros(resids.size), self.backcast, self.variance_bounds
            )
            return self.model.distribution.loglikelihood(shape, resids, sigma2, individual=True)

    def allowed(self, params: Array) -> bool:
        """Whether the volatility's linear constraints hold."""
        return bool((self.matrix @ params[self.cuts[0] : self.cuts[1]] >= self.floor).all())

    def sizes(self, params: Array) -> Array:
        """How far each parameter can move and stay itself: a small positive one, only by its own size."""
        return np.maximum(np.abs(params), np.where((self.low >= 0) & (params > 1e-12), 0, 0.05))

    def scores(self, params: Array) -> tuple[Array, Array]:
        """The terms and their forward-difference derivatives, (parameters, n)."""
        base, steps = self.terms(params), 1e-7 * self.sizes(params)
        steps[params + steps > self.high] *= -1
        return base, np.array([(self.terms(params + move) - base) / move.sum() for move in np.diag(steps)])

    def start(self) -> Array:
        """Our own fit of the same or a similar model, improved by scoring steps if it is only similar."""
        model, process = self.model, self.model.volatility
        k = model.num_params
        y = model.resids(np.zeros(k))
        design = np.array([y - model.resids(unit) for unit in np.eye(k)]).reshape(k, y.size)
        design[: bool(model.constant)] = 1
        exact = isinstance(process, volatility.GARCH) and process.p >= process.o and process.p > 0
        if isinstance(process, volatility.ConstantVariance):
            layout = Layout(k)
        elif exact:
            layout = Layout(k, 0, 0, process.p, process.q, process.o > 0, process.power)
        else:
            layout = Layout(k, 0, 0, 1, int(getattr(process, "q", 1) > 0), False, 2.0)
        fixed = np.full(layout.size, np.nan)
        if exact:
            layout.split(fixed).asym[process.o :] = 0
        fixed[-1] = 0 if model.distribution.symmetric else np.nan
        part = layout.split(mle.fit(y, design, layout, fixed).params)
        guess = np.concatenate(
            [part.regression, _translate(process, part, exact), part.shape[: model.distribution.num_params]]
        )
        guess = np.clip(guess, self.low, self.high)
        return guess if exact or not layout.arch else self.improve(guess)

    def improve(self, params: Array) -> Array:
        """Newton steps with the outer product of the scores for a Hessian, which ignore the parameters' units."""

        def objective(x: Array) -> Point | None:
            if not self.allowed(x) or not np.isfinite(self.terms(x).sum()):
                return None
            terms, scores = self.scores(x)
            return Point(terms.sum(), scores.sum(axis=1), -scores @ scores.T) if np.isfinite(scores).all() else None

        found = maximize(objective, params, self.low, self.high, np.full(params.size, 0.5), max_iterations=60)
        return params if found is None else found.x

    def inference(self, params: Array, robust: bool) -> tuple[Array, float]:
        """The covariance, NaN for a parameter on a bound, and the log likelihood that a Newton step would gain."""
        steps = 1e-4 * self.sizes(params)
        inside = (params - 2 * steps > self.low) & (params + 2 * steps < self.high) & (np.abs(params) > 1e-10)
        shape = self.cuts[1]
        inside[shape:] &= inside[shape]  # at alpha 2, beta has no effect
        active = self.matrix[self.matrix @ params[self.cuts[0] : shape] - self.floor < 1e-7]
        for row in active[(active != 0).sum(axis=1) > 1]:
            inside[self.cuts[0] + np.flatnonzero(row)[-1]] = False

        def total(x: Array) -> float:
            moved = params.copy()
            moved[inside] = x
            return float(self.terms(moved).sum())

        scores = self.scores(params)[1][inside]
        bread = solve_positive(-approx_hess3(params[inside], total, steps[inside]), np.eye(inside.sum()))
        cov, gradient = np.zeros((params.size, params.size)), scores.sum(axis=1)
        cov[np.ix_(inside, inside)] = bread @ scores @ scores.T @ bread if robust else bread
        return blank(cov, ~inside), float(gradient @ solve_positive(scores @ scores.T, gradient) / 2)


def _translate(process: Any, part: Any, exact: bool) -> Array:
    """The volatility parameters that come closest to our fit `part`."""
    if isinstance(process, volatility.ConstantVariance):
        return part.omega**2
    if exact:
        return np.concatenate([part.omega, part.arch, part.asym[: process.o] + 1e-12, part.garch])
    omega, memory = part.omega[0], min(part.garch.sum(), 0.95)
    news = min(part.arch[0], 0.9 * (1 - memory))
    if isinstance(process, volatility.HARCH):
        count = process.num_params - 1
        return np.append(omega / (1 - memory), np.full(count, news / (1 - memory) / count))
    if isinstance(process, volatility.EGARCH):
        omega, news, memory = 0.0, 0.02, 0.9  # an outlier enters the log scale in proportion: start it small
    p, q, free_power = process.p, process.q, process.parameter_names()[-1] == "delta"
    asym = np.full(process.num_params - 1 - p - q - free_power, 0.0 if p else news)
    return np.concatenate([[omega], [news / max(p, 1)] * p, asym, [memory / max(q, 1)] * q, [2.0] * free_power])
