import json

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.arima_process import arma_acf, arma_acovf

import stablets as st


def test_reference_values(root):
    for case in json.loads((root / "tests/reference/codifference.json").read_text()):
        process = st.StableProcess(case["ar"], case["ma"], innovation=st.Stable(case["alpha"], scale=case["scale"]))
        real, imag = process.codifference_cov(case["nlags"], case["grid"])
        np.testing.assert_allclose(process.normalized_codifference(case["nlags"]), case["normalized"], atol=1e-8)
        np.testing.assert_allclose(real, case["real"], atol=1e-8)
        np.testing.assert_allclose(imag, case["imag"], atol=1e-8)


@pytest.mark.parametrize("ar", [[0.9], [0.5, -0.4], [-0.2, 0.35]])
def test_alpha_two_gives_the_autocovariance_and_bartletts_formula(ar):
    process, polynomials = (
        st.StableProcess(ar, [0.3], innovation=st.Stable(2)),
        (np.append(1, -np.array(ar)), [1, 0.3]),
    )
    np.testing.assert_allclose(process.codifference(5, s=0.5), 0.25 * arma_acovf(*polynomials, 6, sigma2=2), atol=1e-10)
    rho, j = arma_acf(*polynomials, 400), np.arange(1, 390)
    terms = np.array([rho[j + k] + rho[abs(j - k)] - 2 * rho[k] * rho[j] for k in (1, 2)])
    np.testing.assert_allclose(process.codifference_cov(2, [3e-4])[0], terms @ terms.T, rtol=1e-4)


@pytest.mark.parametrize("alpha", [1.0, 1.4])
def test_skewed_covariance_against_simulation(alpha):
    process, grid, n = st.StableProcess([0.5], [-1.2], innovation=st.Stable(alpha, 0.9)), [0.1, 0.25], 2_000
    draws = [st.Codifference(process.simulate(n, rng=k), nlags=2, grid=grid).fit().by_frequency for k in range(500)]
    values = np.array(draws)[:, 1:].reshape(500, -1)
    for part, cov in zip((values.real, values.imag), process.codifference_cov(2, grid)):
        unit = np.sqrt(np.outer(np.diag(cov), np.diag(cov)))
        np.testing.assert_allclose(n * np.cov(part.T) / unit, cov / unit, atol=0.2)


@pytest.mark.parametrize("alpha", [0.7, 1.0, 1.6])
def test_marginal_law(alpha):
    process = st.StableProcess([-0.5], [0.9], innovation=st.Stable(alpha, 0.8, scale=2, loc=1))
    assert stats.kstest(process.simulate(100_000, rng=0)[::20], process.marginal().cdf).pvalue > 0.01
    assert process.marginal().cf(0.2) == pytest.approx(np.prod(process.innovation.cf(0.2 * process.psi(200))))


def test_a_unit_root_is_refused():
    with pytest.raises(ValueError, match="not stationary"):
        st.StableProcess([1, -0.0], innovation=st.Stable(1.5))
