"""Reads dated tables of numbers as they stand: the long ones that softinfo writes, and a user's wide ones."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import pandas as pd

from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.files.sources import one_source
from connectors.formats.batch import Reading, key
from connectors.tables.columns import (
    DATE_NAMES,
    dated_rows,
    find_dates,
    holds_numbers,
    number_column,
    one_value_a_day,
)
from connectors.tables.reader import is_frame, keys, read_table


def read_long_table(
    source: Any,
    required: Sequence[str],
    numbers: Sequence[str],
    texts: Sequence[str],
    options: ReadOptions | None = None,
) -> pd.DataFrame:
    """The column `date`, and those of `numbers` and `texts` that the table has, under these names."""
    options = options or ReadOptions()
    report = ReadReport(options.strict)
    reading = Reading(options, report, keys(["date"], numbers, texts))
    table = read_table(source if is_frame(source) else one_source(source, report), reading)
    places = {key(name): column for column, name in reversed(list(enumerate(table.columns)))}
    for name in ("date", *required):
        if key(name) not in places:
            raise table.lacks(f"'{name}'", f"It needs at least: date, {', '.join(required)}.")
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
    report.warn()
    return pd.DataFrame(columns)


def read_wide_table(source: Any, options: ReadOptions) -> pd.DataFrame:
    """Dates x every column of numbers."""
    report = ReadReport(options.strict)
    reading = Reading(options, report, keys(DATE_NAMES))
    table = read_table(one_source(source, report), reading)
    cells, date_columns = find_dates(table)
    table, days = dated_rows(table, cells, reading)
    places = [table.place(row) for row in range(len(days))]
    series = [
        one_value_a_day(number_column(table, column, reading), days, places, name)
        for column, name in enumerate(table.columns)
        if name and column not in date_columns and holds_numbers(table, column)
    ]
    if not series:
        raise table.lacks("numbers", "Give a column of dates and one of numbers for each series.")
    report.warn()
    return pd.concat(series, axis=1, sort=True)
