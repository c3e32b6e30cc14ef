"""By simulation: the bands and tests of the cross-codifference, the stable VAR, and the non-causal AR's split."""

import numpy as np
from common import options, repeat, show
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

import stablets as st

DISPERSION = np.array([[1.0, 0.6, 0.3], [0.6, 1.0, 0.4], [0.3, 0.4, 1.0]])
LAG = np.array([[0.5, 0.0, 0.1], [0.2, 0.3, 0.0], [0.0, 0.0, -0.4]])  # the second series does not cause the others


def cross(alpha, n, rng):
    x = st.EllipticalStable(alpha, DISPERSION).rvs(n, rng=rng)
    iid = st.CrossCodifference(x, nlags=5).fit()
    # Two dependent series that have nothing to do with each other.
    apart = lfilter([1], [1, -0.5], st.Stable(alpha).rvs((2, n), rng=rng)).T
    hac = st.CrossCodifference(apart, nlags=3).fit("hac")
    between = hac.tvalues[["L1.y1.y2", "L2.y1.y2", "L3.y1.y2", "L1.y2.y1"]]
    white = st.CrossCodifference(x[:, :2], nlags=3).fit("hac")
    covered = [(t.abs() < 1.96).mean() for t in (iid.tvalues, white.tvalues, between)]
    return [*covered, iid.portmanteau().pvalue < 0.05, iid.portmanteau(pair=("y1", "y2")).pvalue < 0.05]


def var(alpha, rng):
    y = st.EllipticalStable(alpha, DISPERSION).rvs(1_100, rng=rng)
    for t in range(1, len(y)):
        y[t] += LAG @ y[t - 1]
    y = y[100:]
    fit = st.StableVAR(y).fit()
    ours = np.abs(fit.coefs[0] - LAG)
    covered = ours.T.ravel() < 1.96 * fit.bse.to_numpy()[3:12]
    rejects = [fit.test_causality(*pair).pvalue < 0.05 for pair in (("y1", "y2"), (["y1", "y3"], "y2"), ("y2", "y1"))]
    return [ours.mean(), np.abs(VAR(y).fit(1).coefs[0] - LAG).mean(), covered.mean(), *rejects]


def noncausal(alpha, rng):
    ahead = lfilter([1], [1, -0.8], st.Stable(alpha).rvs(900, rng=rng))[::-1]
    fit = st.NoncausalAR(lfilter([1], [1, -0.3], ahead)[200:700], order=2).fit()
    if fit.order != (1, 1) or fit.params["ar.F1"] < fit.params["ar.L1"]:
        return [False, False]
    names = ["ar.L1", "ar.F1"]
    return [True, (np.abs(fit.params[names] - [0.3, 0.8]) < 1.96 * fit.bse[names]).mean()]


if __name__ == "__main__":
    args = options(__doc__)
    rows = []
    for alpha in (0.8, 1.3, 1.7, 2.0):
        found = repeat(lambda rng, a=alpha: cross(a, 1_000, rng), 1_000, args, ("cross", alpha))
        rows.append([alpha, *found.mean(axis=0).round(3)])
    columns = ["alpha", "iid cover", "hac, white", "hac, AR(1)", "joint size", "pair size"]
    show("Cross-codifference, n = 1000", rows, columns)

    rows = []
    for alpha in (1.3, 1.7, 2.0):
        ours, squares, *rest = repeat(lambda rng, a=alpha: var(a, rng), 600, args, ("var", alpha)).mean(axis=0)
        rows.append([alpha, *np.round([ours / squares, *rest], 3)])
    show("VAR(1), n = 1000", rows, ["alpha", "error over least squares'", "cover", "size", "size, two", "power"])

    rows = []
    for alpha in (1.5, 1.8):
        right, covered = repeat(lambda rng, a=alpha: noncausal(a, rng), 300, args, ("noncausal", alpha)).T
        rows.append([alpha, right.mean().round(3), covered[right == 1].mean().round(3)])
    show("One lag of 0.3 and one lead of 0.8, n = 500", rows, ["alpha", "right split", "cover"])
