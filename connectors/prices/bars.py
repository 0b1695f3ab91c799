"""Checks daily bars. One that cannot be true keeps only its close."""

from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.prices.quotes import Quotes

FIELDS = ("return", "open", "high", "low", "close", "volume")
_ROUNDING = 1e-3  # by this share, a rounded or adjusted price may lie outside its day's range


def is_bars(data: Any) -> bool:
    """Whether this is what `read_bars` returns."""
    return (
        isinstance(data, pd.DataFrame)
        and isinstance(data.index, pd.DatetimeIndex)
        and data.columns.nlevels == 2
        and "return" in data.columns.get_level_values(0)
    )


def sound_bars(found: list[Quotes], strict: bool) -> list[Quotes]:
    checked = [_checked(quotes.bars) for quotes in found]
    faulty = [(quotes, wrong) for quotes, (_, wrong) in zip(found, checked, strict=True) if wrong.any()]
    if faulty:
        examples = "; ".join(
            f"'{quotes.values.name}' on {quotes.values.index[wrong.argmax()]:%Y-%m-%d} in {quotes.source}"
            for quotes, wrong in faulty[:3]
        )
        message = (
            f"{sum(int(wrong.sum()) for _, wrong in faulty):,} bar(s) have a high below the low, an open or "
            f"close outside the two, or a price of 0 or below: {examples}."
        )
        if strict:
            raise InputError(f"{message} Mend them, or leave out --strict to use only their closes.")
        warn(f"{message} Only their closes are used.")
    return [quotes._replace(bars=bars) for quotes, (bars, _) in zip(found, checked, strict=True)]


def _checked(given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    bars = given.copy()
    opening, high, low, close, volume = bars.T
    top, bottom = np.fmax(opening, close), np.fmin(opening, close)
    wrong = (high < low) | (top > high * (1 + _ROUNDING)) | (bottom < low * (1 - _ROUNDING))
    wrong |= ((bars[:, :3] <= 0) | np.isinf(bars[:, :3])).any(axis=1)
    np.copyto(high, top, where=top > high)
    np.copyto(low, bottom, where=bottom < low)
    bars[wrong, :3] = np.nan
    volume[volume < 0] = np.nan
    return bars, wrong
