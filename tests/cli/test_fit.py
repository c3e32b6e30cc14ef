import json
import re

import numpy as np
import pytest

import stablets as st
from stablets.cli import main


@pytest.fixture
def prices(markets, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = 50 * np.exp(markets.iloc[:400].cumsum() / 100).rename(columns={"wti": "<b>oil"})
    frame.iloc[10, 0] = np.nan
    frame.to_csv("prices.csv")
    return "prices.csv"


def test_one_series(prices, capsys):
    assert main(["fit", prices, "--columns", "sp500", "--garch", "1", "1", "--order", "0", "0", "--weights", "2"]) == 0
    text, returns = capsys.readouterr().out, st.read_returns(prices, columns="sp500")
    risk = 2 * st.StableGARCH(returns).fit().get_forecast().expected_shortfall(0.01).item()
    assert "Stable GARCH Results" in text and f"{risk:.4f}" in text
    assert re.search(r"Rows dropped.*: +1\n", text) and "prices, now percent" in text and "1999-01-06 to" in text


def test_several_series_as_json_html_and_a_saved_file(prices, capsys, tmp_path):
    assert (
        main(["fit", prices, "--weights", "1", "-1", "0.5", "--json", "--html", "out.html", "--save", "out.stablets"])
        == 0
    )
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    law = st.EllipticalARMA(st.read_returns(prices)).fit().portfolio([1, -1, 0.5])
    assert report["risk"]["value_at_risk"]["0.01"] == pytest.approx(law.value_at_risk(0.01))
    assert st.load("out.stablets").alpha == report["alpha"] == law.alpha
    page = (tmp_path / "out.html").read_text()
    assert page.count("data:image/png") == page.count("src=") == 3 and "<b>" not in page and "href" not in page


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv"], "no such file"),
        (["prices.csv", "--columns", "gold"], "'gold'"),
        (["prices.csv", "--weights", "1"], "weights"),
        (["prices.csv", "--order", "-1", "0"], "order"),
        (["prices.csv", "--order", "1"], "--order"),
        (["prices.csv", "--garch", "0", "1"], "arch term"),
        (["prices.csv", "--html", "nowhere/x.html"], "does not exist"),
        (["prices.csv", "--save", "prices.csv"], "already an input"),
    ],
)
def test_a_mistake_is_one_line_and_status_two(prices, capsys, arguments, cause):
    try:
        status = main(["fit", *arguments])
    except SystemExit as stop:
        status = stop.code
    printed = capsys.readouterr()
    assert (status, printed.out, printed.err.count("\n")) == (2, "", 1) and cause in printed.err
