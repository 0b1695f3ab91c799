"""The New York Times' Archive service, a month at a time."""

import datetime
import gzip
import json
import os
import re
import zlib
from collections.abc import Iterator
from typing import Any

import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.fetch.http import CacheEntry, Client, FetchError, through_cache
from connectors.fetch.options import FetchOptions
from connectors.formats.batch import as_cell

URL = "https://api.nytimes.com/svc/archive/v1"
KEY_VARIABLES = ("NYT_API_KEY", "SOFTINFO_NYT_KEY")
_PAUSE = 12.0  # five requests a minute
_SETTLING = pd.Timedelta(days=2)  # a month's last articles reach the archive late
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

    def parse_reply(content: bytes) -> list[list[str]]:
        try:
            documents = json.loads(content.replace(key.encode(), b"***") if len(key) > 15 else content)[
                "response"
            ]["docs"]
            rows = [_row(document) for document in documents or ()]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError("it is not a whole reply of the Archive service") from None
        if not rows and (cached := entry.read()) and len(_unpacked(cached.content)):
            raise InputError("it is empty, and the cached copy is not")
        return rows

    def download() -> tuple[bytes, pd.DataFrame]:
        if not key:
            raise FetchError("NYT_API_KEY is not set; get a key at developer.nytimes.com", 401)
        _, rows = client.get(url, parse_reply, {"api-key": key})
        return gzip.compress(json.dumps(rows).encode(), 3), pd.DataFrame(
            rows, columns=_COLUMNS, dtype="string"
        )

    def is_fresh(fetched: float) -> bool:
        cached = entry.read()  # an empty month may be a fault of the service, so it is asked for again
        return fetched > finished and cached is not None and len(cached.content) > len(gzip.compress(b"[]"))

    return through_cache(f"the Times for {month}", entry, download, _unpacked, is_fresh, options)


def _row(document: dict[str, Any]) -> list[str]:
    headline = document.get("headline")
    main = headline.get("main") if isinstance(headline, dict) else headline
    return [as_cell(value) for value in (document.get("_id"), main, *map(document.get, _FIELDS))]


def _unpacked(content: bytes) -> pd.DataFrame:
    try:
        return pd.DataFrame(json.loads(gzip.decompress(content)), columns=_COLUMNS, dtype="string")
    except (OSError, EOFError, ValueError, zlib.error):
        raise InputError("the cached copy is damaged") from None
