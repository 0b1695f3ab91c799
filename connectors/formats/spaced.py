"""Dated numbers in columns that only spaces part, as in Fama and French's text files."""

import itertools
import re
from collections.abc import Iterable, Iterator

from connectors.formats.batch import Batch, Reading
from connectors.formats.grid import SEARCHED_ROWS, Row, grid_batches
from connectors.parsing.decoding import split_lines

_DATA = re.compile(r" *\d[\d./-]{5,9}(?: +-?\d+(?:\.\d+)?)+\s*")


def is_spaced(head: str) -> bool:
    lines = [line for line in head[: 2**16].splitlines()[: 2 * SEARCHED_ROWS] if line.strip()[:1].isdigit()]
    return 2 * sum(bool(_DATA.fullmatch(line)) for line in lines) > len(lines)


def spaced_batches(source: str, chunks: Iterable[str], reading: Reading) -> Iterator[Batch]:
    return grid_batches(
        source, _rows(itertools.chain.from_iterable(split_lines(chunks, source))), reading, " ", "point"
    )


def _rows(lines: Iterable[str]) -> Iterator[Row]:
    """A line of words is one cell, unless it stands just above the numbers and names them."""
    filled = ((number, line.strip()) for number, line in enumerate(lines, 1) if line.strip())
    for (number, line), (_, following) in itertools.pairwise(itertools.chain(filled, [(0, "")])):
        cells = line.split()
        if line[0].isdigit():
            yield number, cells
            continue
        width = len(following.split()) if _DATA.fullmatch(following) else 0
        names = cells if len(cells) <= width else re.split(r" {2,}", line)
        yield number, [""] * (width - len(names)) + names if width - len(names) in (0, 1) else [line]
