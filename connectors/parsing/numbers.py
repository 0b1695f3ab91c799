"""Numbers as people write them. The decimal mark is settled once, for the whole column."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal

from connectors.base.errors import InputError

MISSING = frozenset(
    (
        "",
        ".",
        "-",
        "--",
        "—",
        "–",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "null",
        "none",
        "nd",
        "#n/a",
        "#n/a n/a",
        "<na>",
    )
)
_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩]|[A-Z]{3}|zł|kr)?"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[+-])? ?{_CURRENCY} ?(?P<inner>-)?(?P<digits>[\d.,' ]*\d[.,]?)"
    rf"(?P<power>[eE][+-]?\d{{1,3}})? ?(?P<percent>%)? ?{_CURRENCY}(?P<after>-)?(?(open)\))"
)
_SHAPES = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3}|\d{1,3}([' ]\d{3})+)(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+|\d{1,3}([' ]\d{3})+)(,\d*)?"),
}
_PLAIN = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d\d?)?", re.ASCII)
_UNGROUPED = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
_LONGEST = 60


def parse_number(cell: str, decimal: str) -> float | None:
    """The value, NaN for a cell that says "missing", or None for one that is not a number."""
    if decimal == "point" and len(cell) < _LONGEST and _PLAIN.fullmatch(cell):
        return float(cell)
    if cell.strip().lower() in MISSING:
        return math.nan
    found = _undress(cell)
    if not found or not _SHAPES[decimal].fullmatch(found["digits"]):
        return None
    value = Decimal(found["digits"].translate(_UNGROUPED[decimal]) + (found["power"] or ""))
    size = float(value / 100 if found["percent"] else value)
    is_negative = found["open"] or found["sign"] == "-" or found["inner"] or found["after"]
    return (-size if is_negative else size) if math.isfinite(size) else None


def is_number(cell: str) -> bool:
    found = _undress(cell)
    return found is not None and any(shape.fullmatch(found["digits"]) for shape in _SHAPES.values())


def decimal_mark(cells: Sequence[str], neighbours: Iterable[str], place: str, preferred: str | None) -> str:
    """The mark that the cells show; else `preferred`; else the one that the rest of their table shows."""
    votes, unclear = _votes(cells)
    if not any(votes.values()) and unclear is not None and not preferred:
        votes, _ = _votes(neighbours)
        if all(votes.values()) or not any(votes.values()):
            raise InputError(
                f"{place}: {unclear!r} can have a decimal mark or a thousands mark, and no other number "
                "tells which. Set --decimal point or --decimal comma."
            )
    if min(votes.values()) > max(votes.values()) / 20 and not preferred:
        raise InputError(
            f"{place} mixes decimal points and decimal commas. Mend it, or set --decimal point or comma to "
            "leave out the numbers that do not fit."
        )
    if preferred and (all(votes.values()) or not any(votes.values())):
        return preferred
    return max(votes, key=votes.__getitem__)


def _votes(cells: Iterable[str]) -> tuple[dict[str, int], str | None]:
    """How many cells fit only one mark, and a cell that has two values."""
    votes, unclear = dict.fromkeys(_SHAPES, 0), None
    for cell in cells:
        if ("." in cell or "," in cell) and (found := _undress(cell)):
            fits = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(found["digits"])]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits:
                unclear = cell
    return votes, unclear


def _undress(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST:
        return None
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell)).replace("’", "'")
    return _DRESSED.fullmatch(cell.strip())
