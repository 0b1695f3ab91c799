"""The Economic Policy Uncertainty index, or any dated series that stands in for it."""

from typing import Any

import pandas as pd

from connectors.base.errors import InputError
from connectors.base.options import EpuOptions
from connectors.base.report import ReadReport
from connectors.files.sources import one_source
from connectors.formats.batch import Reading
from connectors.tables.columns import (
    DATE_NAMES,
    dated_rows,
    find_dates,
    holds_numbers,
    number_column,
    one_value_a_day,
)
from connectors.tables.reader import is_frame, keys, read_table

EPU_NAMES = ("daily_policy_index", "USEPUINDXD", "epu", "epu_index", "value")


def read_epu(source: Any, **options: Any) -> pd.Series:
    """Values by date, from a file, a Series or a DataFrame. The keywords are `EpuOptions`' fields."""
    settings = EpuOptions.from_mapping(options)
    report = ReadReport(settings.strict)
    reading = Reading(settings, report, keys(DATE_NAMES, EPU_NAMES, ("month", "year", settings.epu_column)))
    table = read_table(source if is_frame(source) else one_source(source, report), reading)
    if table.find_all(["year"]) and table.find_all(["month"]) and not table.find_all(["day", "date"]):
        raise InputError(f"{table.source} is monthly. Give the daily index, All_Daily_Policy_Data.csv.")
    cells, date_columns = find_dates(table)
    table, days = dated_rows(table, cells, reading)
    column = (
        table.named(settings.epu_column, "--epu-column") if settings.epu_column else table.find(EPU_NAMES)
    )
    if column is None:
        others = [i for i in range(len(table.columns)) if i not in date_columns and holds_numbers(table, i)]
        others = [i for i in others if table.columns[i]] or others
        if len(others) != 1:
            raise table.lacks("EPU values that can be told from the rest", "Set --epu-column.")
        column = others[0]
    series = one_value_a_day(number_column(table, column, reading), days, table.place, "epu")
    if series.empty:
        raise InputError(f"{table.source} has no values in '{table.columns[column]}'. Check the file.")
    report.warn()
    return series
