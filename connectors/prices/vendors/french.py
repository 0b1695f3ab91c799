"""Fama and French's factors and portfolios: simple returns in per cent, in blocks below a description."""

import re
from dataclasses import replace

import numpy as np

from connectors.base.options import PriceOptions
from connectors.formats.batch import Reading, key
from connectors.prices.vendors.plain import Plain
from connectors.tables.columns import holds_numbers, number_column
from connectors.tables.packed import Packed

_DESCRIPTION = re.compile(
    r"\d{6} (?:CRSP|Bloomberg) database|Weighted Returns --|indicated by -99\.99", re.IGNORECASE
)
_MISSING = (-99.99, -999.0)
_LEAST_PER_CENT = 0.1  # the typical daily move is far above this in per cent, and far below it as a fraction


def tables(table: Packed, options: PriceOptions, reading: Reading) -> list[Plain] | None:
    is_described = any(_DESCRIPTION.search(",".join(cells)) for cells in table.above)
    has_factors = table.find(["Mkt-RF"]) is not None or len(table.find_all(["SMB", "HML"])) == 2
    # Without its description, the table has been through a user's hands, and what they say of it holds.
    is_own_copy = not is_described and bool(options.returns or options.simple_returns or options.price_column)
    date = next((c for c, name in enumerate(table.columns) if key(name) in ("", "date", "unnamed0")), None)
    if date is None or not (is_described or has_factors) or is_own_copy:
        return None
    starts = [cell.strip()[:1].isdigit() for cell in table.cells(date)]
    titles = [
        row for row in range(1, len(starts)) if not starts[row] and table.rows[row][0].strip()[:1].isalpha()
    ]
    block = table.only(range(titles[0])) if titles else table
    if titles and any(starts[titles[0] :]):
        reading.report.note(
            f"{table.source}: read the first table, and none from {table.rows[titles[0]][0].strip()[:60]!r} on."
        )
    series = {
        name: number_column(block, column, reading)
        for column, name in enumerate(block.columns)
        if column != date and name and holds_numbers(block, column)
    }
    series = {name: np.where(np.isin(values, _MISSING), np.nan, values) for name, values in series.items()}
    sizes = [np.nanmedian(np.abs(values)) for values in series.values() if not np.isnan(values).all()]
    if not sizes or (not is_described and any(np.nanmin(values) > 5 for values in series.values())):
        return None  # prices stand beside the factors
    scale = 100 if is_described or max(sizes) > _LEAST_PER_CENT else 1
    for name in [name for name, values in series.items() if np.isnan(values).all()]:
        reading.report.note(f"{table.source}: passed over the column '{name}', which holds no numbers.")
        del series[name]
    plain = block.rebuilt({"date": date} | {name: values / scale for name, values in series.items()})
    settled = replace(options, returns=False, simple_returns=True, date_column=None)
    return [Plain(replace(plain, decimal="point"), settled)]
