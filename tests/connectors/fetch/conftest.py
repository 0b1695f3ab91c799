import os
import socket
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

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
        replies = self.server.replies.get(self.path.partition("?")[0], [(404, "No such page")])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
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
        self.replies, self.requests = {}, []

    def serve(self, path, *replies):
        """Each reply is (status, body[, headers]), "slow" or "cut off". The last one repeats."""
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
            or name.startswith(("NYT_", "SOFTINFO_NYT"))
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
