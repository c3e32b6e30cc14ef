"""What both commands do: read, analyse, and write the outputs."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stablets.cli import page, wording
from stablets.cli.analysis import Analysis
from stablets.reading.returns import read_returns
from stablets.storage.atomic import replacing, writable

_READING = ("columns", "kind", "dayfirst", "decimal", "join")


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before the fit, so that a mistyped path costs neither time nor an input file."""
    taken = [Path(name).expanduser().resolve() for name in arguments.files]
    for name in (arguments.html, arguments.save):
        if name is not None:
            if (target := writable(name)) in taken:
                raise ValueError(f"{name} is already an input or an output of this command; choose another name")
            taken.append(target)


def _without_rates(returns: pd.DataFrame, arguments: argparse.Namespace) -> pd.DataFrame:
    """An interest rate is no risky asset, unless it was asked for by name or by a weight."""
    rates = returns.attrs["rates"]
    if not rates or arguments.columns or len(arguments.weights or ()) == returns.shape[1]:
        return returns
    return without(returns, rates, f"{', '.join(rates)} looks like an interest rate, and was left out")


def without(returns: pd.DataFrame, names: list[str], note: str) -> pd.DataFrame:
    """The returns less some columns, with a note that says why."""
    kept = returns.drop(columns=names).dropna(how="all")
    sources = {name: source for name, source in returns.attrs["sources"].items() if name not in names}
    kept.attrs = returns.attrs | {"sources": sources, "notes": [*returns.attrs["notes"], note]}
    return kept


def run(analyse: Callable[[pd.DataFrame, argparse.Namespace], Analysis], arguments: argparse.Namespace) -> str:
    """Write any files asked for, and return the text for standard output."""
    _check_outputs(arguments)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        returns = read_returns(arguments.files, **{name: getattr(arguments, name) for name in _READING})
        analysis = analyse(_without_rates(returns, arguments), arguments)
    texts = [str(w.message) for w in caught if not issubclass(w.category, DeprecationWarning | ResourceWarning)]
    remarks = list(dict.fromkeys(filter(None, (wording.for_note(text, arguments.command) for text in texts))))
    analysis = replace(analysis, warnings=remarks)
    output = analysis.as_json() if arguments.json else analysis.as_text()
    if arguments.html is not None:
        text = page.as_html(analysis)
        with replacing(arguments.html) as file:
            file.write(text.encode())
    if arguments.save is not None:
        analysis.results.save(arguments.save)
    for remark in remarks:
        print("stablets: warning:", remark, file=sys.stderr)
    return output
