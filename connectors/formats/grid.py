"""Rows of cells, from text or a sheet, to batches: finds the header, and passes over what is not data."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from connectors.formats.batch import BATCH_CHARACTERS, BATCH_ROWS, Batch, Reading, key
from connectors.parsing.numbers import is_number
from connectors.parsing.stamps import readings

Row = tuple[int, list[str]]  # its number in the file, and its cells
SEARCHED_ROWS = 60
_SPLIT_NUMBER = re.compile(r"(?<=\d), (?=\d{3}\b)")


def header_merit(cells: Sequence[str], known: frozenset[str]) -> float:
    """Above 0 for a row that holds a known name. A title has one cell, and a line of metadata has a value."""
    filled = [cell for cell in cells if cell.strip()]
    names = len({key(cell) for cell in filled if len(cell) < 60} & known)
    return names and names - 0.4 * any(map(_is_value, filled)) - 0.5 * (len(filled) == 1)


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(readings(cell))


def _find_header(top: list[Row], known: frozenset[str]) -> int | None:
    merits = [(header_merit(cells, known), sum(map(bool, cells))) for _, cells in top]
    first_data = next((i for i, (_, cells) in enumerate(top) if _is_data(cells)), None)
    best = max(range(len(top)), key=merits.__getitem__)
    if merits[best][0] >= 2 or (merits[best][0] > 0 and (first_data is None or best <= first_data + 3)):
        return best
    return 0 if first_data is None else first_data - 1 if first_data else None


def _is_data(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and any(map(_is_value, cells))


def grid_batches(
    source: str, rows: Iterable[Row], reading: Reading, delimiter: str = "", decimal: str | None = None
) -> Iterator[Batch]:
    filled = _filled(rows, reading)
    top = list(itertools.islice(filled, SEARCHED_ROWS))
    if not top:
        return
    place = _find_header(top, reading.known)
    if place is None:
        header, above, body = [f"column {i + 1}" for i in range(len(top[0][1]))], [], top
    else:
        header, above, body = top[place][1], [cells for _, cells in top[:place]], top[place + 1 :]
    columns = [name.strip() for name in header]
    if not delimiter:  # a sheet's rows end at their last value
        columns += [""] * (max(len(cells) for _, cells in top) - len(columns))
    width, open_ended = len(columns), bool(delimiter) and key(columns[-1]) in reading.prose

    kept: list[list[str]] = []
    numbers: list[int] = []
    size, is_first = 0, True
    for number, cells in itertools.chain(body, filled):
        if len(cells) > width and delimiter and "".join(cells[width:]).strip():
            if not open_ended:
                cause = "more cells than the header has; a value that holds the delimiter needs quotes"
                reading.report.drop(f"{source}, row {number}", cause, delimiter.join(cells))
                continue
            cells[width - 1 :] = [_SPLIT_NUMBER.sub(",", f"{delimiter} ".join(cells[width - 1 :]))]
        if len(cells) != width:
            cells = cells[:width] + [""] * (width - len(cells))
        if cells == header:  # files that were joined end to end
            continue
        kept.append(cells)
        numbers.append(number)
        size += len("".join(cells))
        if len(kept) == BATCH_ROWS or size > BATCH_CHARACTERS:
            yield Batch(source, columns, kept, numbers, above, decimal)
            kept, numbers, size, is_first = [], [], 0, False
    if kept or is_first:
        yield Batch(source, columns, kept, numbers, above, decimal)


def _filled(rows: Iterable[Row], reading: Reading) -> Iterator[Row]:
    for row in rows:
        cells = row[1]
        if cells and (cells[0].strip() or "".join(cells).strip()) and not cells[0].startswith("```"):
            yield row
        else:
            reading.report.blank += 1
