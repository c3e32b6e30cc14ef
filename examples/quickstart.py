"""The main job on three markets: filter, check, fit the joint law, and report tomorrow's risk."""

import stablets as st

returns = st.datasets.markets()
res = st.EllipticalARMA(returns, order=(1, 0), garch=(1, 1), filter="gaussian").fit()
print(res.summary())

law = res.portfolio({"sp500": 0.5, "nasdaq": 0.3, "wti": 0.2})
print(f"\nNext day's 1% value at risk: {law.value_at_risk(0.01):.2f}%")
print(f"Next day's 1% expected shortfall: {law.expected_shortfall(0.01):.2f}%")
