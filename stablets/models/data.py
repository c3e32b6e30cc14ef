"""The one place where data is checked and labelled."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stablets.estimators.robust import centre_and_scale
from stablets.models import dates
from stablets.support import checks, limits
from stablets.support.types import Array

MIN_ROWS = 10


@dataclass(frozen=True, eq=False)
class Data:
    """A private read-only copy, one row of `rows` a column of the input. `dropped` counts rows left out."""

    rows: Array
    index: pd.Index
    names: pd.Index
    dropped: int

    @property
    def frame(self) -> pd.DataFrame:
        """A labelled copy."""
        return pd.DataFrame(self.rows.T, index=self.index, columns=self.names, copy=True)

    def series(self, values: Array, name: Any = None) -> pd.Series:
        """A copy of `values` on the data's index."""
        return pd.Series(values, index=self.index, name=name, copy=True)

    def square(self, matrix: Array) -> pd.DataFrame:
        """A copy of `matrix` with the columns' names on both axes."""
        return pd.DataFrame(matrix, index=self.names, columns=self.names, copy=True)

    def notes(self) -> list[str]:
        """What a summary should say about the data."""
        return [f"{self.dropped} row(s) with missing values were left out."] * bool(self.dropped)


def is_labelled(values: Any) -> bool:
    """Whether `values` carries an index of its own."""
    return isinstance(values, pd.Series | pd.DataFrame)


def as_frame(values: Any, role: str = "endog") -> pd.DataFrame:
    """Any table-like input as a frame of floats, with NaN for what is missing."""
    stem = "x" if role == "exog" else "y"
    if isinstance(values, pd.Series):
        frame = values.to_frame(stem + "1" * (role == "exog") if values.name is None else values.name)
    elif isinstance(values, pd.DataFrame | dict):
        frame = pd.DataFrame(values)
    else:
        try:
            array = np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else np.asarray(values)
        except ValueError:
            raise ValueError(f"{role} must be a rectangular table: its rows differ in length") from None
        if array.ndim not in (1, 2):
            raise ValueError(f"{role} must have one or two dimensions, not shape {array.shape}")
        frame = pd.DataFrame(array, copy=False)
        numbered = frame.shape[1] > 1 or role == "exog"
        frame.columns = [f"{stem}{k + 1}" if numbered else stem for k in range(frame.shape[1])]
    checks.whole_number(f"the number of columns of {role}", frame.shape[1], 1, limits.MAX_COLUMNS)
    checks.whole_number(f"the number of rows of {role}", len(frame), 0, limits.MAX_ROWS)
    checks.whole_number(f"the number of values in {role}", frame.size, 0, limits.MAX_CELLS)
    if (twice := pd.Index([str(name) for name in frame.columns]).duplicated()).any():
        raise ValueError(f"{role} has two columns named {frame.columns[twice][0]!r}")
    if (frame.dtypes == np.float64).all():
        return frame
    columns = [_numbers(name, column, role) for name, column in frame.items()]
    return pd.DataFrame(np.array(columns).T, index=frame.index, columns=frame.columns)


def _numbers(name: Any, column: pd.Series, role: str) -> Array:
    kind = pd.api.types.infer_dtype(column, skipna=True)
    accepted = ["floating", "integer", "mixed-integer-float", "decimal", "empty"] + ["boolean"] * (role == "exog")
    if kind not in accepted:
        what = "text" if kind in ("string", "bytes", "mixed", "mixed-integer") else f"{kind} values"
        raise TypeError(f"column {name!r} of {role} is not numeric: it holds {what}")
    return column.to_numpy(dtype=float, na_value=np.nan)


def refuse_cells(bad: Array, frame: pd.DataFrame, role: str, what: str, advice: str = "") -> None:
    """Raise for the first true cell of `bad`, naming its column and row."""
    if bad.any():
        row, column = np.argwhere(bad)[0]
        where = dates.label_text(frame.index[row])
        raise ValueError(f"column {frame.columns[column]!r} of {role} has {what} at row {where}{advice}")


def check(
    endog: Any, missing: str = "raise", *, single: bool = False, timed: bool = False, min_rows: int = MIN_ROWS
) -> Data:
    """Check `endog`. `single` demands one column, and `timed` an index in time order."""
    checks.one_of("missing", missing, ("raise", "drop"))
    frame = as_frame(endog)
    if single and frame.shape[1] > 1:
        raise ValueError(f"endog must be one series, but it has {frame.shape[1]} columns")
    if timed:
        dates.check_order(frame.index)
    total, values = len(frame), frame.to_numpy()
    refuse_cells(np.isinf(values), frame, "endog", "an infinite value")
    if (gaps := np.isnan(values)).any():
        if (empty := gaps.all(axis=0)).any():
            raise ValueError(f"column {frame.columns[empty][0]!r} of endog is all missing (NaN)")
        whole = np.flatnonzero(~gaps.any(axis=1))
        span = slice(whole[0], whole[-1] + 1) if whole.size else slice(0)
        if missing == "raise":
            advice = '; fill it, or pass missing="drop"'
            refuse_cells(gaps[span], frame.iloc[span], "endog", "a missing value (NaN)", advice)
        frame = frame.iloc[whole if gaps[span].any() else span]
    if len(frame) < min_rows:
        names = ", ".join(map(repr, frame.columns[:5]))
        raise ValueError(f"too few rows: {names} has {len(frame)} usable observations, and {min_rows} are needed")
    rows = np.array(frame.to_numpy().T, order="C")
    if min_rows >= MIN_ROWS:
        spread = np.ptp(rows, axis=1)
        if (constant := spread <= 4e-16 * np.abs(rows[:, 0])).any():
            raise ValueError(f"column {frame.columns[constant][0]!r} of endog is constant")
        if (extreme := (spread > 1e100) | (spread < 1e-100)).any():
            raise ValueError(f"column {frame.columns[extreme][0]!r} of endog has a range outside 1e-100 to 1e100")
    rows.flags.writeable = False
    return Data(rows, frame.index.copy(), frame.columns.copy(), total - len(frame))


def check_regression(endog: Any, exog: Any, missing: str, min_rows: int = MIN_ROWS) -> tuple[Data, Data | None]:
    """One series in time order, and its regressors on the same rows."""
    if exog is None:
        return check(endog, missing, single=True, timed=True, min_rows=min_rows), None
    y, x = as_frame(endog), as_frame(exog, "exog")
    dates.check_order(y.index)
    if len(x) != len(y):
        raise ValueError(f"exog is not aligned with endog: it has {len(x)} rows, and endog has {len(y)}")
    if is_labelled(endog) and is_labelled(exog) and not x.index.equals(y.index):
        raise ValueError("exog is not aligned with endog: their indexes differ")
    if not is_labelled(endog) and is_labelled(exog):
        y = y.set_axis(x.index)
    x, gaps = x.set_axis(y.index), x.isna().any(axis=1).to_numpy()
    if missing == "raise":  # as in endog, gaps at either end are what lags and differences leave
        ends = np.logical_and.accumulate(gaps) | np.logical_and.accumulate(gaps[::-1])[::-1]
        inner = x.isna().to_numpy() & (~ends | gaps.all())[:, None] & y.notna().to_numpy()[:, :1]
        refuse_cells(inner, x, "exog", "a missing value (NaN)", '; fill it, or pass missing="drop"')
    y = y.mask(np.broadcast_to(gaps[:, None], y.shape))
    data = check(y, missing, single=True, timed=True, min_rows=min_rows)
    x = x[y.iloc[:, 0].notna().to_numpy()]
    refuse_cells(np.isinf(x.to_numpy()), x, "exog", "an infinite value")
    rows = np.array(x.to_numpy().T, order="C")
    rows.flags.writeable = False
    return data, Data(rows, data.index, x.columns.copy(), 0)


def future_exog(exog: Any, known: Data | None, steps: int) -> Array:
    """Regressors for `steps` periods past the sample: (regressors, steps)."""
    if known is None:
        if exog is not None:
            raise ValueError("exog was given, but the model has none")
        return np.zeros((0, steps))
    if not steps:
        return np.zeros((len(known.names), 0))
    if exog is None:
        raise ValueError(f"the model has exog, so {steps} future row(s) of exog are needed")
    if not is_labelled(exog) and np.ndim(exog) < 2 and np.size(exog) == steps * len(known.names):
        exog = np.reshape(exog, (steps, -1))
    frame = as_frame(exog, "exog")
    if frame.shape != (steps, len(known.names)):
        raise ValueError(f"exog must have shape {(steps, len(known.names))}, not {frame.shape}")
    frame = in_known_order(frame, known.names) if isinstance(exog, pd.DataFrame) else frame
    refuse_cells(~np.isfinite(frame.to_numpy()), frame, "exog", "a missing (NaN) or infinite value")
    return frame.to_numpy().T


def in_known_order(frame: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    """New regressors matched to the model's by name, if they share any."""
    if set(frame.columns) == set(names):
        return frame[list(names)]
    if frame.shape[1] != len(names) or set(frame.columns) & set(names):
        raise ValueError(f"exog must have the columns {list(names)}, not {list(frame.columns)}")
    return frame.set_axis(names, axis=1)


def refuse_duplicate_columns(data: Data) -> None:
    """Refuse two columns that are the same up to a shift and a factor."""
    sample = data.rows[:, :: 1 + data.rows.shape[1] // 5_000]
    centred = sample - sample.mean(axis=1, keepdims=True)
    signature = np.abs(centred @ np.cos(np.arange(centred.shape[1]) ** 2.0))
    signature /= np.maximum(np.abs(centred).max(axis=1), 1e-300)
    order = np.argsort(signature)
    for k in np.flatnonzero(np.diff(signature[order]) < 1e-9):
        pair = np.sort(order[k : k + 2])
        centre, scale = centre_and_scale(data.rows[pair])
        a, b = (data.rows[pair] - centre[:, None]) / scale[:, None]
        if any(np.allclose(a, sign * b, rtol=1e-9, atol=1e-9) for sign in (1, -1)):
            first, second = data.names[pair]
            raise ValueError(f"column {second!r} duplicates column {first!r} (they are collinear); drop one")


def warn_of_heavy_ties(data: Data) -> None:
    """Warn of a column with over a sixth of its values at its median, as a thinly traded asset has at zero."""
    middle = np.median(data.rows, axis=1)
    ties = (data.rows == middle[:, None]).sum(axis=1)
    if ties[k := ties.argmax()] > max(2, len(data.index) / 6):
        text = f"In column {data.names[k]!r}, {ties[k]} of {len(data.index)} values are tied at {middle[k] + 0.0:g}"
        warnings.warn(f"{text}, which a stable law does not allow.", RuntimeWarning, stacklevel=3)
