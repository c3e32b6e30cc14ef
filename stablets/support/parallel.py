"""Independent tasks through joblib, with a progress bar."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed
from joblib.parallel import get_active_backend
from tqdm.auto import tqdm

from stablets.support.types import Seed

T = TypeVar("T")


def seeds(rng: Seed, count: int) -> list[int]:
    """One seed a task, drawn up front, so that the numbers do not depend on who runs which."""
    return np.random.default_rng(rng).integers(2**63, size=count).tolist()


def run(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], n_jobs: int | None, progress: bool | None, label: str
) -> list[T]:
    """``function(*task)`` for each task, in order. With `progress` None, a bar appears if someone is watching."""
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a non-zero integer (-1 for every core), not {n_jobs!r}")
    if n_jobs == 1 and type(get_active_backend()[0]).__name__ == "DaskDistributedBackend":
        n_jobs = -1  # choosing a cluster is asking to use it
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    results = Parallel(n_jobs=n_jobs, return_as="generator")(delayed(function)(*task) for task in tasks)
    if not (watched if progress is None else progress):
        return list(results)
    return list(tqdm(results, desc=label, total=len(tasks), delay=0 if progress else 1, leave=bool(progress)))
