"""Reads the files that the model's commands are given."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.collecting import collected_warnings
from connectors.base.errors import InputError
from connectors.base.options import PriceOptions, ReadOptions
from connectors.base.settings import field_types
from connectors.prices.reader import read_prices, read_returns
from connectors.tables.dated import read_wide_table
from shmbs_model.base.settings import Period
from shmbs_model.inputs.checks import columns_for
from softinfo.index.soft_index import SoftIndex, load_index


def returns_in_period(prices: Sequence[str], reading: PriceOptions, period: Period) -> pd.DataFrame:
    return in_period(read_returns(list(prices), **reading.to_mapping()), period)


def closes_on(day: Any, prices: Sequence[str], reading: PriceOptions, assets: pd.Index) -> pd.Series:
    """Each asset's close on one day, or NaN. The prices have been read once, so their warnings are known."""
    found = pd.Series(float("nan"), assets)
    paths = [source.rpartition("=")[2] for source in prices]
    if not any(path == "-" or Path(path).is_fifo() for path in paths):  # a pipe cannot be read twice
        with collected_warnings(), contextlib.suppress(InputError, KeyError):
            found = columns_for(read_prices(list(prices), **reading.to_mapping()), assets, "The prices").loc[
                day
            ]
    return found


def in_period(returns: pd.DataFrame, period: Period) -> pd.DataFrame:
    start, end = (pd.Timestamp(day) if day else None for day in (period.start, period.end))
    within = returns.loc[start:end]
    if within.empty:
        raise InputError(
            f"The prices give returns from {returns.index[0]:%Y-%m-%d} to {returns.index[-1]:%Y-%m-%d}, and "
            "none in the period asked for. Change --start and --end."
        )
    return within


def _as_given(reading: PriceOptions) -> ReadOptions:
    return ReadOptions.from_mapping({name: getattr(reading, name) for name in field_types(ReadOptions)})


def read_index(index: Path | None, reading: PriceOptions) -> SoftIndex | None:
    return load_index(index, **_as_given(reading).to_mapping()) if index else None


def other_inputs(
    index: Path | None, hard: Path | None, exog: Path | None, reading: PriceOptions
) -> dict[str, Any]:
    """`soft`, `hard` and `exog`, as the model takes them."""
    as_given = _as_given(reading)
    return {
        "soft": read_index(index, reading),
        "hard": read_wide_table(hard, as_given) if hard else None,
        "exog": read_wide_table(exog, as_given) if exog else None,
    }
