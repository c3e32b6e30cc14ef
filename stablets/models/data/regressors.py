"""Regressors, in the sample and past it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stablets.dates.calendar import Calendar
from stablets.models.data import checking
from stablets.models.data.checking import FILL_OR_DROP, Endog
from stablets.models.data.data import Data
from stablets.models.data.tables import as_frame, own_index, refuse_cells
from stablets.support.types import Array, TableLike


def check_regression(
    endog: Endog, exog: Endog | None, missing: str, *, single: bool = True, levels: bool = False
) -> tuple[Data, Data | None]:
    """Series in time order, and their regressors on the same rows. The caller checks that there are enough rows."""
    if exog is None or isinstance(exog, Data):
        return checking.check(endog, missing, single=single, timed=True, levels=levels, min_rows=0), exog
    assert not isinstance(endog, Data)
    y = as_frame(endog)
    x = as_frame(exog, "exog")
    if len(x) != len(y):
        raise ValueError(f"exog is not aligned with endog: it has {len(x)} rows, and endog has {len(y)}")
    if own_index(exog) is not None:
        if own_index(endog) is None:
            y = y.set_axis(x.index)
        elif not x.index.equals(y.index):
            Calendar.of(y.index).check_order()
            raise ValueError("exog is not aligned with endog: their indexes differ")
    x = x.set_axis(y.index)
    gaps = x.isna().any(axis=1).to_numpy()
    observed = y.notna().all(axis=1).to_numpy()
    if missing == "raise":  # as in endog, gaps at either end are what lags and differences leave
        at_ends = np.logical_and.accumulate(gaps) | np.logical_and.accumulate(gaps[::-1])[::-1]
        inside = observed & (~at_ends | gaps.all())
        refuse_cells(x.isna().to_numpy() & inside[:, None], x, "exog", "a missing value (NaN)", FILL_OR_DROP)
    data = checking.check(y, missing, single=single, timed=True, levels=levels, min_rows=0, beside=x)
    x = x[observed & ~gaps]
    refuse_cells(np.isinf(x.to_numpy()), x, "exog", "an infinite value")
    rows = np.array(x.to_numpy().T, order="C")
    rows.flags.writeable = False
    return data, Data(rows, data.calendar, x.columns.copy())


@dataclass(frozen=True, eq=False)
class FutureExog:
    """Regressors past the sample, one a row, and their dates if they have any."""

    rows: Array | None
    count: int
    dates: pd.Index | None = None

    @classmethod
    def of(cls, exog: TableLike | None, known: Data | None) -> FutureExog:
        """From the user's `exog`, for a model whose regressors in the sample are `known`."""
        if known is None:
            if exog is not None:
                raise ValueError("exog was given, but the model has none")
            return cls(None, 0)
        if exog is None or (isinstance(exog, list | np.ndarray | pd.DataFrame | pd.Series) and not len(exog)):
            return cls(None, len(known.names))
        frame = checking.new_rows(exog, known.names, "exog")
        refuse_cells(~np.isfinite(frame.to_numpy()), frame, "exog", "a missing (NaN) or infinite value")
        labels = checking.row_labels(exog, frame)
        return cls(frame.to_numpy().T, len(known.names), _future_dates(labels, known.calendar))

    def calendar_after(self, sample: Calendar) -> Calendar:
        """The sample's calendar, continued by our dates."""
        return sample if self.dates is None else sample.appended(len(self.dates), self.dates)

    def for_steps(self, steps: int) -> Array:
        """(regressors, steps), once checked to cover just so many periods."""
        if not self.count or not steps:
            return np.zeros((self.count, steps))
        if self.rows is None:
            raise ValueError(f"the model has exog, so {steps} future row(s) of exog are needed")
        if self.rows.shape[1] != steps:
            raise ValueError(f"exog must have shape {(steps, self.count)}, not {self.rows.T.shape}")
        return self.rows


def _future_dates(labels: pd.Index | None, sample: Calendar) -> pd.Index | None:
    if labels is None or sample.dates is None:
        return None
    calendar = Calendar.of(labels)
    if calendar.dates is None:
        return None
    calendar.check_order()
    if type(calendar.dates) is not type(sample.dates):
        raise ValueError("the dates of exog must be of the sample's kind: both periods, or both timestamps")
    if (getattr(calendar.dates, "tz", None) is None) != (getattr(sample.dates, "tz", None) is None):
        raise ValueError("the dates of exog must have a time zone if, and only if, the sample's have one")
    if calendar.dates[0] <= sample.dates[-1]:
        raise ValueError(
            f"exog starts on {calendar.text(0)}, inside the sample, which ends on {sample.text(-1)}: it must hold "
            "the periods after it"
        )
    return labels if labels.dtype.kind in "iu" else calendar.dates
