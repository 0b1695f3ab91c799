import json

import pandas as pd
import pytest

from connectors import InputError
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news

LISTED = [
    {"ticker": "NVX", "relevance_score": "0.8", "ticker_sentiment_score": "0.25"},
    {"ticker": "TLB", "relevance_score": "0.4", "ticker_sentiment_score": "-0.5"},
    {"ticker": "ZZZ", "relevance_score": "0.03", "ticker_sentiment_score": "0"},
]


def tags(source, report=None, **options):
    batches = iter_news(source, NewsOptions(**options), report or ReadReport())
    return [(article.tickers, article.score) for batch in batches for article in batch]


def frame(**columns):
    return pd.DataFrame([{"date": "2020-03-02", "headline": "Up"} | columns])


@pytest.mark.parametrize(
    "cell",
    [
        *("NVX,TLB", "nvx; tlb", "NVX TLB", "$nvx $tlb", "NVX|TLB|NVX", "['NVX', 'TLB']", '["NVX","TLB"]'),
        *("NASDAQ:NVX, NYSE: TLB", "NVX.O TLB.N", "NVX US Equity, TLB GY Equity", "{NVX,TLB}"),
        *(["NVX", "TLB"], LISTED, str(LISTED), json.dumps(LISTED), [{"name": "NVX"}, {"name": "TLB"}]),
    ],
)
def test_several_tickers_in_a_cell(cell):
    assert tags(frame(tickers=cell)) == [(("NVX", "TLB"), None)]


@pytest.mark.parametrize("ticker", ["NA", "TRUE", "0700", "0700.HK", "BRK.B", "BRK-B", "^SOX", "M&M.NS"])
def test_a_ticker_stays_text(write, ticker):
    report = ReadReport()
    assert tags(write("n.csv", f"date,Symbol,headline\n2020-03-02,{ticker},Up\n"), report) == [
        ((ticker,), None)
    ]
    assert report.asset_column == "Symbol"


def test_a_column_by_the_user_s_choice():
    assert tags(frame(related="see our other stories"))[0][0] == ()
    assert tags(frame(ticker="NVX"), asset_column="none")[0][0] == ()
    assert tags(frame(firm="Norvex, Inc."), asset_column="firm")[0][0] == ("NORVEX, INC.",)
    with pytest.raises(InputError, match="--asset-column"):
        tags(frame(), asset_column="firm")


def test_a_passing_mention_is_no_tag(write):
    path = write("n.csv", "date,ticker,relevance,headline\n2020-03-02,NVX,100,Up\n2020-03-02,TLB,3,Up\n")
    report = ReadReport()
    assert tags(path, report) == [(("NVX",), None), ((), None)]
    assert "1 ticker tag" in report.summary_lines("UTC")[0]


def test_scores_as_numbers_or_labels(write):
    cells = ["0,5", "Somewhat-Bearish", "POSITIVE", "", "high"]
    path = write("n.csv", "date;headline;tone\n" + "".join(f"2020-03-02;Up;{cell}\n" for cell in cells))
    report = ReadReport()
    assert [score for _, score in tags(path, report, score_column="tone")] == [0.5, -0.5, 1]
    assert report.dropped == {"no score in 'tone'": 2}
    with pytest.raises(InputError, match="no score in 'tone'"):
        tags(frame(tone=""), score_column="tone")


def test_each_ticker_of_a_list_has_its_own_score():
    found = tags(frame(ticker_sentiment=LISTED), score_column="ticker_sentiment_score")
    assert found == [(("NVX",), 0.25), (("TLB",), -0.5)]
