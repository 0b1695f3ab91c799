"""The script in docs/downloads.md, run on two days against local servers."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from softinfo.calendar import previous_sessions

PAGE = Path(__file__).parents[3] / "docs" / "downloads.md"


def test_a_list_of_tickers_reaches_a_risk_table_and_stays_fresh(
    cli, alpha_vantage, yahoo, chart, tmp_path, monkeypatch, age_cache
):
    script = re.search(r"```sh\nset -e\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    days = previous_sessions("XNYS", pd.Timestamp.now().normalize() - pd.Timedelta(days=5), 402)
    closes = 100 * np.exp(np.random.default_rng(1).normal(0, 0.01, (2, len(days))).cumsum(axis=1))
    for day in days[-300:-5:10]:
        alpha_vantage.publish(
            day + pd.Timedelta(hours=15), f"IBM and KO open a shop on day {day:%j}", "IBM", "KO"
        )

    def run(known):
        for ticker, prices in zip(("IBM", "KO"), closes, strict=True):
            yahoo(ticker, chart(prices[:known].tolist(), days=days[:known]))
        for line in script.splitlines():
            outcome = cli(*line.split()[1:])
            assert outcome.code == 0, outcome.err
            assert alpha_vantage.KEY not in outcome.err
        return pd.read_csv("risk.csv", index_col="asset")

    quiet = run(400)
    assert quiet["date"].to_dict() == dict.fromkeys(("IBM", "KO"), f"{days[400]:%Y-%m-%d}")
    assert quiet["sd"].between(0.004, 0.025).all()

    # Put the clock back: the first run was on the evening of the day before.
    (tmp_path / ".news.csv.coverage").unlink()
    age_cache(1)
    due = f"IBM to report first-quarter earnings before the open on {days[401]:%B} {days[401].day}"
    alpha_vantage.publish(days[400] + pd.Timedelta(hours=15), due, "IBM")
    tense = run(401)
    assert set(tense["date"]) == {f"{days[401]:%Y-%m-%d}"}
    assert tense.loc["IBM", "news_factor"] > 1.3 * max(
        quiet.loc["IBM", "news_factor"], tense.loc["KO", "news_factor"]
    )
    assert "results" in tense.loc["IBM", "reason"].lower()
