"""One published method a file: arrays in, a frozen dataclass out."""
