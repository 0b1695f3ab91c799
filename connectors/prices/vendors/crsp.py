"""CRSP's daily files, in the old and the new names. Its returns allow for splits and dividends; its prices do not."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from pyarrow import compute

from connectors.base.options import PriceOptions
from connectors.formats.batch import Reading
from connectors.prices.layouts import rows_by_label
from connectors.prices.vendors.plain import Plain
from connectors.tables.columns import number_column
from connectors.tables.packed import Packed

_DATES = ("date", "DlyCalDt", "caldt", "yyyymmdd", "MthCalDt")
_RETURNS = ("ret", "DlyRet", "MthRet", "retx", "DlyRetx")
_PRICES = {
    "open": ("openprc", "DlyOpen"),
    "high": ("askhi", "DlyHigh"),
    "low": ("bidlo", "DlyLow"),
    "close": ("prc", "DlyPrc", "DlyClose"),
}
_INDICES = ("vwretd", "vwretx", "ewretd", "ewretx", "sprtrn")
_NO_RETURN = r"^\s*(\.?[A-Z]|-(44|55|66|77|88|99)([.,]0*)?)\s*$"  # codes for the reasons why there is none


def tables(table: Packed, options: PriceOptions, reading: Reading, as_given: bool) -> list[Plain] | None:
    share, date, returns = table.find(["permno"]), table.find(_DATES), table.find(_RETURNS)
    close = table.find(_PRICES["close"])
    if date is None or options.price_column or options.date_column:
        return None
    says_returns = options.returns or options.simple_returns
    as_returns = replace(options, simple_returns=not options.returns, asset_column=None)
    if returns is None and close is None:
        indices = {table.columns[column]: column for column in table.find_all(_INDICES)}
        return (
            [Plain(table.rebuilt({"date": date} | indices), as_returns)]
            if indices and share is None
            else None
        )
    if share is None and (returns is None or close is None) and not {"RET", "PRC"} & set(table.columns):
        return None

    columns: dict[str, Any] = {"date": date}
    if options.asset_column:
        columns["asset"] = table.named(options.asset_column, "--asset-column")
    elif share is not None:
        columns["asset"] = _names(table, share)
    elif (ticker := table.find(["ticker", "symbol", "cusip"])) is not None:
        columns["asset"] = ticker
    factor = table.find(["cfacpr", "DlyCumFacPr"])
    divisor = 1.0 if factor is None or as_given else _positive(number_column(table, factor, reading))
    for field, names in _PRICES.items():
        if (column := table.find(names)) is not None:
            # A minus marks the middle of bid and ask on a day with no trade.
            columns[field] = _positive(np.abs(number_column(table, column, reading))) / divisor
    if (volume := table.find(["vol", "DlyVol"])) is not None:
        columns["volume"] = number_column(table, volume, reading)
    if returns is None or (as_given and close is not None and not says_returns):
        return [Plain(replace(table.rebuilt(columns), decimal="point"), replace(options, asset_column=None))]
    cells = compute.replace_substring_regex(table.arrays[returns], _NO_RETURN, "")
    columns["return"] = number_column(replace(table, columns=["RET"], arrays=[cells]), 0, reading)
    return [
        Plain(
            _with_returns(replace(table.rebuilt(columns), decimal="point"), columns["return"], reading),
            as_returns,
        )
    ]


def _with_returns(table: Packed, returns: np.ndarray, reading: Reading) -> Packed:
    """Among thousands of shares, some have no return in the period."""
    shares = rows_by_label(table, table.columns.index("asset")) if "asset" in table.columns else {}
    empty = [name for name, rows in shares.items() if np.isnan(returns[rows]).all()]
    if len(empty) in (0, len(shares)):
        return table
    reading.report.note(
        f"{table.source}: passed over {len(empty)} share(s) with no returns, such as '{empty[0]}'."
    )
    return table.only(np.setdiff1d(np.arange(len(returns)), np.concatenate([shares[name] for name in empty])))


def _positive(values: np.ndarray) -> np.ndarray:
    return np.where(values > 0, values, np.nan)


def _names(table: Packed, share: int) -> list[str]:
    """A share keeps its number while its ticker changes, so each is named by its last ticker."""
    shares = rows_by_label(table, share)
    column = table.find(["ticker", "tsymbol", "TradingSymbol"])
    tickers = [""] * len(table.rows) if column is None else table.cells(column)
    last = {
        number: next(filter(None, (tickers[row].strip() for row in rows[::-1])), "")
        for number, rows in shares.items()
    }
    uses = Counter(last.values())
    names = np.empty(len(tickers), object)
    for number, rows in shares.items():
        ticker, whole = (
            last[number],
            f"{float(number):.0f}" if re.fullmatch(r"\d+(\.\d*)?([eE]\+\d\d)?", number) else number,
        )
        names[rows] = whole if not ticker else ticker if uses[ticker] == 1 else f"{ticker}-{whole}"
    return names.tolist()
