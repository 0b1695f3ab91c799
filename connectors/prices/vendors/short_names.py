"""Bars with fields named by a letter, as Polygon's and Alpaca's, or by a number, as Alpha Vantage's "4. close"."""

import re
from dataclasses import replace

from connectors.base.options import PriceOptions
from connectors.prices.vendors.plain import Plain
from connectors.tables.packed import Packed

_LETTERS = {"t": "date", "o": "open", "h": "high", "l": "low", "c": "close", "v": "volume", "T": "ticker"}
_NUMBERED = re.compile(r"\d[ab]?\. (?=[a-z])")


def tables(table: Packed, options: PriceOptions) -> list[Plain] | None:
    if options.price_column or options.date_column or options.asset_column:
        return None
    if {"o", "h", "l", "c"} <= set(table.columns):
        names = [
            name if _LETTERS.get(name) in table.columns else _LETTERS.get(name, name)
            for name in table.columns
        ]
    elif any(_NUMBERED.match(name) and "close" in name for name in table.columns):
        names = [_NUMBERED.sub("", name) for name in table.columns]
    else:
        return None
    return [Plain(replace(table, columns=names), options)]
