"""RSS and Atom feeds, gathered day by day into one file."""

import functools
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import pandas as pd
from filelock import FileLock

from connectors.base.errors import InputError, warn
from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.fetch.http import CacheEntry, Client, FetchError, through_cache
from connectors.fetch.options import FeedOptions
from connectors.files.sources import Location, Source, one_source
from connectors.files.writing import table_format, write_table
from connectors.formats.batch import Reading, as_cell, key
from connectors.formats.feed import feed_records
from connectors.formats.page import page_record
from connectors.parsing.cleaning import clean_text
from connectors.parsing.decoding import text_chunks, whole_text
from connectors.parsing.stamps import CERTAIN, readings
from connectors.tables.reader import keys, read_table

_COLUMNS = ["id", "date", "headline", "summary", "text", "category", "url"]
_SECRET_PARTS = re.compile(r"(?<=//)[^/]*@|\?.*")  # a password, and a query that may hold a token


def fetch_feed(urls: str | Iterable[str], output: Location | None = None, **options: Any) -> pd.DataFrame:
    """The feeds' articles that `output` does not yet hold; they are added to it.

    The keywords are `FeedOptions`' fields.
    """
    settings = FeedOptions.from_mapping(options)
    if output is not None:
        table_format(output)
    addresses = [urls] if isinstance(urls, str) else list(urls)
    items = _all_items([*addresses, settings.url] if settings.url else addresses, settings)
    if output is None:
        return _completed(items, pd.DataFrame(columns=_COLUMNS), settings)
    path = Path(output).expanduser()
    with FileLock(
        path.with_name(f".{path.name}.lock")
    ):  # two runs at once must not lose each other's articles
        held = _held(path)
        new = _completed(items, held, settings)
        if len(new):
            write_table(pd.concat([held, new], ignore_index=True).fillna(""), path)
    return new


def _all_items(urls: list[str], options: FeedOptions) -> list[dict[str, str]]:
    """One feed that fails does not lose the others."""
    client, items, failures = Client(options), [], []
    for url in urls:
        title, parse = f"the feed at {_SECRET_PARTS.sub('', url)}", functools.partial(_items, url)
        download = functools.partial(client.get, url, parse)
        try:
            items += through_cache(
                title, CacheEntry("feeds", url), download, parse, lambda fetched: False, options
            )
        except FetchError as error:
            failures.append(str(error))
    if len(failures) == len(urls):
        raise FetchError(" ".join(failures) or "No feed was given. Give its address.")
    for failure in failures:
        warn(failure)
    return items


def _decoded(name: str, content: bytes) -> str:
    with Source.of_bytes(name, content).open() as stream:
        return whole_text(text_chunks(stream, name, None, ReadReport()), name)


def _items(url: str, content: bytes) -> list[dict[str, str]]:
    items = []
    for record in feed_records("the reply", _decoded("the reply", content)):
        item = {name: as_cell(value) for name, value in record.items()}
        item |= {name: clean_text(item[name]) for name in ("headline", "summary", "text")}
        # An item with no time was public by now, and dating it any earlier could look ahead.
        published = readings(item["date"]).get(CERTAIN) or datetime.now(UTC).replace(microsecond=0)
        item |= {"date": published.isoformat(), "id": item["id"] or item["headline"] or item["summary"][:200]}
        item["url"] = _absolute(url, item["url"])
        if item["headline"] or item["summary"] or item["text"]:
            items.append(item)
    return items


def _absolute(feed: str, link: str) -> str:
    try:
        return urljoin(_SECRET_PARTS.sub("", feed), link) if link else ""
    except ValueError:
        return ""


def _held(path: Path) -> pd.DataFrame:
    if not path.exists() or not path.stat().st_size:
        return pd.DataFrame(columns=_COLUMNS)
    report = ReadReport()
    table = read_table(
        one_source(path, report), Reading(ReadOptions(), report, keys(_COLUMNS)), may_be_empty=True
    )
    names = [key(name) if key(name) in _COLUMNS else name for name in table.columns]
    if report.dropped or table.above or "date" not in names or len(set(names)) < len(names):
        raise InputError(
            f"{path} cannot be added to without loss: it needs one header row with a 'date' column, and "
            "whole "
            f"rows.{report.first_fault()} Mend it, or choose a new file."
        )
    is_guarded = table_format(path) in ("csv", "tsv")
    return pd.DataFrame(
        [list(map(unguard, row)) for row in table.rows] if is_guarded else table.rows, columns=names
    )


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
        client = Client(options, public_only=not options.allow_private)
        for item in new:
            try:
                item["text"] = client.get(item["url"], _story)[1] or item["text"]
            except FetchError as error:
                warn(f"Kept only the feed's own text of {item['headline'][:60]!r}: {error}.")
    return pd.DataFrame(new, columns=_COLUMNS)


def _story(content: bytes) -> str:
    return clean_text(page_record(_decoded("the page", content))["text"])
