"""Estimators of the elliptical stable law. Data is (columns, observations)."""
