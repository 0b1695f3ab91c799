"""Adjusted daily closes, through yfinance."""

import datetime
import os
import time
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import requests

from connectors.base.cache import cache_dir
from connectors.base.errors import InputError
from connectors.fetch.http import CacheEntry, Client, FetchError, through_cache
from connectors.fetch.options import FetchOptions
from connectors.files.sources import Source
from connectors.prices.reader import read_prices

TICKERS = {"djia": "^DJI", "nasdaq": "^IXIC", "sox": "^SOX"}
_FRESH_SECONDS = 900


def fetch_prices(
    tickers: str | Iterable[str], start: Any = None, end: Any = None, **options: Any
) -> pd.DataFrame:
    """Dates x assets, from `start` to `end` inclusive. A ticker may be NAME=TICKER, djia, nasdaq or sox."""
    settings = FetchOptions.from_mapping(options)
    try:
        first, last = (datetime.date.fromisoformat(str(day)[:10]) if day else None for day in (start, end))
    except ValueError:
        raise InputError(
            f"The start and end must be dates as YYYY-MM-DD, not {start!r} and {end!r}."
        ) from None
    if first and last and first > last:
        raise InputError(f"--start {first} is after --end {last}. Swap them.")
    given = ",".join([tickers] if isinstance(tickers, str) else tickers).split(",")
    named = dict(_name_and_ticker(item.strip()) for item in given if item.strip())
    if not named:
        raise InputError("No ticker was given. Name one, such as ^DJI, or djia, nasdaq or sox.")
    client = Client(settings)
    closes = {name: _closes(client, ticker, first, last, settings) for name, ticker in named.items()}
    return pd.concat(closes, axis=1, sort=True).rename_axis("date")


def _name_and_ticker(given: str) -> tuple[str, str]:
    name, _, ticker = (part.strip() for part in given.partition("="))
    # Yahoo's own tickers can hold "=": GC=F and gc=f are gold futures, while ford=F names Ford.
    if not ticker or (ticker.upper() in ("X", "F") and given in (given.upper(), given.lower())):
        name = ticker = given
    return name, TICKERS.get(ticker.lower(), ticker)


def _closes(client: Client, ticker: str, first: Any, last: Any, options: FetchOptions) -> pd.Series:
    other = options.url or os.environ.get("SOFTINFO_PRICES_URL")

    def parse(content: bytes) -> pd.Series:
        return read_prices(Source.of_bytes("closes.csv", content)).iloc[:, 0]

    def download() -> tuple[bytes, pd.Series]:
        content = client.retrying("yahoo", lambda: _history(ticker, first, last, other, options.timeout))
        return content, parse(content)

    entry = CacheEntry("prices", f"{other} {ticker} {first} {last}")
    return through_cache(
        ticker, entry, download, parse, lambda fetched: time.time() - fetched < _FRESH_SECONDS, options
    )


def _history(ticker: str, first: Any, last: Any, other: str | None, timeout: float) -> bytes:
    try:
        import yfinance
    except ImportError:
        raise InputError(
            "Downloading prices needs yfinance. Install softinfo with its 'prices' extra."
        ) from None
    yfinance.set_tz_cache_location(str(cache_dir("yfinance")))
    after_last = last + datetime.timedelta(days=1) if last else None  # its end is exclusive
    try:
        # Unlike download(), history() lets the rate limit be seen.
        source = yfinance.Ticker(ticker, session=_Redirected(other) if other else None)
        bars = source.history(
            start=first or "1970-01-02", end=after_last, auto_adjust=True, actions=False, timeout=timeout
        )
    except Exception as error:  # it raises many kinds, from several libraries
        raise FetchError(
            f"yfinance reported {type(error).__name__} ({str(error)[:150].rstrip('. ')})"
        ) from None
    closes = bars["Close"].dropna() if "Close" in bars else bars
    if closes.empty:
        raise FetchError("Yahoo gave no prices; check the ticker, the dates and the network")
    return closes.set_axis(closes.index.date).to_csv(index_label="date").encode()


class _Redirected(requests.Session):
    """Sends all of yfinance's requests to another server."""

    def __init__(self, base: str) -> None:
        super().__init__()
        self._base = base.rstrip("/")

    def request(self, method: Any, url: Any, *arguments: Any, **named: Any) -> requests.Response:
        parts = urlsplit(url)
        return super().request(
            method, f"{self._base}{parts.path or '/'}?{parts.query}".rstrip("?"), *arguments, **named
        )
