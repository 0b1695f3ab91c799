import json
import logging
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from connectors import DataWarning, InputError, fetch_news
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")


def held(path, **options):
    found = iter_news(path, NewsOptions(**options), ReadReport())
    return [article for batch in found for article in batch]


def headlines(path):
    return sorted(f"{article.tickers[0]} {article.headline}" for article in held(path))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "news.csv"


@pytest.mark.parametrize("name", ["news.csv", "news.jsonl", "news.parquet"])
def test_a_daily_run_adds_only_what_is_new(cli, alpha_vantage, tmp_path, name):
    path, now = tmp_path / name, datetime.now(UTC)
    alpha_vantage.publish("2024-01-05 21:30:00", "Both", "NVX", "NA", "ZZZ")
    alpha_vantage.publish(now - timedelta(hours=1), "Recent", "NVX")
    assert cli("fetch", "news", "nvx", "NA", "-o", path).err.startswith("3 new article(s) from Alpha Vantage")
    alpha_vantage.publish(now - timedelta(hours=5), "Listed late", "NVX")
    assert cli("fetch", "news", "NVX,NA", "-o", path).err.startswith("1 new")
    assert headlines(path) == ["NA Both", "NVX Both", "NVX Listed late", "NVX Recent"]
    first = held(path, score_column="sentiment")[0]
    assert (first.published, first.score) == (datetime(2024, 1, 5, 21, 30, tzinfo=UTC), -0.25)
    assert [query["tickers"] for query in alpha_vantage.queries] == ["NVX", "NA"] * 2
    assert alpha_vantage.queries[-1]["time_from"] > f"{now - timedelta(days=2):%Y%m%d}"


@pytest.mark.parametrize("keeps_coverage", [True, False])
def test_a_spent_quota_keeps_what_came_and_resumes(alpha_vantage, path, keeps_coverage):
    for number, time in enumerate(
        pd.date_range("2024-01-01", periods=2030, freq="7s")
    ):  # pages end inside a minute
        alpha_vantage.publish(time, f"N{number}", "NVX")
    alpha_vantage.publish("2024-01-02", "T", "TLB")
    alpha_vantage.quota = 2
    with pytest.warns(DataWarning, match="quota is spent.*NVX, TLB.*Run this again"):
        assert 1900 < len(fetch_news(["NVX", "TLB"], path, "2024-01-01")) <= 2000
    if not keeps_coverage:
        path = path.rename(path.with_name("moved.csv"))
    alpha_vantage.quota = 2
    fetch_news(["NVX", "TLB"], path, "2024-01-01")
    assert headlines(path) == sorted([*(f"NVX N{number}" for number in range(2030)), "TLB T"])


def test_every_ticker_gets_its_turn_of_a_small_quota(alpha_vantage, path):
    alpha_vantage.publish("2024-01-02", "All", "A", "B", "C")
    for _ in range(3):
        alpha_vantage.quota = 2
        with pytest.warns(DataWarning, match="quota is spent"):
            fetch_news(list("ABC"), path)
    assert "".join(query["tickers"] for query in alpha_vantage.queries) == "ABCABC"


def test_only_the_days_that_are_missing_are_asked_for(alpha_vantage, path):
    for time in ("2023-12-31 23:59", "2024-01-31 23:59:59", "2024-02-01", "2024-03-01", "2024-04-01"):
        alpha_vantage.publish(time, time, "NVX")
    for start, end, count in [
        ("01-01", "01-31", 1),
        ("03-01", "03-31", 1),
        ("01-01", "03-31", 1),
        ("01-09", "03-09", 0),
    ]:
        assert len(fetch_news("NVX", path, f"2024-{start}", f"2024-{end}")) == count
    assert [query["time_from"][:8] for query in alpha_vantage.queries] == ["20240101", "20240301", "20240201"]
    path.unlink()
    assert len(fetch_news("NVX", path, "2024-01-01", "2024-03-31")) == 3


def test_a_burst_is_waited_out(server, alpha_vantage, waits):
    alpha_vantage.publish("2024-01-02", "A", "NVX")
    server.serve("/query", (200, json.dumps({"Note": "At most 1 request per second."})), alpha_vantage)
    assert len(fetch_news("NVX")) == 1
    assert waits == [1]


@pytest.mark.parametrize(("ticker", "message"), [("B4D", "B4D.*Invalid inputs"), ("NONE", "no news of NONE")])
def test_one_bad_ticker_does_not_lose_the_others(alpha_vantage, ticker, message):
    alpha_vantage.publish("2024-01-02", "A", "NVX")
    with pytest.warns(DataWarning, match=message):
        assert list(fetch_news([ticker, "norvex=NVX"])["ticker"]) == ["NORVEX"]


def test_a_bad_reply_leaves_the_file_as_it_was(server, alpha_vantage, path, failure, impatient):
    alpha_vantage.publish("2024-01-02", "A", "NVX")
    fetch_news("NVX", path)
    before = path.read_bytes()
    server.serve("/query", failure)
    with pytest.raises((InputError, DataWarning)) as caught:
        fetch_news("NVX", path, **impatient)
    assert path.read_bytes() == before and alpha_vantage.KEY not in str(caught.value)


@pytest.mark.parametrize(
    ("key", "quota", "code", "said"),
    [
        (None, 1, 0, "quota is spent"),
        (None, 0, 2, "quota is spent"),
        ("WRONGKEY01234567", 9, 2, "Check ALPHAVANTAGE_API_KEY"),
    ],
)
def test_the_key_is_in_no_output(cli, alpha_vantage, monkeypatch, caplog, tmp_path, key, quota, code, said):
    caplog.set_level(logging.DEBUG)
    key = key or alpha_vantage.KEY
    monkeypatch.setenv("ALPHAVANTAGE_API_KEY", key)
    alpha_vantage.publish("2024-01-02", f"Echo of {key}", "NVX")
    alpha_vantage.quota = quota
    outcome = cli("fetch", "news", "NVX", "TLB", "-o", tmp_path / "news.csv")
    assert outcome.code == code and said in outcome.err
    files = "".join(file.name + file.read_text() for file in tmp_path.rglob("*") if file.is_file())
    assert caplog.text and key not in outcome.out + outcome.err + caplog.text + files


def yahoo_feed(query):
    item = (
        f"<item><title>{query['s']} gains</title><link>http://a.test/1</link>"
        "<pubDate>Fri, 13 Mar 2020 21:05:00 -0400</pubDate></item>"
    )
    return (404, "") if query["s"] == "GONE" else (200, f"<rss><channel>{item}</channel></rss>")


def test_without_a_key_the_news_comes_from_yahoo(cli, server, monkeypatch, path):
    server.serve("/rss/2.0/headline", yahoo_feed)
    monkeypatch.setenv("SOFTINFO_YAHOO_NEWS_URL", server.url)
    for count in (2, 0):
        outcome = cli("fetch", "news", "NVX", "GONE", "M&M.NS", "-o", path)
        assert (
            outcome.code == 0
            and f"{count} new article(s) from Yahoo" in outcome.err
            and "GONE" in outcome.err
        )
    assert headlines(path) == ["M&M.NS M&M.NS gains", "NVX NVX gains"]
    assert fetch_news("NVX", end="2020-03-13").empty  # in UTC it is the 14th
    with pytest.warns(DataWarning, match="back only to 2020-03-13"):
        fetch_news("NVX", start="2020-01-01")
    with pytest.raises(InputError, match=r"ALPHAVANTAGE_API_KEY is not set.*--source yahoo"):
        fetch_news("NVX", source="alphavantage")


def test_yahoos_rows_do_not_hide_the_history_that_is_missing(server, alpha_vantage, path):
    fetch_news("NVX", path, source="yahoo", url=server.serve("/rss", yahoo_feed))
    alpha_vantage.publish("2019-01-02", "Old", "NVX")
    fetch_news("NVX", path)
    assert headlines(path) == ["NVX NVX gains", "NVX Old"]
