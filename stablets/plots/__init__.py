"""Figures, drawn from numbers handed to them."""
