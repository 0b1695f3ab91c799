"""Typed columns from a table of text. A cell that cannot be read is reported with its row."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from connectors.base.errors import InputError
from connectors.formats.batch import Batch, Reading
from connectors.parsing.dates import parse_dates
from connectors.parsing.numbers import decimal_mark, is_number, parse_number
from connectors.parsing.stamps import day_of, readings

DATE_NAMES = (
    *(
        "date",
        "observation_date",
        "trade_date",
        "trading_day",
        "datetime",
        "timestamp",
        "dates",
        "datum",
        "fecha",
    ),
    *("data", "日期", "日付", "дата", "as_of", "period", "day", "time", "dt", "index", "__index_level_0__"),
)


def find_dates(table: Batch, given: str | None = None) -> tuple[list[str], list[int]]:
    """The cells of dates, and the columns that they came from."""
    if given:
        column = table.named(given, "--date-column")
        return table.cells(column), [column]
    parts = [table.find([name]) for name in ("year", "month", "day")]
    if None not in parts and table.find(["date"]) is None:
        columns = [column for column in parts if column is not None]
        return ["-".join(_whole(row[column]) for column in columns) for row in table.rows], columns
    named = table.find_all(DATE_NAMES)
    for column in [*named, *range(len(table.columns))]:
        cells = table.cells(column)
        sample = [cell for cell in cells[:50] if cell.strip()]
        # Outside a column named as dates, a bare number is a price and not a day's serial number.
        plain = [cell for cell in sample if column in named or not is_number(cell) or len(cell) == 8]
        if sample and 2 * sum(bool(readings(cell)) for cell in plain) >= len(sample):
            return cells, [column]
    if named:
        return table.cells(named[0]), named[:1]
    raise table.lacks("dates", "Name the column 'date', or set --date-column.")


def _whole(cell: str) -> str:
    """A day, month or year that was saved as 9.0, 9,00 or 9E+00."""
    if cell.isdigit():
        return cell
    number = parse_number(cell, "point") or parse_number(cell, "comma")
    return f"{number:.0f}" if number and number.is_integer() else cell.strip()


def dated_rows(table: Batch, cells: list[str], reading: Reading) -> tuple[Batch, pd.DatetimeIndex]:
    """The rows that have a date, and those dates. A row of units or a footer is no fault."""
    moments = parse_dates(cells, table.source, reading.options.date_order)
    dated = [row for row, moment in enumerate(moments) if moment]
    if not dated:
        raise InputError(
            f"{table.place(0)}: no date can be read, such as {cells[0][:50]!r}. Give whole dates, with the "
            "day, or set --date-column."
        )
    for row, moment in enumerate(moments):
        if moment is None and (dated[0] < row < dated[-1] or _is_broken_data(cells[row], table.rows[row])):
            reading.report.drop(table.place(row), "no date that can be read", cells[row])
    days = np.array([day_of(moment) for moment in moments if moment], dtype="datetime64[D]")
    return table.only(dated), pd.DatetimeIndex(days.astype("datetime64[ns]"), name="date")


def _is_broken_data(date: str, cells: Sequence[str]) -> bool:
    has_label = any(cell.strip()[:1].isalpha() for cell in cells[:2])
    return date.strip()[:1].isdigit() or (not has_label and any(map(is_number, cells)))


def holds_numbers(table: Batch, column: int) -> bool:
    filled = [cell for cell in table.cells(column) if not _is_missing(cell)][:200]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def _is_missing(cell: str) -> bool:
    return math.isnan(parse_number(cell, "point") or 0)


def number_column(table: Batch, column: int, reading: Reading) -> np.ndarray:
    """NaN where the cell is missing or is not a number."""
    cells, name = table.cells(column), table.columns[column]
    neighbours = (cell for row in table.rows[:500] for cell in row)
    mark = decimal_mark(
        cells, neighbours, f"{table.source}, column '{name}'", reading.options.decimal or table.decimal
    )
    values = [parse_number(cell, mark) for cell in cells]
    for row, value in enumerate(values):
        if value is None:
            reading.report.drop(table.place(row), f"'{name}' is not a number", cells[row])
    return np.array(values, dtype=float)


def one_value_a_day(
    values: np.ndarray, days: pd.DatetimeIndex, places: Sequence[str], name: str
) -> pd.Series:
    """The known values, oldest first. A day given twice must agree with itself."""
    known = np.flatnonzero(~np.isnan(values))
    order = known[np.argsort(days[known], kind="stable")]
    repeated = np.flatnonzero(days[order][1:] == days[order][:-1])
    for first, second in zip(order[repeated], order[repeated + 1], strict=True):
        if not math.isclose(values[first], values[second], rel_tol=1e-9):
            raise InputError(
                f"{places[first]} and {places[second]} give '{name}' conflicting duplicates for "
                f"{days[first]:%Y-%m-%d}: "
                f"{values[first]:g} and {values[second]:g}. Keep one row a day."
            )
    order = np.delete(order, repeated + 1)
    return pd.Series(values[order], days[order], name=name)
