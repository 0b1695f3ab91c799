"""The daily EPU index, from its publisher or from FRED."""

import dataclasses
import os
import time
from typing import Any

import pandas as pd

from connectors.base.errors import InputError
from connectors.epu import read_epu
from connectors.fetch.http import CacheEntry, Client, FetchError, through_cache
from connectors.fetch.options import FetchOptions
from connectors.files.sources import Source

URLS = (
    "https://www.policyuncertainty.com/media/All_Daily_Policy_Data.csv",
    "https://fred.stlouisfed.org/graph/fredgraph.csv?id=USEPUINDXD",
)
_FRESH_SECONDS = 3600  # it is updated once a day


def fetch_epu(**options: Any) -> pd.Series:
    """The whole series, since each update revises earlier days. The keywords are `FetchOptions`' fields."""
    settings = FetchOptions.from_mapping(options)
    other = settings.url or os.environ.get("SOFTINFO_EPU_URL")
    urls, entry = [other] if other else URLS, CacheEntry("epu", other or "usual")
    once = Client(dataclasses.replace(settings, retries=0, pause=0), ending=b"\n")
    failures: dict[str, FetchError] = {}

    def at_least_as_long(content: bytes) -> pd.Series:
        series, cached = _parse(content), entry.read()
        try:
            last = _parse(cached.content).index[-1] if cached else series.index[-1]
        except InputError:
            return series
        # A server that gives no length cannot show that its reply was cut off. FRED may lag by some days.
        is_cut = (
            cached
            and len(content.rstrip()) < len(cached.content.rstrip())
            and cached.content.startswith(content)
        )
        if is_cut or series.index[-1] < last - pd.Timedelta(days=7):
            raise InputError(f"it ends on {series.index[-1]:%Y-%m-%d}, short of the cached copy")
        return series

    def from_any() -> tuple[bytes, pd.Series]:
        """Each address has one try before any has a second, so that one that hangs costs one time-out."""
        for url in urls:
            if url not in failures or failures[url].may_pass:
                try:
                    return once.get(url, at_least_as_long)
                except FetchError as error:
                    failures[url] = error
        causes = failures.values()
        may_pass, wait = any(error.may_pass for error in causes), max(error.wait for error in causes)
        raise FetchError("; ".join(map(str, causes)), may_pass=may_pass, wait=wait)

    def download() -> tuple[bytes, pd.Series]:
        return Client(settings).retrying("epu", from_any)

    try:
        return through_cache(
            "EPU", entry, download, _parse, lambda fetched: time.time() - fetched < _FRESH_SECONDS, settings
        )
    except FetchError as error:
        raise FetchError(f"{error} Without the service, give a copy of the file with --epu FILE.") from None


def _parse(content: bytes) -> pd.Series:
    return read_epu(Source.of_bytes("epu.csv", content), strict=True)
