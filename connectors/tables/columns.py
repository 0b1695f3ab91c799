"""Typed columns from a table of text. A cell that cannot be read is reported with its row."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from pyarrow import compute

from connectors.base.errors import InputError
from connectors.formats.batch import Batch, Reading
from connectors.parsing.dates import parse_dates
from connectors.parsing.numbers import decimal_mark, is_number, parse_number
from connectors.parsing.stamps import day_of, readings
from connectors.tables.packed import text_array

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
    *(
        "data",
        "日期",
        "日付",
        "дата",
        "as_of",
        "period",
        "day",
        "time",
        "dt",
        "window_start",
        "index",
        "__index_level_0__",
    ),
)
_PLAIN_OR_EMPTY = r"^(-?\d{1,30}(\.\d{1,30})?(e[+-]?\d\d?)?)?$"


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
    places, distinct = pd.factorize(np.array(cells, dtype=object))
    moments = parse_dates(list(distinct), table.source, reading.options.date_order)
    days = np.array([moment and day_of(moment) for moment in moments], dtype="datetime64[D]")[places]
    dated = np.flatnonzero(~np.isnat(days))
    if not len(dated):
        raise InputError(
            f"{table.place(0)}: no date can be read, such as {cells[0][:50]!r}. Give whole dates, with the "
            "day, or set --date-column."
        )
    for row in np.flatnonzero(np.isnat(days)).tolist():
        if dated[0] < row < dated[-1] or _is_broken_data(cells[row], table.rows[row]):
            reading.report.drop(table.place(row), "no date that can be read", cells[row])
    index = pd.DatetimeIndex(days[dated].astype("datetime64[ns]"), name="date")
    return table if len(dated) == len(days) else table.only(dated.tolist()), index


def _is_broken_data(date: str, cells: Sequence[str]) -> bool:
    has_label = any(cell.strip()[:1].isalpha() for cell in cells[:2])
    return date.strip()[:1].isdigit() or (not has_label and any(map(is_number, cells)))


def holds_numbers(table: Batch, column: int) -> bool:
    array = text_array(table, column)
    cells = (cell for start in range(0, len(array), 200) for cell in array[start : start + 200].to_pylist())
    filled = list(itertools.islice((cell for cell in cells if cell and not _is_missing(cell)), 200))
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def _is_missing(cell: str) -> bool:
    return math.isnan(parse_number(cell, "point") or 0)


def number_column(table: Batch, column: int, reading: Reading) -> np.ndarray:
    """NaN where the cell is missing or is not a number."""
    array, name = text_array(table, column), table.columns[column]
    preferred = reading.options.decimal or table.decimal
    values, rest = np.full(len(array), np.nan), np.arange(len(array))
    if preferred == "point":  # nearly always, so plain numbers are read together
        is_plain = compute.match_substring_regex(array, _PLAIN_OR_EMPTY).to_numpy(zero_copy_only=False)
        if is_plain.all() or not compute.any(compute.match_substring(array, ",")).as_py():
            filled = is_plain & compute.not_equal(array, "").to_numpy(zero_copy_only=False)
            values[filled] = array.filter(filled).cast("float64").to_numpy()
            rest = np.flatnonzero(~is_plain)
    cells = array.take(rest).to_pylist()
    neighbours = (cell for row in itertools.islice(table.rows, 500) for cell in row)
    mark = decimal_mark(cells, neighbours, f"{table.source}, column '{name}'", preferred)
    for row, cell in zip(rest.tolist(), cells, strict=True):
        if (value := parse_number(cell, mark)) is None:
            reading.report.drop(table.place(row), f"'{name}' is not a number", cell)
        else:
            values[row] = value
    return values


def one_value_a_day(
    values: np.ndarray, days: pd.DatetimeIndex, place: Callable[[int], str], name: str
) -> pd.Series:
    rows = one_row_a_day(values, days, place, name)
    return pd.Series(values[rows], days[rows], name=name)


def one_row_a_day(
    values: np.ndarray, days: pd.DatetimeIndex, place: Callable[[int], str], name: str
) -> np.ndarray:
    """The rows of the known values, oldest first. A day given twice must agree with itself."""
    known, stamps = np.flatnonzero(~np.isnan(values)), days.to_numpy()
    order = known[np.argsort(stamps[known], kind="stable")]
    repeated = np.flatnonzero(stamps[order][1:] == stamps[order][:-1])
    for first, second in zip(order[repeated], order[repeated + 1], strict=True):
        if not math.isclose(values[first], values[second], rel_tol=1e-9):
            raise InputError(
                f"{place(first)} and {place(second)} give '{name}' conflicting duplicates for "
                f"{days[first]:%Y-%m-%d}: {values[first]:g} and {values[second]:g}. Keep one row a day."
            )
    return np.delete(order, repeated + 1)
