import gzip
import json
import logging
import traceback
from datetime import UTC, datetime

import pytest

from connectors import DataWarning, InputError, fetch_nyt, read_news

KEY = "made-up-key-0123456789abcdef"
BAD_KEY = (401, json.dumps({"fault": {"faultstring": f"Invalid ApiKey {KEY}"}}))


def month(number, *headlines):
    documents = [
        {
            "_id": f"nyt://{headline}",
            "headline": {"main": headline},
            "abstract": None,
            "lead_paragraph": "Sales rose.",
            "pub_date": f"2020-{number:02}-13T21:05:00+0000",
            "section_name": "Business",
        }
        for headline in headlines
    ]
    return 200, json.dumps({"response": {"docs": documents}})


def headlines(*months, **options):
    return list(fetch_nyt(*months, **options)["headline"])


@pytest.fixture(autouse=True)
def archive(server, monkeypatch, only_loopback):
    monkeypatch.setenv("NYT_API_KEY", KEY)
    monkeypatch.setenv("SOFTINFO_NYT_URL", server.url)
    for number, headline in enumerate("ABC", 1):
        server.serve(f"/2020/{number}.json", month(number, headline))


@pytest.fixture
def fetched_mid_january(age_cache):
    fetch_nyt("2020-01")
    age_cache((datetime.now(UTC) - datetime(2020, 1, 15, tzinfo=UTC)).days)


def test_months_are_asked_for_in_turn_at_five_a_minute(server, waits):
    assert headlines("2020-01", "2020-03") == ["A", "B", "C"]
    assert server.requests == [f"/2020/{number}.json?api-key={KEY}" for number in (1, 2, 3)]
    assert waits == [12, 12]


def test_a_stopped_download_resumes(server):
    server.serve("/2020/2.json", (429, ""))
    with pytest.raises(InputError, match=r"2020-02.*rate limit.*run this again"):
        fetch_nyt("2020-01", "2020-03")
    server.serve("/2020/2.json", month(2, "B"))
    server.requests.clear()
    assert headlines("2020-01", "2020-03") == ["A", "B", "C"]
    assert [path.partition("?")[0] for path in server.requests] == ["/2020/2.json", "/2020/3.json"]


def test_finished_months_need_neither_the_service_nor_a_key(server, monkeypatch):
    fetch_nyt("2020-01")
    monkeypatch.delenv("NYT_API_KEY")
    assert headlines("2020-01") == ["A"]
    with pytest.raises(InputError, match="NYT_API_KEY is not set"):
        fetch_nyt("2020-02")
    assert len(server.requests) == 1


def test_an_unfinished_month_is_fetched_again(server, fetched_mid_january):
    server.serve("/2020/1.json", month(1, "A", "Late"))
    assert headlines("2020-01") == ["A", "Late"]


def test_a_bad_reply_never_replaces_a_cached_month(server, fetched_mid_january, failure, impatient):
    server.serve("/2020/1.json", failure)
    for options in (impatient, {"offline": True}):
        with pytest.warns(DataWarning, match=r"cached copy, which is \d+ days old"):
            assert headlines("2020-01", **options) == ["A"]


def test_an_empty_month_never_replaces_a_full_one(server, fetched_mid_january):
    server.serve("/2020/1.json", month(1))
    with pytest.warns(DataWarning, match="cached copy"):
        assert headlines("2020-01") == ["A"]


def test_an_empty_month_is_named_and_asked_for_again(server):
    server.serve("/2020/2.json", month(2), month(2, "B"))
    with pytest.warns(DataWarning, match="no articles for 2020-02"):
        assert headlines("2020-01", "2020-02") == ["A"]
    assert headlines("2020-01", "2020-02") == ["A", "B"]


def test_a_bad_key_stops_at_once_with_the_reason(server):
    server.serve("/2020/1.json", BAD_KEY)
    with pytest.raises(InputError, match=r"401: Invalid ApiKey \*\*\*\. Check NYT_API_KEY"):
        fetch_nyt("2020-01", "2020-03")
    assert len(server.requests) == 1


def test_the_key_is_in_no_exception_or_log(server, caplog, failure, impatient):
    caplog.set_level(logging.DEBUG)
    server.serve("/2020/1.json", failure)
    with pytest.raises(InputError) as caught:
        fetch_nyt("2020-01", **impatient)
    error = caught.value
    while error:
        assert KEY not in "".join(traceback.format_exception(error))
        error = error.__context__
    assert caplog.text and KEY not in caplog.text


@pytest.mark.parametrize("reply", [BAD_KEY, month(2, f"Echo of {KEY}")])
def test_the_key_is_in_no_message_or_file(cli, server, tmp_path, reply):
    server.serve("/2020/2.json", reply)
    outcome = cli("fetch", "nyt", "--start", "2020-01", "--end", "2020-02", "-o", tmp_path / "nyt.csv")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert files and KEY not in outcome.out + outcome.err
    for path in files:
        content = path.read_bytes()
        assert KEY not in path.name + (content if path.suffix else gzip.decompress(content)).decode()


@pytest.mark.parametrize("name", ["nyt.csv", "nyt.jsonl.gz", "nyt.parquet"])
@pytest.mark.filterwarnings("ignore:The archive has no articles")
def test_the_command_writes_news_that_reads_with_no_options(cli, server, tmp_path, name):
    server.serve("/2020/1.json", month(1))
    assert cli("fetch", "nyt", "--start", "2020-01", "--end", "2020-02", "-o", tmp_path / name).code == 0
    found = read_news(tmp_path / name, where=["section=Business"]).to_numpy().tolist()
    assert found == [["nyt://B", "2020-02-13T21:05:00+00:00", "B", "Sales rose."]]


@pytest.mark.parametrize("reply", [BAD_KEY, (500, ""), month(1)])
def test_a_failed_command_leaves_the_earlier_file(cli, server, write, reply):
    server.serve("/2020/1.json", reply)
    path = write("nyt.csv", "earlier")
    assert cli("fetch", "nyt", "--start", "2020-01", "-o", path).code == 2
    assert path.read_text() == "earlier"


@pytest.mark.parametrize(
    "months", [["2020"], ["2020-13"], ["2020-03", "2020-01"], ["1700-01"], ["2999-01"], ["0000-01"]]
)
def test_months_that_do_not_exist(server, months):
    with pytest.raises(InputError, match="month"):
        fetch_nyt(*months)
    assert not server.requests


def with_hits(reply, hits):
    content = json.loads(reply[1])
    content["response"]["meta"] = {"hits": hits}
    return 200, json.dumps(content)


def test_a_month_that_is_only_partly_filled_is_asked_for_until_it_is_whole(server):
    server.serve("/2020/1.json", with_hits(month(1, "A"), 2), with_hits(month(1, "A", "B"), 2))
    with pytest.warns(DataWarning, match="1 of the 2 articles of 2020-01"):
        assert headlines("2020-01") == ["A"]
    assert headlines("2020-01") == headlines("2020-01") == ["A", "B"]
    assert len(server.requests) == 2


def test_a_month_fetched_within_the_archives_lag_is_fetched_again(server, age_cache):
    fetch_nyt("2020-01")
    age_cache((datetime.now(UTC) - datetime(2020, 2, 27, tzinfo=UTC)).days)
    server.serve("/2020/1.json", month(1, "A", "Late"))
    assert headlines("2020-01") == ["A", "Late"]
