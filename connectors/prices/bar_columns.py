"""Finds the open, high, low and volume that go with an asset's close."""

import re
from dataclasses import replace

import numpy as np
from pyarrow import compute

from connectors.base.errors import InputError
from connectors.base.report import ReadReport
from connectors.formats.batch import Batch, Reading, key
from connectors.prices.layouts import PRICE_NAMES, Located, fields_by_asset
from connectors.tables.columns import number_column
from connectors.tables.packed import Packed, text_array

_NAMES = {
    "open": "open, open price, opening price, px_open, erster, eröffnung, eröffn., otwarcie, ouverture, ouv., "
    "apertura, abertura, 开盘, 开盘价, 始値",
    "high": "high, high price, day high, px_high, hoch, najwyzszy, plus haut, máximo, máxima, massimo, 最高, "
    "最高价, 高値",
    "low": "low, low price, day low, px_low, tief, najnizszy, plus bas, mínimo, mínima, minimo, 最低, 最低价, 安値",
    "volume": "volume, vol., px_volume, total volume, shares traded, stücke, volumen, wolumen, 成交量, 出来高, "
    "tickvol",
}
_KEYS = {field: [key(name) for name in names.split(", ")] for field, names in _NAMES.items()}
_ADJUSTED = re.compile("adj(usted)?")
_CLOSES = [key(name) for name in PRICE_NAMES if "adj" not in name]
_MULTIPLES = {"K": "e3", "M": "e6", "B": "e9"}


class BarColumns:
    def __init__(self, table: Batch, tickers: list[str] | None, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._fields = fields_by_asset(table, tickers)
        self._read: dict[int, np.ndarray] = {}

    def bars(self, asset: Located, rows: np.ndarray, closes: np.ndarray | None) -> np.ndarray:
        """Open, high, low, close and volume for these rows. `closes` is None beside returns."""
        is_wide = asset.rows is None and asset.label == self._table.columns[asset.column]
        fields = self._fields.get(asset.label if asset.rows is None else "", {})
        fields = fields if not is_wide or asset.label in self._fields else {}

        def values(names: list[str]) -> np.ndarray | None:
            column = next((fields[name] for name in names if name in fields), None)
            return None if column is None else self._numbers(column)[rows]

        absent = np.full(len(rows), np.nan)
        as_traded = values(_CLOSES)
        if closes is None:
            closes = absent if as_traded is None else as_traded
        is_adjusted = any(_ADJUSTED.search(name) for name, column in fields.items() if column == asset.column)
        with np.errstate(divide="ignore", invalid="ignore"):
            factor = closes / as_traded if is_adjusted and as_traded is not None else 1.0
        found = []
        for field in ("open", "high", "low"):
            adjusted = values([f"adj{field}", f"adjusted{field}", f"{field}adj"]) if is_adjusted else None
            plain = values(_KEYS[field]) if adjusted is None else None
            found.append(adjusted if adjusted is not None else absent if plain is None else plain * factor)
        volume = values(_KEYS["volume"])
        return np.column_stack([*found, closes, absent if volume is None else volume])

    def _numbers(self, column: int) -> np.ndarray:
        """A fault here costs no row, since the close is all that a row needs."""
        if column in self._read:
            return self._read[column]
        table, name = self._table, self._table.columns[column]
        if key(name) in _KEYS["volume"] and isinstance(table, Packed):
            array = text_array(table, column)
            for letter, power in _MULTIPLES.items():  # as in 987.15M
                array = compute.replace_substring(array, letter, power)
            table = replace(table, arrays=[*table.arrays[:column], array, *table.arrays[column + 1 :]])
        faults = ReadReport(self._reading.report.strict)
        try:
            self._read[column] = number_column(table, column, self._reading._replace(report=faults))
        except InputError as error:
            if faults.strict:
                raise
            self._reading.report.note(f"Passed over a column. {error}")
            self._read[column] = np.full(len(table.rows), np.nan)
        if faults.dropped:
            self._reading.report.note(
                f"Took {faults.dropped.total():,} cell(s) as missing.{faults.first_fault()}"
            )
        return self._read[column]
