"""Models of one time series: ARMA and GARCH share their specification, likelihood and results."""
