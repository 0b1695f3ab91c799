"""Every sentence here is made up."""

import datetime

import pytest

from softinfo.events.announced import announced_day, announced_time
from softinfo.events.moves import stated_move
from softinfo.events.names import Company
from softinfo.events.reading import read_event

MONDAY = datetime.date(2024, 1, 22)
KINDS = {
    "results_due": [
        "Norvex to report fourth-quarter results on Thursday",
        "Norvex will announce Q4 2023 earnings on January 25",
        "Norvex Announces Date of Fourth Quarter and Full Year 2023 Financial Results",
        "Norvex Sets Third Quarter Earnings Release Date",
        "Norvex schedules second-quarter earnings conference call",
        "Norvex Q4 earnings preview",
        "What to expect when Norvex reports earnings",
        "Norvex (NVX) Reports Next Week: Analysts See Earnings Growth",
        "Should you buy Norvex ahead of earnings?",
        "Norvex earnings due tomorrow",
        "Norvex reports tomorrow",
        "Norvex reports Q4 results today",
        "Norvex reports results Thursday after the close",
        "Norvex will report on Thursday",
        "Norvex is expected to post higher quarterly profit on Thursday",
        "Norvex earnings on Jan. 25",
        "Norvex earnings Thursday: three things to watch",
        "Will Norvex beat estimates again in its next earnings report?",
        "Norvex gears up for Q4 earnings",
        "Norvex to publish half-year results on 25 January",
        "Earnings outlook for Norvex",
        "A look ahead: Norvex's earnings forecast",
        "Norvex Q4 earnings: the metrics that investors are watching",
        "Norvex Q4 earnings in the cards",
        "Is a beat in store for Norvex this earnings season?",
        "Norvex: notice of results",
        "Norvex fourth-quarter earnings call invitation",
        "All eyes on Norvex Q4 results",
        "Crane demand in focus for Norvex's Q4 earnings",
        "Norvex earnings will test its rally",
        "Norvex looks to extend its streak with Q4 results",
        "How to play Norvex earnings",
    ],
    "results_out": [
        "Norvex reports fourth-quarter results",
        "Norvex Announces Fourth Quarter and Full Year 2023 Financial Results",
        "Norvex Q4 EPS $1.20 beats by $0.05",
        "Norvex beats estimates, raises guidance",
        "Norvex misses on revenue",
        "Norvex posts surprise loss",
        "Norvex quarterly profit falls 12%",
        "Norvex Q3 earnings ahead of estimates",
        "Norvex tops Wall Street expectations",
        "Norvex (NVX) Q4 2023 Earnings Call Transcript",
        "Norvex shares sink after earnings",
        "Norvex reported first-quarter results on Monday",
        "Norvex swings to a profit",
        "Norvex tops Wall Street views, raises outlook",
        "Norvex posts record revenue",
        "Norvex sales fall short of expectations",
        "Norvex revenue jumps 20%",
        "Norvex Q4 sales increase",
        "UPDATE 1- Norvex tops profit forecast",
        "How to trade Norvex after earnings",
    ],
    "guidance": [
        "Norvex cuts full-year outlook",
        "Norvex sees Q1 revenue below consensus",
        "Norvex issues profit warning",
        "Norvex withdraws its 2024 guidance",
        "Norvex raises full-year earnings guidance",
        "Norvex lowers its profit forecast",
        "Norvex announces preliminary fourth-quarter results",
        "Norvex lowers full-year profit forecast",
        "Norvex lifts FY EPS outlook",
        "Norvex warns of slower growth",
        "Norvex forecasts sales above estimates",
        "Norvex abandons its outlook",
        "Norvex sinks on weak forecast",
    ],
    "deal": [
        "Norvex to acquire Talbo for $2 billion",
        "Norvex agrees to buy Talbo",
        "Norvex to buy Talbo",
        "Norvex buys Talbo for $300 million",
        "Talbo makes takeover bid for Norvex",
        "Norvex and Talbo to merge",
        "Norvex plans to spin off its cable unit",
        "Norvex explores a sale",
        "Norvex rejects Talbo's offer",
        "Norvex to sell its chip unit",
        "Norvex and Talbo to combine",
    ],
    "analyst": [
        "Norvex upgraded to Buy at Harrow Securities",
        "Harrow downgrades Norvex to Sell",
        "Harrow upgrades Norvex",
        "Norvex price target raised after strong Q4 earnings",
        "Harrow initiates Norvex with an outperform rating",
        "Harrow cuts Norvex to Underweight",
        "Harrow starts Norvex at Buy",
        "Harrow reiterates Buy on Norvex",
    ],
    "legal": [
        "Norvex sued over patent",
        "SEC opens probe into Norvex",
        "Judge rules against Norvex",
        "Norvex fined $40 million",
        "Norvex to pay $90 million to settle bribery charges",
        "Norvex hit with EU charges",
        "Norvex loses patent case",
        "Norvex pleads guilty",
        "Norvex discloses data breach",
    ],
    "product": [
        "Norvex reports positive Phase 3 trial results",
        "Norvex announces topline results from its study",
        "FDA approves Norvex's drug",
        "Norvex launches the Skyloom 2",
        "Norvex halts trial on safety concerns",
        "Norvex gets complete response letter",
        "Norvex delays Skyloom deliveries",
    ],
    "officers": [
        "Norvex CEO steps down",
        "Norvex names Dana Reyl as CFO",
        "Norvex chief executive to retire",
        "Norvex boss quits",
        "Norvex finance chief resigns",
    ],
    "capital": [
        "Norvex announces $500 million buyback",
        "Norvex announces quarterly dividend",
        "Norvex prices public offering of common stock",
        "Norvex to sell $1 billion of bonds",
        "Norvex approves 4-for-1 stock split",
        "Norvex announces 10-for-1 split",
        "Moody's downgrades Norvex",
    ],
    "other": [
        "Norvex sponsors a marathon",
        "Norvex Q2 vehicle sales rise",
        "Norvex announces results of its shareholder meeting",
        "Norvex slips on Talbo's earnings",
        "Talbo posts quarterly loss, blaming Norvex",
        "Is Norvex a stock to buy?",
        "Norvex workers accept contract offer",
        "Norvex moves quickly to sell more cranes",
    ],
}


def read(headline, lead=""):
    return read_event(headline, lead, MONDAY, Company("NVX", ["Norvex"]))


@pytest.mark.parametrize(("kind", "text"), [(kind, text) for kind, texts in KINDS.items() for text in texts])
def test_the_kind(kind, text):
    assert read(text).finding.kind == kind


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("on Thursday", "2024-01-25"),
        ("Monday", "2024-01-22"),
        ("next Monday", "2024-01-29"),
        ("on Thursday next week", "2024-02-01"),
        ("on Sunday", "2024-01-28"),
        ("tomorrow", "2024-01-23"),
        ("later today", "2024-01-22"),
        ("on Jan. 25", "2024-01-25"),
        ("on Tuesday, February 6th, 2024", "2024-02-06"),
        ("on 6 February", "2024-02-06"),
        ("on 2/6", "2024-02-06"),
        ("on 2024-02-29", "2024-02-29"),
        ("for the quarter ending March 31 on April 18", "2024-04-18"),
        ("for the quarter ended December 31, 2023 on Thursday", "2024-01-25"),
        ("as it said on Monday", None),
        ("on Jan. 5", None),
        ("on Feb. 30", None),
        ("next week", None),
        ("that may 5% of holders doubt", None),
        ("in May 2024", None),
    ],
)
def test_the_announced_day(words, expected):
    found = announced_day(f"Norvex to report {words}", MONDAY)
    assert (found and found.isoformat()) == expected


def test_a_day_with_no_year_may_lie_in_the_next():
    assert announced_day("results on Jan. 25", datetime.date(2023, 12, 20)) == datetime.date(2024, 1, 25)


@pytest.mark.parametrize(
    ("words", "when"),
    [
        ("after the close", "after"),
        ("after Thursday's closing bell", "after"),
        ("after U.S. markets close", "after"),
        ("after hours", "after"),
        ("at 5:00 p.m. ET", "after"),
        ("at 2 p.m. PT", "after"),
        ("before the market opens", "before"),
        ("before the bell", "before"),
        ("Thursday morning", "before"),
        ("at 8:30 a.m.", "before"),
        ("on Thursday", ""),
    ],
)
def test_the_announced_hour(words, when):
    assert announced_time(f"Norvex to report {words}") == when


def test_the_text_gives_the_day_that_the_headline_lacks():
    event = read(
        "Norvex announces date of results",
        "SPRINGFIELD, Jan. 22, 2024 /Wire/ -- Norvex Inc. today announced that it will release its fourth-quarter "
        "results after the market closes on Thursday, February 8, 2024. A call follows.",
    )
    assert (event.expected_date, event.when) == (datetime.date(2024, 2, 8), "after")


def test_only_what_lies_ahead_has_an_expected_date():
    assert read("Court will rule on Norvex's appeal on Friday").expected_date == datetime.date(2024, 1, 26)
    assert read("Judge ruled against Norvex on Friday").expected_date is None
    assert read("Norvex reported a loss on Friday").expected_date is None


@pytest.mark.parametrize(
    ("masked", "move"),
    [
        ("§ shares plunge 12% on a warning", 0.12),
        ("§ up 4.5 pct premarket", 0.045),
        ("§ tumbles", 0.03),
        ("§ could jump 40%", 0),
        ("§ revenue rises 9%", 0),
        ("§ upgrades its network", 0),
    ],
)
def test_the_stated_move(masked, move):
    assert stated_move(masked) == pytest.approx(move)
