"""JSON and JSON Lines, the saved replies of news services among them."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.formats.batch import Batch, Reading, key, record_batches
from connectors.formats.replies import complaint, reply_records
from connectors.parsing.decoding import split_lines
from connectors.parsing.tickers import is_ticker

_WRAPPERS = {
    *("response", "docs", "results", "articles", "items", "data", "records", "news", "feed", "observations"),
    *("historical", "values", "bars", "prices"),
}
_SPACE = re.compile(r"(?:\s|```\w*)*")
_DECODER = json.JSONDecoder(strict=False)


def json_batches(source: str, chunks: Iterable[str], reading: Reading) -> Iterator[Batch]:
    scanner = _Scanner(source, iter(chunks))
    found = (record for value in scanner.values() for record in _records(source, value, reading))
    return record_batches(source, _objects(source, enumerate(found, 1), "record", reading), "record")


def json_lines_batches(source: str, chunks: Iterable[str], reading: Reading) -> Iterator[Batch]:
    def found() -> Iterator[tuple[int, Any]]:
        for number, line in enumerate(itertools.chain.from_iterable(split_lines(chunks, source)), 1):
            if line.isspace() or line.startswith("```"):
                continue
            try:
                value = _DECODER.decode(line.rstrip().removesuffix(","))
            except RecursionError:
                raise _too_deep(source) from None
            except ValueError:
                reading.report.drop(f"{source}, row {number}", "not valid JSON", line.strip())
            else:
                yield from ((number, record) for record in _records(source, value, reading))

    return record_batches(source, _objects(source, found(), "row", reading), "row")


def is_json_lines(head: str) -> bool:
    """Whether a whole object on the first line is followed by more."""
    first, *rest = re.split(r"[\r\n]+", head.strip(), maxsplit=1)
    try:
        return bool(rest) and isinstance(_DECODER.decode(first), dict)
    except (ValueError, RecursionError):
        return False


def _objects(
    source: str, found: Iterable[tuple[int, Any]], unit: str, reading: Reading
) -> Iterator[tuple[int, Any]]:
    for number, record in found:
        if isinstance(record, dict):
            yield number, record
        else:
            reading.report.drop(f"{source}, {unit} {number}", "not an object with named fields", str(record))


def _too_deep(source: str) -> InputError:
    return InputError(f"{source} nests deeper than the limit of {limits.JSON_DEPTH} levels. Check the file.")


def _records(source: str, value: Any, reading: Reading) -> Iterator[Any]:
    level = [value]
    for _ in range(limits.JSON_DEPTH + 1):
        level = [
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        ]
        if not level:
            return _unwrapped(source, value, reading.known)
        level = list(itertools.chain.from_iterable(level))
    raise _too_deep(source)


def _unwrapped(source: str, value: Any, known: frozenset[str]) -> Iterator[Any]:
    if isinstance(value, list):
        for item in value:
            yield from _unwrapped(source, item, known) if isinstance(item, dict) else [item]
        return
    if not isinstance(value, dict):
        yield value
        return
    if (records := reply_records(value)) is not None:
        yield from records
        return
    named = [item for name, item in value.items() if key(name) in known]
    if sum(not isinstance(item, dict | list) for item in named) >= 2:
        yield value
    elif said := complaint(value):
        raise InputError(f"{source} is a service's error reply, not data: {said}. Fetch it again.")
    elif isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        yield from (
            dict(zip(map(str, value["columns"]), row, strict=False))
            for row in value["data"]
            if isinstance(row, list)
        )
    elif len(named) >= 2 and all(isinstance(item, list) for item in value.values()):
        yield from (dict(zip(value, row, strict=True)) for row in itertools.zip_longest(*value.values()))
    elif len(named) >= 2 and all(
        isinstance(item, dict) for item in value.values()
    ):  # as pandas writes a table
        for row in {row: None for column in value.values() for row in column}:
            yield {"index": row} | {name: column.get(row) for name, column in value.items()}
    elif inner := [
        item for name, item in value.items() if name in _WRAPPERS and isinstance(item, dict | list)
    ]:
        ticker = value.get("ticker", value.get("symbol"))
        for item in inner:
            yield from _about(ticker, _unwrapped(source, item, known))
    elif not named and (
        lists := {
            name: item
            for name, item in value.items()
            if item and isinstance(item, list) and isinstance(item[0], dict)
        }
    ):
        longest = max(lists.values(), key=len)
        for name, item in lists.items():  # such as a list for each ticker, or for each day
            if 2 * len(item[0].keys() & longest[0].keys()) > len(longest[0]) or item is longest:
                yield from _about(name if name[:1].isalpha() else None, _unwrapped(source, item, known))
    elif not named and all(isinstance(item, dict) for item in value.values()):
        yield from ({"id": name} | item for name, item in value.items())
    else:
        yield value


def _about(ticker: Any, records: Iterator[Any]) -> Iterator[Any]:
    """A ticker that stands outside the records belongs to each that has none."""
    is_given = isinstance(ticker, str) and is_ticker(ticker)
    for record in records:
        lacks_one = is_given and isinstance(record, dict) and not record.keys() & {"ticker", "symbol"}
        yield record | {"ticker": ticker} if lacks_one else record


class _Scanner:
    """Yields the items of an outer array one at a time, so that a large file is never held whole."""

    def __init__(self, source: str, chunks: Iterator[str]) -> None:
        self._source, self._chunks = source, chunks
        self._text, self._at, self._lines_before = "", 0, 0

    def values(self) -> Iterator[Any]:
        while mark := self._peek():
            if mark != "[":
                yield self._value()
                continue
            self._at += 1
            while self._peek() != "]":
                yield self._value()
                if self._peek() not in (",", "]"):
                    raise self._invalid("a comma or the end of the list is missing", self._at)
                self._at += self._peek() == ","
            self._at += 1

    def _peek(self) -> str:
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _value(self) -> Any:
        self._peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except RecursionError:
                raise _too_deep(self._source) from None
            except ValueError as error:
                cause, place = getattr(error, "msg", str(error)), getattr(error, "pos", self._at)
                may_be_cut = cause.startswith("Unterminated") or place > len(self._text) - 20
                if not (may_be_cut and self._read_more()):
                    raise self._invalid(cause, place) from None
            else:
                if end < len(self._text) or not self._read_more():
                    self._at = end
                    return value

    def _read_more(self) -> bool:
        """Double what is held, so that a long value is tried only a few times."""
        held, more = len(self._text) - self._at, []
        if held > limits.DOCUMENT_BYTES:
            raise InputError(
                f"{self._source} holds one JSON value over the limit of {limits.DOCUMENT_BYTES >> 20} MB. "
                "Save "
                "its records as a plain list or as JSON Lines."
            )
        for chunk in self._chunks:
            more.append(chunk)
            held -= len(chunk)
            if held <= 0:
                break
        if more:
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at = "".join([self._text[self._at :], *more]), 0
        return bool(more)

    def _invalid(self, cause: str, place: int) -> InputError:
        line = self._lines_before + self._text.count("\n", 0, place) + 1
        return InputError(
            f"{self._source}, line {line}: not valid JSON ({cause}). Mend it, or get a whole copy."
        )
