"""Lexicons as concept -> polarity: the installed SenticNet, and a user's files. None is ever run as code."""

import functools
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from connectors.base.cache import cache_dir, store
from connectors.base.errors import InputError
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.files.sources import Source, one_source, read_whole
from connectors.formats.batch import Batch, Reading
from connectors.formats.workbook import read_sheets, sheet_rows
from connectors.parsing.cleaning import clean_text
from connectors.parsing.decoding import text_chunks, whole_text
from connectors.parsing.numbers import MISSING, is_number, parse_number
from connectors.tables.columns import number_column
from connectors.tables.reader import is_frame, keys, read_table
from softinfo.text.concepts import concept_name
from softinfo.text.dictionary import package_file

Polarities = dict[str, float]
Entry = tuple[str, float]

_CONCEPT_NAMES = ("concept", "word", "term", "phrase", "token")
_POLARITY_NAMES = (
    "polarity intensity",
    "intensity",
    "polarity",
    "polarity value",
    "score",
    "value",
    "sentiment",
)
_ASSIGNMENT = re.compile(r"""^\w+\[u?(['"])(.+?)\1\] *= *\[(.*)\]""", re.MULTILINE)
_TRANSLATED_VALUES = 12  # older translations lack one label before the polarity
_SUMMARY = re.compile(
    r"(?:(?P<sum>(?:grand |sub ?-?)?totals?|sum)|average|mean|count)(?: words| score| polarity)?[\W\d]*(?:words?\W*)?",
    re.IGNORECASE,
)
_SIGNS = {"positive": 1.0, "negative": -1.0}


@functools.cache
def senticnet() -> Polarities:
    """SenticNet 6 from its package. Importing that takes 10 s and 2.7 GB, so it is read as text and cached."""
    source = package_file("senticnet", "senticnet6.py")
    cached = cache_dir("lexicons") / f"senticnet6-{source.stat().st_size}.json"
    try:
        return dict(json.loads(cached.read_bytes()))
    except (OSError, ValueError, TypeError):
        text = source.read_text(encoding="utf-8")
        polarities = _collected(_python_entries(text, source.name, ReadReport()))
        store(cached, json.dumps(polarities).encode())
        return polarities


def read_lexicon(given: Any, encoding: str | None = None) -> Polarities:
    """From a file, a DataFrame or a mapping."""
    if isinstance(given, Mapping) or getattr(given, "ndim", None) == 1:
        try:
            return _collected((str(concept), _finite(value)) for concept, value in given.items())
        except (TypeError, ValueError):
            raise InputError("A lexicon must map each concept to a finite number.") from None
    if not (is_frame(given) or isinstance(given, str | os.PathLike)):
        raise InputError(f"A lexicon is a file, a DataFrame or a mapping, not {type(given).__name__}.")
    report = ReadReport()
    source = given if is_frame(given) else one_source(given, report)
    entries = list(_entries(source, report, encoding))
    name = "The DataFrame" if is_frame(source) else source.name
    polarities = _collected(_without_totals(entries, name, report))
    if not polarities:
        raise InputError(
            f"{name} holds no concept with a polarity."
            f"{report.first_fault()} The plainest lexicon has the columns concept,polarity."
        )
    report.warn()
    return polarities


def _finite(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError
    return number


def _collected(entries: Iterable[Entry]) -> Polarities:
    return {name: polarity for concept, polarity in entries if (name := concept_name(concept))}


def _without_totals(entries: list[Entry], name: str, report: ReadReport) -> Iterator[Entry]:
    """ "Total" is also a word, so its figure, its capital or its place must show it to be a summary."""
    end = len(entries)
    while end and _SUMMARY.fullmatch(entries[end - 1][0].strip()):
        end -= 1
    total, count, subtotal = 0.0, 0, 0.0
    for place, (concept, value) in enumerate(entries):
        if label := _SUMMARY.fullmatch(concept.strip()):
            made = [total, subtotal] if label["sum"] else [total / max(count, 1), count]
            adds_up = count > 1 and any(math.isclose(value, figure, abs_tol=0.005) for figure in made)
            is_marked = not (concept.isalpha() and concept.islower())
            is_last = place >= end > 0
            if (adds_up and (is_marked or is_last)) or (is_marked and is_last and label["sum"]):
                report.note(f"{name}: the row '{concept}' sums up the others, and was not taken as a word.")
                subtotal = 0.0
                continue
        total, count, subtotal = total + value, count + 1, subtotal + value
        yield concept, value


def _entries(source: Any, report: ReadReport, encoding: str | None) -> Iterator[Entry]:
    if not is_frame(source) and source.suffix in (".py", ".txt"):
        with source.open() as stream:
            text = whole_text(text_chunks(stream, source.name, encoding, report), source.name)
        if source.suffix == ".py":
            return _python_entries(text, source.name, report)
        # SenticNet 5 lines its columns up with a varying count of tabs.
        source = Source.of_bytes(source.name, re.sub(r"[ \t]*\t[ \t]*", "\t", text).encode())
    sign = None if is_frame(source) else _sign_in(source.path.stem)
    if not is_frame(source) and source.suffix in (".xlsx", ".xls") and (lists := _sheet_lists(source)):
        return iter(lists)
    reading = Reading(ReadOptions(encoding=encoding), report, keys(_CONCEPT_NAMES, _POLARITY_NAMES, _SIGNS))
    table = read_table(source, reading)
    if len(table.columns) == 1 and sign:
        words = [table.columns[0], *table.cells(0)]
        return ((word, sign) for word in words if word.lower() not in (*_CONCEPT_NAMES, *_SIGNS))
    return _table_entries(table, reading)


def _python_entries(text: str, name: str, report: ReadReport) -> Iterator[Entry]:
    for _, concept, listed in _ASSIGNMENT.findall(text):
        values = listed.split(",")
        place = 6 if len(values) == _TRANSLATED_VALUES else 7
        try:
            yield concept.replace("\\'", "'"), _finite(values[place].strip(" '\"u"))
        except (IndexError, ValueError):
            report.drop(name, "no polarity where SenticNet has it", concept)


def _sign_in(name: str) -> float | None:
    """Loughran and McDonald's plain lists say in their names which they are."""
    found = [sign for word, sign in _SIGNS.items() if word in name.lower()]
    return found[0] if len(found) == 1 else None


def _sheet_lists(source: Source) -> list[Entry]:
    """Their workbook of lists has a sheet for each kind of word."""
    with source.open() as stream:
        sheets = read_sheets(source.name, read_whole(stream, source.name))
    signed = {name: _SIGNS[name.strip().lower()] for name in sheets if name.strip().lower() in _SIGNS}
    rows = ((row, sign) for name, sign in signed.items() for _, row in sheet_rows(source.name, sheets[name]))
    return [(row[0], sign) for row, sign in rows if row and row[0]]


def _table_entries(table: Batch, reading: Reading) -> Iterator[Entry]:
    concept = table.find(_CONCEPT_NAMES)
    if concept is None:
        raise table.lacks("concepts", "The plainest lexicon has the header concept,polarity.")
    positive, negative = (table.find([name]) for name in _SIGNS)
    if positive is not None and negative is not None and table.find(_POLARITY_NAMES) is None:
        # The master dictionary gives the year that a word joined a list, and minus the year that it left.
        for row in table.rows:
            joined = [(parse_number(row[column], "point") or 0) > 0 for column in (positive, negative)]
            if joined[0] != joined[1]:
                yield row[concept], 1.0 if joined[0] else -1.0
        return
    named = table.find_all(_POLARITY_NAMES)
    column = next((i for i in named if any(map(is_number, table.cells(i)[:50]))), named[0] if named else None)
    if column is None:
        raise table.lacks("polarities", "The plainest lexicon has the header concept,polarity.")
    for number, row in enumerate(table.rows):
        if row[column].strip().lower() in MISSING:
            reading.report.drop(table.place(number), "no polarity", row[concept])
        row[column] = (
            f"{_SIGNS[word]:.0f}" if (word := row[column].strip().lower()) in _SIGNS else row[column]
        )
    for name, polarity in zip(
        table.cells(concept), number_column(table, column, reading).tolist(), strict=True
    ):
        if math.isfinite(polarity):
            yield clean_text(name), polarity
