"""The U-statistic for the tail index, on labelled data."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stablets.estimators import ustat
from stablets.models import data as checking
from stablets.support.types import Seed


@dataclass(frozen=True, eq=False)
class UStatAlpha:
    """The result of `ustat_alpha`.

    Attributes
    ----------
    alpha, bse : float
        The estimate, capped at 2, and its standard error.
    nobs : int
        The number of rows used.
    center : Series
        What was subtracted from the data.
    exact : bool
        Whether every pair of rows was used.
    notes : tuple of str
        What was done about zeros, ties and size.
    """

    alpha: float
    bse: float
    nobs: int
    center: pd.Series
    exact: bool
    notes: tuple[str, ...]


def ustat_alpha(data: Any, *, center: bool = True, missing: str = "raise", rng: Seed = 0) -> UStatAlpha:
    r"""The tail index of a stable law in any dimension, by Fan's U-statistic.

    :math:`1 / \alpha` is the mean over pairs of :math:`\{\log|x + y| - (\log|x| + \log|y|) / 2\} / \log 2`.
    The standard error is that of the Hoeffding projection, with the centre's error included.

    If the data has ties or opposite pairs, the logarithm is smoothed near zero in a way that keeps the
    kernel's mean. Rows of zeros beyond what rounding explains are left out, with a warning.

    Parameters
    ----------
    data : array_like
        One series, or observations by columns.
    center : bool
        Whether to subtract the estimated S1 location. The kernel needs a strictly stable law.
    missing : {"raise", "drop"}
        What to do with rows that have NaN.
    rng : int or Generator
        Past 20,000 rows only the pairs within random groups are used, and past 1,500,000 / (columns + 1)
        rows only a random sample of that many. This seeds both.

    Returns
    -------
    UStatAlpha

    Examples
    --------
    >>> x = st.EllipticalStable(1.2, [[1, 0.5], [0.5, 1]]).rvs(5_000, rng=0)
    >>> round(st.ustat_alpha(x).alpha, 1)
    1.2
    """
    checked = checking.check(data, missing)
    found = ustat.tail_index(checked.rows.T, centre=bool(center), rng=rng)
    if found.repeats:
        warnings.warn(found.notes[0], RuntimeWarning, stacklevel=2)
    else:
        checking.warn_of_heavy_ties(checked)
    centre = pd.Series(found.centre, index=checked.names)
    return UStatAlpha(found.alpha, found.bse, int(found.kept.sum()), centre, found.exact, found.notes)
