"""Autoregression with leads as well as lags."""
