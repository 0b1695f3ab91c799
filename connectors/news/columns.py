"""Which columns of a table hold the news, and which of its rows the user wants."""

import re
from collections.abc import Callable
from typing import NamedTuple

from connectors.base.options import NewsOptions
from connectors.formats.batch import Batch, key
from connectors.news.tags import TagColumns, tag_columns
from connectors.parsing.stamps import readings

# Each in order of preference.
DATE_NAMES = (
    *("pub_date", "published_at", "published", "publication_date", "date_publish", "date_published"),
    *(
        "webPublicationDate",
        "publish_date",
        "published_date",
        "time_published",
        "published_utc",
        "publish_time",
    ),
    *("datetime", "timestamp", "date", "created_at", "created", "time", "day", "datum", "fecha", "seendate"),
    *("index", "__index_level_0__"),
)
HEADLINE_NAMES = (
    "headline.main",
    "headline",
    "headlines",
    "title",
    "webTitle",
    "fields.headline",
    "titel",
    "heading",
)
_SUMMARY_NAMES = (
    "abstract",
    "summary",
    "description",
    "fields.trailText",
    "snippet",
    "lead_paragraph",
    "lead",
    "teaser",
)
_BODY_NAMES = (
    "text",
    "maintext",
    "body",
    "full_text",
    "fields.bodyText",
    "fields.body",
    "content",
    "article_text",
)
_LAST_RESORTS = ("article", "story", "news", "sentence", "message", "tweet")
TEXT_NAMES = (*_SUMMARY_NAMES, *_BODY_NAMES, *_LAST_RESORTS)
ID_NAMES = ("id", "_id", "article_id", "guid", "uuid")
_SAME_AS = {"section": ("section_name", "category"), "source": ("source.name",), "desk": ("news_desk",)}
_TIME_OF_DAY = re.compile(r"\s*\d\d?:\d\d")


class NewsColumns(NamedTuple):
    dates: tuple[int, ...]  # a date, and perhaps its time of day
    headlines: tuple[int, ...]  # the first that is filled is used
    texts: tuple[int, ...]
    id: int | None
    tags: TagColumns

    def describe(self, table: Batch) -> str:
        roles = {"date": self.dates, "headline": self.headlines, "text": self.texts}
        roles["id"] = () if self.id is None else (self.id,)
        roles["score"] = () if self.tags.score is None else (self.tags.score,)
        named = {
            role: " + ".join(table.columns[column] for column in columns) for role, columns in roles.items()
        }
        named["score"] = self.tags.listed_score or named["score"]
        return ", ".join(f"{role}: {names}" for role, names in named.items() if names)


def choose_columns(table: Batch, options: NewsOptions) -> NewsColumns:
    def chosen(given: tuple[str | None, ...], usual: tuple[str, ...], option: str) -> tuple[int, ...]:
        if not any(given):
            return tuple(table.find_all(usual))
        return tuple(table.named(name, option) for name in given if name and name.lower() != "none")

    headlines = chosen((options.headline_column,), HEADLINE_NAMES, "--headline-column")
    texts = chosen(options.text_column, (*_SUMMARY_NAMES, *_BODY_NAMES), "--text-column")
    if not options.text_column and table.find(_BODY_NAMES) is None:
        texts += tuple(column for column in table.find_all(_LAST_RESORTS) if _is_prose(table, column))[:1]
    tags = tag_columns(table, options)
    headlines, texts = (tuple(c for c in found if c != tags.score) for found in (headlines, texts))
    dates = _date_columns(table, options)
    if not headlines and not texts:
        if table.columns != ["column 1", "column 2"] or not dates:
            raise table.lacks("headlines or text", "Name it 'text', or set --text-column.")
        texts = (1 - dates[0],)
    if not dates and not options.undated:
        raise table.lacks(
            "dates", "Name it 'date', or set --date-column; --undated gives all articles one date."
        )
    ids = chosen((options.id_column,), ID_NAMES, "--id-column")
    return NewsColumns(
        dates, tuple(c for c in headlines if c not in texts), texts, ids[0] if ids else None, tags
    )


def _is_prose(table: Batch, column: int) -> bool:
    return any(" " in row[column].strip() for row in table.rows[:50])


def _date_columns(table: Batch, options: NewsOptions) -> tuple[int, ...]:
    def share(column: int, holds: Callable[[str], object]) -> float:
        sample = [row[column] for row in table.rows[:50] if row[column].strip()]
        return sum(bool(holds(cell)) for cell in sample) / max(len(sample), 1)

    def is_spelled_date(cell: str) -> bool:
        return not cell.strip().isdigit() and bool(readings(cell))

    if options.date_column:
        column = table.named(options.date_column, "--date-column")
    else:
        named = table.find_all(DATE_NAMES)
        # A time of download or of the last edit is not when the news came out.
        others = [
            c
            for c, name in enumerate(table.columns)
            if not re.search("download|modif|updat|scrap|fetch", key(name))
        ]
        found = [c for c in named if share(c, readings) >= 0.5] or [
            c for c in others if share(c, is_spelled_date) >= 0.5
        ]
        found = found or [c for c in named if "index" not in key(table.columns[c])]
        if not found:
            return ()
        column = found[0]
    for clock in table.find_all(["time", "time_of_day", "hour"]):
        if clock != column and share(clock, _TIME_OF_DAY.match) >= 0.5 and not share(clock, readings):
            return column, clock
    return (column,)


def row_filter(table: Batch, rules: tuple[str, ...]) -> Callable[[list[str]], bool]:
    """Rules on one column are alternatives; all columns must be satisfied. Case is ignored."""
    wanted: dict[int, set[str]] = {}
    unwanted: dict[int, set[str]] = {}
    for rule in rules:
        name, _, values = rule.partition("=")
        group, name = (unwanted, name[:-1].strip()) if name.endswith("!") else (wanted, name.strip())
        column = table.find([name, *_SAME_AS.get(key(name), ())])
        column = table.named(name, "--where") if column is None else column
        group.setdefault(column, set()).update(value.strip().lower() for value in values.split("|"))

    def has(row: list[str], column: int, values: set[str]) -> bool:
        return not values.isdisjoint(item.strip() for item in row[column].lower().split("\n\n"))

    return lambda row: (
        all(has(row, *rule) for rule in wanted.items())
        and not any(has(row, *rule) for rule in unwanted.items())
    )
