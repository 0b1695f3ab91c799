"""What a vendor says about each article: the companies that it is about, and its score."""

import math
from typing import Any, NamedTuple

from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.formats.batch import Batch, key
from connectors.parsing.numbers import decimal_mark, parse_number
from connectors.parsing.tickers import is_ticker, split_tickers, vendor_entries

# In order of preference.
TICKER_NAMES = (
    *("ticker", "tickers", "symbol", "symbols", "stock_symbol", "stock_ticker", "ticker_symbol", "tic"),
    *(
        "ticker_sentiment",
        "relatedTickers",
        "content.finance.stockTickers",
        "company_ticker",
        "entity_ticker",
    ),
    *("stock", "stocks", "ric", "rics", "asset", "assets", "mentioned_companies", "related", "entities"),
)
LEAST_RELEVANCE = 0.2  # of the vendor's scale; below it, a company is only mentioned in passing
_RELEVANCE_NAMES = ("relevance", "relevance_score", "ticker_relevance", "ticker_relevance_score")
_LABELS = {"positive": 1.0, "bullish": 1.0, "somewhatbullish": 0.5, "neutral": 0.0}
_LABELS |= {"negative": -1.0, "bearish": -1.0, "somewhatbearish": -0.5}

Tag = tuple[tuple[str, ...], float | None]  # tickers, and their score


class TagColumns(NamedTuple):
    tickers: int | None = None
    relevance: int | None = None
    score: int | None = None
    listed_score: str | None = None  # the field of the score, where each ticker in a list has its own


def tag_columns(table: Batch, options: NewsOptions) -> TagColumns:
    if not options.asset_column:
        tickers = next((c for c in table.find_all(TICKER_NAMES) if _holds_tickers(table, c)), None)
    elif options.asset_column.lower() == "none":
        tickers = None
    else:
        tickers = table.named(options.asset_column, "--asset-column")
    found = TagColumns(tickers, None if tickers is None else table.find(_RELEVANCE_NAMES))
    if not options.score_column:
        return found
    field = options.score_column.rpartition(".")[2]
    if tickers is not None and table.find([options.score_column]) is None:
        entries = (entry for cell in table.cells(tickers) for entry in vendor_entries(cell).values())
        if any(field in entry for entry in entries):
            return found._replace(listed_score=field)
    return found._replace(score=table.named(options.score_column, "--score-column"))


def _holds_tickers(table: Batch, column: int) -> bool:
    filled = [cell for cell in table.cells(column) if cell.strip()][:50]
    names = [name for cell in filled for name in vendor_entries(cell) or split_tickers(cell)]
    return 2 * sum(map(is_ticker, names)) >= len(names)


def row_tags(table: Batch, columns: TagColumns, options: NewsOptions, report: ReadReport) -> list[list[Tag]]:
    """For each row one tag, or one for each ticker where each has its own score."""
    count = len(table.rows)
    scores: list[float | None] = [None] * count
    if columns.score is not None:
        cells, place = table.cells(columns.score), f"{table.source}, column '{table.columns[columns.score]}'"
        mark = decimal_mark(cells, (), place, options.decimal or table.decimal)
        scores = [_score(cell, mark) for cell in cells]
    if columns.tickers is None:
        return [[((), None)]] * count if columns.score is None else [[((), score)] for score in scores]
    passing = [False] * count if columns.relevance is None else _are_passing(table.cells(columns.relevance))
    tags: list[list[Tag]] = []
    for cell, is_passing, score in zip(table.cells(columns.tickers), passing, scores, strict=True):
        entries = vendor_entries(cell) if "{" in cell else {}
        named = tuple(entries) or split_tickers(cell)
        kept = () if is_passing else named
        if entries:
            slight = _are_passing([_relevance(entry) for entry in entries.values()])
            kept = tuple(name for name, is_slight in zip(kept, slight, strict=False) if not is_slight)
        report.passing_mentions += len(named) - len(kept)
        if columns.listed_score and entries and kept:
            own = [str(entries[name].get(columns.listed_score, "")) for name in kept]
            tags.append([((name,), _score(cell, "point")) for name, cell in zip(kept, own, strict=True)])
        else:
            tags.append([(kept, score)])
    return tags


def _relevance(entry: Any) -> str:
    return str(entry.get("relevance_score", entry.get("relevance", "")))


def _are_passing(cells: list[str]) -> list[bool]:
    """Relevance runs from 0 to 1, or to 100."""
    values = [parse_number(cell.replace(",", "."), "point") for cell in cells]
    scale = 100 if any(value is not None and value > 1 for value in values) else 1
    return [value is not None and value < LEAST_RELEVANCE * scale for value in values]


def _score(cell: str, mark: str) -> float | None:
    value = parse_number(cell, mark)
    if value is None:
        return _LABELS.get(key(cell))
    return value if math.isfinite(value) else None
