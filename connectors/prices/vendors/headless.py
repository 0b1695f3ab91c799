"""Tables with no header, such as MetaTrader's. Their numbers tell which column is which."""

from dataclasses import replace

import numpy as np

from connectors.base.errors import InputError
from connectors.base.options import PriceOptions
from connectors.base.report import ReadReport
from connectors.formats.batch import Reading
from connectors.parsing.tickers import is_ticker
from connectors.prices.vendors.plain import Plain
from connectors.tables.columns import find_dates, holds_numbers, number_column
from connectors.tables.packed import Packed

_JUMPY = 0.06  # no price typically moves by this much in a day, and every volume does


def tables(table: Packed, options: PriceOptions, reading: Reading) -> list[Plain] | None:
    is_told = options.returns or options.simple_returns or options.price_column or options.date_column
    if is_told or options.asset_column or table.columns[0] != "column 1":
        return None
    try:
        date = find_dates(table)[1][0]
    except InputError:
        return None
    quiet = reading._replace(report=ReadReport())
    others = [column for column in range(len(table.columns)) if column != date]
    numbers = {c: number_column(table, c, quiet) for c in others if c > date and holds_numbers(table, c)}
    found = list(numbers)
    if found and len(found) > 4 and not np.nan_to_num(numbers[found[0]]).any():
        del found[0]  # a time of day, written as 000000
    names = {date: "date"}
    names |= {
        c: "ticker" for c in others[:1] if not holds_numbers(table, c) and is_ticker(table.rows[0][c].strip())
    }
    volumes = [c for c in found[1:] if _is_volume(numbers[c])]
    if len(found) >= 4 and _are_bars(*(numbers[c] for c in found[:4])):
        names |= dict(zip(found, ("open", "high", "low", "close"), strict=False))
        adjusted = [c for c in found[4:6] if _follows(numbers[c], numbers[found[3]])]
        names |= dict.fromkeys(adjusted[:1], "adj close")
        names |= dict.fromkeys([c for c in found[4:6] if c not in adjusted][:1], "volume")
    elif volumes and len(found) == len(volumes) + 1:
        names |= {found[0]: "close", volumes[0]: "volume"}
    elif len(found) == 1:
        names[found[0]] = "close"
    else:
        reading.report.note(
            f"{table.source} has no header, so each column of numbers is taken as an asset. Add a header, or "
            "set --price-column, such as 'column 2'."
        )
        return None
    return [Plain(replace(table, columns=[names.get(c, "") for c in range(len(table.columns))]), options)]


def _typical_move(values: np.ndarray) -> float:
    known = values[values > 0]
    return float(np.median(np.abs(np.diff(np.log(known))))) if len(known) > 1 else np.inf


def _is_volume(values: np.ndarray) -> bool:
    known = values[~np.isnan(values)]
    return bool((known >= 0).all() and (known % 1 == 0).all() and _typical_move(known) > _JUMPY)


def _are_bars(opening: np.ndarray, high: np.ndarray, low: np.ndarray, close: np.ndarray) -> bool:
    holds = (high >= np.maximum(opening, close)) & (low <= np.minimum(opening, close)) & (high < 1.5 * low)
    return bool(holds.mean() >= 0.8)


def _follows(values: np.ndarray, close: np.ndarray) -> bool:
    """An adjusted close is the same multiple of the close on all but a few days."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return _typical_move(values / close) < 0.1 * _typical_move(close)
