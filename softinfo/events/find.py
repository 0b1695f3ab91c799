"""A stream of news to the events table."""

import collections
import datetime
import itertools
import operator
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from connectors.base.errors import warn
from connectors.base.options import NewsOptions
from connectors.base.settings import split_options
from softinfo.calendar import TradingDays, exchange_zone
from softinfo.events.names import Company
from softinfo.events.reading import LEAD_CHARACTERS, read_event
from softinfo.events.table import END_OF_DAY, FORMAT_VERSION, events_frame
from softinfo.parallel import Workers
from softinfo.progress import tracked
from softinfo.settings import DaySettings, ScoreSettings
from softinfo.text.corpus import Scoring
from softinfo.text.scorer import Plan
from softinfo.text.types import ALL

_PART_ROWS, _LONGEST_HEADLINE = 20_000, 300


def find_events(news: Any, assets: Any = None, **options: Any) -> pd.DataFrame:
    """A row for each article and asset, in order of time: the kind of event, and the day that it announces.

    `news` and `assets` are as for `score_news`. A column of tickers is found and used, so `assets` may be
    left out. The keywords are the flags of `softinfo events`.
    """
    groups = split_options(options, ScoreSettings, DaySettings, NewsOptions, Workers)
    return EventFinder.of(news, assets, *groups).table()


class EventFinder:
    """One pass over some news. `lines` is complete once the parts have been read to their end."""

    def __init__(self, run: Scoring, days: DaySettings) -> None:
        self._run, self._plan = run, run.plan
        self._calendar, self._trading_days = days.calendar, TradingDays(days.calendar, days.timezone)
        self._zone = exchange_zone(days.calendar)
        self._zone_of_news = ZoneInfo(days.timezone) if days.timezone else self._zone
        self._kinds: collections.Counter[str] = collections.Counter()
        self._untimed = self._about = 0

    @classmethod
    def of(
        cls,
        news: Any,
        assets: Any,
        scoring: ScoreSettings,
        days: DaySettings,
        reading: NewsOptions,
        workers: Workers,
    ) -> "EventFinder":
        run = Scoring(news, Plan.of(assets, scoring, reading.encoding), days, reading, workers, tickers=True)
        run.repeats_by_time = True  # of a day's repeats the earliest counts, wherever it stands in the file
        return cls(run, days)

    def table(self) -> pd.DataFrame:
        return pd.concat(self.parts(), ignore_index=True)

    def parts(self) -> Iterator[pd.DataFrame]:
        rows = self._events()
        part = list(itertools.islice(rows, _PART_ROWS))
        yield events_frame(part)
        while part := list(itertools.islice(rows, _PART_ROWS)):
            yield events_frame(part)
        self._warn()

    def lines(self) -> list[str]:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in self._kinds.most_common())
        found = (
            f"{self._kinds.total():,} events, {self._about:,} of them in articles about the asset: {kinds}."
        )
        return [*self._run.tally.lines(), found if kinds else "No events."]

    def _events(self) -> Iterator[tuple[Any, ...]]:
        companies: dict[str, Company | None] = {}
        for day, of_day in itertools.groupby(self._in_order_of_time(), operator.itemgetter(0)):
            seen, date = set(), datetime.date.fromordinal(day)
            for _, seconds, asset, headline, lead, article_id, score, is_named, is_untimed in of_day:
                if (asset, headline, lead) in seen:
                    self._run.tally.repeats += 1
                    continue
                seen.add((asset, headline, lead))
                if asset not in companies:
                    companies[asset] = self._company(asset)
                if company := companies[asset]:
                    company.learn(headline)
                time = datetime.datetime.fromtimestamp(seconds, datetime.UTC)
                event = read_event(
                    headline, lead, time.astimezone(self._zone).date(), company, bool(is_named)
                )
                kind = event.finding.kind
                self._kinds[kind] += 1
                self._about, self._untimed = self._about + event.is_about, self._untimed + is_untimed
                yield (
                    *(article_id, time, date, asset, kind, event.expected_date, event.when, event.is_about),
                    *(event.finding.is_plain, event.move, score, headline[:_LONGEST_HEADLINE]),
                    *(self._calendar, FORMAT_VERSION),
                )

    def _in_order_of_time(self) -> Iterator[tuple[Any, ...]]:
        """Sorted on disk, so that memory stays flat whatever the order of the files."""
        with closing(sqlite3.connect("")) as store:
            store.execute("CREATE TABLE news (day, time, asset, headline, lead, id, score, named, untimed)")
            count = store.executemany(
                "INSERT INTO news VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", self._scored()
            ).rowcount
            ordered = store.execute("SELECT * FROM news ORDER BY day, time, asset, headline, lead, id")
            yield from tracked(ordered, "Reading events", count)

    def _scored(self) -> Iterator[tuple[Any, ...]]:
        for article, _, tones in self._run.articles():
            time, is_untimed = self._time_of(article.published)
            if (day := self._trading_days.day_of(time)) is None:
                continue
            headline, lead = article.headline, "\n".join(article.texts)
            if not headline:
                headline, _, lead = lead.partition("\n")
            texts = (_storable(text[:LEAD_CHARACTERS]) for text in (headline, lead))
            shared = (*texts, _storable(article.id))
            for asset, score, is_named in tones:
                yield day.toordinal(), time.timestamp(), asset, *shared, score, is_named, is_untimed

    def _time_of(self, published: datetime.date) -> tuple[datetime.datetime, bool]:
        """Midnight is how most programs write a date that has no time."""
        if isinstance(published, datetime.datetime) and published.time() != datetime.time.min:
            return (published if published.tzinfo else published.replace(tzinfo=self._zone_of_news)), False
        return datetime.datetime.combine(published, END_OF_DAY, self._zone), True

    def _company(self, asset: str) -> Company | None:
        own = [entity for entity in self._plan.entities if entity.asset == asset]
        if not own:
            return None if asset == ALL else Company(asset)
        return Company.of(own)

    def _warn(self) -> None:
        if self._untimed:
            warn(
                f"{self._untimed:,} of {self._kinds.total():,} events have a date and no time. Each counts from "
                "23:59 of its date, so no forecast sees it early. News with times gives earlier warnings."
            )
        if self._kinds.total() and self._run.assets == [ALL]:
            warn(
                f"The news has no column of tickers, so every row goes to the asset '{ALL}'. For several "
                "companies, give --asset-column or --assets."
            )


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()
