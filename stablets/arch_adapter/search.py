"""Starting values and standard errors for an arch model on standardised data, through its public parts."""

from __future__ import annotations

import numpy as np
from arch.univariate import APARCH, EGARCH, GARCH, HARCH, HARX, ConstantVariance
from arch.univariate.volatility import VolatilityProcess
from statsmodels.tools.numdiff import approx_hess3

from stablets.arch_adapter.distribution import ArchLaw, ArchStable
from stablets.estimators.estimate import blank
from stablets.estimators.mle import fit as mle
from stablets.estimators.mle.layout import Blocks, Layout
from stablets.models.foreign.arch_units import Cutoff
from stablets.numerics.optimize import Point, maximize, solve_positive
from stablets.support.types import Array


class Surface:
    """The likelihood of `model` on a sample. A vector holds the mean's, the volatility's and the law's parameters."""

    def __init__(self, model: HARX, distribution: ArchLaw, first_obs: Cutoff, last_obs: Cutoff):
        self.model = model
        self.process = process = model.volatility
        self.distribution = distribution
        # Any valid parameters serve to set the model's sample.
        own = process.starting_values(np.cos(np.arange(100.0)))
        shape = (np.add(distribution.law.low, distribution.law.high) / 2)[: distribution.num_params]
        model.fix(np.concatenate([np.zeros(model.num_params), own, shape]), first_obs, last_obs)  # type: ignore[arg-type]
        self.resids = np.asarray(model.resids(model.starting_values()))
        self.backcast = process.backcast(self.resids)
        self.variance_bounds = process.variance_bounds(self.resids)
        bounds = model.bounds() + process.bounds(self.resids) + distribution.bounds(self.resids)
        self.low, self.high = np.transpose(bounds)
        self.volatility = slice(model.num_params, model.num_params + process.num_params)
        self.matrix, self.floor = process.constraints()

    def terms(self, params: Array) -> Array:
        """Each observation's log likelihood."""
        mean, own, shape = np.split(params, [self.volatility.start, self.volatility.stop])
        resids = np.asarray(self.model.resids(mean))
        with np.errstate(all="ignore"):
            sigma2 = self.process.compute_variance(
                own, resids, np.zeros(resids.size), self.backcast, self.variance_bounds
            )
            return self.distribution.loglikelihood(shape, resids, sigma2, individual=True)

    def _slack(self, params: Array) -> Array:
        return self.matrix @ params[self.volatility] - self.floor if len(self.floor) else np.zeros(0)

    def allowed(self, params: Array) -> bool:
        """Whether the volatility's linear constraints hold."""
        return bool((self._slack(params) >= 0).all())

    def sizes(self, params: Array) -> Array:
        """How far each parameter can move and stay itself: a small positive one, only by its own size."""
        return np.maximum(np.abs(params), np.where((self.low >= 0) & (params > 1e-12), 0, 0.05))

    def scores(self, params: Array) -> tuple[Array, Array]:
        """The terms and their forward-difference derivatives, (parameters, n)."""
        base = self.terms(params)
        steps = 1e-7 * self.sizes(params)
        steps[params + steps > self.high] *= -1
        return base, np.array([(self.terms(params + move) - base) / move.sum() for move in np.diag(steps)])

    def _own_fit(self, exact: bool) -> Blocks:
        """Our own fit of the same model if `exact`, and otherwise of a like one."""
        model = self.model
        process = self.process
        k = model.num_params
        y = np.asarray(model.resids(np.zeros(k)))
        design = np.array([y - model.resids(unit) for unit in np.eye(k)]).reshape(k, y.size)
        design[: int(model.constant)] = 1
        law = self.distribution.law
        if isinstance(process, ConstantVariance):
            layout = Layout(k, law=law)
        elif exact and isinstance(process, GARCH):
            layout = Layout(k, arch=process.p, garch=process.q, asymmetric=process.o > 0, power=process.power, law=law)
        else:
            layout = Layout(k, arch=1, garch=min(getattr(process, "q", 1), 1), power=2.0, law=law)
        fixed = np.full(layout.size, np.nan)
        layout.split(fixed).asym[getattr(process, "o", 0) :] = 0
        fixed[layout.shape] = law.held(fixed[layout.shape], self.distribution.symmetric)
        return layout.split(mle.fit(y, design, layout, fixed).params)

    def start(self) -> Array:
        """Our own fit of the same or a like model, improved by scoring steps if it is only a like one."""
        process = self.process
        exact = isinstance(process, ConstantVariance) or (isinstance(process, GARCH) and process.p >= max(process.o, 1))
        part = self._own_fit(exact)
        stable = isinstance(self.distribution, ArchStable)
        usual = None if stable else process.starting_values(self.resids)
        own = _translate(process, part, exact) if stable or exact else usual
        guess = np.concatenate([part.regression, own, part.shape[: self.distribution.num_params]])
        guess = np.clip(guess, self.low, self.high)
        if usual is not None:
            for _ in range(200):  # arch wants a finite variance, and our fit need not have one
                if self.allowed(guess):
                    break
                guess[self.volatility] += 0.05 * (usual - guess[self.volatility])
        return guess if exact and stable else self.improve(guess)

    def improve(self, params: Array) -> Array:
        """Newton steps with the outer product of the scores for a Hessian, which ignore the parameters' units."""

        def objective(x: Array) -> Point | None:
            if not self.allowed(x) or not np.isfinite(self.terms(x).sum()):
                return None
            terms, scores = self.scores(x)
            return Point(terms.sum(), scores.sum(axis=1), -scores @ scores.T) if np.isfinite(scores).all() else None

        reach = np.maximum(0.5, np.abs(params) / 2)
        found = maximize(objective, params, self.low, self.high, reach, max_iterations=60, tolerance=1e-5)
        return params if found is None else found.x

    def inference(self, params: Array, robust: bool) -> tuple[Array, float]:
        """The covariance, NaN for a parameter on a bound, and the log likelihood that a Newton step would gain."""
        steps = 1e-4 * self.sizes(params)
        inside = (params - 2 * steps > self.low) & (params + 2 * steps < self.high) & (np.abs(params) > 1e-10)
        shape = self.volatility.stop
        if isinstance(self.distribution, ArchStable):
            inside[shape:] &= inside[shape]  # at alpha 2, beta has no effect
        for row, slack in zip(self.matrix, self._slack(params)):
            if slack < 1e-7 and np.count_nonzero(row) > 1:
                inside[self.volatility.start + np.flatnonzero(row)[-1]] = False

        def total(x: Array) -> float:
            moved = params.copy()
            moved[inside] = x
            return float(self.terms(moved).sum())

        scores = self.scores(params)[1]
        gradient, outer = self._along_constraints(params, scores, inside)
        scores = scores[inside]
        bread = solve_positive(-approx_hess3(params[inside], total, steps[inside]), np.eye(inside.sum()))
        cov = np.zeros((params.size, params.size))
        cov[np.ix_(inside, inside)] = bread @ scores @ scores.T @ bread if robust else bread
        return blank(cov, ~inside), float(gradient @ solve_positive(outer, gradient) / 2)

    def _along_constraints(self, params: Array, scores: Array, inside: Array) -> tuple[Array, Array]:
        """The gradient and the scores' outer product in the free parameters, with binding constraints kept so."""
        scores = scores.copy()
        first = self.volatility.start
        for row, slack in zip(self.matrix, self._slack(params)):
            if slack < 1e-7 and np.count_nonzero(row) > 1:
                last = np.flatnonzero(row)[-1]
                scores[self.volatility] -= np.outer(row / row[last], scores[first + last])
        return scores[inside].sum(axis=1), scores[inside] @ scores[inside].T


def _translate(process: VolatilityProcess, part: Blocks, exact: bool) -> Array:
    """The volatility parameters that come closest to our fit `part`."""
    if isinstance(process, ConstantVariance):
        return part.omega**2
    if exact and isinstance(process, GARCH):
        return np.concatenate([part.omega, part.arch, part.asym[: process.o] + 1e-12, part.garch])
    omega = part.omega[0]
    memory = min(part.garch.sum(), 0.95)
    news = min(part.arch[0], 0.9 * (1 - memory))
    if isinstance(process, HARCH):
        count = process.num_params - 1
        return np.append(omega / (1 - memory), np.full(count, news / (1 - memory) / count))
    assert isinstance(process, GARCH | EGARCH | APARCH)
    if isinstance(process, EGARCH):  # an outlier enters the log scale in proportion: start it small
        omega = 0.0
        news = 0.02
        memory = 0.9
    p, q = process.p, process.q
    power = [2.0] if process.parameter_names()[-1] == "delta" else []
    asym = np.full(process.num_params - 1 - p - q - len(power), 0.0 if p else news)
    return np.concatenate([[omega], np.full(p, news / max(p, 1)), asym, np.full(q, memory / max(q, 1)), power])
