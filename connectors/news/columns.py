"""Which columns of a table hold the news, and which of its rows the user wants."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from connectors.base.options import NewsOptions
from connectors.formats.batch import Batch, key
from connectors.news.tags import TagColumns, tag_columns
from connectors.news.times import TimeColumns, time_columns

# Each in order of preference.
HEADLINE_NAMES = (
    *(
        "headline.main",
        "headline",
        "headlines",
        "title",
        "webTitle",
        "fields.headline",
        "content.title",
        "titel",
    ),
    *("heading", "article_title", "news_headline", "news_title"),
)
_SUMMARY_NAMES = (
    *("abstract", "summary", "description", "fields.trailText", "content.summary", "content.description"),
    *("snippet", "lead_paragraph", "lead", "teaser"),
)
_BODY_NAMES = (
    *("text", "maintext", "body", "full_text", "fields.bodyText", "fields.body", "content", "article_text"),
    "selftext",
)
_LAST_RESORTS = ("article", "story", "news", "sentence", "message", "tweet")
TEXT_NAMES = (*_SUMMARY_NAMES, *_BODY_NAMES, *_LAST_RESORTS)
ID_NAMES = ("id", "_id", "article_id", "guid", "uuid")
_NUMBERED = re.compile(r"(?:top|headline|title|news)(?:news|headline)?\d+")
_SAME_AS = {"section": ("section_name", "category"), "source": ("source.name",), "desk": ("news_desk",)}


class NewsColumns(NamedTuple):
    times: TimeColumns
    headlines: tuple[int, ...]  # the first that is filled is used
    texts: tuple[int, ...]
    id: int | None
    tags: TagColumns

    def describe(self, table: Batch) -> str:
        roles = {"date": self.times.columns, "headline": self.headlines, "text": self.texts}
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
    times = time_columns(table, options)
    dates = times.columns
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
        times, tuple(c for c in headlines if c not in texts), texts, ids[0] if ids else None, tags
    )


def _is_prose(table: Batch, column: int) -> bool:
    return any(" " in row[column].strip() for row in table.rows[:50])


def one_headline_a_row(table: Batch, options: NewsOptions) -> Batch:
    """A table with a row for each day and the columns Top1, Top2, ... gets a row for each headline."""
    numbered = [c for c, name in enumerate(table.columns) if _NUMBERED.fullmatch(key(name))]
    is_chosen = options.headline_column or options.text_column
    if len(numbered) < 2 or is_chosen or table.find([*HEADLINE_NAMES, *_BODY_NAMES]) is not None:
        return table
    kept = [c for c in range(len(table.columns)) if c not in numbered and c not in table.find_all(ID_NAMES)]
    cells = [
        (i, c)
        for i, row in enumerate(table.rows)
        for c in numbered
        if row[c].strip() not in ("", "NA", "nan")
    ]
    return replace(
        table,
        columns=[*(table.columns[c] for c in kept), "headline"],
        rows=[[table.rows[i][each] for each in (*kept, c)] for i, c in cells],
        numbers=[table.numbers[i] for i, _ in cells],
    )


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
