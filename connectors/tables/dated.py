"""Reads dated tables of numbers as they stand: the long ones that softinfo writes, and a user's wide ones."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import pandas as pd

from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport, shown
from connectors.files.sources import one_source
from connectors.formats.batch import Batch, Reading, key
from connectors.parsing.dates import parse_dates
from connectors.parsing.numbers import MISSING
from connectors.parsing.stamps import day_of
from connectors.tables.columns import (
    DATE_NAMES,
    dated_rows,
    find_dates,
    holds_numbers,
    number_column,
    one_value_a_day,
)
from connectors.tables.packed import distinct_cells, read_packed
from connectors.tables.reader import is_frame, keys, read_table


def read_long_table(
    source: Any,
    required: Sequence[str],
    numbers: Sequence[str],
    texts: Sequence[str],
    options: ReadOptions | None = None,
    *,
    dates: Sequence[str] = (),
    times: Sequence[str] = (),
    may_be_empty: bool = False,
) -> pd.DataFrame:
    """The column `date`, and those of `numbers` and `texts` that the table has, under these names.

    `dates` and `times` name further columns of days, and of instants in UTC. Their cells may be empty.
    """
    options = options or ReadOptions()
    report = ReadReport(options.strict)
    reading = Reading(options, report, keys(["date"], numbers, texts, dates, times))
    table: Batch = read_packed(
        source if is_frame(source) else one_source(source, report), reading, may_be_empty
    )
    if not table.columns:  # JSON Lines with no rows has no header either
        table = Batch(table.source, ["date", *numbers, *texts, *dates, *times], [], [])
    places = {key(name): column for column, name in reversed(list(enumerate(table.columns)))}
    for name in ("date", *required):
        if key(name) not in places:
            raise table.lacks(f"'{name}'", f"It needs at least: date, {', '.join(required)}.")
    days = pd.DatetimeIndex([], dtype="datetime64[ns]")
    if len(table.rows):
        table, days = dated_rows(table, table.cells(places["date"]), reading)
    columns: dict[str, Any] = {"date": days}
    for name in texts:
        if key(name) in places:
            columns[name] = [
                unicodedata.normalize("NFC", unguard(cell.strip())) for cell in table.cells(places[key(name)])
            ]
    for name in numbers:
        if key(name) in places:
            columns[name] = number_column(table, places[key(name)], reading)
    for name in (*dates, *times):
        if key(name) in places:
            columns[name] = _moments(table, places[key(name)], reading, as_days=name in dates)
    report.warn()
    frame = pd.DataFrame(columns)
    return frame if len(frame) else frame.astype({name: str for name in texts if name in columns})


def _moments(table: Batch, column: int, reading: Reading, as_days: bool) -> pd.DatetimeIndex:
    cells, places = distinct_cells(table, column)
    name = table.columns[column]
    moments = parse_dates(cells, f"{table.source}, column '{name}'", reading.options.date_order)
    for place, (cell, moment) in enumerate(zip(cells, moments, strict=True)):
        if moment is None and cell.strip().lower() not in (*MISSING, "nat"):
            raise InputError(
                f"{table.place(int((places == place).argmax()))}: {shown(cell)} in '{name}' is not a date. "
                "Mend it, or leave the cell empty."
            )
    if as_days:
        return pd.DatetimeIndex([moment and day_of(moment) for moment in moments]).as_unit("ns")[places]
    return pd.to_datetime(moments, utc=True).as_unit("ns")[places]


def read_wide_table(source: Any, options: ReadOptions) -> pd.DataFrame:
    """Dates x every column of numbers."""
    report = ReadReport(options.strict)
    reading = Reading(options, report, keys(DATE_NAMES))
    table = read_table(one_source(source, report), reading)
    cells, date_columns = find_dates(table)
    table, days = dated_rows(table, cells, reading)
    series = [
        one_value_a_day(number_column(table, column, reading), days, table.place, name)
        for column, name in enumerate(table.columns)
        if name and column not in date_columns and holds_numbers(table, column)
    ]
    if not series:
        raise table.lacks("numbers", "Give a column of dates and one of numbers for each series.")
    report.warn()
    return pd.concat(series, axis=1, sort=True)
