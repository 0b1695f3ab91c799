"""Which assets a column of tickers points to."""

import datetime
import functools
import re
from collections.abc import Iterable, Sequence

from connectors.parsing.tickers import plain_ticker
from softinfo.text.assets import Entity, data_table, load_assets
from softinfo.text.relevance import AssetFinder


class TickerMap:
    """With a list, a ticker points to the assets that have it, or that name. Without one, it is an asset."""

    def __init__(self, entities: Sequence[Entity]) -> None:
        self._entities: dict[str, list[Entity]] = {}
        for entity in entities:
            for word in (entity.asset, entity.key, *entity.tickers, *entity.names):
                self._entities.setdefault(_bare(word), []).append(entity)

    def assets(self, tickers: Iterable[str], day: datetime.date) -> tuple[str, ...]:
        if not self._entities:
            return tuple(tickers)
        found = (
            entity.asset
            for ticker in tickers
            for entity in self._entities.get(_bare(ticker), ())
            if entity.since <= day <= entity.until
        )
        return tuple(dict.fromkeys(found))


@functools.lru_cache(maxsize=20_000)
def _bare(ticker: str) -> str:
    """BRK.B, BRK-B and BRK/B are one."""
    return re.sub(r"[-./ _]+", ".", plain_ticker(ticker).lstrip("^")).strip(".")


@functools.lru_cache(maxsize=10_000)
def finder_for(ticker: str) -> AssetFinder:
    """Seeks a ticker that is in no list, and the company's names where the built-in lists have them."""
    known = _known_companies().get(ticker)
    return AssetFinder(load_assets({ticker: known}) if known else [Entity(ticker, ticker, tickers=(ticker,))])


@functools.cache
def _known_companies() -> dict[str, dict[str, list[str]]]:
    companies = data_table("companies.toml").values()
    return {ticker: company for company in companies for ticker in company.get("tickers", ())}
