"""One analysis as text, JSON or a web page."""

from __future__ import annotations

import base64
import html
import io
import json
import math
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from stablets.dates import labels as dates
from stablets.distributions.stable import Stable
from stablets.models import codifference
from stablets.models.elliptical.summary import FULL_UP_TO
from stablets.models.filter import Filter
from stablets.models.panel.results import EllipticalARMAResults
from stablets.models.residual_tests import residual_test
from stablets.plots import canvas
from stablets.tables.report import Report, Table, frame_table
from stablets.version import __version__

_LEVELS = [0.05, 0.01]
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2733; max-width: 1000px; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; margin: 1.6em 0; border-block: 2px solid #33475b; }
td { font-variant-numeric: tabular-nums; }
caption { font-weight: 600; text-align: left; padding-bottom: .3em; white-space: nowrap; }
th, td { padding: .15em .8em; text-align: right; }
th:first-child, td + th { text-align: left; }
tr:nth-child(even) { background: #f1f5f9; }
main { overflow-x: auto; }
img { max-width: 100%; }
"""


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, pd.DataFrame):
        return _strict(value.to_dict(orient="index"))
    if isinstance(value, dict | pd.Series):
        return {str(key): _strict(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, eq=False)
class Analysis:
    """What was read and fitted, and the portfolio's law in the next period."""

    returns: pd.DataFrame
    results: Any
    weights: pd.Series
    law: Stable
    warnings: list[str]

    @property
    def _joint(self) -> bool:
        return isinstance(self.results, EllipticalARMAResults)

    @property
    def _risk(self) -> pd.DataFrame:
        risks = {
            "value_at_risk": self.law.value_at_risk(_LEVELS),
            "expected_shortfall": self.law.expected_shortfall(_LEVELS),
        }
        return pd.DataFrame(risks, index=_LEVELS)

    @property
    def _input(self) -> dict[str, Any]:
        read = self.returns.attrs
        used = self.results.model.data
        span = {"start": dates.label_text(used.index[0]), "end": dates.label_text(used.index[-1])}
        facts = {"columns": list(used.names), **span, "rows": len(used.index)}
        return read | facts | {"rows_dropped": read["rows_dropped"] + used.dropped}

    def summary(self) -> Report:
        """What was read, the model's own summary, and the risk figures."""
        read = self._input
        own = self.results.summary()
        few = len(self.weights) <= FULL_UP_TO
        rows = [
            ["Columns:", ", ".join(read["columns"][:FULL_UP_TO]) + f", ... ({len(self.weights)} in all)" * (not few)]
        ]
        for name, source in read["sources"].items() if few else ():
            rows.append(
                [f"{name} is from:", Path(source["file"]).name + f", {source['header']}" * bool(source["header"])]
            )
        kind = "prices, now percent log returns" if read["kind"] == "prices" else "returns, in the file's units"
        rows += [["Read as:", kind], ["Span:", f"{read['start']} to {read['end']}"], ["Returns:", str(read["rows"])]]
        rows.append(["Rows dropped (incomplete):", str(read["rows_dropped"])])
        risk = self._risk.set_axis([f"{level:.0%}" for level in _LEVELS]).set_axis(
            ["value at risk", "expected shortfall"], axis=1
        )
        notes = [f"{note}." for note in read["notes"]] + own.notes
        if self._joint or self.weights.iloc[0] != 1:
            equal = self._joint and self.weights.nunique() == 1
            listed = (
                f"{self.weights.iloc[0]:.4g} each"
                if equal
                else ", ".join(f"{n} {w:g}" for n, w in self.weights.items())
            )
            notes.append(f"The risk figures are for the portfolio with weights {listed}.")
        tables = [
            Table(rows, "Input", headed=False),
            *own.tables,
            frame_table(risk, "Next period's risk (a loss is positive)"),
        ]
        return Report(tables, notes)

    def as_json(self) -> str:
        """Strict JSON; docs/files.md lists its keys."""
        results = self.results
        out = {"stablets": __version__, "input": self._input, "model": type(results.model).__name__}
        out |= {"converged": results.converged, "nobs": results.nobs, "warnings": self.warnings}
        out |= {"params": results.params, "bse": results.bse}
        if self._joint:
            out |= {"alpha": results.alpha, "dispersion": results.dispersion, "correlation": results.correlation}
            out |= {
                "tail_dependence": results.tail_dependence(),
                "near_pd_changed": results.innovations.correction.changed,
            }
            out["filters"] = {name: _filter_json(f) for name, f in results.records.items()}
        else:
            out |= {"alpha": results.dist.alpha, "llf": results.llf, "aic": results.aic, "bic": results.bic}
            out["portmanteau"] = _filter_json(results.as_filter())["portmanteau"]
        out |= {"weights": self.weights, "next_period": asdict(self.law), "risk": self._risk.T}
        return json.dumps(_strict(out), indent=2, allow_nan=False)

    def _figures(self) -> dict[str, Any]:
        from matplotlib.figure import Figure  # not pyplot, which would look for a screen

        size = (14, 7.5) if self._joint else (10.4, 7.4)
        figures = {"Diagnostics": self.results.plot_diagnostics(fig=Figure(size, layout="constrained"))}
        if self._joint:
            shown = list(self.results.records.items())[:12]
            rows = -(-len(shown) // 2)
            fig, axes = canvas.panels(rows, 2, Figure((11, 3 * rows), layout="constrained"), None)
            for ax, (name, f) in zip(axes, shown):
                lags = min(20, len(f.resid) // 4)
                codifference.of_residuals(f.std_resid.rename(name), lags, 0).plot(ax=ax)
            if len(shown) % 2:
                axes[-1].remove()
            figures["Codifference of the standardised residuals" + " (first 12 series)" * (len(self.weights) > 12)] = (
                fig
            )
        return figures

    def as_html(self) -> str:
        """One page that loads nothing from elsewhere."""
        title = html.escape("stablets: " + ", ".join(self._input["columns"][:FULL_UP_TO]))
        pictures = []
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still show such a name
            for heading, fig in self._figures().items():
                fig.savefig(png := io.BytesIO(), format="png", dpi=100)
                source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
                pictures.append(f'<h2>{heading}</h2>\n<img alt="{heading}" src="{source}">')
        head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
        body = "\n".join([f"<h1>{title}</h1>", self.summary().as_html(), *pictures])
        parts = f"<head>{head}<style>{_STYLE}</style></head>\n<body><main>\n{body}\n</main></body>"
        return f'<!DOCTYPE html>\n<html lang="en">{parts}</html>\n'


def _filter_json(fitted: Filter) -> dict[str, Any]:
    lags, test = residual_test(fitted.std_resid, fitted.arma_terms)
    return {
        "params": fitted.params,
        "bse": fitted.bse,
        "converged": fitted.converged,
        "portmanteau": {"lags": lags, **test._asdict()},
    }
