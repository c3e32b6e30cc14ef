from collections import Counter

import numpy as np
import pytest

from stablets.estimators.robust import heavy_tie


@pytest.mark.parametrize("alpha", [0.2, 0.7, 2.0])
@pytest.mark.parametrize("n", [5, 20, 61, 600])
def test_a_heavy_tie_is_found_however_far_apart_its_values_lie(n, alpha):
    draws = np.random.default_rng(n).normal(size=n)
    for tied in range(1, n + 1):
        values = draws.copy()
        values[np.linspace(0, n - 1, tied).round().astype(int)] = 0.5
        count = max(Counter(values).values())
        tie = heavy_tie(values, alpha)
        if count > max(2, alpha * (n - count)):
            assert (tie.count, tie.total, tie.value) == (count, n, 0.5)
        else:
            assert tie is None
