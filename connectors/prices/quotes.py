"""Each asset's daily values, gathered from every source that has some."""

import os
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from connectors.base.errors import InputError
from connectors.base.options import PriceOptions
from connectors.base.report import ReadReport
from connectors.files.sources import Source, find_sources
from connectors.formats.batch import Batch, Reading, key
from connectors.parsing.dates import UnclearOrder, parse_dates
from connectors.parsing.stamps import is_in_future
from connectors.prices import layouts
from connectors.prices.bar_columns import BarColumns
from connectors.prices.vendors import plain_tables
from connectors.prices.vendors.plain import Plain
from connectors.tables.columns import DATE_NAMES, dated_rows, find_dates, number_column, one_row_a_day
from connectors.tables.packed import read_packed
from connectors.tables.reader import is_frame, keys

Kind = Literal["price", "log", "simple"]
_GENERAL_NAMES = {"prices", "price", "returns", "data", "closes", "hard", "exog", "standardinput", "stdin"}
_GENERAL_NAMES |= {"bars", "ohlc", "ohlcv"}
_MONTH = re.compile(r"(?:19|20)\d\d[-/mM]?(?:0[1-9]|1[0-2])|[A-Z][a-z]{2,8}[ -]\d{4}")


class Quotes(NamedTuple):
    values: pd.Series  # prices or returns, oldest first, named after the asset
    kind: Kind
    source: str
    ticker: str  # what its table calls it, if anything
    bars: np.ndarray  # for each of the values: open, high, low, close and volume; no columns unless asked for


class _Piece(NamedTuple):
    asset: str
    ticker: str
    kind: Kind
    values: np.ndarray
    bars: np.ndarray
    days: pd.DatetimeIndex
    table: Batch
    rows: np.ndarray


def read_quotes(
    sources: Any, options: PriceOptions, *, with_bars: bool = False, as_given: bool = False
) -> list[Quotes]:
    """With `as_given`, a file that holds both prices and returns gives its prices."""
    report = ReadReport(options.strict)
    given = (options.date_column, options.price_column, options.asset_column)
    fields = (layouts.PRICE_NAMES, layouts.RETURN_NAMES, layouts.OTHER_FIELDS, layouts.ASSET_NAMES)
    reading = Reading(options, report, keys(DATE_NAMES, given, *fields))
    by_asset: dict[str, list[_Piece]] = {}
    for name, source in _named_sources(sources, report):
        stem = "prices" if is_frame(source) else source.path.stem
        tables = plain_tables(read_packed(source, reading), options, reading, as_given)
        pieces = [piece for plain in tables for piece in _pieces(stem, plain, reading, with_bars)]
        if name and len(pieces) > 1:
            raise InputError(
                f"{source.name} holds {len(pieces)} assets, so it cannot be named '{name}'. Leave out '{name}='."
            )
        for piece in pieces:
            by_asset.setdefault((name or piece.asset).lower(), []).append(
                piece._replace(asset=name or piece.asset)
            )
    found = [_joined(pieces) for pieces in by_asset.values()]
    report.warn()
    return found


def _joined(pieces: list[_Piece]) -> Quotes:
    first = pieces[0]
    for other in pieces:
        if other.kind != first.kind:
            raise InputError(
                f"{first.table.source} and {other.table.source} both hold '{first.asset}', one as prices and "
                "one as returns. Leave one out."
            )

    def place(row: int) -> str:
        return [piece.table.place(number) for piece in pieces for number in piece.rows][row]

    values = np.concatenate([piece.values for piece in pieces])
    days = first.days.append([piece.days for piece in pieces[1:]])
    try:
        rows = one_row_a_day(values, days, place, first.asset)
    except InputError as error:
        if len(days) < 3 * days.nunique() or len(pieces) > 1:
            raise
        raise InputError(
            f"{error} Most days have several: export daily bars, not intraday ones; or, if the rows are "
            "different assets, set --asset-column."
        ) from None
    series = pd.Series(values[rows], days[rows], name=first.asset)
    bars = np.concatenate([piece.bars for piece in pieces])[rows]
    return Quotes(series, first.kind, first.table.source, first.ticker, bars)


def _named_sources(sources: Any, report: ReadReport) -> Iterator[tuple[str | None, Any]]:
    if isinstance(sources, dict):
        sources = [f"{name}={path}" for name, path in sources.items()]
    for source in (
        [sources] if is_frame(sources) or isinstance(sources, str | os.PathLike | Source) else sources
    ):
        if is_frame(source) or isinstance(source, Source):
            yield None, source
            continue
        name, equals, path = os.fspath(source).partition("=")
        is_named = equals and name and os.sep not in name and not Path(source).exists()
        yield from (
            (name if is_named else None, found)
            for found in find_sources(path if is_named else source, report)
        )


def _dated(
    table: Batch, reading: Reading, options: PriceOptions
) -> tuple[Batch, pd.DatetimeIndex, list[int]]:
    months = [cell for cell in table.cells(table.find(DATE_NAMES) or 0)[:3] if _MONTH.fullmatch(cell.strip())]
    if len(months) == min(len(table.rows), 3) and not options.date_column:
        raise InputError(f"{table.source} is monthly, with dates such as {months[0]!r}. Export daily data.")
    cells, date_columns = find_dates(table, options.date_column)
    try:
        return *dated_rows(table, cells, reading), date_columns
    except UnclearOrder:
        for order in ("dmy", "mdy"):
            moments = {moment for moment in parse_dates(cells, table.source, order) if moment}
            if len(moments) > 12 and {moment.day for moment in moments} == {1}:
                raise InputError(
                    f"{table.source} holds monthly bars, not daily prices. Export daily data."
                ) from None
        raise


def _pieces(stem: str, plain: Plain, reading: Reading, with_bars: bool) -> Iterator[_Piece]:
    whole, options = plain.table, plain.options
    tickers = layouts.ticker_row(whole)
    table, days, date_columns = _dated(whole, reading, options)
    located = layouts.locate(table, date_columns, tickers, options)
    for unused in layouts.passed_over(table, date_columns, located):
        reading.report.note(f"{table.source}: passed over the column '{unused}', which holds no numbers.")
    if is_in_future(last := days.max().date(), now := datetime.now(UTC)):
        reading.report.future(table.place(days.argmax()), str(last), int((days.date > now.date()).sum()))
    kind: Kind = "simple" if options.simple_returns else "log" if options.returns else "price"
    numbers = {
        column: number_column(table, column, reading)
        for column in dict.fromkeys(found.column for found in located)
    }
    bar_columns = BarColumns(table, tickers, reading)
    for found in located:
        is_own_name = len(located) > 1 or (found.label and key(stem) in _GENERAL_NAMES)
        asset = plain.asset or (found.label if is_own_name else stem)
        rows = np.arange(len(days)) if found.rows is None else found.rows
        values = numbers[found.column][rows]
        if np.isnan(values).all():
            raise InputError(
                f"{table.source} has no values for '{asset}' in '{table.columns[found.column]}'. Leave it out."
            )
        if kind == "price":
            for row in np.flatnonzero(values <= 0):
                raise InputError(
                    f"{table.place(rows[row])}: the price of '{asset}' is {values[row]:g}, and a price of 0 or "
                    "below has no log return. Mend it or leave the cell empty; if these are returns, set "
                    "--returns."
                )
        closes = values if kind == "price" else None
        bars = bar_columns.bars(found, rows, closes) if with_bars else np.empty((len(rows), 0))
        yield _Piece(asset, found.label, kind, values, bars, days[rows], table, rows)
