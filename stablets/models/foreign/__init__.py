"""The results of arch and statsmodels, translated. Importing this imports neither."""
