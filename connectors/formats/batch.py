"""What every format is turned into, and what a reader tells a format about the table it expects."""

import datetime
import functools
import itertools
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from connectors.base.errors import InputError, suggest
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.parsing.tickers import is_vendor_list

BATCH_ROWS = 2000
BATCH_CHARACTERS = 2**22


@functools.lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A column's name without case, accents, punctuation or a bracketed unit."""
    plain = unicodedata.normalize("NFKD", name[:200]).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w) *[(\[][^()\[\]]*[)\]] *$", "", plain))


class Reading(NamedTuple):
    options: ReadOptions
    report: ReadReport
    known: frozenset[str]  # keys of the names that mark the header row
    prose: frozenset[str] = frozenset()  # keys of columns whose text may hold the delimiter unquoted


@dataclass
class Batch:
    source: str
    columns: list[str]
    rows: list[list[str]]  # each as long as `columns`
    numbers: Sequence[int]  # of the rows in their file
    above: Sequence[list[str]] = ()  # the rows before the header
    decimal: str | None = None  # the mark that the format implies
    unit: str = "row"

    def place(self, row: int) -> str:
        return f"{self.source}, {self.unit} {self.numbers[row]}"

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def only(self, rows: Sequence[int]) -> "Batch":
        return replace(
            self, rows=[self.rows[row] for row in rows], numbers=[self.numbers[row] for row in rows]
        )

    def find_all(self, names: Iterable[str]) -> list[int]:
        """The columns that have one of `names`, in the order of `names`."""
        keys = [key(column) for column in self.columns]
        return [i for name in dict.fromkeys(map(key, names)) for i, found in enumerate(keys) if found == name]

    def find(self, names: Iterable[str]) -> int | None:
        return next(iter(self.find_all(names)), None)

    def named(self, name: str, option: str) -> int:
        """The column that the user asked for."""
        found = self.columns.index(name) if name in self.columns else self.find([name])
        if found is None:
            raise InputError(
                f"{self.source} has no column '{name}' for {option}. {suggest(name, self.columns)}"
            )
        return found

    def lacks(self, what: str, remedy: str) -> InputError:
        listed = ", ".join(repr(column[:30]) for column in self.columns[:15])
        return InputError(f"{self.source} has no column of {what}; its columns are {listed}. {remedy}")


def as_cell(value: Any) -> str:
    if isinstance(value, str):
        # JSON can hold half an emoji, which no output could encode.
        return value if value.isascii() else value.encode(errors="ignore").decode()
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        if is_vendor_list(value):
            return json.dumps(list(value), default=str)
        return "\n\n".join(item for item in value if isinstance(item, str))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if value is None or isinstance(value, Mapping) or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def record_batches(
    source: str, records: Iterable[tuple[int, Mapping[str, Any]]], unit: str
) -> Iterator[Batch]:
    """Batches of numbered records. A nested field is named as `headline.main`."""
    flat = ((number, dict(_flattened(record, ""))) for number, record in records)
    names: dict[str, None] = {}
    while taken := _some(flat):
        for _, record in taken:
            names.update(dict.fromkeys(record))
        if len(names) > BATCH_ROWS // 4:  # fields that are data, not a schema, would make every row wide
            yield from _batches_by_shape(source, taken, unit)
            names = {}
        else:
            yield _record_batch(source, taken, list(names), unit)


def _some(records: Iterator[tuple[int, dict[str, str]]]) -> list[tuple[int, dict[str, str]]]:
    taken, size = [], 0
    for record in itertools.islice(records, BATCH_ROWS):
        taken.append(record)
        size += sum(map(len, record[1].values()))
        if size > BATCH_CHARACTERS:
            break
    return taken


def _record_batch(source: str, taken: list[tuple[int, dict[str, str]]], names: list[str], unit: str) -> Batch:
    rows = [[record.get(name, "") for name in names] for _, record in taken]
    return Batch(source, names, rows, [number for number, _ in taken], decimal="point", unit=unit)


def _batches_by_shape(source: str, taken: list[tuple[int, dict[str, str]]], unit: str) -> Iterator[Batch]:
    for start in range(0, len(taken), 20):
        few = taken[start : start + 20]
        yield _record_batch(source, few, list({name: None for _, record in few for name in record}), unit)


def _flattened(record: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", as_cell(value)
