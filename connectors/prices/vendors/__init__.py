"""Vendors' tables of prices, turned into plain ones. Each layout is one module, known by its content.

A module has `tables(table, options, ...)`, which gives None for a table that is not its own.
"""

from connectors.base.options import PriceOptions
from connectors.formats.batch import Reading
from connectors.prices.vendors import bloomberg, crsp, french, headless, short_names
from connectors.prices.vendors.plain import Plain
from connectors.tables.packed import Packed


def plain_tables(table: Packed, options: PriceOptions, reading: Reading, as_given: bool) -> list[Plain]:
    found = (
        crsp.tables(table, options, reading, as_given)
        or french.tables(table, options, reading)
        or headless.tables(table, options, reading)
        or short_names.tables(table, options)
        or bloomberg.tables(table, options, reading)
    )
    return found or [Plain(table, options)]
