"""Prices and returns, lined up by date. No return is invented, and none is moved to another day."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.options import PriceOptions
from connectors.base.report import ReadReport
from connectors.files.sources import Source, find_sources
from connectors.formats.batch import Reading, key
from connectors.parsing.dates import UnclearOrder, parse_dates
from connectors.prices import layouts
from connectors.tables.columns import DATE_NAMES, dated_rows, find_dates, number_column, one_value_a_day
from connectors.tables.reader import is_frame, keys, read_table

LONGEST_GAP_DAYS = 14  # longer than any exchange's holidays
_SPLITS = np.array(
    [2 / 3, *(ratio**sign for ratio in (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100) for sign in (1, -1))]
)
_GENERAL_NAMES = {"prices", "price", "returns", "data", "closes", "hard", "exog", "standardinput", "stdin"}


class _Piece(NamedTuple):
    asset: str
    values: np.ndarray
    days: pd.DatetimeIndex
    places: list[str]


def read_prices(sources: Any, **options: Any) -> pd.DataFrame:
    """Dates x assets, with the values as the files give them. The keywords are `PriceOptions`' fields."""
    return _lined_up(_read_series(sources, PriceOptions.from_mapping(options)))


def read_returns(sources: Any, **options: Any) -> pd.DataFrame:
    """Daily log returns as dates x assets. An asset has NaN on a day when it did not trade.

    `sources` is a path, NAME=PATH, a DataFrame or a list of them. The keywords are `PriceOptions`' fields.
    """
    settings = PriceOptions.from_mapping(options)
    return _lined_up([_returns(series, settings) for series in _read_series(sources, settings)])


def _lined_up(series: list[pd.Series]) -> pd.DataFrame:
    frame = pd.concat(series, axis=1, sort=True).rename_axis("date")
    frame.attrs = {}
    return frame


def _read_series(sources: Any, options: PriceOptions) -> list[pd.Series]:
    report = ReadReport(options.strict)
    given = (options.date_column, options.price_column, options.asset_column)
    fields = (layouts.PRICE_NAMES, layouts.RETURN_NAMES, layouts.OTHER_FIELDS, layouts.ASSET_NAMES)
    reading = Reading(options, report, keys(DATE_NAMES, given, *fields))
    by_asset: dict[str, list[_Piece]] = {}
    for name, source in _named_sources(sources, report):
        for piece in _pieces(name, source, reading, options):
            by_asset.setdefault(piece.asset.lower(), []).append(piece)
    found = []
    for first, *rest in by_asset.values():
        values = np.concatenate([piece.values for piece in (first, *rest)])
        places = [place for piece in (first, *rest) for place in piece.places]
        series = one_value_a_day(
            values, first.days.append([piece.days for piece in rest]), places, first.asset
        )
        series.attrs["source"] = places[0].rpartition(", ")[0]
        found.append(series)
    report.warn()
    return found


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


def _pieces(name: str | None, source: Any, reading: Reading, options: PriceOptions) -> Iterator[_Piece]:
    table = read_table(source, reading)
    tickers = layouts.ticker_row(table)
    cells, date_columns = find_dates(table, options.date_column)
    try:
        table, days = dated_rows(table, cells, reading)
    except UnclearOrder:
        for order in ("dmy", "mdy"):
            moments = {moment for moment in parse_dates(cells, table.source, order) if moment}
            if len(moments) > 12 and {moment.day for moment in moments} == {1}:
                raise InputError(
                    f"{table.source} holds monthly bars, not daily prices. Export daily data."
                ) from None
        raise
    located = layouts.locate(table, date_columns, tickers, options)
    for unused in layouts.passed_over(table, date_columns, located):
        reading.report.note(f"{table.source}: passed over the column '{unused}', which holds no numbers.")
    if name and len(located) > 1:
        raise InputError(
            f"{table.source} holds {len(located)} assets, so it cannot be named '{name}'. Leave out "
            f"'{name}='."
        )
    stem = "prices" if is_frame(source) else source.path.stem
    places = [table.place(row) for row in range(len(days))]
    numbers = {
        column: number_column(table, column, reading)
        for column in dict.fromkeys(found.column for found in located)
    }
    for label, column, rows in located:
        is_own_name = len(located) > 1 or (label and key(stem) in _GENERAL_NAMES)
        taken = list(range(len(days))) if rows is None else rows
        piece = _Piece(
            name or (label if is_own_name else stem),
            numbers[column][taken],
            days[taken],
            [places[row] for row in taken],
        )
        if np.isnan(piece.values).all():
            raise InputError(
                f"{table.source} has no values for '{piece.asset}' in '{table.columns[column]}'. Leave it "
                "out."
            )
        if not (options.returns or options.simple_returns):
            for row in np.flatnonzero(piece.values <= 0):
                raise InputError(
                    f"{piece.places[row]}: the price of '{piece.asset}' is {piece.values[row]:g}, and a "
                    "price of 0 or "
                    "below has no log return. Mend it or leave the cell empty; if these are returns, set "
                    "--returns."
                )
        yield piece


def _returns(series: pd.Series, options: PriceOptions) -> pd.Series:
    place = f"{series.attrs['source']}: '{series.name}'"
    gaps = series.index.to_series().diff().dt.days
    if len(series) > 3 and gaps.median() > 5:
        rhythm = (
            "weekly" if gaps.median() < 20 else "monthly" if gaps.median() < 50 else "quarterly or yearly"
        )
        raise InputError(f"{place} has {rhythm} bars, not daily ones. Export daily data.")
    if options.simple_returns:
        if series.min() <= -1:
            raise InputError(
                f"{place} has a return of {series.min():g}. Give fractions, or write the % sign."
            )
        return np.log1p(series)
    if options.returns:
        return series
    if len(series) < 2:
        raise InputError(f"{place} has one price, and a return needs two. Give more days.")
    returns = np.log(series).diff().iloc[1:]
    after_gap = returns.index[gaps.iloc[1:] > LONGEST_GAP_DAYS]
    if len(after_gap):
        warn(
            f"{place} has {len(after_gap)} gap(s) of over {LONGEST_GAP_DAYS} days, the first before "
            f"{after_gap[0]:%Y-%m-%d}. The change across a gap is not a daily return, and is left out."
        )
    returns = returns.drop(after_gap)
    _name_splits(returns, place, options.strict)
    return returns


def _name_splits(returns: pd.Series, place: str, strict: bool) -> None:
    large = returns[returns.abs() > max(0.35, 10 * returns.abs().median())]
    for day, change in large.items():
        if np.abs(change - np.log(_SPLITS)).min() < 0.07 or abs(change) > np.log(3):
            message = (
                f"{place} moves by a factor of {np.exp(change):.3g} on {day:%Y-%m-%d}, which looks like an "
                "unadjusted split. If it is one, use adjusted prices."
            )
            if strict:
                raise InputError(f"{message} If it is not, leave out --strict.")
            warn(message)
