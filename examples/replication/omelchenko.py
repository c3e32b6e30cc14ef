"""Omelchenko (2014): Tables 1 and 2, and Table 3 up to 50 frequencies. His margins have a known scale of 1."""

from common import mean, options, repeat, sd, show

import stablets as st

KNOWN = {"scale": 1.0, "loc": 0.0}
# fmt: off
TABLE_1 = {
    1.1: (1.1052, 0.017, 0.020), 1.2: (1.2054, 0.018, 0.021), 1.3: (1.3000, 0.018, 0.022),
    1.4: (1.4074, 0.022, 0.023), 1.5: (1.5010, 0.021, 0.024), 1.7: (1.6988, 0.020, 0.021),
    1.8: (1.8004, 0.018, 0.020), 1.9: (1.8988, 0.015, 0.019),
}
TABLE_2 = {
    0.0: (-0.0027, 0.034), 0.1: (0.1012, 0.036), 0.2: (0.1998, 0.032), 0.3: (0.3012, 0.029),
    0.4: (0.4001, 0.028), 0.5: (0.5009, 0.028), 0.6: (0.5999, 0.026), 0.7: (0.7001, 0.025),
    0.8: (0.7889, 0.026), 0.9: (0.8999, 0.018),
}
TABLE_3 = {
    1: 0.0387, 2: 0.0261, 3: 0.0263, 4: 0.0237, 5: 0.0226, 6: 0.0211, 7: 0.0209, 8: 0.0212, 9: 0.0227,
    10: 0.0222, 15: 0.0233, 20: 0.0198, 30: 0.0215, 40: 0.0218, 50: 0.0209,
}
# fmt: on


def alphas(args, alpha, fits):
    def estimates(rng):
        model = st.StableModel(st.Stable(alpha).rvs(5_000, rng=rng), symmetric=True)
        return [model.fit(**fit).params["alpha"] for fit in fits]

    return repeat(estimates, 500, args, alpha).T


def correlations(args, r):
    law = st.EllipticalStable(1.5, [[1, r], [r, 1]])
    return repeat(
        lambda rng: st.EllipticalModel(law.rvs(5_000, rng=rng)).fit("mlp").correlation.iloc[0, 1], 300, args, r
    )


if __name__ == "__main__":
    args, rows = options(__doc__), []
    for alpha, paper in TABLE_1.items():
        known, free, ecf = alphas(
            args, alpha, [{"method": "mlp", "fixed": KNOWN}, {"method": "mlp"}, {"method": "ecf"}]
        )
        rows.append([alpha, mean(known), paper[0], sd(known), paper[1], sd(free), sd(ecf), paper[2]])
    show("Table 1", rows, ["alpha", "mean", "paper", "sd", "paper", "sd, scale unknown", "sd of ecf", "paper's CFB"])
    found = {r: correlations(args, r) for r in TABLE_2}
    rows = [[r, mean(found[r]), paper[0], sd(found[r]), paper[1]] for r, paper in TABLE_2.items()]
    show("Table 2. We use each pair's difference as well as its sum.", rows, ["r", "mean", "paper", "sd", "paper"])
    found = alphas(args, 1.5, [{"method": "mlp", "fixed": KNOWN, "frequencies": k} for k in TABLE_3])
    show("Table 3", [[k, mean(a), sd(a), TABLE_3[k]] for k, a in zip(TABLE_3, found)], ["k", "mean", "sd", "paper"])
