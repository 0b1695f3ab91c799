"""Assets side by side, as Bloomberg's add-in writes them: each with its own dates, or its ticker above its fields."""

import re
from collections import Counter
from dataclasses import replace

from pyarrow import compute

from connectors.base.errors import InputError
from connectors.base.options import PriceOptions
from connectors.formats.batch import Reading, key
from connectors.parsing.dates import parse_dates
from connectors.parsing.numbers import is_number
from connectors.parsing.stamps import day_of, readings
from connectors.prices import layouts
from connectors.prices.vendors.plain import Plain
from connectors.tables.columns import DATE_NAMES, holds_numbers
from connectors.tables.packed import Packed
from connectors.tables.reader import keys

_SECURITY = re.compile(r"(\S+)(?: [A-Z]{2})? +(?:equity|index|comdty|curncy|govt|corp)", re.IGNORECASE)
_MNEMONIC = re.compile(r"(?:PX|TOT|CUR|EQY|DAY|CHG|LAST)_[A-Z_\d]+")
_FIELDS = keys(
    layouts.PRICE_NAMES, layouts.RETURN_NAMES, layouts.OTHER_FIELDS, ["open price", "high price", "low price"]
)
_COUNTED = re.compile(r"(?<=\D)[._ ]?\d+$")  # pandas tells equal names apart as Date.1
_DATES = keys(DATE_NAMES)


def tables(table: Packed, options: PriceOptions, reading: Reading) -> list[Plain] | None:
    fields = [
        _COUNTED.sub("", name) if key(_COUNTED.sub("", name)) in _FIELDS | _DATES else name
        for name in table.columns
    ]
    dates = [c for c in range(len(fields)) if _holds_dates(table, c, key(fields[c]) in _DATES)]
    if not dates or options.asset_column or options.date_column or layouts.ticker_row(table):
        return None
    numeric = [c for c in range(dates[0], len(fields)) if c not in dates and holds_numbers(table, c)]
    own_date = {c: max(date for date in dates if date < c) for c in numeric}
    blocks = sorted(set(own_date.values()))
    _refuse_stray_dates(table, fields, dates, blocks)
    repeats = Counter(key(fields[c]) for c in numeric if _is_field(fields[c]))
    has_repeats = max(repeats.values(), default=0) > 1
    labels = _label_row(table, fields) if has_repeats else []
    has_own_dates = len(blocks) > 1 and (labels or _are_alike([key(fields[c]) for c in blocks]))
    if not (has_own_dates or labels) or any(c not in numeric for c in table.find_all(["ticker", "symbol"])):
        return None

    assets: dict[str, list[int]] = {}
    for column in numeric:
        label = _label(
            fields, labels, column, own_date[column], [c for c in numeric if own_date[c] == own_date[column]]
        )
        if not label and not has_repeats:
            return None
        if not label:
            raise InputError(
                f"{table.source} has several columns of dates or prices, and names no asset for column "
                f"{column + 1}. Put its ticker in the header, or in a row above."
            )
        assets.setdefault(label, []).append(column)
    for name in dict.fromkeys([*labels, *fields]):
        if _SECURITY.fullmatch(name) and name not in assets:
            reading.report.note(f"{table.source}: passed over '{name}', which holds no numbers.")

    cells = {date: table.cells(date) for date in blocks}
    distinct = list({cell: None for column in cells.values() for cell in column})
    moments = parse_dates(distinct, table.source, options.date_order)  # one order for them all
    days = {cell: day_of(at).isoformat() if at else cell for cell, at in zip(distinct, moments, strict=True)}
    short = {label: found[1] if (found := _SECURITY.fullmatch(label)) else label for label in assets}
    uses = Counter(short.values())
    found_tables = []
    for label, columns in assets.items():
        only = options.price_column or ("return" if options.returns or options.simple_returns else "close")
        own = {only: columns[0]} if len(columns) == 1 else {fields[c]: c for c in columns}
        dated = [days[cell] for cell in cells[own_date[columns[0]]]]
        plain = table.rebuilt({"date": dated} | own)
        values = table.cells(columns[0])
        rows = [row for row, day in enumerate(dated) if day.strip() or is_number(values[row])]
        name = short[label] if uses[short[label]] == 1 else label
        found_tables.append(Plain(plain.only(rows), replace(options, date_order=None), name))
    return found_tables


def _refuse_stray_dates(table: Packed, fields: list[str], dates: list[int], blocks: list[int]) -> None:
    """Other dates under the same name, with no prices after them, must belong to prices that stand elsewhere."""
    for stray in set(dates) - set(blocks):
        for other in dates:
            if key(fields[other]) == key(fields[stray]) and table.arrays[other] != table.arrays[stray]:
                raise InputError(
                    f"{table.source} has several columns of dates, and no prices follow column {stray + 1}. Put each "
                    "asset's dates just before its prices."
                )


def _holds_dates(table: Packed, column: int, is_named: bool) -> bool:
    cells = table.arrays[column]
    sample = [cell for cell in cells.filter(compute.not_equal(cells, ""))[:20].to_pylist() if cell.strip()]
    dated = [cell for cell in sample if (is_named or not is_number(cell)) and readings(cell)]
    return bool(sample) and 2 * len(dated) > len(sample)


def _is_field(name: str) -> bool:
    return key(name) in _FIELDS or bool(_MNEMONIC.fullmatch(name))


def _are_alike(names: list[str]) -> bool:
    """Whether columns of dates are each an asset's own, and not "date" beside, say, the date of a dividend."""
    return len(set(names) - {""}) <= 1 or not _DATES.intersection(names)


def _label_row(table: Packed, fields: list[str]) -> list[str]:
    """The row above the header that names the assets; [] if there is none."""

    def is_label(cell: str) -> bool:
        return bool(cell) and not (
            _is_field(cell) or key(cell) in _DATES or is_number(cell) or readings(cell)
        )

    rows = [[cell.strip() if is_label(cell.strip()) else "" for cell in cells] for cells in table.above[::-1]]
    rows = [row + [""] * (len(fields) - len(row)) for row in rows if sum(map(bool, row)) > 1]
    rows.sort(key=lambda row: -sum(bool(_SECURITY.fullmatch(cell)) for cell in row))
    return rows[0] if rows and any(map(_is_field, fields)) else []


def _label(fields: list[str], labels: list[str], column: int, date: int, block: list[int]) -> str:
    if labels:
        nearest = [*range(column, date - 1, -1), *block]
        return next((labels[c] for c in nearest if labels[c]), "")
    if fields[column] and not _is_field(fields[column]):
        return re.sub(r"(?i)[ ._](?:close|price|px_last)$", "", fields[column])
    return "" if key(fields[date]) in _DATES else re.sub(r"(?i)[ ._]dates?$|^dates?[ ._]", "", fields[date])
