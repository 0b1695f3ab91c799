"""Tickers as vendors and people write them."""

import ast
import functools
import json
import re
from collections.abc import Mapping
from typing import Any

# NA and NAN are tickers; the other spellings are what programs write for nothing.
_NOTHING = frozenset(
    ("", "-", "--", "nan", "NaN", "None", "none", "null", "NULL", "N/A", "n/a", "#N/A", "<NA>")
)
_BLOOMBERG = re.compile(
    r"(\S+)(?: (?:US|UN|UW|UQ|LN|GY|FP|JP|HK)| +(?:[A-Z]{2} +)?(?i:equity|index|comdty|curncy))"
)
_EXCHANGE = re.compile(r"^[A-Z][A-Z .]{1,14}: ?")
_US_LISTING = re.compile(r"(?<=[A-Z])[.:](?:O|OQ|N|US)$")
_TICKER = re.compile(r"[$^.]?[A-Z\d](?:[A-Z\d.&=/_-]{0,13}[A-Z\d])?")
_SEPARATOR = re.compile(r"""[,;|\n\[\]{}()"]|'(?!\w)|(?<!\w)'""")
_LONGEST_LIST = 100_000
_NAME_KEYS = ("ticker", "symbol", "ric", "name")


def plain_ticker(name: str) -> str:
    """`$nvx`, `NASDAQ:NVX`, `NVX.O` and `NVX US Equity` are all NVX."""
    name = " ".join(name.split())
    if found := _BLOOMBERG.fullmatch(name):
        name = found[1]
    name = _EXCHANGE.sub("", _US_LISTING.sub("", name.upper().removeprefix("$")))
    return re.sub(r"^(\d+)\.0$", r"\1", name)  # a number that a spreadsheet stored


def is_ticker(name: str) -> bool:
    return bool(_TICKER.fullmatch(name))


def is_vendor_list(items: Any) -> bool:
    """Whether these are objects that each name a company."""
    first = items[0] if len(items) else None
    return isinstance(first, Mapping) and (
        any(name in first for name in _NAME_KEYS[:-1])
        or first.keys() <= {"name", "exchange", "isin", "cusip"}
    )


def vendor_entries(cell: str) -> dict[str, Mapping[str, Any]]:
    """By ticker, the objects of a list that was saved as JSON or as Python prints it."""
    if not re.match(r"\s*\[\s*\{", cell) or len(cell) > _LONGEST_LIST:
        return {}
    for parse in (json.loads, ast.literal_eval):
        try:
            entries = [entry for entry in parse(cell.strip()) if isinstance(entry, dict)]
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
        named = ((next(filter(None, map(entry.get, _NAME_KEYS)), ""), entry) for entry in entries)
        return {plain_ticker(str(name)): entry for name, entry in named if name}
    return {}


@functools.lru_cache(maxsize=2**14)
def split_tickers(cell: str) -> tuple[str, ...]:
    """The tickers of a cell that lists one or several. A company's name stays whole."""
    cell = cell.strip()
    if cell in _NOTHING or re.match(r"\[\s*\{", cell):
        return ()
    if re.fullmatch(r"[^,;|\[]+, (?i:inc|ltd|corp|co|plc|l\.?p)\.?", cell):
        return (cell.upper(),)
    found = []
    for part in (part.strip() for part in _SEPARATOR.split(cell)):
        words = part.split()
        if len(words) == 2 and words[1] in ("A", "B") and is_ticker(words[0]):  # a class of shares
            found.append(".".join(words))
        elif len(words) > 1 and not _BLOOMBERG.fullmatch(part) and all(map(_is_word_of_list, words)):
            found += words
        elif part not in _NOTHING:
            found.append(part)
    return tuple(dict.fromkeys(filter(None, map(plain_ticker, found))))


def _is_word_of_list(word: str) -> bool:
    is_marked = word[0] == "$" or word.isupper() or word.isdigit()
    is_of_name = word in ("INC", "CORP", "LTD", "PLC", "CO", "GROUP")
    return is_marked and not is_of_name and is_ticker(plain_ticker(word))
