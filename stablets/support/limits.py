"""Stated limits, far above real use; docs/limits.md lists them."""

MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 200_000_000
MAX_LAGS = 2_000
MAX_ORDER = 50
MAX_HORIZON = 100_000
MAX_DRAWS = 100_000
