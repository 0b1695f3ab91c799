"""Dates of events that the user knows, such as a calendar of results."""

import re
import unicodedata
from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport, shown
from connectors.files.sources import one_source
from connectors.formats.batch import Batch, Reading, key
from connectors.parsing.dates import parse_dates
from connectors.parsing.numbers import MISSING
from connectors.parsing.stamps import CERTAIN, Moment, day_of, readings
from connectors.portfolio.holdings import ASSET_NAMES
from connectors.tables.reader import is_frame, keys, read_table

_DATE_NAMES = (
    *("event date", "earnings date", "report date", "reported date", "results date", "announcement date"),
    *("date", "anndats", "rdq", "datetime", "startdatetime", "day", "datum"),
)
_KIND_NAMES = ("kind", "event", "event type", "type")
_WHEN_NAMES = (
    *("when", "timing", "time of the day", "time of day", "report time", "earnings call time", "call time"),
    *("before_after_market", "session", "hour", "time", "anntims"),
)
_BEFORE = re.compile(r"(time)?(before|pre)(the)?(market|open|bell|hours)*|bmo|am|morning")
_AFTER = re.compile(r"(time)?(after|post)(the)?(market|close|bell|hours)*|amc|pm|evening")
_UNKNOWN = re.compile(r"(time)?notsupplied|tns|tas|tb[acd]|dmh|unknown|unspecified|during.*|intraday")
_RESULTS = re.compile(
    r"(quarterly|annual|q\d)?(earnings|results?)(due|call|release|report|date|announcement)?"
)
_OPEN, _CLOSE = time(9, 30), time(16)


def read_event_dates(source: Any, **options: Any) -> pd.DataFrame:
    """The columns asset, date, kind and when, from a file or a DataFrame, in order of date.

    `when` is "before" the open, "after" the close, or "". The keywords are `ReadOptions`' fields.
    """
    settings = ReadOptions.from_mapping(options)
    report = ReadReport(settings.strict)
    reading = Reading(settings, report, keys(ASSET_NAMES, _DATE_NAMES, _KIND_NAMES, _WHEN_NAMES))
    table = read_table(source if is_frame(source) else one_source(source, report), reading, may_be_empty=True)
    assets, dates = _asset_and_date_columns(table)
    kinds, whens = (_optional(table, names) for names in (_KIND_NAMES, _WHEN_NAMES))
    cells = table.cells(dates)
    rows = []
    for row, moment in enumerate(parse_dates(cells, table.source, settings.date_order)):
        asset = unicodedata.normalize("NFC", unguard(table.rows[row][assets].strip()))
        if moment is None or not asset:
            report.drop(table.place(row), "no date that can be read" if asset else "no asset", cells[row])
            continue
        moment = _by_local_clock(moment)
        when = _when(whens[row], table.place(row)) or _side_of_session(moment)
        rows.append((asset, day_of(moment), _kind(kinds[row]), when))
    if table.rows and not rows:
        raise InputError(
            f"{table.source} has no usable row.{report.first_fault()} Each needs an asset and a date."
        )
    report.warn()
    types = {"asset": str, "date": "datetime64[ns]", "kind": str, "when": str}
    found = pd.DataFrame(list(dict.fromkeys(rows)), columns=list(types)).astype(types)
    return found.sort_values("date", kind="stable", ignore_index=True)


def _asset_and_date_columns(table: Batch) -> tuple[int, int]:
    if table.columns[:2] == ["column 1", "column 2"]:
        table.columns[2:4] = ["kind", "when"][: len(table.columns) - 2]
        return (1, 0) if readings(table.rows[0][0]) else (0, 1)
    assets, dates = table.find(ASSET_NAMES), table.find(_DATE_NAMES)
    if assets is None or dates is None:
        raise table.lacks("assets" if assets is None else "dates", "It needs at least: asset, date.")
    return assets, dates


def _optional(table: Batch, names: tuple[str, ...]) -> list[str]:
    column = table.find(names)
    return [""] * len(table.rows) if column is None else table.cells(column)


def _kind(cell: str) -> str:
    if cell.strip().lower() in MISSING or _RESULTS.fullmatch(key(cell)):
        return "results_due"
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _when(cell: str, place: str) -> str:
    word = key(cell)
    if cell.strip().lower() in MISSING or _UNKNOWN.fullmatch(word):
        return ""
    if _BEFORE.fullmatch(word) or _AFTER.fullmatch(word):
        return "before" if _BEFORE.fullmatch(word) else "after"
    if moment := readings(f"2000-01-03 {cell.strip()}").get(CERTAIN) or readings(cell).get(CERTAIN):
        return _side_of_session(_by_local_clock(moment))
    raise InputError(
        f"{place}: {shown(cell)} does not say when. Write 'before', 'after', a time, or nothing."
    )


def _by_local_clock(moment: Moment) -> Moment:
    """A time is by the exchange's clock as it is written, except that one in UTC is moved to New York."""
    if isinstance(moment, datetime) and moment.utcoffset() == timedelta() and moment.time() != time():
        return moment.astimezone(ZoneInfo("America/New_York"))
    return moment


def _side_of_session(moment: Moment) -> str:
    if not isinstance(moment, datetime) or moment.time() == time():
        return ""
    return "before" if moment.time() < _OPEN else "after" if moment.time() >= _CLOSE else ""
