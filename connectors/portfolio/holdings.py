"""Holdings, as brokers and spreadsheets save them. A position is never left out in silence."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError
from connectors.base.formulas import unguard
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport, shown
from connectors.files.sources import one_source
from connectors.formats.batch import Batch, Reading, key
from connectors.parsing.numbers import is_number
from connectors.tables.columns import holds_numbers, number_column
from connectors.tables.reader import is_frame, keys, read_table

# Each in order of preference.
ASSET_NAMES = (
    *("asset", "ticker", "symbol", "ticker symbol", "stock symbol", "symbol/cusip", "tic", "ric", "epic"),
    *("instrument", "financial instrument", "stock", "code", "security", "holding", "position", "company"),
    *("name", "security name", "investment", "product", "description", "isin", "index"),
)
_VALUE_NAMES = (
    *("value", "market value", "mkt val", "mkt value", "current value", "position value", "total value"),
    *(
        "base market value",
        "net market value",
        "mv",
        "exposure",
        "net exposure",
        "notional",
        "notional value",
    ),
    *(
        "valuation",
        "marktwert",
        "kurswert",
        "wert",
        "valeur",
        "valor",
        "amount",
        "balance",
        "money",
        "dollars",
    ),
)
_VALUE_IN_CURRENCY = re.compile(r"(?:usd|eur|gbp)?(?:market|mkt|current)?val(?:ue)?(?:in)?(?:[a-z]{3})?")
_QUANTITY_NAMES = ("quantity", "qty", "shares", "units", "shares held", "position", "stück", "anzahl")
_PRICE_NAMES = (
    *("last price", "current price", "market price", "mark price", "close price", "closing price"),
    *("share price", "price", "last", "close", "mark", "kurs"),
)
_SIDE_NAMES = ("side", "long/short", "direction", "l/s", "position", "position type", "type")
_WEIGHT = re.compile(r"weight|percent|alloc|%", re.IGNORECASE)
_TOTAL = re.compile(
    r"((grand|sub|account|portfolio|net|gross|overall|positions?)[ -]?)*totals?"
    r"( (\(.*|of .*|(market |portfolio |account |net |gross )?(value|exposure|assets)|portfolio|account|long|short"
    r"|longs|shorts|equit\w+|stocks|holdings|positions|securities|cash|(?-i:[A-Z]{3})))?:?"
    r"|summe|gesamt\w*|portfolio|net (exposure|value|liquidation.*)",
    re.IGNORECASE,
)
_MAYBE_TOTAL = re.compile(
    r"|sum|net|gross|all|.*\btotals?\b.*", re.IGNORECASE
)  # SUM, NET and ALL are tickers too
_CASH = re.compile(
    r"(\w{3} )?cash( ?(&|and|balance|equiv|reserve|sweep|\(|\w{3}$).*)?|pending activity|money market.*|.*\*\*",
    re.IGNORECASE,
)


def read_holdings(source: Any, **options: Any) -> pd.Series:
    """Money by asset, below 0 for a short, from a file, a mapping, a Series or a DataFrame.

    Rows of one asset are added up. The keywords are `ReadOptions`' fields.
    """
    settings = ReadOptions.from_mapping(options)
    report = ReadReport()
    reading = Reading(settings, report, keys(ASSET_NAMES, _VALUE_NAMES, _QUANTITY_NAMES, _PRICE_NAMES))
    is_listed = isinstance(source, Mapping | pd.Series)
    if is_listed:
        table = read_table(
            pd.DataFrame(list(source.items()), columns=["asset", "value"], dtype=object), reading
        )
        table.source = "the holdings"
    else:
        table = _upright(read_table(source if is_frame(source) else one_source(source, report), reading))
    if report.dropped:
        raise InputError(f"{report.first_fault().strip()} Mend it, so that no position is lost.")
    column = _asset_column(table)
    assets = [unicodedata.normalize("NFC", unguard(cell.strip())) for cell in table.cells(column)]
    values, cells = _values(table, column, reading._replace(report=ReadReport()))
    rows = range(len(assets)) if is_listed else _positions(table, assets, values, report)
    held: dict[str, list[int]] = {}
    for row in rows:
        if math.isnan(values[row]):
            raise InputError(
                f"{table.place(row)}: {shown(assets[row])} has no value that can be read ({shown(cells[row])}). "
                "Give its value in money, or remove the row."
            )
        held.setdefault(assets[row].lower(), []).append(row)
    money = {assets[same[0]]: math.fsum(values[same]) for same in held.values()}
    if not any(money.values()):
        raise InputError(
            f"{table.source} holds no position with a value. Give a row of asset and value for each."
        )
    _check_currency(table, [row for same in held.values() for row in same], cells, report)
    report.warn()
    return pd.Series(money, name="value", dtype=float).rename_axis("asset")


def _upright(table: Batch) -> Batch:
    """One row with a column for each asset, as a JSON object gives, becomes a row for each."""
    if len(table.rows) > 1 or table.find(_VALUE_NAMES) is not None or not all(map(is_number, table.rows[0])):
        return table
    rows = [list(pair) for pair in zip(table.columns, table.rows[0], strict=True)]
    return Batch(
        table.source, ["asset", "value"], rows, [table.numbers[0]] * len(rows), decimal=table.decimal
    )


def _asset_column(table: Batch) -> int:
    named = table.find_all(ASSET_NAMES)
    words = [c for c in range(len(table.columns)) if any(table.cells(c)) and not holds_numbers(table, c)]
    # A ticker can be a number, but a position that is one is a quantity.
    found = [c for c in named if c in words or (key(table.columns[c]) != "position" and any(table.cells(c)))]
    if not found and len(words) != 1:
        raise table.lacks("assets", "Name it 'asset'.")
    return (found or words)[0]


def _values(table: Batch, assets: int, reading: Reading) -> tuple[np.ndarray, list[str]]:
    """Each row's value, and the cell that gave it."""
    numeric = [c for c in range(len(table.columns)) if c != assets and holds_numbers(table, c)]

    def first(names: tuple[str, ...]) -> int | None:
        found = [c for c in table.find_all(names) if c in numeric and "%" not in table.columns[c]]
        return found[0] if found else None

    quantity, price = first(_QUANTITY_NAMES), first(_PRICE_NAMES)
    in_currency = tuple(name for name in table.columns if _VALUE_IN_CURRENCY.fullmatch(key(name)))
    value = first((*_VALUE_NAMES[:-4], *in_currency, *_VALUE_NAMES[-4:]))
    if value is not None and key(table.columns[value]) == "amount" and price is not None and quantity is None:
        raise InputError(
            f"{table.source}: '{table.columns[value]}' beside a price can be money or a count of shares. Name it "
            "'value' or 'quantity'."
        )
    if value is None and len(numeric) == 1 and price is None:
        name = table.columns[numeric[0]]
        if quantity is None and not _WEIGHT.search(name) and not re.search("cost|gain|p&l", name.lower()):
            value = numeric[0]
    if value is None and len(table.columns) == 2 and not numeric:
        value = table.find(_VALUE_NAMES)
    counts = None if quantity is None else number_column(table, quantity, reading)
    if value is not None:
        values, cells = number_column(table, value, reading), table.cells(value)
    elif counts is not None and price is not None:
        values, cells = counts * number_column(table, price, reading), table.cells(price)
    else:
        raise table.lacks(
            "values in money",
            "Give 'value', or both 'quantity' and 'price'. For shares of a portfolio, use --weights.",
        )
    if any(cell.strip().endswith("%") for cell in cells):
        raise InputError(
            f"{table.source} gives per cents, not money. Give each value in money, or use --weights."
        )
    is_short = np.zeros(len(values), bool) if counts is None else counts < 0
    for side in table.find_all(_SIDE_NAMES):
        is_short |= [key(cell) in ("short", "s", "sell", "sold") for cell in table.cells(side)]
    return np.where(is_short, -np.abs(values), values), cells


def _positions(table: Batch, assets: list[str], values: np.ndarray, report: ReadReport) -> list[int]:
    """The rows that are not totals, cash, headings or notes."""
    kept: list[int] = []
    cash: list[int] = []
    stated: list[int] = []
    for row, (asset, value) in enumerate(zip(assets, values, strict=True)):
        words = [cell.strip() for cell in table.rows[row] if cell.strip() and not is_number(cell)]
        label = asset if asset.strip("-") else next((word for word in words if word.strip("-")), "")
        is_note = not any(map(is_number, table.rows[row])) and (
            label != asset or " " in asset or ":" in asset
        )
        if _TOTAL.fullmatch(label):
            stated += [] if math.isnan(value) else [row]
        elif _MAYBE_TOTAL.fullmatch(label) and _is_total(row, label, values, kept, cash, stated):
            stated.append(row)
        elif _CASH.fullmatch(label):
            cash += [] if math.isnan(value) else [row]
        elif math.isnan(value) and (is_note or not label):
            if kept and len(words) > 1 and label == asset:
                report.note(f"{table.place(row)}: passed over {shown(label)}, which has no value.")
        elif label != asset or not asset:
            raise InputError(
                f"{table.place(row)} has a value of {value:,.2f} and names no asset. Fill it in."
            )
        else:
            kept.append(row)
    if cash:
        report.note(
            f"{table.source}: left out {values[cash].sum():,.2f} of cash ({shown(assets[cash[0]])}), which has no "
            "price risk."
        )
    if (
        len(stated) == 1
        and stated[0] > max(kept, default=0)
        and not _adds_up(values[stated[0]], values, kept, cash)
    ):
        report.note(
            f"{table.place(stated[0])}: the total is {values[stated[0]]:,.2f}, but the positions add up to "
            f"{np.nansum(values[kept + cash]):,.2f}. Check that none is missing."
        )
    return kept


def _is_total(
    row: int, label: str, values: np.ndarray, kept: list[int], cash: list[int], stated: list[int]
) -> bool:
    """Whether a row with a doubtful label is the sum of those above it, or of those since the last total."""
    if label.isupper() and label.isalpha():
        return (
            label == "SUM"
            and len(kept) > 1
            and row == len(values) - 1
            and _adds_up(values[row], values, kept, cash)
        )
    since = [[each for each in rows if each > max(stated, default=-1)] for rows in (kept, cash)]
    return bool(kept) and (_adds_up(values[row], values, kept, cash) or _adds_up(values[row], values, *since))


def _adds_up(total: float, values: np.ndarray, kept: list[int], cash: list[int]) -> bool:
    sums = (values[kept].sum(), values[kept + cash].sum(), np.abs(values[kept]).sum())
    return any(math.isclose(total, each, rel_tol=1e-4, abs_tol=0.01 * len(kept)) for each in sums)


def _check_currency(table: Batch, rows: list[int], cells: list[str], report: ReadReport) -> None:
    signs = {sign for row in rows for sign in re.findall(r"[$€£¥₹₩]", cells[row])}
    if len(signs) > 1:
        raise InputError(
            f"{table.source} mixes {' and '.join(sorted(signs))}. Give every value in one currency."
        )
    column = table.find(["currency", "ccy", "währung"])
    named = set() if column is None else {table.rows[row][column].strip().upper() for row in rows} - {""}
    if len(named) > 1:
        report.note(
            f"{table.source} names the currencies {', '.join(sorted(named))}. Its values are added as they stand: "
            "check that they are in one currency."
        )
