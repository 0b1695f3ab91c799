"""RSS and Atom feeds, gathered day by day into one file."""

import json
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urljoin

import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.report import ReadReport, shown
from connectors.fetch.gathered import gathering
from connectors.fetch.http import CacheEntry, Client, FetchError, Reply, through_cache
from connectors.fetch.options import FeedOptions, FetchOptions
from connectors.fetch.robots import Robots
from connectors.files.sources import Location, Source
from connectors.formats.batch import as_cell
from connectors.formats.feed import feed_records
from connectors.formats.page import page_record
from connectors.parsing.cleaning import clean_text
from connectors.parsing.dates import parse_dates
from connectors.parsing.decoding import text_chunks, whole_text
from connectors.parsing.stamps import CERTAIN, readings

_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_COLUMNS = ["id", "date", "headline", "summary", "text", "category", "url"]
_SECRET_PARTS = re.compile(r"(?<=//)[^/]*@|\?.*")  # a password, and a query that may hold a token


def fetch_feed(urls: str | Iterable[str], output: Location | None = None, **options: Any) -> pd.DataFrame:
    """The feeds' articles that `output` does not yet hold; they are added to it.

    The keywords are `FeedOptions`' fields.
    """
    settings = FeedOptions.from_mapping(options)
    addresses = [urls] if isinstance(urls, str) else list(urls)
    with gathering(output, _COLUMNS, settings.encoding) as gathered:
        items = _all_items([*addresses, settings.url] if settings.url else addresses, settings)
        new = _completed(items, gathered.held, settings)
        gathered.add(new)
    return new


def _all_items(urls: list[str], options: FeedOptions) -> list[dict[str, str]]:
    """One feed that fails does not lose the others."""
    client, items, failures = Client(options), [], []
    for url in urls:
        try:
            items += feed_items(client, url, f"the feed at {_SECRET_PARTS.sub('', url)}", options)
        except FetchError as error:
            failures.append(str(error))
    if len(failures) == len(urls):
        raise FetchError(" ".join(failures) or "No feed was given. Give its address.")
    for failure in failures:
        warn(failure)
    return items


def feed_items(client: Client, url: str, title: str, options: FetchOptions) -> list[dict[str, str]]:
    """One feed's items. A server that says when a feed has changed is asked only for that."""
    entry = CacheEntry("feeds", url)

    def parse(stored: bytes) -> list[dict[str, str]]:
        copy = _opened(stored, url)
        return _items(copy["address"], copy["text"])

    def download() -> tuple[bytes, list[dict[str, str]]]:
        cached = None if options.refresh else entry.read()

        def kept(reply: Reply) -> tuple[bytes, list[dict[str, str]]]:
            stored = cached.content if cached and reply.is_unchanged else _stored(reply)
            return stored, parse(stored)

        try:
            conditions = _opened(cached.content, url)["conditions"] if cached else {}
        except InputError:
            conditions = {}
        return client.fetch(url, kept, conditions=conditions)

    return _dated(through_cache(title, entry, download, parse, lambda fetched: False, options), title)


def _stored(reply: Reply) -> bytes:
    conditions = {
        asked: reply.headers[given] for given, asked in _CONDITIONS.items() if given in reply.headers
    }
    text = _decoded("the reply", reply.content, reply.charset)
    return json.dumps(
        {"address": _SECRET_PARTS.sub("", reply.url), "conditions": conditions, "text": text}
    ).encode()


def _opened(stored: bytes, url: str) -> dict[str, Any]:
    try:
        return dict(json.loads(stored))
    except (ValueError, TypeError):  # the first release kept the bare reply
        return {"address": url, "conditions": {}, "text": _decoded("the reply", stored)}


def _decoded(name: str, content: bytes, charset: str | None = None) -> str:
    """As in a browser, a byte-order mark outranks the header's charset, and that outranks the document's."""
    try:
        " ".encode(charset or "utf-8")
    except (LookupError, ValueError):
        charset = None
    if charset and charset.lower() in ("ascii", "us-ascii"):
        charset = "iso-8859-1"
    with Source.of_bytes(name, content).open() as stream:
        return whole_text(text_chunks(stream, name, charset, ReadReport()), name)


def _items(address: str, text: str) -> list[dict[str, str]]:
    items = []
    for record in feed_records("the reply", text):
        item = {name: as_cell(value) for name, value in record.items()}
        item |= {name: clean_text(item[name]) for name in ("headline", "summary", "text")}
        item |= {
            "id": item["id"] or item["headline"] or item["summary"][:200],
            "url": _absolute(address, item["url"]),
        }
        if item["headline"] or item["summary"] or item["text"]:
            items.append(item)
    return items


def _dated(items: list[dict[str, str]], title: str) -> list[dict[str, str]]:
    cells = [item["date"] for item in items]
    try:
        moments = parse_dates(cells, title, None)
    except InputError:  # no date tells whether the day or the month comes first
        moments = [readings(cell).get(CERTAIN) for cell in cells]
    # An item with no time was public by now, and dating it any earlier could look ahead.
    now = datetime.now(UTC).replace(microsecond=0)
    moments = [moment if cell.strip() else now for cell, moment in zip(cells, moments, strict=True)]
    if unread := [item for item, moment in zip(items, moments, strict=True) if not moment]:
        warn(
            f"Left out {len(unread)} item(s) of {title}: no date that can be read. See "
            f"{shown(unread[0]['headline'])} ({shown(unread[0]['date'])})."
        )
    return [
        item | {"date": moment.isoformat()} for item, moment in zip(items, moments, strict=True) if moment
    ]


def _absolute(feed: str, link: str) -> str:
    try:
        return urljoin(_SECRET_PARTS.sub("", feed), link) if link else ""
    except ValueError:
        return ""


def _completed(items: list[dict[str, str]], held: pd.DataFrame, options: FeedOptions) -> pd.DataFrame:
    """The items that are new, with their full text if that is asked for."""

    def marks(item: Any) -> set[tuple[str, ...]]:
        headline, link = item.get("headline", ""), item.get("url", "")
        # Ids such as "17" repeat between sites, and some feeds give every item one link.
        site = link.partition("//")[2].partition("/")[0]
        found = {
            ("id", site, item.get("id", "")),
            ("link", link, headline),
            ("story", item["date"], headline),
        }
        return {mark for mark in found if mark[-1] and (mark[0] == "id" or mark[1])}

    seen = {mark for item in held.to_dict("records") for mark in marks(item)}
    new = []
    for item in items:
        if seen.isdisjoint(marks(item)):
            seen |= marks(item)
            new.append(item)
    if options.full_text and not options.offline:
        robots = Robots(Client(options, public_only=not options.allow_private))
        client = Client(options, public_only=not options.allow_private, permit=robots.permit)
        for item in new:
            try:
                item["text"] = client.fetch(item["url"], _story) or item["text"]
            except FetchError as error:
                warn(f"Kept only the feed's own text of {item['headline'][:60]!r}: {error}.")
    return pd.DataFrame(new, columns=_COLUMNS)


def _story(reply: Reply) -> str:
    return clean_text(page_record(_decoded("the page", reply.content, reply.charset))["text"])
