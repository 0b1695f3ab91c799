"""Prices and returns, lined up by date. No return is invented, and none is moved to another day."""

from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.options import PriceOptions
from connectors.prices.bars import FIELDS, is_bars, sound_bars
from connectors.prices.quotes import Quotes, read_quotes

LONGEST_GAP_DAYS = 14  # longer than any exchange's holidays
_SPLITS = np.array(
    [2 / 3, *(ratio**sign for ratio in (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100) for sign in (1, -1))]
)


def read_prices(sources: Any, **options: Any) -> pd.DataFrame:
    """Dates x assets, with the values as the files give them. The keywords are `PriceOptions`' fields."""
    found = read_quotes(sources, PriceOptions.from_mapping(options), as_given=True)
    return _lined_up([quotes.values for quotes in found])


def read_returns(sources: Any, **options: Any) -> pd.DataFrame:
    """Daily log returns as dates x assets. An asset has NaN on a day when it did not trade.

    `sources` is a path, NAME=PATH, a DataFrame or a list of them. The keywords are `PriceOptions`' fields.
    """
    settings = PriceOptions.from_mapping(options)
    if is_bars(sources):
        return sources["return"].rename_axis(columns=None)
    return _lined_up([_returns(quotes, settings.strict) for quotes in read_quotes(sources, settings)])


def read_bars(sources: Any, **options: Any) -> pd.DataFrame:
    """Daily bars on the days of `read_returns`, which takes the same arguments.

    The columns are (field, asset). The fields are return, open, high, low, close and volume, with NaN for
    what the source lacks. Open, high and low are adjusted as the close is.
    """
    settings = PriceOptions.from_mapping(options)
    if is_bars(sources):
        columns = pd.MultiIndex.from_product([FIELDS, sources["return"].columns], names=["field", "asset"])
        return sources.reindex(columns=columns)
    found = sound_bars(read_quotes(sources, settings, with_bars=True), settings.strict)
    returns = _lined_up([_returns(quotes, settings.strict) for quotes in found])
    values = np.full((len(returns), len(FIELDS), len(found)), np.nan)
    values[:, 0] = returns
    for asset, quotes in enumerate(found):
        rows = returns.index.get_indexer(quotes.values.index)
        values[rows[rows >= 0], 1:, asset] = quotes.bars[rows >= 0]
    columns = pd.MultiIndex.from_product([FIELDS, returns.columns], names=["field", "asset"])
    frame = pd.DataFrame(values.reshape(len(returns), -1), returns.index, columns)
    # An asset that is named after its file may go by its ticker in the news.
    frame.attrs["tickers"] = {q.values.name: q.ticker for q in found if q.ticker not in ("", q.values.name)}
    return frame


def _lined_up(series: list[pd.Series]) -> pd.DataFrame:
    return pd.concat(series, axis=1, sort=True).rename_axis("date")


def _returns(quotes: Quotes, strict: bool) -> pd.Series:
    series = quotes.values
    place = f"{quotes.source}: '{series.name}'"
    gaps = series.index.to_series().diff().dt.days
    if len(series) > 3 and gaps.median() > 5:
        rhythm = (
            "weekly" if gaps.median() < 20 else "monthly" if gaps.median() < 50 else "quarterly or yearly"
        )
        raise InputError(f"{place} has {rhythm} bars, not daily ones. Export daily data.")
    if quotes.kind == "simple":
        if series.min() <= -1:
            raise InputError(
                f"{place} has a return of {series.min():g}. Give fractions, or write the % sign."
            )
        return np.log1p(series)
    if quotes.kind == "log":
        return series
    if len(series) < 2:
        raise InputError(f"{place} has one price, and a return needs two. Give more days.")
    returns = np.log(series).diff().iloc[1:]
    after_gap = returns.index[gaps.iloc[1:] > LONGEST_GAP_DAYS]
    if len(after_gap):
        warn(
            f"{place} has {len(after_gap)} gap(s) of over {LONGEST_GAP_DAYS} days, the first before "
            f"{after_gap[0]:%Y-%m-%d}. The change across a gap is not a daily return, and is left out."
        )
    returns = returns.drop(after_gap)
    _name_splits(returns, quotes, place, strict)
    return returns


def _name_splits(returns: pd.Series, quotes: Quotes, place: str, strict: bool) -> None:
    large = returns[returns.abs() > max(0.35, 10 * returns.abs().median())]
    for day, change in large.items():
        if _came_while_trading(change, quotes.bars[quotes.values.index == day][0]):
            continue
        if np.abs(change - np.log(_SPLITS)).min() < 0.07 or abs(change) > np.log(3):
            message = (
                f"{place} moves by a factor of {np.exp(change):.3g} on {day:%Y-%m-%d}, which looks like an "
                "unadjusted split. If it is one, use adjusted prices."
            )
            if strict:
                raise InputError(f"{message} If it is not, leave out --strict.")
            warn(message)


def _came_while_trading(change: float, bar: np.ndarray) -> bool:
    """A split comes overnight, so the day's own range cannot hold most of it."""
    if not len(bar):
        return False
    _, high, low, close, _ = bar
    return bool(np.log(close / (high if change < 0 else low)) / change > 0.5)
