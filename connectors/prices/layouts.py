"""Finds each asset's column in a table of prices: one asset, a column for each, or a long table."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.base.options import PriceOptions
from connectors.formats.batch import Batch, key
from connectors.tables.columns import holds_numbers
from connectors.tables.packed import distinct_cells

# In order of preference.
PRICE_NAMES = (
    *(
        "adj close",
        "adjusted close",
        "adjusted",
        "adj price",
        "adjusted price",
        "close adj",
        "close adjusted",
    ),
    *("close", "close/last", "closing price", "close price", "last", "last price", "px_last", "price", "prc"),
    *(
        "schlusskurs",
        "schluss",
        "zuletzt",
        "zamkniecie",
        "clôture",
        "dernier",
        "cierre",
        "último",
        "chiusura",
    ),
    *("fechamento", "收盘", "收盘价", "終値", "settle", "nav", "value"),
)
RETURN_NAMES = ("log return", "log returns", "logret", "return", "returns", "ret", "daily return", "value")
ASSET_NAMES = (
    "asset",
    "ticker",
    "symbol",
    "tic",
    "ric",
    "instrument",
    "stock",
    "security",
    "code",
    "name",
    "permno",
)
OTHER_FIELDS = ("open", "high", "low", "volume", "vol.", "change %", "dividends", "stock splits")

_FIELD = r"adj[ ._]?close|adjusted|close|open|high|low|volume"
_JOINED = (
    re.compile(rf"(?P<asset>.+?)(?<!adj)(?<!adjusted)[ ._](?P<field>{_FIELD})", re.IGNORECASE),
    re.compile(rf"\(?'?(?P<field>{_FIELD})'?(?:[ ._]|, ')(?P<asset>[^']+)(?:'\))?", re.IGNORECASE),
)


class Located(NamedTuple):
    label: str  # what the table calls the asset, if anything
    column: int
    rows: np.ndarray | None = None  # in a long table


def ticker_row(table: Batch) -> list[str] | None:
    """The second line of a header that gives fields and tickers on separate lines, as yfinance does."""
    for cells in [*table.above[-2:], *table.rows[:1]]:
        is_second_line = not cells[0] and len(table.rows) > 1 and key(table.rows[1][0]) == "date"
        if key(cells[0]) in ("ticker", "symbols") or is_second_line:
            return cells if len(cells) == len(table.columns) else None
    return None


def locate(
    table: Batch, skipped: list[int], tickers: list[str] | None, options: PriceOptions
) -> list[Located]:
    are_returns = options.returns or options.simple_returns
    wanted = (options.price_column,) if options.price_column else RETURN_NAMES if are_returns else PRICE_NAMES
    free = [column for column in range(len(table.columns)) if column not in skipped]
    named = [column for column in table.find_all(wanted) if column in free]
    if tickers and named:
        return _best_of_each([(tickers[column], column) for column in named])
    usable = [column for column in named if holds_numbers(table, column)]
    if not usable and (joined := _joined_names(table, free, wanted)):
        return joined
    if options.price_column:
        usable = [table.named(options.price_column, "--price-column")]

    labels = _asset_column(table, free, options)
    numeric = [column for column in free if column != labels and holds_numbers(table, column)]
    numeric = [column for column in numeric if table.columns[column]] or numeric
    if (
        not usable
        and len(table.find_all(OTHER_FIELDS)) + len(table.find_all(PRICE_NAMES)) * are_returns * 2 >= 2
    ):
        what = "returns" if are_returns else "closing prices"
        raise table.lacks(what, "Set --price-column" + (", or leave out --returns." if are_returns else "."))
    if not usable and not numeric:
        raise table.lacks("numbers", "Check the file, or set --price-column.")
    if labels is not None and (usable or len(numeric) == 1):
        by_asset = rows_by_label(table, labels)
        if "" in by_asset and len(by_asset) > 1:
            raise InputError(
                f"{table.place(by_asset[''][0])} names no asset in '{table.columns[labels]}'. Fill it in."
            )
        return [Located(label, (usable or numeric)[0], rows) for label, rows in by_asset.items()]
    if usable and len(table.find_all([table.columns[usable[0]]])) > 1:
        raise InputError(
            f"{table.source} has several columns named '{table.columns[usable[0]]}'. Name each after its "
            "asset."
        )
    return (
        [Located("", usable[0])] if usable else [Located(table.columns[column], column) for column in numeric]
    )


def asset_name(cell: str) -> str:
    return unicodedata.normalize("NFC", unguard(cell.strip()))


def rows_by_label(table: Batch, column: int) -> dict[str, np.ndarray]:
    cells, places = distinct_cells(table, column)
    labels: dict[str, int] = {}
    groups = np.array([labels.setdefault(asset_name(cell), len(labels)) for cell in cells])[places]
    ends = np.cumsum(np.bincount(groups))[:-1]
    return dict(zip(labels, np.split(np.argsort(groups, kind="stable"), ends), strict=True))


def fields_by_asset(table: Batch, tickers: list[str] | None) -> dict[str, dict[str, int]]:
    """Each asset's columns by the key of their field. Those that name no asset are under ""."""
    found: dict[str, dict[str, int]] = {"": {}}
    for column, name in enumerate(table.columns):
        found.setdefault(tickers[column].strip() if tickers else "", {}).setdefault(key(name), column)
        if not tickers and (match := _joined(name)):
            found.setdefault(match["asset"].strip(), {}).setdefault(key(match["field"]), column)
    return found


def _joined(name: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(name) for pattern in _JOINED)), None)


def passed_over(table: Batch, skipped: list[int], located: list[Located]) -> list[str]:
    """In a table with a column for each asset, the other columns: each may be an asset that is missing."""
    if any(found.rows is not None or found.label != table.columns[found.column] for found in located):
        return []
    used = {*skipped, *(found.column for found in located)}
    return [name for column, name in enumerate(table.columns) if name and column not in used]


def _asset_column(table: Batch, free: list[int], options: PriceOptions) -> int | None:
    if options.asset_column:
        return table.named(options.asset_column, "--asset-column")
    return next((column for column in table.find_all(ASSET_NAMES) if column in free), None)


def _joined_names(table: Batch, free: list[int], wanted: tuple[str, ...]) -> list[Located]:
    """Columns named as AAPL.Close or Close_AAPL."""
    ranks, found = [key(name) for name in wanted], []
    for column in free:
        match = _joined(table.columns[column])
        if match and key(match["field"]) in ranks:
            found.append((ranks.index(key(match["field"])), match["asset"], column))
    return _best_of_each([(asset, column) for _, asset, column in sorted(found)])


def _best_of_each(candidates: list[tuple[str, int]]) -> list[Located]:
    best = dict(reversed(candidates))
    return sorted(
        (Located(asset.strip(), column) for asset, column in best.items()), key=lambda found: found.column
    )
