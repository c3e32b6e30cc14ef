"""The main job on three markets: filter, check, fit the joint law, and report tomorrow's risk with its backtest."""

import stablets as st

returns = st.datasets.markets()
weights = {"sp500": 0.5, "nasdaq": 0.3, "wti": 0.2}
model = st.EllipticalARMA(returns, order=(0, 0), garch=(1, 1), asymmetric=True, correlation="dynamic")

# The summary has each filter's codifference test, and the joint law by pairwise projection with nearPD.
res = model.fit()
print(res.summary())
print(st.backtest(model, weights=weights, tails="tempered", refit=1_000).summary())

law = res.portfolio(weights, tails="tempered")
print(f"\nNext day's 1% value at risk: {law.value_at_risk(0.01):.2f}%")
print(f"Next day's 1% expected shortfall: {law.expected_shortfall(0.01):.2f}%")
