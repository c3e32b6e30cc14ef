"""``stablets fit``: read, fit, and hand the results to the report."""

from __future__ import annotations

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stablets.cli.report import Analysis
from stablets.distributions import vectors
from stablets.distributions.stable import Stable, weighted_sums
from stablets.models.panel.model import EllipticalARMA
from stablets.models.series.models import StableARMA, StableGARCH
from stablets.reading.returns import read_returns
from stablets.storage.atomic import replacing, writable


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before the fit, so that a mistyped path costs neither time nor an input file."""
    taken = [Path(name).expanduser().resolve() for name in arguments.files]
    for name in (arguments.html, arguments.save):
        if name is not None:
            if (target := writable(name)) in taken:
                raise ValueError(f"{name} is already an input or an output of this command; choose another name")
            taken.append(target)


def _fit(
    returns: pd.DataFrame, order: tuple[int, ...], garch: tuple[int, ...] | None, weights: Any
) -> tuple[Any, Stable]:
    """The results, and the portfolio's law in the next period."""
    if returns.shape[1] > 1:
        joint = EllipticalARMA(returns, order=order, garch=garch, missing="drop").fit()
        return joint, joint.portfolio(weights)
    options: dict[str, Any] = {"order": order, "missing": "drop"}
    single = (StableGARCH(returns, garch=garch, **options) if garch else StableARMA(returns, **options)).fit()
    return single, weighted_sums(single.get_forecast().dist(0), weights).at(0)


def run(arguments: argparse.Namespace) -> str:
    """Write any files asked for, and return the text for standard output."""
    _check_outputs(arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report repeats the reader's notes
        options = {name: getattr(arguments, name) for name in ("columns", "kind", "dayfirst", "decimal")}
        returns = read_returns(arguments.files, **options)
    dim = returns.shape[1]
    weights = (
        np.full(dim, 1 / dim) if arguments.weights is None else vectors.weight_vector(arguments.weights, dim, None)
    )
    garch = tuple(arguments.garch) if any(arguments.garch or ()) else None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results, law = _fit(returns, tuple(arguments.order), garch, weights)
    remarks = [" ".join(str(w.message).split()) for w in caught if not issubclass(w.category, DeprecationWarning)]
    analysis = Analysis(returns, results, pd.Series(weights, returns.columns), law, remarks)
    output = analysis.as_json() if arguments.json else analysis.summary().as_text()
    if arguments.html is not None:
        page = analysis.as_html()
        with replacing(arguments.html) as file:
            file.write(page.encode())
    if arguments.save is not None:
        results.save(arguments.save)
    for remark in remarks:
        print("stablets: warning:", remark, file=sys.stderr)
    return output
