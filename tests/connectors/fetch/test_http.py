import gzip
import itertools

import pytest

from connectors.base import limits
from connectors.fetch.http import Client, FetchError
from connectors.fetch.options import FetchOptions


def get(url, **options):
    return Client(FetchOptions(**options)).get(url, bytes.decode)[1]


@pytest.mark.parametrize("reply", [(403, ""), (429, ""), (500, ""), (503, ""), (200, ""), "cut off"])
def test_a_passing_failure_is_tried_again(server, reply):
    assert get(server.serve("/a", reply, (200, "data"))) == "data"
    assert len(server.requests) == 2


def test_retries_are_bounded_and_wait_longer_each_time(server, waits):
    with pytest.raises(FetchError, match="answered 500"):
        get(server.serve("/a", (500, "")))
    assert len(server.requests) == 4
    assert waits == [1, 2, 4]


@pytest.mark.parametrize("status", [401, 404])
def test_a_lasting_refusal_is_not_tried_again(server, status):
    with pytest.raises(FetchError, match=f"answered {status}"):
        get(server.serve("/a", (status, "")))
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("asked", "pause", "wait"),
    [("7", 1, 7), ("86400", 1, 90), ("soon", 1, 1), ("0", 12, 12), ("7", 200, 200)],
)
def test_retry_after_is_heeded_within_bounds(server, waits, asked, pause, wait):
    get(server.serve("/a", (429, "", {"Retry-After": asked}), (200, "data")), pause=pause)
    assert waits == [wait]


def test_a_silent_server_times_out(server):
    with pytest.raises(FetchError, match="--timeout"):
        get(server.serve("/a", "slow"), timeout=0.05, retries=0)


def test_a_reply_that_trickles_times_out(server, monkeypatch):
    monkeypatch.setattr("connectors.fetch.http.time.monotonic", itertools.count(step=200).__next__)
    with pytest.raises(FetchError, match="--timeout"):
        get(server.serve("/a", (200, "a" * 2**18)), retries=0)


def test_a_name_that_does_not_resolve():
    with pytest.raises(FetchError, match=r"no connection to nowhere\.invalid"):
        get("http://nowhere.invalid/a")


def test_compressed_replies_are_unpacked_up_to_the_limit(server, monkeypatch):
    url = server.serve("/a", (200, gzip.compress(b"a" * 2**21), {"Content-Encoding": "gzip"}))
    assert get(url) == "a" * 2**21
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 2**20)
    with pytest.raises(FetchError, match="over the limit"):
        get(url)


def test_a_redirect_is_followed_without_reading_its_body(server):
    server.serve("/b", (200, "data"))
    assert get(server.serve("/a", (302, "Moved", {"Location": "/b", "Content-Length": "999"}))) == "data"


@pytest.mark.parametrize("target", ["/a", "ftp://files.test/a"])
def test_redirects_in_a_circle_or_out_of_http_are_refused(server, target):
    with pytest.raises(FetchError, match="no HTTP or HTTPS page"):
        get(server.serve("/a", (302, "", {"Location": target})))


@pytest.mark.parametrize("url", ["ftp://files.test/a", "epu.csv", "http://[broken", "http://a.test:port/"])
def test_only_http_addresses_are_asked(url):
    with pytest.raises(FetchError, match="HTTP or HTTPS"):
        get(url)
