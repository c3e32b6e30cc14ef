"""Run the tutorial in ``figures/``, where its code saves the pictures that it and the README show."""

import contextlib
import doctest
from pathlib import Path

import matplotlib

if __name__ == "__main__":
    matplotlib.use("agg")
    here = Path(__file__).resolve().parent
    text = (here / "tutorial.md").read_text(encoding="utf-8").replace("```", "\n")
    with contextlib.chdir(here / "figures"):
        exec("".join(example.source for example in doctest.DocTestParser().get_examples(text)))
        Path("prices.csv").unlink()
        Path("markets.stablets").unlink()
