"""The New York Times' Archive service, a month at a time."""

import datetime
import gzip
import json
import os
import re
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.fetch.http import CacheEntry, Client, FetchError, through_cache
from connectors.fetch.options import FetchOptions
from connectors.formats.batch import as_cell

URL = "https://api.nytimes.com/svc/archive/v1"
KEY_VARIABLES = ("NYT_API_KEY", "SOFTINFO_NYT_KEY")
_PAUSE = 12.0  # five requests a minute
_SETTLING = pd.Timedelta(days=35)  # the archive lags by up to four weeks
_FIELDS = (
    "pub_date",
    "abstract",
    "snippet",
    "lead_paragraph",
    "section_name",
    "news_desk",
    "type_of_material",
    "web_url",
)
_COLUMNS = ["id", "headline", *_FIELDS]


class _Month(NamedTuple):
    rows: list[list[str]]
    hits: int  # the count that the reply states, or 0

    @property
    def is_whole(self) -> bool:
        """An empty month may be a fault of the service too."""
        return len(self.rows) >= max(self.hits, 1)


def fetch_nyt(start: Any, end: Any = None, **options: Any) -> pd.DataFrame:
    """The articles of the months from `start` to `end`, given as YYYY-MM. The key is read from NYT_API_KEY.

    Finished months stay in the cache, so a run that was stopped goes on from where it was.
    """
    return pd.concat(
        iter_months(month_range(start, end), FetchOptions.from_mapping(options)), ignore_index=True
    )


def month_range(start: Any, end: Any) -> list[pd.Period]:
    first, now = _month(start), pd.Period(datetime.datetime.now(datetime.UTC).date(), "M")
    last = first if end is None else _month(end)
    if not pd.Period("1851-09", "M") <= first <= min(last, now):
        raise InputError(
            f"There are no months from {first} to {last}. The archive runs from 1851-09 to {now}."
        )
    return list(pd.period_range(first, min(last, now)))


def _month(given: Any) -> pd.Period:
    found = re.match(r"(\d{4})-(0?[1-9]|1[0-2])(?!\d)", str(given))
    if not found:
        raise InputError(f"{given!r} is not a month. Give it as YYYY-MM.")
    return pd.Period(year=int(found[1]), month=int(found[2]), freq="M")


def iter_months(months: list[pd.Period], options: FetchOptions) -> Iterator[pd.DataFrame]:
    key = next(filter(None, map(os.environ.get, KEY_VARIABLES)), "").strip()
    base = (options.url or os.environ.get("SOFTINFO_NYT_URL") or URL).rstrip("/")
    client, found_any = Client(options, _PAUSE, key), False
    for month in months:
        try:
            articles = _one_month(client, f"{base}/{month.year}/{month.month}.json", key, month, options)
        except FetchError as error:
            remedy = (
                "Check NYT_API_KEY."
                if error.status == 401
                else "Finished months are cached: run this again to go on."
            )
            raise FetchError(f"{error} {remedy}", error.status) from None
        if articles.empty:
            warn(f"The archive has no articles for {month}.")
        found_any = found_any or not articles.empty
        yield articles
    if not found_any:
        raise InputError("The archive gave no articles, so nothing was written. Try other months, or later.")


def _one_month(client: Client, url: str, key: str, month: pd.Period, options: FetchOptions) -> pd.DataFrame:
    entry = CacheEntry("nyt", url)
    finished = ((month + 1).start_time + _SETTLING).timestamp()

    def parse_reply(content: bytes) -> _Month:
        try:
            response = json.loads(content.replace(key.encode(), b"***") if len(key) > 15 else content)[
                "response"
            ]
            rows = [_row(document) for document in response["docs"] or ()]
            hits = int((response.get("meta") or response.get("metadata") or {}).get("hits") or 0)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError("it is not a whole reply of the Archive service") from None
        found = _Month(rows, hits)
        if not found.is_whole and len(rows) < len(cached().rows):
            raise InputError(f"it holds {len(rows):,} articles, and the cached copy holds more")
        return found

    def cached() -> _Month:
        try:
            return _unpacked(copy.content) if (copy := entry.read()) else _Month([], 0)
        except InputError:
            return _Month([], 0)

    def download() -> tuple[bytes, _Month]:
        if not key:
            raise FetchError("NYT_API_KEY is not set; get a key at developer.nytimes.com", 401)
        _, found = client.get(url, parse_reply, {"api-key": key})
        return gzip.compress(json.dumps(found._asdict()).encode(), 3), found

    def is_fresh(fetched: float) -> bool:
        return fetched > finished and cached().is_whole

    found = through_cache(f"the Times for {month}", entry, download, _unpacked, is_fresh, options)
    if found.rows and not found.is_whole:
        warn(
            f"The archive gave {len(found.rows):,} of the {found.hits:,} articles of {month}. Run this again "
            "later for the rest."
        )
    return pd.DataFrame(found.rows, columns=_COLUMNS, dtype="string")


def _row(document: dict[str, Any]) -> list[str]:
    headline = document.get("headline")
    main = headline.get("main") if isinstance(headline, dict) else headline
    return [as_cell(value) for value in (document.get("_id"), main, *map(document.get, _FIELDS))]


def _unpacked(content: bytes) -> _Month:
    try:
        stored = json.loads(gzip.decompress(content))
        return (
            _Month(stored, 0) if isinstance(stored, list) else _Month(**stored)
        )  # at first, only rows were kept
    except (OSError, EOFError, ValueError, TypeError, zlib.error):
        raise InputError("the cached copy is damaged") from None
