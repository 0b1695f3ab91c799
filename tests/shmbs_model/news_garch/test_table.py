import io

import numpy as np
import pandas as pd
import pytest

from shmbs_model import NewsGARCH
from shmbs_model.news_garch.table import findings
from softinfo import DataWarning, InputError

INTERFACE = "date asset horizon sd sd_prices news_factor var01 var025 var05 es01 es025 es05 reason".split()


def by_asset(table):
    return table.set_index("asset")


def test_the_company_that_reports_comes_first_with_its_reason(fit):
    table = fit.risk()
    first = table.iloc[0]
    assert set(INTERFACE) <= set(table.columns)
    assert (
        first["reason"]
        == f"{first['news_factor']:.1f} times usual: results due Tuesday after the close (2 headlines)"
    )
    assert (first["asset"], first["date"], first["news_factor"] > 2.5) == (
        "NVX",
        pd.Timestamp("2024-05-01"),
        True,
    )
    assert table["news_factor"].to_numpy() == pytest.approx(table["sd"] / table["sd_prices"])
    assert (table["news_factor"][1:] < 1.1).all()
    assert (np.diff(table[["var05", "var025", "var01", "es01"]]) > 0).all()


def test_the_morning_knows_that_results_are_out(companies, fit):
    morning = NewsGARCH(companies.bars, companies.events, as_of="09:00").fit()
    assert morning.risk()["reason"][0].endswith("results are out (2 headlines)")
    assert "2 article(s) came after the last close" in fit.hints()[0]


def test_an_announced_day_shows_in_its_own_row_and_in_all_that_cover_it(companies):
    fit = NewsGARCH(companies.bars[:-3], companies.events).fit()  # Friday's close is the last but two
    later = NewsGARCH(companies.bars[:-2], companies.events).fit()
    assert fit.risk(10, paths=200).query("asset == 'NVX'")["results_chance"].sum() <= 1.001
    daily, summed = (
        later.risk(5, cumulative=each, paths=200).query("asset == 'NVX'").sort_values("horizon")
        for each in (False, True)
    )
    assert (daily["results_chance"] > 0.9).tolist() == [False, False, True, False, False]
    assert summed["sd"].to_numpy() == pytest.approx(np.sqrt(np.square(daily["sd"]).cumsum()))
    assert summed["reason"].str.contains("results due Tuesday").tolist() == [False, False, True, True, True]


@pytest.mark.parametrize(
    ("when", "chances"), [("before", [0, 1, 0]), ("after", [0, 0, 1]), ("", [0, 0.5, 0.5])]
)
def test_a_date_that_the_user_knows_needs_no_news(companies, when, chances):
    dates = pd.DataFrame({"asset": ["qln"], "date": ["2024-05-02"], "when": [when]})
    table = NewsGARCH(companies.bars, event_dates=dates).fit().risk(3, paths=200)
    own = table[table["asset"] == "QLN"].sort_values("horizon")
    assert own["results_chance"].tolist() == pytest.approx(chances, abs=0.001)
    assert table["reason"][0].endswith("(your date)")
    assert table["news_factor"][0] > 1.5
    assert table.loc[table["asset"] != "QLN", "news_factor"].to_numpy() == pytest.approx(1)


def test_a_known_date_that_has_moved_counts_only_where_it_now_is(companies):
    old, new = (
        pd.DataFrame({"asset": ["QLN"], "date": [day], "when": ["before"]})
        for day in ("2024-05-01", "2024-05-03")
    )
    table = NewsGARCH(companies.bars, event_dates=old).fit().update(event_dates=new).risk(3, paths=200)
    own = table[table["asset"] == "QLN"].sort_values("horizon")
    assert own["results_chance"].tolist() == pytest.approx([0, 0, 1], abs=0.001)


def test_a_known_date_overrules_the_news(companies):
    dates = pd.DataFrame({"asset": ["NVX"], "date": ["2024-05-09"], "when": ["before"]})
    table = NewsGARCH(companies.bars, companies.events, event_dates=dates).fit().risk()
    assert by_asset(table)["results_chance"]["NVX"] < 0.001


def test_one_company_with_a_year_of_closes_and_one_headline_is_warned(companies):
    closes = (
        companies.prices.query("ticker == 'NVX'")
        .set_index("date")[["close"]][-250:]
        .set_axis(["NVX"], axis=1)
    )
    headline = companies.events[companies.events["expected_date"] == "2024-04-30"]
    assert NewsGARCH(closes, headline).fit().risk()["news_factor"][0] > 1.6


def test_the_portfolio(fit):
    table = by_asset(fit.risk(holdings={"NVX": 1000, "TLBO": -500}, paths=50_000))
    total, own = table.loc["portfolio"], table.loc[["NVX", "TLBO"]]
    assert own["es025_contribution"].sum() == pytest.approx(total["es025"])
    variance = ((own["sd"] * [1000, 500]) ** 2).sum() - 2 * 1000 * 500 * 0.5 * 0.01**2
    assert total["sd"] == pytest.approx(np.sqrt(variance), rel=0.05)
    assert total["news_factor"] > 2.5
    assert total["reason"] == "news raises the risk of NVX"


def test_a_silent_feed_is_not_a_calm_company(companies):
    events = companies.events.query("asset != 'QLN' or date < '2024-04-10'")
    with pytest.warns(DataWarning, match="gone silent on QLN"):
        row = by_asset(NewsGARCH(companies.bars, events).fit().risk()).loc["QLN"]
    assert row["news_factor"] >= 1
    assert row["reason"] == "from prices alone: no news for 15 trading days"


def test_while_the_feed_is_silent_the_rhythm_still_warns(companies):
    with pytest.warns(DataWarning, match="The news is stale: it ends on 2024-03-28"):
        first = NewsGARCH(companies.bars, companies.events.query("date < '2024-04-01'")).fit().risk().iloc[0]
    assert first["asset"] == "NVX"
    assert "results are near" in first["reason"]


def test_without_news_the_findings_do_not_say_that_it_is_calm(companies):
    bars = companies.bars[["return"]].copy()
    bars["return", "QLN"] *= 5
    assert findings(NewsGARCH(bars).fit().risk())[0].endswith(
        "no news bears on the 4 asset(s). By its prices, QLN is the riskiest."
    )


def test_stale_prices_are_named(companies):
    with pytest.warns(DataWarning, match="The prices end on 2024-04-16, and the news runs to 2024-04-30"):
        NewsGARCH(companies.bars[:-10], companies.events).fit().risk()


@pytest.fixture
def files(companies, tmp_path):
    companies.prices.to_csv(tmp_path / "prices.csv", index=False)
    companies.events.to_csv(tmp_path / "events.csv", index=False)
    return tmp_path / "prices.csv", "--events", tmp_path / "events.csv"


def test_bad_input_is_named_and_the_others_get_their_rows(cli, companies, files):
    prices = companies.prices.query("ticker != 'ZRB'").copy()
    prices.loc[prices.index[-5], "high"] = 1.0
    short = prices.query("ticker == 'NVX'")[-5:].assign(ticker="NEW")
    gone = prices.query("ticker == 'NVX'")[:-30].assign(ticker="OLD")
    pd.concat([prices, short, gone]).to_csv(files[0], index=False)
    companies.events.query("asset != 'QLN'").to_csv(files[2], index=False)
    code, out, err = cli("risk", *files)
    assert (code, sorted(pd.read_csv(io.StringIO(out))["asset"])) == (0, ["NVX", "QLN", "TLBO"])
    for words in ("ZRB, with no prices", "no news for QLN", "high", "Left out NEW", "OLD had no price"):
        assert words in err


def test_the_command_writes_a_table_a_fit_and_a_page(cli, files, tmp_path):
    (tmp_path / "held.csv").write_text('asset,value\nNVX,"$1,200.50"\nTLBO,(300)\nTotal,900.50\n')
    outputs = ["--save", tmp_path / "fit.nc", "--report", tmp_path / "risk.html", "-o", tmp_path / "risk.csv"]
    code, _, err = cli("risk", *files, "--holdings", tmp_path / "held.csv", "--horizon", 2, *outputs)
    assert (code, "NVX, 2024-05-01" in err, "Portfolio, on 2024-05-01" in err) == (0, True, True)
    assert pd.read_csv(tmp_path / "risk.csv")["value"].iloc[-1] == 900.5
    assert "Norvex earnings preview" in (tmp_path / "risk.html").read_text()
    assert cli("report", tmp_path / "fit.nc", "-o", tmp_path / "again.html").code == 0
    assert "var025" in cli("forecast", tmp_path / "fit.nc", *files).out


@pytest.mark.parametrize(
    ("as_of", "message"), [("09:30", "not before the open of XNYS, at 09:30"), ("nine", "HH:MM")]
)
def test_a_bad_time_is_refused(companies, as_of, message):
    with pytest.raises(InputError, match=message):
        NewsGARCH(companies.bars, companies.events, as_of=as_of)
