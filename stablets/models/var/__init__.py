"""Vector autoregression with elliptical stable innovations."""
