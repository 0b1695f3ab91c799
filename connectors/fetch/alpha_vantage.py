"""Alpha Vantage's company news: one ticker at a time, oldest first."""

import json
import os
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from connectors.base.errors import InputError, warn
from connectors.fetch.coverage import Span
from connectors.fetch.http import Client, FetchError, Reply
from connectors.fetch.options import FetchOptions
from connectors.formats.batch import as_cell
from connectors.parsing.cleaning import clean_text
from connectors.parsing.stamps import CERTAIN, readings

URL = "https://www.alphavantage.co/query"
KEY_VARIABLE = "ALPHAVANTAGE_API_KEY"
BEGINNING = datetime(1970, 1, 1, tzinfo=UTC)
QUOTA_SPENT, BAD_KEY = 429, 401  # the statuses that its complaints stand for; it sends them with 200
_PAGE, _SMALL_PAGE = 1000, 50  # the two limits that it knows; a page can fall short of the one asked for
_MINUTE = timedelta(minutes=1)


class Page(NamedTuple):
    rows: list[dict[str, str]]
    covered: Span


def api_key() -> str:
    return os.environ.get(KEY_VARIABLE, "").strip()


class AlphaVantage:
    def __init__(self, options: FetchOptions) -> None:
        self._key = api_key()
        if not self._key:
            raise InputError(
                f"{KEY_VARIABLE} is not set. Get a key at alphavantage.co, or set --source yahoo, which needs none."
            )
        if options.offline:
            raise InputError(
                "Alpha Vantage's news is kept in the output file, not the cache. Leave out --offline."
            )
        url = options.url or os.environ.get("SOFTINFO_ALPHAVANTAGE_URL") or URL
        self._url = url if urlsplit(url).path.strip("/") else f"{url.rstrip('/')}/query"
        self._client = Client(options, secret=self._key)

    def pages(self, ticker: str, span: Span) -> Iterator[Page]:
        """There is no token for the next page, so each starts at the minute in which the last one ended."""
        start, end = span
        while start < end:
            query = {"function": "NEWS_SENTIMENT", "tickers": ticker, "sort": "EARLIEST", "limit": str(_PAGE)}
            query |= {"time_from": f"{start:%Y%m%dT%H%M}"} if start > BEGINNING else {}
            query |= {"time_to": f"{end:%Y%m%dT%H%M}"} if end < datetime.now(UTC) else {}
            items = self._client.fetch(self._url, self._items, query | {"apikey": self._key})
            dated = [(published, item) for item in items if (published := _published(item))]
            if len(dated) < len(items):
                warn(
                    f"Left out {len(items) - len(dated)} article(s) on {ticker} with no time that can be read."
                )
            last = max((published for published, _ in dated), default=BEGINNING).replace(second=0)
            if len(items) >= _PAGE and last == start:
                warn(
                    f"{ticker} has over {_PAGE:,} articles at {last:%Y-%m-%d %H:%M}, and some may be missing."
                )
            reached = (
                end if len(items) < _SMALL_PAGE or last < start else min(max(last, start + _MINUTE), end)
            )
            yield Page([_row(ticker, published, item) for published, item in dated], (start, reached))
            start = reached

    def _items(self, reply: Reply) -> list[dict[str, Any]]:
        try:
            # A short key could be part of any word, and the client hides it in messages.
            found = json.loads(
                reply.content.replace(self._key.encode(), b"***") if len(self._key) > 7 else reply.content
            )
            if isinstance(found.get("feed"), list):
                return [item for item in found["feed"] if isinstance(item, dict)]
            said = str(found.get("Information") or found.get("Note") or found["Error Message"])
        except (ValueError, KeyError, AttributeError, RecursionError):
            raise InputError("it is not a whole reply of the news service") from None
        if re.search(r"(?i)no (articles|news|results)", said):
            return []
        message = f"Alpha Vantage said: {said.replace(self._key, '***')[:200].rstrip('. ')}"
        if re.search(
            r"(?i)rate limit|frequency|quota|(requests?|calls?) (per|a) |burst|limit .*reached", said
        ):
            raise FetchError(message, QUOTA_SPENT, may_pass=bool(re.search("(?i)per second|burst", said)))
        is_of_key = re.search(r"(?i)api ?key|premium", said)
        raise FetchError(message, BAD_KEY if is_of_key else None, may_pass=False)


def _published(item: dict[str, Any]) -> datetime | None:
    moment = readings(as_cell(item.get("time_published"))).get(CERTAIN)
    return moment.replace(tzinfo=moment.tzinfo or UTC) if isinstance(moment, datetime) else None


def _row(ticker: str, published: datetime, item: dict[str, Any]) -> dict[str, str]:
    listed = item.get("ticker_sentiment")
    entries = [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []
    own = next((entry for entry in entries if str(entry.get("ticker")).upper() == ticker.upper()), {})
    return {
        "date": published.isoformat(),
        "headline": clean_text(as_cell(item.get("title"))),
        "summary": clean_text(as_cell(item.get("summary"))),
        "source": as_cell(item.get("source")),
        "url": as_cell(item.get("url")),
        "relevance": as_cell(own.get("relevance_score")),
        "sentiment": as_cell(own.get("ticker_sentiment_score")),
    }
