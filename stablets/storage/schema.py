"""Which records a file may hold, and their fields.

This table is the file format. The names in a file are fixed: when a class or an attribute is renamed,
change only the right-hand side; when a field's meaning changes, raise `archive.VERSION` and add to `migrations`.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module

_SERIES_MODEL = "data exog_data specification missing"
_ELLIPTICAL = "alpha loc dispersion problem"

# The record's name in a file: (its class, its attributes). A field is its attribute less any leading "_".
# Classes are named rather than imported because they import this package to save themselves.
RECORDS = {
    "data": ("models.data.data.Data", "rows calendar names dropped halted findings"),
    "calendar": ("dates.calendar.Calendar", "labels offset"),
    "finding": ("support.findings.Finding", "kind text column"),
    "estimate": ("estimators.estimate.Estimate", "params cov findings problem"),
    "stable": ("distributions.stable.Stable", "alpha beta scale loc param"),
    "process": ("distributions.process.StableProcess", "ar ma innovation"),
    "stable_model": ("models.stable.StableModel", "data dist symmetric"),
    "stable_results": ("models.stable.StableResults", "model _estimate method _fixed _frequencies"),
    "codifference_model": ("models.codifference.Codifference", "data nlags grid weights"),
    "sample_codifference": ("estimators.rosadi_deistler.SampleCodifference", "grid values joint phi lost"),
    "codifference_results": (
        "models.codifference.CodifferenceResults",
        "model _sample _weights cov_type process _limit _white _white_imaginary _absorbed",
    ),
    "specification": (
        "models.series.specification.Specification",
        "order trend symmetric garch asymmetric power dist seasonal_order",
    ),
    "arma_model": ("models.series.models.StableARMA", _SERIES_MODEL),
    "garch_model": ("models.series.models.StableGARCH", _SERIES_MODEL),
    "arma_results": ("models.series.results.StableARMAResults", "model _estimate _fixed"),
    "garch_results": ("models.series.results.StableGARCHResults", "model _estimate _fixed"),
    "near_pd": ("numerics.nearest.NearPD", "matrix changed distance iterations converged"),
    "wave_fit": ("estimators.kogon_williams.WaveFit", "params centre unit frequencies loadings"),
    "margins": ("estimators.elliptical.margins.Margins", "params waves problems"),
    "projection": ("estimators.elliptical.nolan.Projection", f"{_ELLIPTICAL} margins pairs squares"),
    "moments": ("estimators.elliptical.bodnar.Moments", f"{_ELLIPTICAL} source frequencies rescale"),
    "full_likelihood": ("estimators.elliptical.likelihood.FullLikelihood", _ELLIPTICAL),
    "scatter": ("estimators.elliptical.shrinkage.Scatter", "matrix gain problem"),
    "shrinkage": ("estimators.elliptical.shrinkage.Shrinkage", f"{_ELLIPTICAL} margins scatter"),
    "moving_correlation": ("distributions.correlation.MovingCorrelation", "a b scatter gain"),
    "dynamic_estimate": ("estimators.elliptical.dynamic.DynamicEstimate", "correlation cov findings problem"),
    "elliptical_model": ("models.elliptical.model.EllipticalModel", "data"),
    "elliptical_results": (
        "models.elliptical.results.EllipticalResults",
        "model _estimate _margins correction method univariate pairs _trouble",
    ),
    "scale_recursion": ("distributions.volatility.ScaleRecursion", "omega arch asym garch power errors scales"),
    "recursion": ("distributions.recursion.Recursion", "ar ma forcing volatility"),
    "filter": (
        "models.filter.Filter",
        "title params bse endog resid conditional_scale recursion arma_terms problem findings no_forecast no_paths",
    ),
    "panel_model": (
        "models.panel.model.EllipticalARMA",
        "data order garch asymmetric power correlation filter missing",
    ),
    "panel_results": (
        "models.panel.results.EllipticalARMAResults",
        "model _fitted _filters innovations _dynamic _summary_lags _source",
    ),
    "spectral_model": ("models.spectral.SpectralModel", "data points"),
    "spectral_results": (
        "models.spectral.SpectralResults",
        "model _estimates method _alpha_source _draws _seed _n_jobs _progress _bootstrap_cov",
    ),
    "cross_model": ("models.cross_codifference.CrossCodifference", "data nlags grid"),
    "sample_cross": ("estimators.cross_codifference.SampleCross", "grid centre unit values joint phi lost"),
    "cross_results": ("models.cross_codifference.CrossCodifferenceResults", "model _sample cov_type"),
    "var_model": ("models.var.model.StableVAR", "data exog_data order trend missing"),
    "regression": ("estimators.elliptical.regression.Regression", "coefficients law"),
    "var_results": ("models.var.results.StableVARResults", "model _estimate _first _source"),
    "noncausal_model": ("models.noncausal.model.NoncausalAR", "data order trend symmetric missing"),
    "noncausal_results": ("models.noncausal.results.NoncausalARResults", "model _estimate _table"),
    "backtest_results": (
        "backtesting.results.BacktestResults",
        "forecasts levels horizon _ranks _title _fits _problem _noticed",
    ),
}
_BY_CLASS = {f"stablets.{path}": name for name, (path, _) in RECORDS.items()}


def record_of(value: object) -> str | None:
    """The name of the record that stores `value`, if any does."""
    paths = (f"{kind.__module__}.{kind.__qualname__}" for kind in type(value).__mro__)
    return next((_BY_CLASS[path] for path in paths if path in _BY_CLASS), None)


@cache
def class_of(record: str) -> type:
    """The class behind a record's name."""
    module, _, name = RECORDS[record][0].rpartition(".")
    return getattr(import_module(f"stablets.{module}"), name)


def attributes_of(record: str) -> dict[str, str]:
    """The attribute behind each field."""
    return {name.lstrip("_"): name for name in RECORDS[record][1].split()}
