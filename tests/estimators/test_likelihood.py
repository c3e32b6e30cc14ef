import numpy as np
import pytest

import stablets as st
from stablets.distributions.engine.score_tables import WIDE_FROM, BandTable, WideTable
from stablets.distributions.engine.scores import log_density_derivatives
from stablets.estimators.mle.coordinates import Coordinates
from stablets.estimators.mle.layout import Layout
from stablets.estimators.mle.likelihood import Likelihood
from stablets.estimators.mle.search import point_at


@pytest.mark.parametrize(("alpha", "beta"), [(0.25, 0.3), (0.6, -0.4), (1.0, 0.5), (1.019, -0.9), (1.95, 0.7)])
def test_scores_are_the_derivatives_of_the_public_density(alpha, beta):
    x, h = np.array([-1e9, -50, -3, 0.9, 2, 30]), 1e-5
    found = log_density_derivatives(alpha, beta, x)
    np.testing.assert_allclose(found[0], st.Stable(alpha, beta).logpdf(x), atol=1e-9)
    for row, (dx, da, db) in enumerate(np.eye(3) * h, start=1):
        up, down = (st.Stable(alpha + s * da, beta + s * db).logpdf(x + s * dx) for s in (1, -1))
        np.testing.assert_allclose(found[row], (up - down) / (2 * h), atol=2e-6)


@pytest.mark.parametrize("alpha", [WIDE_FROM, 1.4, 1.7, 1.95, 1.999])
@pytest.mark.parametrize("beta", [-0.99, -0.5, 0.0, 0.9])
def test_wide_panels_lose_no_accuracy(alpha, beta):
    x = np.append(np.linspace(-22, 22, 1_761), np.nextafter([21.0, -21.0], 0))  # with every edge
    found = log_density_derivatives(alpha, beta, x)
    # Fourier inversion has an absolute error, whatever the panels.
    np.testing.assert_allclose(np.exp(found[0]), st.Stable(alpha, beta).pdf(x), rtol=1e-10, atol=3e-15)
    inside = x[np.abs(x) < 21]
    wide, _ = WideTable(alpha, beta)(inside)
    narrow, _ = BandTable(alpha, beta)(inside)
    assert (np.abs(wide - narrow) < 1e-7 * narrow[0] + 1e-10).all()


@pytest.mark.parametrize(
    ("layout", "params"),
    [
        (Layout(2, 2, 2), [0.1, 0.2, 0.3, -0.1, 0.2, 0.1, 1.3, 1.6, 0.2]),
        (Layout(2, 1, 1, 2, 2, True, 2.0), [0.1, 0.2, 0.3, 0.2, 0.3, 0.05, 0.02, 0.03, 0.01, 0.4, 0.3, 1.6, -0.5]),
    ],
)
def test_gradient_and_hessian_match_differences(layout, params):
    design = np.array([np.ones(300), np.random.default_rng(0).normal(size=300)])
    likelihood, params = Likelihood(st.Stable(1.6).rvs(300, rng=1), design, layout), np.array(params)
    pairs = [(likelihood(params + step), likelihood(params - step)) for step in 1e-6 * np.eye(params.size)]
    point = likelihood(params)
    np.testing.assert_allclose(point.gradient, [(a.value - b.value) / 2e-6 for a, b in pairs], atol=1e-5)
    np.testing.assert_allclose(point.hessian, [(a.gradient - b.gradient) / 2e-6 for a, b in pairs], atol=1e-4)


def test_the_closing_hessian_is_that_of_the_closing_steps():
    layout = Layout(1, arch=1, garch=1, asymmetric=True, power=2.0)
    likelihood = Likelihood(st.Stable(1.8).rvs(300, rng=2), np.ones((1, 300)), layout)
    coordinates = Coordinates(layout, np.full(layout.size, np.nan))
    x = coordinates.encode(np.array([0.1, 0.2, 0.03, 0.02, 0.8, 1.7, 0.2]))

    def value(step):
        return likelihood(coordinates.decode(coordinates.closing.moved(x, step))[0]).value

    hessian = coordinates.closing.hessian(point_at(likelihood, coordinates, x))
    for direction in np.random.default_rng(0).normal(size=(8, layout.size)):
        bend = (value(1e-4 * direction) - 2 * value(0 * direction) + value(-1e-4 * direction)) / 1e-8
        assert direction @ hessian @ direction == pytest.approx(bend, rel=1e-4)
