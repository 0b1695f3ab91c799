"""`softinfo fetch feed`, then `softinfo run` with EPU downloaded, against a server on loopback."""

import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

STORIES = {4: "Norvex surges", 5: "Norvex slumps", 6: "Norvex beats estimates"}


@pytest.fixture
def site(tmp_path):
    folder = tmp_path / "site"
    folder.mkdir()
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=folder)
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield folder, f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()


def test_each_day_adds_its_news_to_the_index(cli, site, tmp_path, monkeypatch):
    folder, address = site
    rows = "".join(f"{day},3,2024,{100 + day}\n" for day in range(1, 9))
    (folder / "epu.csv").write_text(f"day,month,year,daily_policy_index\n{rows}")
    monkeypatch.setenv("SOFTINFO_EPU_URL", f"{address}/epu.csv")
    monkeypatch.setenv("SOFTINFO_CACHE", str(tmp_path / "cache"))
    study = tmp_path / "study.toml"
    study.write_text('[news]\nfiles = "news.csv"\nmethod = "finance"\n')
    for days, expected in (((4, 5), [104, 105]), ((5, 6), [104, 105, 106])):
        items = "".join(
            f"<item><guid>{day}</guid><title>{STORIES[day]}</title>"
            f"<pubDate>0{day} Mar 2024 15:00:00 GMT</pubDate></item>"
            for day in days
        )
        (folder / "feed.xml").write_text(f'<rss version="2.0"><channel>{items}</channel></rss>')
        assert cli("fetch", "feed", f"{address}/feed.xml", "-o", tmp_path / "news.csv").code == 0
        assert cli("run", study).code == 0
        index = pd.read_csv(tmp_path / "results" / "index.csv")
        assert index["epu"].tolist() == expected
        assert index["articles"].tolist() == [1] * len(expected)
