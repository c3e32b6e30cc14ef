"""Stable errors inside the arch package. Importing this imports arch."""
