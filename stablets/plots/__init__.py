"""Figures and summary tables, drawn from numbers handed to them."""
