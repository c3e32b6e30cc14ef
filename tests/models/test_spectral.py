import tracemalloc

import numpy as np
import pytest

import stablets as st

ANGLES = 2 * np.pi * np.arange(8) / 8
POINTS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
TRIANGLE = np.array([0, 0.1, 0.7, 0.3, 0.7, 0.3, 0.7, 0.1])
SCENARIOS = [[0.25, 0] * 4, [0.1, 0.2, 0.3, 0.4] * 2, [0.125] * 8, TRIANGLE, [0.1, 0.2, 0.1, 0.4, 0.3, 0.2, 0.3, 0.4]]


@pytest.mark.parametrize("dim", [1, 4])
def test_ustat_is_the_plain_double_sum(dim):
    x = st.EllipticalStable(1.3, np.eye(dim)).rvs(300, rng=0)
    own = np.log(np.linalg.norm(x, axis=1))
    kernel = (np.log(np.linalg.norm(x[:, None] + x, axis=2)) - (own[:, None] + own) / 2) / np.log(2)
    rows = (kernel.sum(axis=1) - np.diag(kernel)) / 299
    found = st.ustat_alpha(x, center=False)
    assert found.alpha == pytest.approx(1 / rows.mean(), rel=1e-10) and found.exact
    assert found.bse == pytest.approx(found.alpha**2 * 2 * rows.std(ddof=1) / 300**0.5, rel=0.02)


def test_ustat_on_two_dow_stocks(dow):
    assert st.ustat_alpha(100 * dow[["AXP", "MRK"]]).alpha == pytest.approx(1.57, abs=0.005)


@pytest.mark.parametrize(("alpha", "draws"), [(0.5, 60), (1.0, 200), (1.3, 200), (1.8, 200)])
def test_ustat_covers_on_skewed_and_shifted_data(alpha, draws, assert_rate):
    law = st.SpectralStable(alpha, POINTS, TRIANGLE, loc=[5, -2])
    fits = [st.ustat_alpha(law.rvs(800, rng=k)) for k in range(draws)]
    assert_rate([abs(f.alpha - alpha) < 1.96 * f.bse for f in fits], 0.93, 0.97)


@pytest.mark.parametrize("center", [True, False])
def test_zeros_and_opposite_pairs_leave_no_bias(center):
    samples = [st.Stable(1.5).rvs(2_000, rng=k) for k in range(25)]

    def mean_alpha(change):
        return np.mean([st.ustat_alpha(change(x), center=center).alpha for x in samples])

    clean = mean_alpha(lambda x: x)
    assert mean_alpha(lambda x: x.round(1)) == pytest.approx(clean, abs=0.015)
    with pytest.warns(RuntimeWarning, match="left out"):
        assert mean_alpha(lambda x: np.append(x, np.zeros(220))) == pytest.approx(clean, abs=0.015)


def test_a_long_sample_is_incomplete_seeded_and_small():
    x = st.Stable(1.2).rvs(30_000, rng=0)
    tracemalloc.start()
    found = st.ustat_alpha(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not found.exact and "incomplete" in found.notes[0] and peak < 50e6
    assert abs(found.alpha - 1.2) < 3 * found.bse and st.ustat_alpha(x).alpha == found.alpha


@pytest.mark.filterwarnings("ignore:alpha .* is near")
def test_gls_beats_the_published_estimator():
    errors = {"gls": [], "nnls": []}
    for alpha in (1.25, 1.75):
        for masses in SCENARIOS:
            models = [
                st.SpectralModel(st.SpectralStable(alpha, POINTS, masses).rvs(2_000, rng=k), points=8) for k in range(8)
            ]
            for method, found in errors.items():
                found.append(np.sqrt(np.mean([(m.fit(method).masses - masses) ** 2 for m in models])))
    assert np.mean(errors["gls"]) < 0.7 * np.mean(errors["nnls"])


@pytest.mark.parametrize("method", ["gls", "nnls"])
@pytest.mark.parametrize("alpha", ["ustat", "mle", "ecf", "quantile", 1.4])
def test_units_and_location_do_not_matter(method, alpha):
    x = st.SpectralStable(1.4, POINTS, TRIANGLE).rvs(1_500, rng=0)
    one, other = (st.SpectralModel(data, points=8).fit(method, alpha=alpha) for data in (x, x / 100 + [7, -3]))
    assert one.alpha == pytest.approx(1.4, abs=0.12)
    np.testing.assert_allclose(other.masses * 100**other.alpha, one.masses, atol=1e-5)
    np.testing.assert_allclose((other.loc - [7, -3]) * 100, one.loc, atol=1e-4)


@pytest.mark.parametrize(("alpha", "dim"), [(0.7, 2), (1.0, 2), (1.5, 3), (1.5, 5)])
@pytest.mark.filterwarnings("ignore:alpha .* is near")
def test_masses_and_location_are_recovered(alpha, dim):
    points, masses = np.vstack([np.eye(dim), -np.eye(dim)]), np.linspace(1, 4, 2 * dim)
    law = st.SpectralStable(alpha, points, masses, loc=np.arange(dim))
    res = st.SpectralModel(law.rvs(20_000, rng=0), points=points).fit(alpha=alpha)
    np.testing.assert_allclose(res.masses, masses, atol=0.25)
    w = np.linspace(1, -2, dim)
    np.testing.assert_allclose(res.portfolio(w).cdf(law.project(w).ppf([0.05, 0.5])), [0.05, 0.5], atol=0.01)


def test_bootstrap_errors_match_the_sampling_spread():
    law = st.SpectralStable(1.4, POINTS[::2], [0.6, 0.3, 0.2, 0.4])
    fits = [st.SpectralModel(law.rvs(700, rng=k), points=4).fit(draws=60) for k in range(100)]
    spread = np.std([f.params for f in fits], axis=0)
    np.testing.assert_allclose(np.mean([f.bse for f in fits[:4]], axis=0), spread, rtol=0.35)
    assert fits[0].plot().axes[-1].name == "polar"


@pytest.mark.parametrize("alpha", [1.02, 1.97])
def test_poor_identification_warns(alpha):
    with pytest.warns(RuntimeWarning, match="poorly identified"):
        st.SpectralModel(st.SpectralStable(alpha, POINTS, TRIANGLE).rvs(500, rng=0)).fit(alpha=alpha)
