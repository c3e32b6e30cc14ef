import numpy as np
import pytest

import stablets as st
from stablets.distributions.codifference_cov import LimitCovariance
from stablets.distributions.codifference_table import TabulatedCovariance


@pytest.mark.parametrize(
    ("ar", "ma", "beta"),
    [([0.5, 0.3], [], 0), ([1, -0.6], [], 0.8), ([-0.8], [0.4], -0.5), ([], [2, 0, 0, 1.1, 0, -0.5], 0.3)],
)
@pytest.mark.parametrize("grid", [[0.02, 0.05, 0.11, 0.25], np.arange(1, 21) / 80], ids=["few", "many"])
def test_the_table_agrees_with_the_sum_over_every_term(ar, ma, beta, grid):
    # A fit falls back on the full sum where the table is off, so only a direct test can see a fault in it.
    process = st.StableProcess(ar, ma, innovation=st.Stable(1.7, beta))
    arguments = (process.psi(104), 100, process.innovation, np.array(grid), 1e-5)
    lags = range(1, 5)

    def covariance(limit):
        return np.array([[limit.block(a, b).mean() for a in lags] for b in lags])

    exact = covariance(LimitCovariance(*arguments))
    tabulated = covariance(TabulatedCovariance(*arguments))
    errors = np.sqrt(exact.diagonal())
    assert np.abs((tabulated - exact) / np.outer(errors, errors)).max() < 3e-5
