"""Maximum likelihood for a regression with ARMA errors, a GARCH scale and stable innovations."""
