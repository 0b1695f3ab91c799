"""CSV and its relatives."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.formats.batch import Batch, Reading
from connectors.formats.grid import SEARCHED_ROWS, Row, grid_batches, header_merit
from connectors.parsing.decoding import split_lines

_DELIMITERS = (",", "\t", ";", "|")
_SEP_LINE = re.compile(r'"?sep=(.)"?[\r\n]')
_SAMPLE = 2**16
_MOST_PASSES = 10  # over the same lines, in search of closing quotes; this keeps the time linear


def best_delimiter(head: str, reading: Reading) -> tuple[str, float]:
    """The delimiter that gives the best header, or else the most even rows; and that header's merit."""
    given = reading.options.delimiter
    declared = _SEP_LINE.match(head)
    choices = ["\t" if given == "tab" else given] if given else [declared[1]] if declared else _DELIMITERS
    judged = {}
    for delimiter in choices:
        lines = io.StringIO(head[:_SAMPLE].lstrip("\r\n"), newline="")
        rows = list(
            itertools.islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), SEARCHED_ROWS)
        )
        widths = Counter(len(row) for row in rows if len(row) > 1)
        merit = max((header_merit(row, reading.known) for row in rows), default=0)
        # A decimal comma makes even rows too, so on a tie the rarer delimiter is the true one.
        judged[delimiter] = (merit, max(widths.values(), default=0), bool(widths) == (delimiter != ","))
    best = max(judged, key=judged.__getitem__)
    return best, judged[best][0]


def delimited_batches(source: str, head: str, chunks: Iterable[str], reading: Reading) -> Iterator[Batch]:
    delimiter, _ = best_delimiter(head, reading)
    csv.field_size_limit(max(csv.field_size_limit(), limits.ARTICLE_CHARACTERS))
    rows = _rows(source, _Lines(split_lines(chunks, source)), delimiter)
    if _SEP_LINE.match(head):
        next(rows)
    return grid_batches(source, rows, reading, delimiter, "point" if delimiter == "," else None)


class _Lines:
    """Lines that can be handed back, and that remember which of them the current record took."""

    def __init__(self, runs: Iterator[list[str]]) -> None:
        self.runs = runs
        self.waiting: list[str] = []  # the next one last
        self.taken: list[str] = []
        self.passed = 0
        self.handed_back = 0

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        while not self.waiting:
            self.waiting = next(self.runs)[::-1]
        line = self.waiting.pop()
        self.taken.append(line)
        return line


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _rows(source: str, lines: _Lines, delimiter: str) -> Iterator[Row]:
    for run in lines.runs:
        if len(run) > 1000 and all(map(str.isspace, run)):
            lines.passed += len(run)
            continue
        reader, first, done = _reader(run, delimiter), lines.passed + 1, 0
        with suppress(csv.Error):  # a stray quote, or a record that goes on in the next run
            for cells in reader:
                yield first + done, cells
                done = reader.line_num
        lines.passed += done
        lines.waiting = run[done:][::-1]
        yield from _careful_rows(source, lines, delimiter)


def _careful_rows(source: str, lines: _Lines, delimiter: str) -> Iterator[Row]:
    reader = _reader(lines, delimiter)
    while lines.waiting:
        try:
            cells = next(reader)
        except csv.Error as error:
            cells = _despite_stray_quote(f"{source}, row {lines.passed + 1}", lines, delimiter, error)
        yield lines.passed + 1, cells
        lines.passed += len(lines.taken)
        lines.taken.clear()


def _despite_stray_quote(place: str, lines: _Lines, delimiter: str, error: csv.Error) -> list[str]:
    """A quote that is never closed must not swallow the rows after it."""
    if "field limit" in str(error):
        raise InputError(
            f"{place}: a cell is over the limit of {limits.ARTICLE_CHARACTERS:,} characters. Shorten it, or "
            "close its quote."
        )
    record = "".join(lines.taken)
    trimmed = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', record)
    try:
        (cells,) = _reader(io.StringIO(trimmed, newline=""), delimiter)
        return cells
    except (csv.Error, ValueError):
        lines.handed_back += len(lines.taken) - 1
        if lines.handed_back > _MOST_PASSES * (lines.passed + len(lines.taken)):
            raise InputError(
                f"{place}: row after row opens a quote that is never closed. Export the file again."
            ) from None
        lines.waiting += lines.taken[:0:-1]
        del lines.taken[1:]
    # Take a cell as quoted only where a quote also ends it; any other quote is part of the text.
    mark = re.escape(delimiter)
    line = lines.taken[0].rstrip("\r\n") + delimiter
    last_close = line.rfind(f'"{delimiter}')
    quoted, bare = re.compile(rf' *"(.*?)"{mark}'), re.compile(rf"([^{mark}]*){mark}")
    cells, start = [], 0
    while found := (start < last_close and quoted.match(line, start)) or bare.match(line, start):
        cells.append(found[1].replace('""', '"'))
        start = found.end()
    return cells
