"""From price and return files, as people download and save them, to a frame of returns."""
