"""Adjusted daily prices, through yfinance."""

import datetime
import io
import os
import time
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import requests

from connectors.base.cache import cache_dir
from connectors.base.errors import InputError, warn
from connectors.fetch.arguments import day_range, named_tickers
from connectors.fetch.http import CacheEntry, Client, FetchError, through_cache
from connectors.fetch.options import FetchOptions

_FIELDS = ["open", "high", "low", "close", "volume"]
_FRESH_SECONDS = 900


def fetch_prices(
    tickers: str | Iterable[str], start: Any = None, end: Any = None, *, bars: bool = False, **options: Any
) -> pd.DataFrame:
    """Closes as dates x assets, from `start` to `end` inclusive. A ticker may be NAME=TICKER, djia, nasdaq or sox.

    With `bars`, a long table by date: ticker, open, high, low, close and volume.
    """
    settings = FetchOptions.from_mapping(options)
    first, last = day_range(start, end)
    named, client = named_tickers(tickers), Client(settings)
    found = {
        name: _positive(ticker, _bars(client, ticker, first, last, bars, settings))
        for name, ticker in named.items()
    }
    if all(table.empty for table in found.values()):
        raise InputError("Every close is 0 or below, and so has no log return. Choose other dates.")
    if bars:
        return pd.concat(found, names=["ticker"]).reset_index("ticker")
    return pd.concat({name: table["close"] for name, table in found.items()}, axis=1, sort=True).rename_axis(
        "date"
    )


def _positive(ticker: str, table: pd.DataFrame) -> pd.DataFrame:
    """Oil closed below 0 in April 2020."""
    wrong = table["close"][table["close"] <= 0]
    if len(wrong):
        days = ", ".join(f"{day:%Y-%m-%d} ({close:g})" for day, close in wrong[:3].items())
        warn(
            f"{ticker} closed at 0 or below on {len(wrong)} day(s): {days}. Such a price has no log return, so "
            "those days are left out, and the next return spans them."
        )
    return table.drop(wrong.index)


def _bars(
    client: Client, ticker: str, first: Any, last: Any, whole: bool, options: FetchOptions
) -> pd.DataFrame:
    other = options.url or os.environ.get("SOFTINFO_PRICES_URL")

    def parse(content: bytes) -> pd.DataFrame:
        try:
            table = pd.read_csv(io.BytesIO(content), index_col="date")
            table.index = pd.to_datetime(table.index, format="%Y-%m-%d").as_unit("ns")
            table = table.rename(columns=str.lower).astype({"close": float})
        except (ValueError, KeyError):
            raise InputError("the cached copy is damaged") from None
        if whole and "open" not in table:
            raise InputError("the cached copy holds only closes")
        return table.reindex(columns=_FIELDS)

    def download() -> tuple[bytes, pd.DataFrame]:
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
        yfinance.data.YfData.cache_get.cache_clear()  # it remembers failed replies too, and a retry must ask again
        # Unlike download(), history() lets the rate limit be seen.
        source = yfinance.Ticker(ticker, session=_Redirected(other) if other else None)
        bars = source.history(
            start=first or "1970-01-02", end=after_last, auto_adjust=True, actions=False, timeout=timeout
        )
    except Exception as error:  # it raises many kinds, from several libraries
        raise FetchError(
            f"yfinance reported {type(error).__name__} ({str(error)[:150].rstrip('. ')})"
        ) from None
    bars = bars.rename(columns=str.lower).reindex(columns=_FIELDS).dropna(subset="close")
    if bars.empty:
        raise FetchError("Yahoo gave no prices; check the ticker, the dates and the network")
    bars = bars.set_axis(bars.index.date)
    return bars[~bars.index.duplicated(keep="last")].to_csv(index_label="date").encode()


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
