"""Dates: how they are spelled, and the calendar that an index follows."""
