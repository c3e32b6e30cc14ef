"""What every model and every result shares: labels, Wald inference and saving."""

from __future__ import annotations

import os
import re
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import chi2, norm
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from stablets.models.data import Data
from stablets.storage import archive
from stablets.support import checks
from stablets.support.types import Array
from stablets.tables.report import Report, Table, frame_table

MAX_COVARIANCE = 3_000


class ChiSquareTest(NamedTuple):
    """A test whose statistic is chi-square under the null hypothesis. `df` need not be whole."""

    statistic: float
    pvalue: float
    df: float

    @classmethod
    def of(cls, statistic: float, df: float) -> ChiSquareTest:
        """With the p-value worked out."""
        return cls(float(statistic), float(chi2.sf(statistic, df)), df)


def warn_if(problem: str) -> None:
    """Raise statsmodels' warning for a fit that failed, at the caller of `fit`."""
    if problem:
        warnings.warn(f"The fit did not converge: {problem}.", ConvergenceWarning, stacklevel=3)


def parameter_vector(role: str, given: Any, names: list[str]) -> Array:
    """Values by name as a vector, with NaN for the names left out."""
    if given is None:
        return np.full(len(names), np.nan)
    if not hasattr(given, "keys"):
        raise TypeError(f"{role} must be a dict by parameter name, such as {{'alpha': 1.7}}")
    if unknown := [key for key in given.keys() if key not in names]:  # noqa: SIM118  (a Series iterates values)
        raise ValueError(f"{role} names {unknown}, but the parameters are {names}")
    return np.array([checks.real_number(f"{role}[{n!r}]", given[n]) if n in given else np.nan for n in names])


def fixed_vector(fixed: Any, names: list[str], symmetric: bool) -> Array:
    """`parameter_vector` for ``fixed=``, with beta at 0 for a symmetric law."""
    vector, beta = parameter_vector("fixed", fixed, names), len(names) - 1 - names[::-1].index("beta")
    if symmetric and abs(vector[beta]) > 0:
        raise ValueError("a symmetric law has beta 0, so beta cannot be fixed at another value")
    if symmetric or (vector[beta - 1] == 2 and np.isnan(vector[beta])):  # at alpha 2, beta has no effect
        vector[beta] = 0
    return vector


class Model(ABC):
    """Checked data under statsmodels' names."""

    data: Data

    @property
    @abstractmethod
    def param_names(self) -> Any:
        """The parameters' names, in order."""

    @property
    def exog_names(self) -> list[str]:
        """`param_names` as text: statsmodels' ``summary_col`` looks for them here."""
        return [str(name) for name in self.param_names]

    @property
    def endog(self) -> Any:
        """The observations in use: a Series for a model of one series, else a DataFrame."""
        return self.data.frame

    @property
    def endog_names(self) -> Any:
        """The name of the series, or a list of them."""
        names = list(self.data.names)
        return names[0] if len(names) == 1 else names


class SeriesModel(Model):
    """A model of one series."""

    @property
    def endog(self) -> pd.Series:
        """The observations in use."""
        return self.data.series(self.data.rows[0], self.data.names[0])


@dataclass(eq=False, repr=False)
class Results(ABC):
    """Estimates with normal-theory inference, under statsmodels' names."""

    model: Any

    def _names(self) -> pd.Index:
        return pd.Index(self.model.param_names)

    @abstractmethod
    def _values(self) -> Array: ...

    @abstractmethod
    def _cov(self, which: Array) -> Array:
        """The covariance of the parameters at these positions; NaN for one that has none."""

    @abstractmethod
    def summary(self, alpha: float = 0.05) -> Report:
        """A statsmodels ``Summary`` (text, HTML, LaTeX and CSV), with intervals at level 1 - `alpha`."""

    def _variances(self, which: Array) -> Array:
        return np.diag(self._cov(which))

    @property
    def _problem(self) -> str:
        return ""

    @cached_property
    def _errors(self) -> Array:
        return np.sqrt(self._variances(np.arange(self._values().size)))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # caches may hold closures

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.nobs} observations, {self._values().size} parameters; see summary()>"

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return len(self.model.data.index)

    @property
    def converged(self) -> bool:
        """False if the fit failed; the summary says why."""
        return not self._problem

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return pd.Series(self._values(), index=self._names(), copy=True)

    @property
    def bse(self) -> pd.Series:
        """Standard errors; NaN for a parameter that is fixed or on a boundary."""
        return pd.Series(self._errors, index=self._names(), copy=True)

    @property
    def tvalues(self) -> pd.Series:
        """Each estimate over its standard error."""
        return self.params / self.bse

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided normal p-values for a true value of zero."""
        return pd.Series(2 * norm.sf(self.tvalues.abs()), index=self._names())

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals at level 1 - `alpha`, in columns 0 and 1."""
        half = critical_value(alpha) * self.bse
        return pd.DataFrame({0: self.params - half, 1: self.params + half})

    def cov_params(self, column: Any = None) -> pd.DataFrame:
        """The covariance of the estimates, or of those that `column` lists by name or position."""
        names = self._names()
        which = np.arange(len(names))
        if column is not None:
            wanted = list(np.atleast_1d(np.array(column, dtype=object)))
            if unknown := [c for c in wanted if isinstance(c, str) and c not in names]:
                raise ValueError(f"there are no parameters named {unknown}")
            which = which[[names.get_loc(c) if isinstance(c, str) else c for c in wanted]]
        if which.size > MAX_COVARIANCE:
            raise ValueError(
                f"a covariance of {which.size:,} parameters is past the limit of {MAX_COVARIANCE:,}: "
                "use bse, or cov_params(column=[...]) for those that you need"
            )
        return pd.DataFrame(self._cov(which), index=names[which], columns=names[which], copy=True)

    def _wald(self, constraints: Any) -> tuple[LikelihoodModelResults, Any]:
        """statsmodels' own results class, on the parameters that the constraints involve."""
        names = self._names()
        text = constraints if isinstance(constraints, list) and constraints else [constraints]
        if all(isinstance(part, str) for part in text):
            joined = ", ".join(text)
            which = np.flatnonzero([_mentions(joined, str(name)) for name in names])
        else:
            matrix, *rest = constraints if isinstance(constraints, tuple) else (constraints,)
            matrix = np.atleast_2d(checks.real_array("r_matrix", matrix))
            if matrix.shape[1] != len(names):
                raise ValueError(f"r_matrix must have {len(names)} columns, not {matrix.shape[1]}")
            which = np.flatnonzero(matrix.any(axis=0))
            constraints = (matrix[:, which], *rest) if rest else matrix[:, which]
        if not which.size:
            raise ValueError(f"the constraint names no parameter; they are {list(names[:30])}")
        cov = self.cov_params(which).to_numpy()
        if (lacking := np.isnan(np.diag(cov))).any():
            raise ValueError(f"{list(names[which][lacking])} is fixed or on a boundary, so it has no Wald test")
        labels = [str(name) for name in names[which]]
        model = SimpleNamespace(data=SimpleNamespace(cov_names=labels, param_names=labels))
        results = LikelihoodModelResults(model, self._values()[which], normalized_cov_params=cov, use_t=False)
        results.df_resid = self.nobs - len(names)
        return results, constraints

    def _test(self, name: str, r_matrix: Any, **options: Any) -> Any:
        results, constraints = self._wald(r_matrix)
        try:
            return getattr(results, name)(constraints, **options)
        except Exception as error:  # the formula engines raise types of their own
            raise ValueError(f"cannot use the constraint {r_matrix!r}: {error}") from None

    def t_test(self, r_matrix: Any) -> Any:
        """Test each linear constraint, given as in statsmodels: ``"alpha = 1.7"``, a matrix, or (R, q)."""
        return self._test("t_test", r_matrix)

    def wald_test(self, r_matrix: Any, *, scalar: bool = True) -> Any:
        """Test linear constraints jointly, by the chi-square statistic."""
        return self._test("wald_test", r_matrix, scalar=scalar)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the results, with their data, to one file that `stablets.load` reads."""
        archive.write(self, path)

    def _coefficients(self, alpha: float, title: str = "", which: Array | None = None) -> Table:
        names, values = self._names(), self._values()
        errors = self._errors if which is None else np.sqrt(self._variances(which))
        if which is not None:
            names, values = names[which], values[which]
        return coefficient_table(pd.Series(values, index=names), errors, alpha, title)

    def _problem_notes(self) -> list[str]:
        return [f"THE FIT DID NOT CONVERGE: {self._problem}."] * bool(self._problem)


class HasLikelihood:
    """Information criteria from `llf`, `df_model` and `nobs_effective`."""

    llf: Any
    df_model: Any
    nobs: Any

    @property
    def nobs_effective(self) -> int:
        """The number of terms in the likelihood."""
        return self.nobs

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return -2 * self.llf + 2 * self.df_model

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return float(-2 * self.llf + np.log(self.nobs_effective) * self.df_model)

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion."""
        return float(-2 * self.llf + 2 * np.log(np.log(self.nobs_effective)) * self.df_model)

    def _criteria(self) -> dict[str, float]:
        return {"Log Likelihood": self.llf, "AIC": self.aic, "BIC": self.bic, "HQIC": self.hqic}


def _mentions(text: str, name: str) -> bool:
    """Whether `name` stands in `text` whole, and not as part of a longer name."""
    return name in text and bool(re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", text))


def critical_value(alpha: float) -> float:
    """The two-sided normal critical value."""
    return float(norm.isf(checks.probabilities("alpha", alpha, closed=False) / 2))


def coefficient_table(params: pd.Series, errors: Array, alpha: float, title: str = "") -> Table:
    """statsmodels' usual six columns."""
    with np.errstate(divide="ignore", invalid="ignore"):
        z, half = np.where(errors > 0, params / errors, np.nan), critical_value(alpha) * errors
    columns = {"coef": params, "std err": errors, "z": z, "P>|z|": 2 * norm.sf(np.abs(z))}
    columns |= {f"[{alpha / 2:g}": params - half, f"{1 - alpha / 2:g}]": params + half}
    return frame_table(pd.DataFrame(columns), title, {"z": 3, "P>|z|": 3})
