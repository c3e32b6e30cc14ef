"""New data for a fitted model: other rows of its series, or further ones."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stablets.models.data import checking
from stablets.models.data.data import Data
from stablets.models.data.regressors import FutureExog
from stablets.models.data.tables import as_frame, own_index
from stablets.support.types import TableLike


def matched_exog(endog: TableLike, exog: TableLike | None, known: Data | None) -> pd.DataFrame | None:
    """The regressors of other data, under the model's names."""
    if (exog is None) != (known is None):
        raise ValueError("exog must be given if, and only if, the model has it")
    if exog is None or known is None:
        return None
    frame = checking.new_rows(exog, known.names, "exog")
    index = as_frame(endog).index
    return frame.set_axis(index) if own_index(exog) is None and len(index) == len(frame) else frame


def appended(
    data: Data, exog_data: Data | None, endog: TableLike, exog: TableLike | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The sample followed by new observations, and likewise its regressors. Without labels, they continue the index."""
    if len(data.names) == 1 and np.ndim(endog) == 2 and as_frame(endog).shape[1] > 1:  # type: ignore[arg-type]
        raise ValueError(f"endog must be one series, but it has {as_frame(endog).shape[1]} columns")
    new = checking.new_rows(endog, data.names)
    labels = checking.row_labels(endog, new)
    if labels is not None and isinstance(exog, pd.DataFrame | pd.Series) and exog_data is not None:
        own = checking.row_labels(exog, checking.new_rows(exog, exog_data.names, "exog"))
        if own is not None and not own.equals(labels):
            raise ValueError("exog is not aligned with endog: their indexes differ")
    future = FutureExog.of(exog, exog_data)
    regressors = future.for_steps(len(new))
    index = data.calendar.appended(len(new), future.dates if labels is None else labels).stated()
    frame = pd.DataFrame(np.vstack([data.rows.T, new.to_numpy()]), index, data.names)
    if exog_data is None:
        return frame, None
    return frame, pd.DataFrame(np.hstack([exog_data.rows, regressors]).T, index, exog_data.names)
