"""Interpolation, quadrature, optimisation and matrix repair, on plain arrays."""
