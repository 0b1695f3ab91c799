import json
import os
import socket
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl

import pandas as pd
import pytest

LOOPBACK = "127.0.0.1"
FAILURES = {
    "429": (429, "Too many"),
    "500": (500, "Oops"),
    "slow": "slow",
    "cut off": "cut off",
    "empty": (200, ""),
    "error page": (200, "<html><body><p>Down for repairs</p></body></html>"),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.headers.append(dict(self.headers))
        replies = self.server.replies.get(self.path.partition("?")[0], [(404, "No such page")])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if callable(reply):
            reply = reply(dict(parse_qsl(self.path.partition("?")[2])))
        with suppress(ConnectionError):
            if reply == "slow":
                self.rfile.read(1)  # silent until the client hangs up
            elif reply == "cut off":
                self.answer(200, "date,epu\n2020-01-02,1", {"Content-Length": "999"})
            else:
                self.answer(*reply)

    def answer(self, status, body, headers=None):
        content = body if isinstance(body, bytes) else body.encode()
        self.send_response(status)
        for name, value in ({"Content-Length": str(len(content))} | (headers or {})).items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *details):
        """Keep standard error for the program under test."""


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__((LOOPBACK, 0), Handler)
        self.url = f"http://{LOOPBACK}:{self.server_port}"
        self.replies, self.requests, self.headers = {}, [], []

    def serve(self, path, *replies):
        """A reply is (status, body[, headers]), "slow", "cut off" or a function of the query. The last repeats."""
        self.replies[path] = list(replies)
        return self.url + path


@pytest.fixture
def server():
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=[0.005], daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture(params=FAILURES)
def failure(request):
    """Each reply that is not the data."""
    return FAILURES[request.param]


@pytest.fixture
def impatient(failure):
    """Options under which the silent server is soon given up, and no other reply can be late."""
    return {"timeout": 0.05 if failure == "slow" else 30, "retries": 0}


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """Names under .test lead to this machine, and no other name or address leads anywhere."""
    look_up = socket.getaddrinfo

    def resolve(host, *arguments, **named):
        if host != LOOPBACK and not host.endswith(".test"):
            raise socket.gaierror(socket.EAI_NONAME, "Name not known")
        return look_up(LOOPBACK, *arguments, **named)

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    for name in list(os.environ):
        if (
            name.lower().endswith("_proxy")
            or name.startswith(("NYT_", "SOFTINFO_NYT", "ALPHAVANTAGE_"))
            or name.endswith("_URL")
        ):
            monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setenv("SOFTINFO_CACHE", str(folder))
    return folder


@pytest.fixture
def age_cache(cache):
    """Make everything in the cache look as if it was fetched so many days ago."""

    def age(days):
        for path in cache.rglob("*"):
            os.utime(path, (time.time() - days * 86_400,) * 2)

    return age


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses that were asked for. The clock moves by them alone, and nothing sleeps."""
    asked = []
    clock = SimpleNamespace(
        time=time.time, monotonic=lambda: sum(asked), sleep=lambda seconds: seconds and asked.append(seconds)
    )
    monkeypatch.setattr("connectors.fetch.http.time", clock)
    return asked


@pytest.fixture
def chart():
    """Yahoo's reply for these closes, on weekdays from 2020-04-16 or from `start`."""

    def reply(closes, start="2020-04-16", days=None):
        days = pd.bdate_range(start, periods=len(closes)) if days is None else days
        opens = (days + pd.Timedelta("9h30m")).tz_localize("America/New_York").as_unit("s").asi8.tolist()
        hours = {"timezone": "EDT", "start": opens[-1], "end": opens[-1] + 23_400, "gmtoffset": -14_400}
        meta = {
            **{"currency": "USD", "instrumentType": "EQUITY", "exchangeTimezoneName": "America/New_York"},
            **{"regularMarketTime": hours["end"], "validRanges": ["1d", "max"], "priceHint": 2},
            "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), hours),
        }
        # The quotes are twice the adjusted prices.
        multiples = {"open": 2, "high": 2.02, "low": 1.98, "close": 2}
        quote = {field: [close * multiple for close in closes] for field, multiple in multiples.items()}
        indicators = {
            "quote": [quote | {"volume": [700] * len(closes)}],
            "adjclose": [{"adjclose": list(closes)}],
        }
        result = {"meta": meta, "timestamp": opens, "indicators": indicators}
        return 200, json.dumps({"chart": {"result": [result], "error": None}})

    return reply


@pytest.fixture
def yahoo(server, monkeypatch):
    """The real yfinance talks to the local server."""
    monkeypatch.setenv("SOFTINFO_PRICES_URL", server.url)
    server.serve("/v1/test/getcrumb", (200, "crumb"))
    return lambda ticker, *replies: server.serve(f"/v8/finance/chart/{ticker}", *replies)


class AlphaVantage:
    """The news service: a daily quota, pages of at most 1,000, and complaints with the status 200."""

    KEY = "MADEUPKEY0123456"

    def __init__(self):
        self.articles, self.queries, self.quota = [], [], 25

    def publish(self, time, headline, *tickers):
        listed = [
            {"ticker": each, "relevance_score": "0.9", "ticker_sentiment_score": "-0.25"} for each in tickers
        ]
        self.articles.append(
            {
                "title": headline,
                "summary": "More.",
                "url": f"http://a.test/{len(self.articles)}",
                "source": "Wire",
            }
            | {"time_published": f"{pd.Timestamp(time):%Y%m%dT%H%M%S}", "ticker_sentiment": listed}
        )

    def __call__(self, query):
        if query.get("apikey") != self.KEY or query["function"] != "NEWS_SENTIMENT":
            return 200, json.dumps(
                {"Error Message": f"the parameter apikey {query.get('apikey')} is invalid"}
            )
        if not self.quota:
            return 200, json.dumps(
                {"Information": f"Your API key {self.KEY} has a rate limit of 25 requests per day."}
            )
        self.quota -= 1
        self.queries.append(query)
        if not query["tickers"].isalpha():
            return 200, json.dumps({"Information": "Invalid inputs."})
        first, last = query.get("time_from", "0"), query.get("time_to", "9")
        found = [
            article
            for article in sorted(self.articles, key=lambda article: article["time_published"])
            if first <= article["time_published"][:13] <= last
            and query["tickers"] in [entry["ticker"] for entry in article["ticker_sentiment"]]
        ]
        page = (found if query["sort"] == "EARLIEST" else found[::-1])[
            : 1000 if query["limit"] == "1000" else 50
        ]
        return 200, json.dumps({"items": str(len(page)), "feed": page})


@pytest.fixture
def alpha_vantage(server, monkeypatch, only_loopback):
    service = AlphaVantage()
    server.serve("/query", service)
    monkeypatch.setenv("SOFTINFO_ALPHAVANTAGE_URL", server.url)
    monkeypatch.setenv("ALPHAVANTAGE_API_KEY", service.KEY)
    return service
