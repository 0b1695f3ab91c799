"""News from any source, as a stream of clean articles."""

import hashlib
import os
import re
from collections.abc import Iterator
from datetime import UTC, datetime, time
from typing import TYPE_CHECKING, Any, NamedTuple

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.files.sources import find_sources
from connectors.formats.batch import Batch, Reading
from connectors.news import columns as news_columns
from connectors.news.columns import NewsColumns
from connectors.news.tags import row_tags
from connectors.news.times import DATE_NAMES, time_cells, with_days_carried
from connectors.parsing.cleaning import clean_text
from connectors.parsing.dates import DateColumn
from connectors.parsing.stamps import Moment, day_of, is_in_future
from connectors.tables.reader import is_frame, keys, read_batches

if TYPE_CHECKING:
    import pandas as pd

_CUT_SHORT = re.compile(r"(?:\.\.\.|…|\[(?:…|\.\.\.)\])?$")
_COUNT_OF_REST = re.compile(r" ?\[\+\d+ chars\]$")
_NO_TEXT = frozenset(
    ("", "nan", "NaN", "null", "None", "N/A", "[Removed]", "[removed]", "[deleted]", "[deleted by user]")
)


class Article(NamedTuple):
    given_id: str
    published: Moment
    headline: str
    texts: tuple[str, ...]  # such as the abstract and the body; none is contained in another
    tickers: tuple[str, ...] = ()  # those that the file tags it with
    score: float | None = None  # from the column that the user named

    @property
    def id(self) -> str:
        return self.given_id or _made_id(_stamp(self.published), self.headline, self.texts)


def read_news(sources: Any, **options: Any) -> "pd.DataFrame":
    """The columns id, date (in ISO form, as exact as it was given), headline and text.

    `sources` is a file, folder, pattern or DataFrame, or a list of them. The keywords are
    `NewsOptions`' fields.
    """
    import pandas as pd

    settings = NewsOptions.from_mapping(options)
    report = ReadReport(settings.strict)
    rows = [
        (article.id, article.published.isoformat(), article.headline, "\n\n".join(article.texts))
        for articles in iter_news(sources, settings, report)
        for article in articles
    ]
    report.warn()
    return pd.DataFrame(rows, columns=["id", "date", "headline", "text"])


def iter_news(sources: Any, options: NewsOptions, report: ReadReport) -> Iterator[list[Article]]:
    given = [sources] if is_frame(sources) or isinstance(sources, str | os.PathLike) else list(sources)
    if given and all(isinstance(item, dict) for item in given):
        import pandas as pd

        given = [pd.json_normalize(given)]
    found = [
        each for item in given or [[]] for each in ([item] if is_frame(item) else find_sources(item, report))
    ]
    for source in found:
        yield from source_articles(source, options, report)
    if not report.kept:
        name = "the DataFrame" if is_frame(found[0]) else found[0].name
        cause = f" --where left out all {report.filtered:,}." if report.filtered else report.first_fault()
        others = f" and {len(found) - 1} more file(s)" if len(found) > 1 else ""
        needs = (
            "a whole date, some text and a score" if options.score_column else "a whole date and some text"
        )
        raise InputError(f"No usable article in {name}{others}.{cause} Each needs {needs}.")


def source_articles(source: Any, options: NewsOptions, report: ReadReport) -> Iterator[list[Article]]:
    prose = keys(
        news_columns.HEADLINE_NAMES, news_columns.TEXT_NAMES, options.text_column, [options.headline_column]
    )
    known = prose | keys(DATE_NAMES, news_columns.ID_NAMES, [options.date_column])
    dates = DateColumn("the DataFrame" if is_frame(source) else source.name, options.date_order)
    waiting: list[tuple[Batch, NewsColumns, list[str]]] = []  # until the order of day and month is known
    names, columns, cells = None, None, [""]
    for given in read_batches(source, Reading(options, report, known, prose)):
        batch = news_columns.one_headline_a_row(given, options)
        if columns is None or batch.columns != names:
            is_first, names, columns = (
                columns is None,
                batch.columns,
                news_columns.choose_columns(batch, options),
            )
            report.columns[columns.describe(batch)] += is_first
            if columns.tags.tickers is not None:
                report.asset_column = report.asset_column or batch.columns[columns.tags.tickers]
        cells = with_days_carried(time_cells(batch, columns.times), cells[-1] if cells else "")
        dates.see(cells)
        waiting.append((batch, columns, cells))
        while waiting and dates.settled:
            yield _articles(*waiting.pop(0), dates, options, report)
    dates.finish()
    for held in waiting:
        yield _articles(*held, dates, options, report)


def _articles(
    batch: Batch,
    columns: NewsColumns,
    cells: list[str],
    dates: DateColumn,
    options: NewsOptions,
    report: ReadReport,
) -> list[Article]:
    if options.where:
        is_wanted = news_columns.row_filter(batch, options.where)
        wanted = [row for row, values in enumerate(batch.rows) if is_wanted(values)]
        report.filtered += len(cells) - len(wanted)
        batch, cells = batch.only(wanted), [cells[row] for row in wanted]
    headlines, all_texts = _prose(batch, columns)
    moments = {cell: dates.moment(cell) if cell.strip() else options.undated for cell in set(cells)}
    from_the_times = "pub_date" in batch.columns
    moments |= {
        cell: day_of(moment)
        for cell, moment in moments.items()
        if moment and _is_bare_day(moment, from_the_times)
    }
    if zone := columns.times.zone:
        bare = {cell: at for cell, at in moments.items() if isinstance(at, datetime) and not at.tzinfo}
        moments |= {cell: at.replace(tzinfo=zone) for cell, at in bare.items()}
        if bare:
            report.stated_zones[batch.columns[columns.times.columns[0]]] = zone.key
    now = datetime.now(UTC)
    future = {cell for cell, moment in moments.items() if moment and is_in_future(moment, now)}
    ids = (
        [""] * len(cells)
        if columns.id is None
        else [unguard(cell.strip()) for cell in batch.cells(columns.id)]
    )
    tags = row_tags(batch, columns.tags, options, report)
    articles = []
    for row, (given, cell, headline, texts) in enumerate(zip(ids, cells, headlines, all_texts, strict=True)):
        published = moments[cell]
        if published and (headline or texts):
            if cell in future:
                report.future(batch.place(row), cell)
            for tickers, score in tags[row]:
                if score is None and options.score_column:
                    report.drop(batch.place(row), f"no score in '{options.score_column}'")
                else:
                    articles.append(Article(given, published, headline, texts, tickers, score))
        elif published:
            report.drop(batch.place(row), "no headline or text")
        elif headline or texts:
            report.drop(batch.place(row), "no date that can be read" if cell.strip() else "no date", cell)
        else:
            report.blank += 1  # or a footer
    report.kept += len(articles)
    report.zoneless += sum(isinstance(a.published, datetime) and not a.published.tzinfo for a in articles)
    return articles


def _is_bare_day(moment: Moment, from_the_times: bool) -> bool:
    """Workbooks, DataFrames and the Times's older records give midnight in place of an unknown time."""
    return isinstance(moment, datetime) and moment.time() == time() and (from_the_times or not moment.tzinfo)


def _prose(batch: Batch, columns: NewsColumns) -> tuple[list[str], list[tuple[str, ...]]]:
    """Each row's headline and texts. A column at a time is much faster than a row at a time."""
    raw = [batch.cells(column) for column in (*columns.headlines, *columns.texts)]
    _check_lengths(batch, raw)
    cleaned = [_cleaned(cells) for cells in raw]
    headlines, *fallbacks = cleaned[: len(columns.headlines)] or [[""] * len(batch.rows)]
    for fallback in fallbacks:
        headlines = [first or second for first, second in zip(headlines, fallback, strict=True)]
    texts = cleaned[len(columns.headlines) :] or [[""] * len(batch.rows)]
    if len(texts) > 1:
        return headlines, [
            _distinct(headline, rest) for headline, *rest in zip(headlines, *texts, strict=True)
        ]
    pairs = zip(headlines, texts[0], strict=True)
    return headlines, [
        (_without_count(text),) if text and text != headline else () for headline, text in pairs
    ]


def _check_lengths(batch: Batch, columns: list[list[str]]) -> None:
    if sum(max(map(len, cells), default=0) for cells in columns) <= limits.ARTICLE_CHARACTERS:
        return
    for row, cells in enumerate(zip(*columns, strict=True)):
        if sum(map(len, cells)) > limits.ARTICLE_CHARACTERS:
            raise InputError(
                f"{batch.place(row)}: the article is over the limit of {limits.ARTICLE_CHARACTERS:,} "
                "characters. Split it or leave it out."
            )


def _cleaned(cells: list[str]) -> list[str]:
    return [
        "" if cell in _NO_TEXT else clean_text(unguard(cell) if cell[0] == "'" else cell) for cell in cells
    ]


def _distinct(headline: str, texts: list[str]) -> tuple[str, ...]:
    """Without a snippet or lead that only repeats other text, whole or cut short."""
    filled = [_without_count(text) for text in texts if text and text != headline]
    if len(filled) < 2:
        return tuple(filled)
    cores = [text[:-40] + _CUT_SHORT.sub("", text[-40:], count=1).rstrip(" .") for text in filled]
    flat = [core.replace("\n", " ") for core in cores]
    order = sorted(range(len(filled)), key=lambda i: (-len(flat[i]), len(filled[i])))
    repeats = {i for rank, i in enumerate(order) if any(flat[i] in flat[longer] for longer in order[:rank])}
    return tuple(text for i, text in enumerate(filled) if i not in repeats)


def _without_count(text: str) -> str:
    """NewsAPI ends a text that it cut short with the length of the rest."""
    return _COUNT_OF_REST.sub("", text) if text.endswith(" chars]") else text


def _stamp(moment: Moment) -> str:
    """The same text for one instant in any zone."""
    return str(moment.timestamp()) if isinstance(moment, datetime) and moment.tzinfo else moment.isoformat()


def _made_id(stamp: str, headline: str, texts: tuple[str, ...]) -> str:
    """From the content, so that an article keeps its id in any file or order."""
    content = "\n".join((stamp, headline, *texts)).encode()
    # The letter keeps a spreadsheet from reading an id such as 12e345 as a number.
    return "a" + hashlib.blake2b(content, digest_size=7).hexdigest()
