"""Maximum likelihood for a regression with ARMA errors, a GARCH scale and any of `estimators.laws`."""
