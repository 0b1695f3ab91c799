from datetime import UTC, datetime

import pytest

from connectors import DataWarning, InputError, fetch_feed, read_news

PAGE = (200, "<html><body><nav><p>Menu</p></nav><article><p>The whole story.</p></article></body></html>")


def item(headline, link="", guid=None, date="Fri, 13 Mar 2020 16:05:00 -0400"):
    return (
        f"<item><guid isPermaLink='false'>{guid or headline}</guid><title>{headline}</title>"
        f"<link>{link}</link><pubDate>{date}</pubDate><description>In short.</description></item>"
    )


def feed(*items):
    return 200, f'<rss version="2.0"><channel><title>Wire</title>{"".join(items)}</channel></rss>'


@pytest.mark.parametrize("name", ["news.csv", "news.tsv", "news.jsonl", "news.csv.gz", "news.parquet"])
def test_a_daily_run_adds_only_new_articles(cli, server, tmp_path, name):
    monday, tuesday = feed(item("=A"), item("-3%, “B”")), feed(item("C"), item("-3%, “B”"))
    url, path = server.serve("/rss", monday, tuesday), tmp_path / name
    for count in (2, 1, 0):
        assert cli("fetch", "feed", url, "-o", path) == (0, "", f"{count} new article(s) added to {path}.\n")
    assert read_news(path).to_numpy().tolist() == [
        [headline, "2020-03-13T16:05:00-04:00", headline, "In short."] for headline in ("=A", "-3%, “B”", "C")
    ]


def test_without_a_file_the_articles_are_printed(cli, server):
    outcome = cli("fetch", "feed", server.serve("/rss", feed(item("A"))))
    assert outcome.out.splitlines() == [
        "id,date,headline,summary,text,category,url",
        "A,2020-03-13T16:05:00-04:00,A,In short.,,,",
    ]


def test_articles_are_told_apart_across_feeds(server):
    first = server.serve("/a", feed(item("A", "http://a.test/1", "17")))
    second = server.serve("/b", feed(item("B", "http://b.test/1", "17"), item("A", "http://a.test/1", "99")))
    assert list(fetch_feed([first, second])["headline"]) == ["A", "B"]


def test_a_stored_link_is_usable_and_holds_no_password(server):
    url = server.serve("/rss", feed(item("A", "/story"), item("B", "http://[broken")))
    assert list(fetch_feed(url.replace("//", "//ada:hushed@"))["url"]) == [f"{server.url}/story", ""]


def test_an_undated_item_is_dated_when_first_seen(server, tmp_path):
    url, before = server.serve("/rss", feed(item("A", date=""))), datetime.now(UTC).replace(microsecond=0)
    (date,) = fetch_feed(url, tmp_path / "news.csv")["date"]
    assert datetime.fromisoformat(date) >= before
    assert fetch_feed(url, tmp_path / "news.csv").empty


@pytest.mark.parametrize(
    ("content", "texts"),
    [
        ("", []),
        ("date,text\n", []),
        ("Date,Text,Note\n2020-03-02,Our own,mine\n", ["Our own"]),
        ("published,title,body\n2020-03-02,Ours,Our own\n", None),
        ("Our news\ndate,text\n2020-03-02,Our own\n", None),
        ("text,date\nOur own,2020-03-02\nOne, two,2020-03-02\n", None),
    ],
)
def test_a_file_of_the_users_own_is_extended_or_left_alone(server, write, content, texts):
    url, path = server.serve("/rss", feed(item("A"))), write("news.csv", content)
    if texts is None:
        with pytest.raises(InputError, match="without loss"):
            fetch_feed(url, path)
        assert path.read_text() == content
    else:
        fetch_feed(url, path)
        assert list(read_news(path)["text"]) == [*texts, "In short."]
        assert ("mine" in path.read_text()) == ("mine" in content)


def test_a_bad_reply_leaves_the_file_as_it_was(server, tmp_path, age_cache, failure, impatient):
    url, path = server.serve("/rss", feed(item("A")), failure), tmp_path / "news.csv"
    fetch_feed(url, path)
    before = path.read_bytes()
    age_cache(5)
    with pytest.warns(DataWarning, match="5 days old"):
        assert fetch_feed(url, path, **impatient).empty
    assert path.read_bytes() == before


def test_one_failed_feed_does_not_lose_the_others(server):
    with pytest.warns(DataWarning, match="/gone.*404"):
        assert len(fetch_feed([server.url + "/gone", server.serve("/rss", feed(item("A")))])) == 1


def test_the_command_fails_when_every_feed_does_and_shows_no_secret(cli, server, tmp_path):
    url = server.serve("/rss", (401, "")).replace("//", "//ada:hushed@") + "?token=hushed"
    outcome = cli("fetch", "feed", url, "-o", tmp_path / "news.csv")
    assert outcome.code == 2 and "401" in outcome.err and "hushed" not in outcome.err
    assert not (tmp_path / "news.csv").exists()


def test_a_feed_with_entities_is_refused(server):
    url = server.serve("/rss", (200, '<!DOCTYPE rss [<!ENTITY e "x">]>' + feed(item("&e;"))[1]))
    with pytest.raises(InputError, match="entities"):
        fetch_feed(url)


@pytest.mark.parametrize("link", ["{}/story", "/story", "story"])
def test_the_links_of_new_articles_are_followed_once(server, tmp_path, link):
    server.serve("/story", PAGE)
    url = server.serve("/rss", feed(item("A", link.format(server.url))))
    for _ in range(2):
        fetch_feed(url, tmp_path / "news.csv", full_text=True, allow_private=True)
    assert list(read_news(tmp_path / "news.csv")["text"]) == ["In short.\n\nThe whole story."]
    assert server.requests == ["/rss", "/robots.txt", "/story", "/rss"]


@pytest.mark.parametrize("reply", [(404, ""), (200, b"%PDF\0\1\2\3\4"), "cut off"])
def test_a_link_that_fails_keeps_the_feeds_own_text(server, reply):
    url = server.serve("/rss", feed(item("A", server.serve("/story", reply))))
    with pytest.warns(DataWarning, match="Kept only the feed's own text of 'A'"):
        found = fetch_feed(url, full_text=True, allow_private=True)
    assert found[["summary", "text"]].to_numpy().tolist() == [["In short.", ""]]


def test_links_to_private_addresses_need_leave(cli, server):
    url = server.serve("/rss", feed(item("A", server.serve("/story", PAGE))))
    refused = cli("fetch", "feed", url, "--full-text")
    assert refused.code == 0 and "--allow-private" in refused.err
    assert server.requests == ["/rss"]
    assert "The whole story." in cli("fetch", "feed", url, "--full-text", "--allow-private").out


def test_a_link_to_a_file_is_never_followed(server, write):
    url = server.serve("/rss", feed(item("A", write("page.html", PAGE[1]).as_uri())))
    with pytest.warns(DataWarning, match="not an HTTP or HTTPS address"):
        assert list(fetch_feed(url, full_text=True, allow_private=True)["text"]) == [""]


def test_a_date_that_cannot_be_read_is_left_out_and_reported(server):
    url = server.serve("/rss", feed(item("A", date="last week"), item("B")))
    with pytest.warns(DataWarning, match="Left out 1 item.*'A'.*'last week'"):
        assert list(fetch_feed(url)["headline"]) == ["B"]


@pytest.mark.parametrize("declaration", ["", '<?xml version="1.0" encoding="utf-8"?>'])
def test_the_charset_of_the_header_holds_for_feeds_pages_and_the_cache(server, declaration):
    header = {"Content-Type": 'text/xml; charset="windows-1251"'}
    link = server.serve("/story", (200, "<html><p>Рост</p></html>".encode("cp1251"), header))
    url = server.serve("/rss", (200, (declaration + feed(item("Норвекс", link))[1]).encode("cp1251"), header))
    found = fetch_feed(url, full_text=True, allow_private=True)
    assert found[["headline", "text"]].to_numpy().tolist() == [["Норвекс", "Рост"]]
    with pytest.warns(DataWarning, match="cached copy"):
        assert list(fetch_feed(url, offline=True)["headline"]) == ["Норвекс"]


def test_a_relative_link_follows_the_redirect(server):
    moved = server.serve("/new/rss", feed(item("A", "story")))
    assert list(fetch_feed(server.serve("/rss", (301, "", {"Location": moved})))["url"]) == [
        f"{server.url}/new/story"
    ]


@pytest.mark.filterwarnings("error::connectors.DataWarning")
def test_an_unchanged_feed_is_not_sent_again(server):
    marks = {"ETag": '"v1"', "Last-Modified": "Fri, 13 Mar 2020 21:00:00 GMT"}
    url = server.serve("/rss", (*feed(item("A")), marks), (304, ""), (304, ""), feed(item("B")))
    found = [list(fetch_feed(url, refresh=refresh)["headline"]) for refresh in (False, False, False, True)]
    assert found == [["A"], ["A"], ["A"], ["B"]]
    asked = [(sent.get("If-None-Match"), sent.get("If-Modified-Since")) for sent in server.headers]
    assert asked == [(None, None), *[tuple(marks.values())] * 2, (None, None)]


@pytest.mark.parametrize(
    ("robots", "fetched"),
    [
        ((200, "User-agent: *\nDisallow: /*/closed$\n"), ["/a/open", "/moved"]),
        ((200, "User-agent: *\nAllow: /\n\nUser-agent: softinfo\nDisallow: /\n"), []),
        ((200, ""), ["/a/open", "/a/closed", "/moved", "/a/closed"]),
        ((503, ""), []),
    ],
)
def test_robots_txt_is_obeyed_after_a_redirect_too(server, robots, fetched):
    server.serve("/robots.txt", robots)
    links = [server.serve("/a/open", PAGE), server.serve("/a/closed", PAGE)]
    links.append(server.serve("/moved", (302, "", {"Location": "/a/closed"})))
    url = server.serve("/rss", feed(*map(item, "ABC", links)))
    fetch_feed(url, full_text=True, allow_private=True, retries=0)
    assert server.requests == ["/rss", "/robots.txt", *fetched]


def test_a_sites_crawl_delay_is_kept(server, waits):
    server.serve("/robots.txt", (200, "User-agent: *\nCrawl-delay: 7\n"))
    url = server.serve("/rss", feed(item("A", server.serve("/a", PAGE)), item("B", server.serve("/b", PAGE))))
    fetch_feed(url, full_text=True, allow_private=True)
    assert waits == [7]


def test_the_encoding_of_the_file_that_is_added_to(cli, server, write):
    path = write("news.csv", "date,text\n2020-03-02,Норвекс\n", "cp1251")
    assert (
        cli("fetch", "feed", server.serve("/rss", feed(item("A"))), "--encoding", "cp1251", "-o", path).code
        == 0
    )
    assert read_news(path)["text"][0] == "Норвекс"
