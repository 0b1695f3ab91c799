"""Columns of tickers and of scores, and the pass that gives each article's tone."""

import pandas as pd
import pytest

import softinfo
from connectors.base.options import NewsOptions
from softinfo import InputError
from softinfo.parallel import Workers
from softinfo.settings import DaySettings, ScoreSettings
from softinfo.text import repeats
from softinfo.text.corpus import Scoring
from softinfo.text.scorer import Plan

LEXICON = {"profit": 0.5, "loss": -0.7}
ASSETS = {
    "norvex": {"names": ["Norvex"], "tickers": ["NVX"]},
    "talbo": {"names": ["Talbo"], "tickers": ["TLB.B"]},
}


def news(*rows):
    columns = ["ticker", "text", "mood"][: len(rows[0])]
    return pd.DataFrame(rows, columns=columns).assign(date="2024-03-04")


def tones(table, assets=None, **reading):
    plan = Plan.of(assets, ScoreSettings(lexicon=None if "score_column" in reading else LEXICON))
    run = Scoring(table, plan, DaySettings(), NewsOptions(**reading), Workers(1), tickers=True)
    return [(a, round(score, 9), named) for found in run.articles() for a, score, named in found.tones]


def test_a_tagged_asset_takes_its_own_sentences_or_else_the_whole_text():
    table = news(("NVX", "A profit. Talbo had a loss."), ("TLB-B", "It met."), ("ZZZ", "A loss."))
    assert tones(table, ASSETS) == [("talbo", -0.175, True), ("norvex", 0.075, False), ("talbo", 0, False)]


def test_without_a_list_each_ticker_is_an_asset():
    table = news(("NVX", "A loss. $NVX profit."), ("MSFT", "Microsoft profit"), ("Q", "A loss"), ("", "Loss"))
    assert tones(table) == [("NVX", 0.25, True), ("MSFT", 0.25, True), ("Q", -0.35, False)]


@pytest.mark.parametrize("assets", [None, ASSETS])
@pytest.mark.parametrize("text", ["Norvex and Talbo profit", "Norvex and its profit", "Both made a profit"])
@pytest.mark.parametrize("order", [("NVX", "TLB.B", "NVX"), ("TLB.B", "TLB.B", "NVX", "NVX,TLB.B")])
def test_one_headline_counts_once_for_each_ticker(assets, text, order):
    found = tones(news(*((ticker, text) for ticker in order)), assets)
    expected = ("norvex", "talbo") if assets else ("NVX", "TLB.B")
    assert sorted(row[:2] for row in found) == [(asset, 0.125) for asset in expected]


def test_a_members_ticker_counts_only_while_it_is_a_member():
    assets = {"club": {"members": {"norvex": {"tickers": ["NVX"], "since": "2024-03-05"}}}}
    table = news(("NVX", "A loss"), ("NVX.O", "A profit")).assign(date=["2024-03-04", "2024-03-05"])
    assert tones(table, assets) == [("club", 0.25, False)]


def test_score_uses_tickers_only_when_told(cli, tmp_path):
    news(("NVX", "A profit"), ("TLB", "A profit")).to_csv(path := tmp_path / "news.csv", index=False)
    _, out, err = cli("score", path, "--method", "finance")
    assert [line.split(",")[1] for line in out.splitlines()[1:]] == ["all"]
    assert "--asset-column ticker" in err
    _, out, err = cli("score", path, "--method", "finance", "--asset-column", "ticker")
    assert [line.split(",")[1] for line in out.splitlines()[1:]] == ["NVX", "TLB"]
    assert "--asset-column" not in err


def test_a_score_column_is_the_articles_score():
    table = news(("", "Norvex met. Norvex left.", 0.4), ("", "Norvex and Talbo met.", -0.1), ("", "Rain.", 9))
    days = softinfo.score_news(table, ASSETS, score_column="mood")
    assert days[["asset", "articles"]].to_numpy().tolist() == [["norvex", 2], ["talbo", 1]]
    assert days["score"].tolist() == pytest.approx([0.15, -0.1])
    with pytest.raises(InputError, match="one or the other"):
        softinfo.score_news(table, score_column="mood", method="finance")


def test_a_vendors_score_goes_to_its_own_ticker():
    text = "Norvex sues Talbo"
    table = news(("ZZZ", text, 0.9), ("NVX", text, 0.2), ("TLB.B", text, -0.6))
    assert tones(table, ASSETS, score_column="mood") == [("norvex", 0.2, True), ("talbo", -0.6, True)]


def test_an_index_remembers_its_columns(tmp_path):
    table = news(("NVX", "It met.", 0.4), ("NVX", "It left.", -0.2)).assign(date=["2024-03-04", "2024-03-05"])
    scores = softinfo.score_news(table, score_column="mood", asset_column="ticker")
    softinfo.build_index(scores, weights=(0, 1)).save(path := tmp_path / "d.csv")
    assert set(pd.read_csv(path)["method"]) == {"column:mood"}
    found = softinfo.trace_day(path, "2024-03-05", table).sentences
    assert found[["asset", "sentence", "part"]].to_numpy().tolist() == [["NVX", "It left.", -0.2]]


def test_repeats_are_known_long_after(monkeypatch):
    monkeypatch.setattr(repeats, "_RECENT", 3)
    marks, seen = [number * number % 41 - 20 for number in range(120)], repeats.Seen()
    found = [is_new for start in range(0, 120, 4) for is_new in seen.first_times(marks[start : start + 4])]
    assert found == [mark not in marks[:place] for place, mark in enumerate(marks)]
