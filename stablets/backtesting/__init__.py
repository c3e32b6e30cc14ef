"""Out-of-sample value at risk and expected shortfall, their tests, and the comparison of models."""

from stablets.backtesting.statistics import coverage_tests

__all__ = ["coverage_tests"]
