import json

import numpy as np
import pandas as pd
import pytest

import stablets as st


def noisy_correlation(dim, seed):
    noise = np.random.default_rng(seed).uniform(-0.9, 0.9, (dim, dim))
    return np.triu(noise, 1) + np.triu(noise, 1).T + np.eye(dim)


def test_agrees_with_r(root):
    for case in json.loads((root / "tests/reference/near_pd.json").read_text()):
        found = st.near_pd(case["matrix"], keep_diagonal=case["corr"])
        np.testing.assert_allclose(found.matrix, case["nearest"], atol=1e-6)


@pytest.mark.parametrize("dim", [3, 20, 120])
def test_result_has_a_cholesky_factor_and_the_same_margins(dim):
    scales = np.geomspace(1e-6, 1e6, dim)
    given = (noisy_correlation(dim, 1) if dim > 3 else np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])) * np.outer(
        scales, scales
    )
    before = given.copy()
    found = st.near_pd(given)
    np.linalg.cholesky(found.matrix)
    assert found.changed and found.converged
    np.testing.assert_array_equal(np.diag(found.matrix), np.diag(given))
    np.testing.assert_array_equal(given, before)
    assert found.distance == pytest.approx(np.linalg.norm(found.matrix - given))
    assert not st.near_pd(found.matrix).changed


def test_a_good_matrix_is_returned_as_it_is_with_its_labels():
    given = pd.DataFrame([[2, 0.3], [0.3, 1]], index=["a", "b"], columns=["a", "b"])
    found = st.near_pd(given)
    pd.testing.assert_frame_equal(found.matrix, given)
    assert (found.changed, found.distance, found.iterations) == (False, 0, 0)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2, 3]], "square"),
        ([[1, 0.5], [0, 1]], "symmetric"),
        ([[1, np.nan], [np.nan, 1]], "NaN"),
        ([[0, 0], [0, 1]], "diagonal"),
    ],
)
def test_bad_matrices(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        st.near_pd(matrix)
