"""News by ticker, gathered into one file that `events` reads."""

import os
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from urllib.parse import urlencode, urlsplit

import pandas as pd

from connectors.base.errors import warn
from connectors.fetch import alpha_vantage
from connectors.fetch.arguments import day_range, named_tickers
from connectors.fetch.coverage import Coverage, Span
from connectors.fetch.feeds import feed_items
from connectors.fetch.gathered import Gathered, gathering, with_numbers
from connectors.fetch.http import Client, FetchError
from connectors.fetch.options import CompanyNewsOptions
from connectors.files.sources import Location
from connectors.parsing.stamps import CERTAIN, day_of, readings

YAHOO_URL = "https://feeds.finance.yahoo.com/rss/2.0/headline"
COLUMNS = ["date", "ticker", "headline", "summary", "source", "url", "relevance", "sentiment", "service"]
_NUMBERS = ("relevance", "sentiment")
_SETTLING = timedelta(days=1)  # articles reach the service late, so the last hours are asked for again
_PAGES_BETWEEN_SAVES = 25


def fetch_news(
    tickers: str | Iterable[str],
    output: Location | None = None,
    start: Any = None,
    end: Any = None,
    **options: Any,
) -> pd.DataFrame:
    """The tickers' articles that `output` does not yet hold, a row for each ticker; they are added to it.

    `start` and `end` are days in UTC, both included. The keywords are `CompanyNewsOptions`' fields.
    """
    settings = CompanyNewsOptions.from_mapping(options)
    named = {name.upper(): ticker.upper() for name, ticker in named_tickers(tickers).items()}
    first, last = day_range(start, end)
    service = service_of(settings)
    with gathering(output, COLUMNS, settings.encoding) as gathered:
        news = _News(gathered, service, first or date.min, last or date.max)
        (_from_yahoo if service == "yahoo" else _from_alpha_vantage)(news, named, settings)
    return with_numbers(pd.DataFrame(news.new, columns=COLUMNS), _NUMBERS)


def service_of(options: CompanyNewsOptions) -> str:
    return options.source or ("alphavantage" if alpha_vantage.api_key() else "yahoo")


class _News:
    """The rows of one run that are new and within its days."""

    def __init__(self, gathered: Gathered, service: str, first: date, last: date) -> None:
        self.gathered, self._service, self.first, self.last = gathered, service, first, last
        self.new: list[dict[str, str]] = []
        self._saved = 0
        known = gathered.held.reindex(columns=["ticker", "date", "url", "headline"], fill_value="")
        self._seen = {mark for row in known.to_dict("records") for mark in _marks(row)}

    def take(self, name: str, rows: Iterable[dict[str, str]]) -> None:
        for given in rows:
            row = {column: given.get(column, "") for column in COLUMNS} | {
                "ticker": name,
                "service": self._service,
            }
            moment = readings(row["date"])[CERTAIN]
            if isinstance(moment, datetime) and moment.tzinfo:
                moment = moment.astimezone(UTC)
                row["date"] = moment.isoformat()
            is_wanted = self.first <= day_of(moment) <= self.last and (row["headline"] or row["summary"])
            if is_wanted and self._seen.isdisjoint(_marks(row)):
                self._seen |= _marks(row)
                self.new.append(row)

    def save(self) -> None:
        self.gathered.add(pd.DataFrame(self.new[self._saved :], columns=COLUMNS), _NUMBERS)
        self._saved = len(self.new)

    def from_service(self) -> pd.DataFrame:
        held = self.gathered.held.reindex(columns=COLUMNS, fill_value="")
        return held[held["service"] == self._service]


def _marks(row: Any) -> set[tuple[str, ...]]:
    return {(row["ticker"], row[part], row["headline"]) for part in ("date", "url") if row[part]}


def _from_yahoo(news: _News, named: dict[str, str], options: CompanyNewsOptions) -> None:
    base = options.url or os.environ.get("SOFTINFO_YAHOO_NEWS_URL") or YAHOO_URL
    base = base if urlsplit(base).path.strip("/") else base.rstrip("/") + urlsplit(YAHOO_URL).path
    client, failures = Client(options), []
    for name, ticker in named.items():
        url = (
            f"{base}{'&' if '?' in base else '?'}{urlencode({'s': ticker, 'region': 'US', 'lang': 'en-US'})}"
        )
        try:
            items = feed_items(client, url, f"Yahoo's feed for {ticker}", options)
        except FetchError as error:
            failures.append(str(error))
            continue
        items = [item for item in items if "RSS feed not found" not in item["headline"]]
        if not items:
            warn(f"Yahoo's feed for {ticker} is empty. Check the ticker.")
        elif (
            date.min < news.first < (oldest := min(day_of(readings(item["date"])[CERTAIN]) for item in items))
        ):
            warn(
                f"Yahoo's feed for {ticker} goes back only to {oldest}. For earlier news, set "
                f"{alpha_vantage.KEY_VARIABLE} and --source alphavantage."
            )
        news.take(name, items)
    news.save()
    _report(failures, len(named))


def _from_alpha_vantage(news: _News, named: dict[str, str], options: CompanyNewsOptions) -> None:
    service, now = alpha_vantage.AlphaVantage(options), datetime.now(UTC).replace(second=0, microsecond=0)
    coverage = Coverage(news.gathered.path, news.from_service())
    days = (
        max(news.first, alpha_vantage.BEGINNING.date()),
        min(news.last, now.date() + timedelta(1)) + timedelta(1),
    )
    wanted: Span = (datetime.combine(days[0], time(), UTC), datetime.combine(days[1], time(), UTC))
    gaps = {name: [wanted] if options.refresh else coverage.gaps(name, wanted) for name in named}
    # Those that have waited longest go first, so that every ticker gets its turn of a small quota.
    waiting = sorted((name for name in named if gaps[name]), key=coverage.last_asked)
    failures, pages = [], 0

    def save() -> None:
        news.save()
        coverage.save(news.from_service())

    try:
        for place, name in enumerate(waiting):
            try:
                for rows, (first, last) in (
                    page for gap in gaps[name] for page in service.pages(named[name], gap)
                ):
                    news.take(name, rows)
                    coverage.add(name, (first, min(last, now - _SETTLING)))
                    if (pages := pages + 1) % _PAGES_BETWEEN_SAVES == 0:
                        save()
            except FetchError as error:
                if error.status == alpha_vantage.BAD_KEY:
                    raise FetchError(f"{error}. Check {alpha_vantage.KEY_VARIABLE}.", error.status) from None
                if error.status == alpha_vantage.QUOTA_SPENT:
                    _quota_is_spent(news, waiting[place:], error)
                    break
                coverage.add(name, (now, now))  # it has had its turn
                failures.append(f"Cannot download the news of {name}: {error}.")
    finally:
        save()
    _report(failures, len(named))
    held = set(news.from_service()["ticker"])
    if empty := [name for name in named if name not in held and coverage.last_asked(name) and not failures]:
        warn(f"Alpha Vantage gave no news of {', '.join(empty)}. Check the tickers and the dates.")


def _quota_is_spent(news: _News, unfinished: list[str], error: FetchError) -> None:
    """With some news at hand, a daily job should go on to its next step."""
    message = (
        f"The quota is spent, and the news of {', '.join(unfinished)} is not up to date. Run this again later: it "
        f"goes on from where it stopped. {error}."
    )
    if not news.new and news.gathered.held.empty:
        raise FetchError(message, error.status) from None
    warn(message)


def _report(failures: list[str], tickers: int) -> None:
    """One ticker that fails does not lose the others."""
    if len(failures) == tickers:
        raise FetchError(" ".join(failures[:3]))
    for failure in failures:
        warn(failure)
