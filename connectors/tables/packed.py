"""A whole table held by column, which keeps a million rows small and lets numbers be read at once."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute

from connectors.files.sources import Source
from connectors.formats.batch import BATCH_ROWS, Batch, Reading, as_cell
from connectors.formats.frames import flat_frame
from connectors.tables.reader import is_frame, no_rows, read_batches


class _Rows(Sequence[Any]):
    def __init__(self, arrays: list[Any]) -> None:
        self._arrays = arrays

    def __len__(self) -> int:
        return len(self._arrays[0]) if self._arrays else 0

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice):
            return [
                list(row) for row in zip(*(array[rows].to_pylist() for array in self._arrays), strict=True)
            ]
        return [array[int(rows)].as_py() for array in self._arrays]

    def __iter__(self) -> Iterator[list[str]]:
        for start in range(0, len(self), 200):
            yield from self[start : start + 200]


@dataclass
class Packed(Batch):
    arrays: list[Any] = field(default_factory=list)  # of text, one for each column

    def __post_init__(self) -> None:
        self.rows = _Rows(self.arrays)  # type: ignore[assignment]

    def cells(self, column: int) -> list[str]:
        return self.arrays[column].to_pylist()

    def only(self, rows: Any) -> "Packed":
        rows = np.asarray(rows, dtype=int)
        arrays = [array.take(rows) for array in self.arrays]
        return replace(self, arrays=arrays, numbers=np.asarray(self.numbers)[rows])

    def rebuilt(self, columns: dict[str, Any]) -> "Packed":
        """The same rows with other columns. Each is given as the place of an old one, as cells or as numbers."""
        arrays = [
            self.arrays[given]
            if isinstance(given, int)
            else as_array(given)
            if isinstance(given, list)
            else _numbers_as_text(given)
            for given in columns.values()
        ]
        return replace(self, columns=list(columns), arrays=arrays, above=())


def text_array(table: Batch, column: int) -> Any:
    return table.arrays[column] if isinstance(table, Packed) else as_array(table.cells(column))


def as_array(cells: Sequence[str]) -> Any:
    return pyarrow.array(cells, pyarrow.large_string())


def distinct_cells(table: Batch, column: int) -> tuple[list[str], np.ndarray]:
    """The different cells in order of first use, and each row's place among them."""
    coded = text_array(table, column).dictionary_encode()
    return coded.dictionary.to_pylist(), coded.indices.to_numpy()


def read_packed(source: Any, reading: Reading, may_be_empty: bool = False) -> Packed:
    table = _of_frame(source) if is_frame(source) else _of_file(source, reading)
    if not len(table.rows) and not may_be_empty:
        raise no_rows(source, reading)
    return table


def _of_file(source: Source, reading: Reading) -> Packed:
    batches = read_batches(source, reading)
    first = list(itertools.islice(batches, 1))
    if first and len(first[0].rows) == BATCH_ROWS and (arrays := _plain_csv(source, first[0], reading)):
        return Packed(
            source.name, first[0].columns, [], range(2, len(arrays[0]) + 2), decimal="point", arrays=arrays
        )
    return _of_batches(source.name, itertools.chain(first, batches))


def _plain_csv(source: Source, first: Batch, reading: Reading) -> list[Any] | None:
    """The columns of a long CSV file at several times the speed, if no row of it needs any care."""
    from pyarrow import csv

    if (
        source.suffix != ".csv"
        or not Path(source.name).is_file()
        or reading.options.encoding
        or first.numbers[0] != 2
    ):
        return None
    try:
        with source.open() as stream:
            table = csv.read_csv(
                stream,
                csv.ReadOptions(use_threads=False),
                csv.ParseOptions(quote_char=False, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=dict.fromkeys(first.columns, pyarrow.large_string())),
            )
    except pyarrow.ArrowException:
        return None
    if table.column_names != first.columns:
        return None
    arrays = [column.combine_chunks() for column in table.columns]
    starts = compute.is_in(arrays[0], as_array(["", first.columns[0]]))  # an empty row, or the header again
    marks = (compute.match_substring_regex(array, '^[\\s`]|["\ufeff]') for array in arrays)
    return None if any(compute.any(found).as_py() for found in (starts, *marks)) else arrays


def _of_batches(source: str, batches: Iterator[Batch]) -> Packed:
    parts: dict[tuple[str, int], list[Any]] = {}  # by name, and by its count among the columns of that name
    numbers: list[int] = []
    first = None
    for batch in batches:
        first = first or batch
        seen: dict[str, int] = {}
        for name, cells in zip(
            batch.columns, list(zip(*batch.rows, strict=True)) or [()] * len(batch.columns), strict=True
        ):
            seen[name] = seen.get(name, 0) + 1
            if (name, seen[name]) not in parts:
                parts[name, seen[name]] = [as_array([""] * len(numbers))]
            parts[name, seen[name]].append(as_array(cells))
        for (name, count), held in parts.items():
            if count > seen.get(name, 0):
                held.append(as_array([""] * len(batch.rows)))
        numbers += batch.numbers
    first = first or Batch(source, [], [], [])
    names = [name for name, _ in parts]
    arrays = [pyarrow.concat_arrays(parts.pop(name)) for name in list(parts)]
    return Packed(source, names, [], numbers, first.above, first.decimal, first.unit, arrays=arrays)


def _of_frame(frame: Any) -> Packed:
    frame, names = flat_frame(frame)
    arrays = [_as_text(column) for _, column in frame.items()]
    return Packed("the DataFrame", names, [], range(1, len(frame) + 1), decimal="point", arrays=arrays)


def _numbers_as_text(values: Any) -> Any:
    return compute.fill_null(pyarrow.array(values, from_pandas=True).cast(pyarrow.large_string()), "")


def _as_text(column: Any) -> Any:
    if isinstance(column.dtype, np.dtype) and (column.dtype == float or column.dtype.kind in "iu"):
        return _numbers_as_text(column)
    try:
        places, values = column.factorize(use_na_sentinel=False)
    except TypeError:  # lists in its cells
        return as_array([as_cell(value) for value in column])
    return as_array([as_cell(value) for value in values]).take(places)
