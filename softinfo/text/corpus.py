"""Steps 4 and 5: a stream of news to scores by sentence, article and day."""

import collections
import datetime
import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from connectors.base.errors import warn
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import Article, iter_news
from softinfo.calendar import TradingDays
from softinfo.parallel import Workers, map_tasks
from softinfo.progress import progress
from softinfo.settings import DaySettings, Level
from softinfo.text.scorer import Plan, Scored, Story, collector_paused, score_stories

_BATCH_STORIES, _BATCH_CHARACTERS = 4000, 2_000_000
_COLUMNS: dict[str, dict[str, Any]] = {
    "sentence": {
        "id": str,
        "date": "M8[ns]",
        "asset": str,
        "sentence": str,
        "score": float,
        "words": int,
        "negated": bool,
    },
    "article": {"id": str, "date": "M8[ns]", "asset": str, "score": float, "sentences": int},
    "day": {"date": "M8[ns]", "asset": str, "score": float, "articles": int},
}
Batch = tuple[list[Article], list[Story], list[Scored]]  # articles, their stories, and their kept sentences


@dataclass
class Tally:
    """What happened to the articles."""

    report: ReadReport
    repeats: int = 0
    matched: int = 0
    days: set[datetime.date] = field(default_factory=set)
    assets: set[str] = field(default_factory=set)

    def lines(self) -> list[str]:
        report, dropped = self.report, self.report.dropped.total()
        left_out = {"dropped": dropped, "repeats": self.repeats, "left out by --where": report.filtered}
        counts = ", ".join(
            f"{count:,} {name}" for name, count in left_out.items() if count or name == "dropped"
        )
        return [
            f"Read {report.kept + dropped + report.filtered:,} articles from {report.files:,} file(s): "
            f"{counts}, {self.matched:,} matched.",
            *(f"Columns: {columns}" for columns, _ in report.columns.most_common(3)),
        ]


class Scoring:
    """One pass over some news. `tally` is complete once a table has been read to its end.

    With `keep`, the scored sentences stay in memory, and later tables are made from them.
    """

    def __init__(
        self,
        news: Any,
        plan: Plan,
        days: DaySettings,
        reading: NewsOptions,
        workers: Workers,
        keep: bool = False,
    ) -> None:
        self._keep = keep
        self._kept: list[Batch] | None = None
        self._news, self.plan, self._reading, self._workers = news, plan, reading, workers
        self._calendar = days.calendar
        self._trading_days = TradingDays(days.calendar, days.timezone)
        self.only_days: set[datetime.date] | None = None
        self.tally = Tally(ReadReport(reading.strict))

    def table(self, level: Level) -> pd.DataFrame:
        table = pd.concat(self.parts(level), ignore_index=True)
        days = self.tally.days
        # What the rows cannot show, for `build_index`.
        table.attrs = {
            "assets": self.plan.assets,
            "calendar": self._calendar,
            "method": self.plan.method,
            "rows": len(table),
        }
        table.attrs |= {"first_day": str(min(days)), "last_day": str(max(days))} if days else {}
        return table

    def parts(self, level: Level) -> Iterator[pd.DataFrame]:
        """Sentences and articles come in the order of the news, a batch at a time. Days come sorted."""
        if level == "day":
            yield _frame(self._day_rows(), level)
            return
        is_empty = True
        for kept, stories, sentences in self._batches(with_text=level == "sentence"):
            rows: list[tuple[Any, ...]]
            if level == "sentence":
                rows = [(kept[story].id, stories[story][0], *rest) for story, *rest in sentences]
            else:
                rows = [
                    (kept[story].id, stories[story][0], asset, math.fsum(scores), len(scores))
                    for (story, asset), scores in _by_article(sentences).items()
                ]
            if rows:
                is_empty = False
                yield _frame(rows, level)
        if is_empty:
            yield _frame([], level)

    def _day_rows(self) -> list[tuple[Any, ...]]:
        by_day: dict[tuple[Any, str], list[float]] = collections.defaultdict(list)
        for _, stories, sentences in self._batches(with_text=False):
            for (story, asset), scores in _by_article(sentences).items():
                by_day[stories[story][0], asset].append(math.fsum(scores))
        order = {asset: place for place, asset in enumerate(self.plan.assets)}
        # An exact sum does not depend on the order of the articles.
        rows = [
            (day, asset, math.fsum(scores) / len(scores), len(scores))
            for (day, asset), scores in by_day.items()
        ]
        return sorted(rows, key=lambda row: (row[0], order[row[1]]))

    def _batches(self, with_text: bool) -> Iterable[Batch]:
        if not self._keep:
            return self._scored(with_text)
        if self._kept is None:
            self._kept = [_matched(batch) for batch in self._scored(with_text=True)]
        return self._kept

    def _scored(self, with_text: bool) -> Iterator[Batch]:
        waiting: collections.deque[tuple[list[Article], list[Story]]] = collections.deque()

        def sent() -> Iterator[list[Story]]:
            for batch in self._stories():
                waiting.append(batch)
                yield batch[1]

        task = functools.partial(score_stories, self.plan.packed(), with_text)
        with progress("Scoring articles") as advance, collector_paused():
            for sentences in map_tasks(task, sent(), self._workers):
                kept, stories = waiting.popleft()
                self.tally.matched += len({row[0] for row in sentences})
                self.tally.assets |= {row[1] for row in sentences}
                advance(len(kept))
                yield kept, stories, sentences
        self.tally.report.warn()
        if self.only_days is None and (unseen := [a for a in self.plan.assets if a not in self.tally.assets]):
            warn(f"No article mentions {', '.join(unseen)}. Check the names, and the columns that were read.")

    def _stories(self) -> Iterator[tuple[list[Article], list[Story]]]:
        tally, day_of = self.tally, self._trading_days.day_of
        seen: set[int] = set()
        kept: list[Article] = []
        stories: list[Story] = []
        size = 0
        for articles in iter_news(self._news, self._reading, tally.report):
            for article in articles:
                day = day_of(article.published)
                story = (day, article.headline, article.texts)
                if day is None:
                    tally.report.kept -= 1
                    tally.report.drop(
                        f"article {article.id}", "a date outside the calendar", str(article.published)
                    )
                elif (mark := hash(story)) in seen:
                    tally.repeats += 1
                elif self.only_days is None or day in self.only_days:
                    seen.add(mark)
                    tally.days.add(day)
                    kept.append(article)
                    stories.append(story)
                    size += sum(map(len, article.texts))
                    if len(kept) >= _BATCH_STORIES or size >= _BATCH_CHARACTERS:
                        yield kept, stories
                        kept, stories, size = [], [], 0
        if kept:
            yield kept, stories


def _matched(batch: Batch) -> Batch:
    """Without the articles that gave no sentence."""
    articles, stories, sentences = batch
    places = {story: place for place, story in enumerate(dict.fromkeys(row[0] for row in sentences))}
    renumbered = [(places[row[0]], *row[1:]) for row in sentences]
    return [articles[i] for i in places], [stories[i] for i in places], renumbered


def _by_article(sentences: list[Scored]) -> dict[tuple[int, str], list[float]]:
    scores: dict[tuple[int, str], list[float]] = collections.defaultdict(list)
    for story, asset, _, score, _, _ in sentences:
        scores[story, asset].append(score)
    return scores


def _frame(rows: list[tuple[Any, ...]], level: Level) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(_COLUMNS[level])).astype(_COLUMNS[level])
