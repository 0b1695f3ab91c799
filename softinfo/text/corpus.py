"""Steps 4 and 5: a stream of news to scores by sentence, article and day."""

import array
import collections
import datetime
import functools
import gc
import math
import shlex
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from connectors.base.errors import warn
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import Article, iter_news
from softinfo.calendar import TradingDays
from softinfo.parallel import Workers, map_tasks
from softinfo.progress import progress
from softinfo.settings import DaySettings, Level
from softinfo.text.repeats import Seen
from softinfo.text.scorer import Plan, Scored, Story, collector_paused, rescored, score_stories
from softinfo.text.tickers import TickerMap

_BATCH_STORIES, _BATCH_CHARACTERS = 12_000, 3_000_000
_MOST_OBJECTS = 200_000
_OUTSIDE_SHARE = 24  # a model may be a thousand times slower, and smaller batches spread over a cluster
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


class Tone(NamedTuple):
    """An article's score for one asset."""

    asset: str
    score: float
    is_named: bool  # in the text, and not only by the ticker column


class ScoredArticle(NamedTuple):
    article: Article
    day: datetime.date  # the trading day
    tones: list[Tone]


@dataclass
class Tally:
    """What happened to the articles."""

    report: ReadReport
    uses_tickers: bool
    zone: str  # of times that give none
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
        hint = (
            f"Hint: the column '{report.asset_column}' holds tickers, and was not used. To count each article "
            f"for its tickers, add --asset-column {shlex.quote(report.asset_column or '')}."
        )
        return [
            f"Read {report.kept + dropped + report.filtered:,} articles from {report.files:,} file(s): "
            f"{counts}, {self.matched:,} matched.",
            *(f"Columns: {columns}" for columns, _ in report.columns.most_common(3)),
            *report.summary_lines(self.zone),
            *([hint] if report.asset_column and not self.uses_tickers else []),
        ]


class Scoring:
    """One pass over some news. `tally` is complete once a table has been read to its end.

    With `keep`, the scored sentences stay in memory, and later tables are made from them. With `tickers`,
    a column of tickers is used where one is found; otherwise only where `reading` names it.
    """

    def __init__(
        self,
        news: Any,
        plan: Plan,
        days: DaySettings,
        reading: NewsOptions,
        workers: Workers,
        keep: bool = False,
        tickers: bool = False,
    ) -> None:
        plan = plan.with_column(reading.score_column) if reading.score_column else plan
        chosen = (reading.asset_column or "").lower()
        self._uses_tickers = chosen != "none" and (tickers or bool(chosen))
        self._keep = keep
        self._kept: list[Batch] | None = None
        self._news, self.plan, self._reading, self._workers = news, plan, reading, workers
        self._calendar = days.calendar
        self._trading_days = TradingDays(days.calendar, days.timezone)
        self.only_days: set[datetime.date] | None = None
        self.repeats_by_time = False  # a text repeats another only at the same moment, not on the same day
        self.tally = Tally(ReadReport(reading.strict), self._uses_tickers, self._trading_days.assumed_zone)

    @property
    def assets(self) -> list[str]:
        """Those of the list. Without one, the tickers that have been seen."""
        is_by_ticker = self._uses_tickers and not self.plan.entities
        return (is_by_ticker and sorted(self.tally.assets)) or self.plan.assets

    def articles(self) -> Iterator[ScoredArticle]:
        """Each article that concerns an asset, in the order of the news."""
        for kept, stories, sentences in self._batches(with_text=False):
            named = {row[:2] for row in sentences if row[6]}
            tones: dict[int, list[Tone]] = collections.defaultdict(list)
            for (story, asset), scores in _by_article(sentences).items():
                tones[story].append(Tone(asset, math.fsum(scores), (story, asset) in named))
            for story, found in tones.items():
                yield ScoredArticle(kept[story], stories[story].day, found)  # type: ignore[arg-type]

    def table(self, level: Level) -> pd.DataFrame:
        table = pd.concat(self.parts(level), ignore_index=True)
        days = self.tally.days
        # What the rows cannot show, for `build_index`.
        table.attrs = {
            "assets": self.assets,
            "calendar": self._calendar,
            "method": self.plan.method,
            "rows": len(table),
        }
        table.attrs |= {"asset_column": self._reading.asset_column} if self._uses_tickers else {}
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
                rows = [(kept[story].id, stories[story].day, *rest) for story, *rest, _ in sentences]
            else:
                rows = [
                    (kept[story].id, stories[story].day, asset, math.fsum(scores), len(scores))
                    for (story, asset), scores in _by_article(sentences).items()
                ]
            if rows:
                is_empty = False
                yield _frame(rows, level)
        if is_empty:
            yield _frame([], level)

    def _day_rows(self) -> list[tuple[Any, ...]]:
        by_day: dict[tuple[Any, str], array.array[float]] = collections.defaultdict(lambda: array.array("d"))
        for _, stories, sentences in self._batches(with_text=False):
            for (story, asset), scores in _by_article(sentences).items():
                by_day[stories[story].day, asset].append(math.fsum(scores))
        order = {asset: place for place, asset in enumerate(self.assets)}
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

        outside = self.plan.outside
        here = outside if outside and outside.is_shared and not self._workers.scheduler else None
        packed = self.plan.packed(with_outside=here is None)
        task = functools.partial(score_stories, packed, with_text or outside is not None)
        title = f"Scoring sentences with {here.name}" if here else "Scoring articles"
        with progress(title) as advance, collector_paused():
            for sentences, notes in map_tasks(task, sent(), self._workers):
                kept, stories = waiting.popleft()
                if here:
                    sentences, notes = rescored(sentences, here, advance)
                else:
                    advance(len(kept))
                for note in notes:
                    self.tally.report.note(note)
                self.tally.matched += len({row[0] for row in sentences})
                self.tally.assets |= {row[1] for row in sentences}
                yield kept, stories, sentences
                if gc.get_count()[0] > _MOST_OBJECTS:  # an outside scorer, or the caller, makes cycles
                    gc.collect(1)
        self.tally.report.warn()
        if self.only_days is None and (unseen := [a for a in self.assets if a not in self.tally.assets]):
            warn(f"No article mentions {', '.join(unseen)}. Check the names, and the columns that were read.")

    def _stories(self) -> Iterator[tuple[list[Article], list[Story]]]:
        share = _OUTSIDE_SHARE if self.plan.outside else 1
        kept: list[Article] = []
        stories: list[Story] = []
        size, seen, tickers = 0, Seen(), TickerMap(self.plan.entities)
        for articles in iter_news(self._news, self._reading, self.tally.report):
            for article, story in self._unrepeated(self._dated(articles), seen, tickers):
                kept.append(article)
                stories.append(story)
                size += sum(map(len, article.texts))
                if share * len(kept) >= _BATCH_STORIES or share * size >= _BATCH_CHARACTERS:
                    yield kept, stories
                    kept, stories, size = [], [], 0
        if kept:
            yield kept, stories

    def _dated(self, articles: list[Article]) -> list[tuple[Article, datetime.date]]:
        dated, day_of, report = [], self._trading_days.day_of, self.tally.report
        for article in articles:
            if (day := day_of(article.published)) is None:
                report.kept -= 1
                report.drop(f"article {article.id}", "a date outside the calendar", str(article.published))
            elif self.only_days is None or day in self.only_days:
                dated.append((article, day))
        self.tally.days.update(day for _, day in dated)
        return dated

    def _unrepeated(
        self, dated: list[tuple[Article, datetime.date]], seen: Seen, tickers: TickerMap
    ) -> Iterator[tuple[Article, Story]]:
        """A text counts once a day for each asset, so that one under another ticker is no repeat."""
        marks = [
            hash((article.published if self.repeats_by_time else day, article.headline, article.texts))
            for article, day in dated
        ]
        is_tagged = self._uses_tickers and any(article.tickers for article, _ in dated)
        tags = [tickers.assets(article.tickers, day) if is_tagged else () for article, day in dated]
        pairs = [hash((mark, asset)) for mark, own in zip(marks, tags, strict=True) for asset in own]
        new_pairs = iter(seen.first_times(pairs))
        has_column = self._uses_tickers and bool(self.tally.report.asset_column or self._reading.asset_column)
        for (article, day), is_new, own in zip(dated, seen.first_times(marks), tags, strict=True):
            tagged = own and tuple([asset for asset in own if next(new_pairs)])
            if not (is_new or tagged):
                self.tally.repeats += 1
            elif tagged or not has_column or self._goes_by_names(article):
                yield article, Story(day, article.headline, article.texts, tagged, article.score, not is_new)

    def _goes_by_names(self, article: Article) -> bool:
        """For one whose tickers point to no asset. A vendor's score is about those tickers alone."""
        return bool(self.plan.entities) and not (article.tickers and article.score is not None)


def _matched(batch: Batch) -> Batch:
    """Without the articles that gave no sentence."""
    articles, stories, sentences = batch
    places = {story: place for place, story in enumerate(dict.fromkeys(row[0] for row in sentences))}
    renumbered = [(places[row[0]], *row[1:]) for row in sentences]
    return [articles[i] for i in places], [stories[i] for i in places], renumbered


def _by_article(sentences: list[Scored]) -> dict[tuple[int, str], list[float]]:
    scores: dict[tuple[int, str], list[float]] = collections.defaultdict(list)
    for story, asset, _, score, _, _, _ in sentences:
        scores[story, asset].append(score)
    return scores


def _frame(rows: list[tuple[Any, ...]], level: Level) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(_COLUMNS[level])).astype(_COLUMNS[level])
