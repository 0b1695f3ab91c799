import json
from datetime import UTC, datetime, timedelta

import pytest

from connectors import DataWarning, InputError, read_news
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

BARE, IN_UTC, IN_NEW_YORK = (f"2021-06-07T19:30:00{zone}" for zone in ("", "+00:00", "-04:00"))


@pytest.mark.parametrize(
    ("names", "cells", "expected"),
    [
        ("TIMESTAMP_UTC", "2021-06-07 19:30:00.000", IN_UTC),
        ("Date (GMT)", "2021-06-07 19:30", IN_UTC),
        ("created,created_utc", "2021-06-08 03:30,2021-06-07 19:30", IN_UTC),
        ("RPNA_DATE_UTC,RPNA_TIME_UTC", "2021-06-07,19:30:00", IN_UTC),
        ("time_published", "20210607T193000", IN_UTC),
        ("time_published,overall_sentiment_score", "2021-06-07 19:30:00,0.1", IN_UTC),
        ("date,Time ET", "2021-06-07,7:30 PM", IN_NEW_YORK),
        ("date_utc", "2021-06-07 19:30-04:00", IN_NEW_YORK),
        ("date,time,timezone", "2021-06-07,19:30,America/New_York", IN_NEW_YORK),
        ("date_utc", "2021-06-07", "2021-06-07"),
        ("time_published", "2021-06-07 19:30", BARE),
        ("date,time,datetime", "Jun-07-21,07:30PM,2021-06-07 19:30:00", BARE),
        ("date,publication_time", "2021-09-01,2021-06-07 19:30", BARE),
        ("date,publication_time", "2021-06-07,19:30", BARE),
        ("date,time", "2021-06-07,2021-06-07 19:30", BARE),
        ("split_date_utc,publisher_id,date", "2021-09-01 10:00,1623094200,2021-06-07 19:30", BARE),
        ("date,datetime_et", "2021-06-07,2021-06-07 19:30", IN_NEW_YORK),
        ("scraped_at_utc,date", "2021-09-01 10:00,2021-06-07 19:30", BARE),
    ],
)
def test_the_time_of_publication_and_its_zone(write, names, cells, expected):
    assert list(read_news(write("n.csv", f"{names},headline\n{cells},Up\n"))["date"]) == [expected]


def test_one_day_of_scraping_beside_the_days_of_the_news(write):
    rows = "".join(f"2021-09-01,2021-06-0{day},Up\n" for day in (1, 2, 3))
    assert read_news(write("n.csv", "date,time,headline\n" + rows))["date"][0] == "2021-06-01"


def test_finviz_gives_each_day_once(write):
    path = write("n.csv", "date,headline\nJun-07-21 07:30PM,A\n06:05AM,B\n")
    assert list(read_news(path)["date"]) == [BARE, "2021-06-07T06:05:00"]


@pytest.mark.parametrize(
    ("name", "said"), [("date", "1 time(s) have no zone, and were taken as X"), ("date_utc", "in UTC")]
)
def test_the_summary_names_the_zone(write, name, said):
    report = ReadReport()
    list(
        iter_news(write("n.csv", f"{name},text\n2021-06-07 19:30,Up\n2021-06-08,Up\n"), NewsOptions(), report)
    )
    (line,) = report.summary_lines("X")
    assert said in line


def test_a_date_in_the_future_is_reported(write):
    now = datetime.now(UTC)
    path = write(
        "n.csv", f"date,text\n{now},A\n{now + timedelta(hours=3)},B\n{now.date() + timedelta(2)},C\n"
    )
    with pytest.warns(DataWarning, match="2 row.*in the future.*row 3"):
        assert len(read_news(path)) == 3


NEW_YFINANCE = {
    "id": "1",
    "content": {"title": "Up", "summary": "Far up.", "description": "<p>Far up.</p>", "pubDate": IN_UTC}
    | {
        "displayTime": "2021-06-09T00:00:00Z",
        "storyline": {"storylineItems": [{"content": {"title": "No"}}]},
    },
}
POST = {"title": "Up", "selftext": "Far up.", "created": 1623123000, "created_utc": 1623094200.0}


@pytest.mark.parametrize(
    "saved",
    [
        [NEW_YFINANCE],
        [{"uuid": "1", "title": "Up", "summary": "Far up.", "providerPublishTime": 1623094200}],
        {"kind": "Listing", "data": {"children": [{"kind": "t3", "data": POST}]}},
        {"items": "1", "feed": [{"title": "Up", "summary": "Far up.", "time_published": "20210607T193000"}]},
    ],
)
def test_saved_replies(write, articles, saved):
    assert articles(write("n.json", json.dumps(saved))) == [(IN_UTC, "Up", "Far up.")]


def test_a_list_for_each_ticker(write, articles):
    path = write("n.json", json.dumps({"NVX": [NEW_YFINANCE] * 2, "TLB": [NEW_YFINANCE]}))
    (found,) = iter_news(path, NewsOptions(), ReadReport())
    assert [article.tickers for article in found] == [("NVX",), ("NVX",), ("TLB",)]
    assert articles([NEW_YFINANCE]) == [(IN_UTC, "Up", "Far up.")]


def test_a_saved_complaint_is_named_without_its_key(write):
    with pytest.raises(InputError, match=r"error reply.*key as \*\*\* and"):
        read_news(write("n.json", '{"Information": "We see your API key as ABCDEFGH and a spent quota"}'))


def test_a_removed_post_has_no_text(write, articles):
    assert articles(write("n.csv", "title,selftext,date\nUp,[removed],2021-06-07\n")) == [
        ("2021-06-07", "Up", "")
    ]


def test_a_column_for_each_of_the_days_headlines(write, articles):
    path = write(
        "n.csv",
        'Date,Label,Top1,Top2\n2021-06-07,1,b\'Caf\\xc3\\xa9 won\\\'t\',"b""It\'s up"""\n2021-06-08,0,C,\n',
    )
    assert articles(path) == [
        ("2021-06-07", "Café won't", ""),
        ("2021-06-07", "It's up", ""),
        ("2021-06-08", "C", ""),
    ]
