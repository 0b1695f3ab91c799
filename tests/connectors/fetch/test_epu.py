import pytest

from connectors import DataWarning, InputError, fetch_epu

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

HEADER = "day,month,year,daily_policy_index\n"
FIRST = HEADER + "1,1,2020,101.5\n2,1,2020,98.25\n"
REVISED = HEADER + "1,1,2020,101.5\n2,1,2020,120\n3,1,2020,90\n"
FRED = "observation_date,USEPUINDXD\n2020-01-01,77\n"


@pytest.fixture(autouse=True)
def services(server, monkeypatch):
    addresses = server.serve("/publisher", (200, FIRST)), server.serve("/fred", (200, FRED))
    monkeypatch.setattr("connectors.fetch.epu.URLS", addresses)


def test_the_publisher_is_asked_once_and_then_the_cache(server, by_day):
    assert by_day(fetch_epu()) == by_day(fetch_epu()) == {"2020-01-01": 101.5, "2020-01-02": 98.25}
    assert server.requests == ["/publisher"]


@pytest.mark.parametrize(("days", "options"), [(1, {}), (0, {"refresh": True})])
def test_a_new_copy_replaces_the_old_one_whole(server, age_cache, days, options):
    fetch_epu()
    age_cache(days)
    server.serve("/publisher", (200, REVISED))
    assert list(fetch_epu(**options)) == list(fetch_epu(offline=True)) == [101.5, 120, 90]


@pytest.mark.parametrize("reply", [(401, ""), (500, ""), (200, "<html>Busy</html>"), "cut off"])
def test_fred_is_the_fallback(server, reply):
    server.serve("/publisher", reply)
    assert list(fetch_epu()) == [77]


def test_another_address_is_the_only_one_tried(server, monkeypatch):
    monkeypatch.setenv("SOFTINFO_EPU_URL", server.serve("/mirror", (404, "")))
    with pytest.raises(InputError, match=r"404.*--epu FILE"):
        fetch_epu()
    assert server.requests == ["/mirror"]


def test_a_bad_reply_never_replaces_the_cached_copy(server, age_cache, failure, impatient):
    fetch_epu()
    age_cache(3)
    server.serve("/publisher", failure)
    server.serve("/fred", failure)
    for options in (impatient, {"offline": True}):
        with pytest.warns(DataWarning, match="cached copy, which is 3 days old"):
            assert list(fetch_epu(**options)) == [101.5, 98.25]


@pytest.mark.parametrize("body", [FIRST[:-4], HEADER + "1,1,2019,50\n", HEADER, REVISED[:-2], FIRST[:-15]])
def test_a_short_reply_with_no_stated_length_is_noticed(server, age_cache, body):
    url = server.serve("/mirror", (200, FIRST), (200, body, {"Content-Length": None}))
    fetch_epu(url=url)
    age_cache(1)
    with pytest.warns(DataWarning, match="24 hours old"):
        assert list(fetch_epu(url=url)) == [101.5, 98.25]


def test_offline_with_no_copy_asks_nothing(server):
    with pytest.raises(InputError, match="--offline"):
        fetch_epu(offline=True)
    assert not server.requests


def test_a_damaged_copy_is_fetched_again(cache):
    fetch_epu()
    (copy,) = (cache / "epu").iterdir()
    copy.write_bytes(b"\0" * 50)
    assert list(fetch_epu()) == [101.5, 98.25]


def test_a_cache_that_cannot_be_written_only_warns(cache):
    cache.write_text("a file, not a folder")
    with pytest.warns(DataWarning, match="SOFTINFO_CACHE"):
        assert list(fetch_epu()) == [101.5, 98.25]


def test_the_command_writes_to_a_pipe_or_a_file(cli, tmp_path):
    table = "date,epu\n2020-01-01,101.5\n2020-01-02,98.25\n"
    assert cli("fetch", "epu")[:2] == (0, table)
    assert cli("fetch", "epu", "-o", tmp_path / "epu.csv")[:2] == (0, "")
    assert (tmp_path / "epu.csv").read_text() == table


def test_a_failed_command_leaves_the_earlier_file(cli, server, write, failure, impatient):
    path, url = write("epu.csv", "earlier"), server.serve("/mirror", failure)
    outcome = cli("fetch", "epu", "--url", url, "--timeout", impatient["timeout"], "--retries", 0, "-o", path)
    assert outcome.code == 2
    assert outcome.err.startswith("error: Cannot download EPU") and outcome.err.count("\n") == 1
    assert path.read_text() == "earlier"


@pytest.mark.parametrize(("hangs", "answers"), [("/fred", "/publisher"), ("/publisher", "/fred")])
def test_an_address_that_hangs_costs_one_time_out(server, hangs, answers):
    server.serve(hangs, "slow")
    server.serve(answers, *[(503, "")] * (answers == "/publisher"), (200, FRED))
    assert list(fetch_epu(timeout=0.5)) == [77]
    assert server.requests.count(hangs) == 1
