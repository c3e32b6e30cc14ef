"""Density, tails and scores of the standard S0 law; `standard.py` picks the method."""
