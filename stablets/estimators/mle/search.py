"""Climbing the likelihood from each start, and keeping the best."""

from __future__ import annotations

from functools import partial

import numpy as np

from stablets.estimators.mle import starts
from stablets.estimators.mle.coordinates import Coordinates
from stablets.estimators.mle.likelihood import Likelihood
from stablets.numerics.optimize import Maximum, Point, maximize
from stablets.support.types import Array

_WIDENINGS = 8
_LAST_GAIN = 4e-4  # such a step is a fiftieth of a standard error, and lands within about 1e-4 of one


def search(likelihood: Likelihood, coordinates: Coordinates, start: Array | None) -> Maximum:
    """The best maximum found. Its point's derivatives are in the coordinates, and its `terms` in the parameters."""
    layout = likelihood.layout
    points = starts.candidates(likelihood, coordinates.fixed) if start is None else [start]
    if message := layout.violation(points[0]):
        raise ValueError(f"cannot start from these {'fixed values' if start is None else 'values'}: {message}")
    found = [maximum for point in points if (maximum := _climb(likelihood, coordinates, point))]
    if not found:
        raise ValueError("some observations have zero likelihood under the fixed parameters")
    best = max(found, key=lambda maximum: maximum.point.value + (1e-6 if maximum.converged else 0))
    for retry in _escapes(likelihood, coordinates, coordinates.decode(best.x)[0]):
        if retry.point.value > best.point.value:
            best = retry
    return best


def _escapes(likelihood: Likelihood, coordinates: Coordinates, params: Array) -> list[Maximum]:
    """The maxima reached by the law's own ways off a bound."""
    shape = likelihood.layout.shape
    found = []
    for equivalent, nearby in likelihood.layout.law.escapes(params[shape], coordinates.fixed[shape]):
        trial = params.copy()
        trial[shape] = equivalent
        point = likelihood.totals(trial)
        if point is not None and point.gradient[shape] @ (nearby - equivalent) > 0:
            trial[shape] = nearby
            if maximum := _climb(likelihood, coordinates, trial):
                found.append(maximum)
    return found


def point_at(likelihood: Likelihood, coordinates: Coordinates, x: Array) -> Point | None:
    """The likelihood with its derivatives in the coordinates, or None where it is undefined."""
    params, jacobian = coordinates.decode(x)
    if not coordinates.is_box and likelihood.layout.violation(params):
        return None
    point = likelihood.totals(params)
    if point is None:
        return None
    gradient = point.gradient @ jacobian
    hessian = jacobian.T @ point.hessian @ jacobian
    for k in coordinates.in_logs:
        hessian[k, k] += min(gradient[k], 0)  # the log's own curvature, where it steadies
    return Point(point.value, gradient, hessian, point.terms)


def _climb(likelihood: Likelihood, coordinates: Coordinates, start: Array) -> Maximum | None:
    layout = likelihood.layout
    objective = partial(point_at, likelihood, coordinates)
    for _ in range(_WIDENINGS):
        first = coordinates.encode(start)
        last_gain = _LAST_GAIN if coordinates.is_box else 0.0
        found = maximize(
            objective,
            first,
            coordinates.low,
            coordinates.high,
            coordinates.reach,
            last_gain=last_gain,
            closing=coordinates.closing,
        )
        if found is not None:
            return found
        # An observation is out of the law's reach.
        wider = start.copy()
        wider[layout.mean_size] *= 8**layout.power
        wider[layout.shape] = layout.law.widened(start[layout.shape])
        start = np.where(coordinates.free, wider, start)
    return None
