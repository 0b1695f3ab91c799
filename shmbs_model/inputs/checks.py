"""A user's series, checked once where they enter the model."""

import math
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, suggest, warn
from shmbs_model.inputs.units import whole_of

FEWEST_DAYS = 30


def as_frame(data: Any, role: str) -> pd.DataFrame:
    """Numbers by day and named column, oldest first. The index is plain dates, or integers."""
    if isinstance(data, np.ndarray | list):
        data = np.asarray(data)
        data = pd.DataFrame(data) if data.ndim in (1, 2) else data
    if isinstance(data, pd.Series):
        data = data.to_frame(role if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            f"{role} must be a DataFrame of days x columns, not {type(data).__name__}. Read price files "
            "with connectors.read_returns, and index files with softinfo.load_index."
        )
    if data.empty:
        raise InputError(f"{role} is empty. Check the file, and the start and end dates.")
    names = pd.Index([str(name) for name in data.columns])
    if names.str.lower().has_duplicates:
        raise InputError(
            f"{role} has two columns named '{names[names.str.lower().duplicated()][0]}'. Rename one."
        )
    values = np.column_stack(
        [_numbers(data.iloc[:, i], f"Column '{name}' of {role}") for i, name in enumerate(names)]
    )
    return pd.DataFrame(values, index=_days(data.index, role), columns=names).sort_index()


def _numbers(column: pd.Series, place: str) -> np.ndarray:
    try:
        if column.dtype.kind in "mM":
            raise TypeError("it holds dates")
        values = pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise InputError(f"{place} is not numeric ({error}). Dates belong in the index.") from None
    if np.isinf(values).any():
        raise InputError(
            f"{place} is infinite on {column.index[np.isinf(values)][0]}. A price of 0 or below has no log "
            "return: correct it, or mark the day as missing with NaN."
        )
    return values


def _days(index: pd.Index, role: str) -> pd.Index:
    if not pd.api.types.is_integer_dtype(index):
        try:
            dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
            index = pd.to_datetime(dates, format="ISO8601").tz_localize(None).normalize().as_unit("ns")
        except (ValueError, TypeError):
            raise InputError(f"The index of {role} must hold dates (YYYY-MM-DD) or whole numbers.") from None
    if index.hasnans:
        raise InputError(f"A row of {role} has no date. Give it one, or drop it.")
    if index.has_duplicates:
        raise InputError(
            f"{role} has two rows for {day_label(index[index.duplicated()][0])}. Keep one row a day."
        )
    return index.rename("date")


def day_label(day: Any) -> str:
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else str(day)


def columns_for(frame: pd.DataFrame, wanted: pd.Index, role: str, by_position: bool = False) -> pd.DataFrame:
    """The columns named `wanted`, without regard to case.

    With `by_position`, as many columns as are wanted, none with a wanted name, are taken in order.
    """
    by_name = dict(zip(frame.columns.str.lower(), frame.columns, strict=True))
    absent = [name for name in wanted if name.lower() not in by_name]
    if not absent:
        return frame[[by_name[name.lower()] for name in wanted]].set_axis(wanted, axis=1)
    if by_position and len(absent) == len(wanted) == frame.shape[1]:
        return frame.set_axis(wanted, axis=1)
    raise InputError(
        f"{role} has nothing for '{absent[0]}'. {suggest(absent[0], frame.columns)} Names must match; a "
        "price file is given another name as NAME=PATH."
    )


def check_series(series: pd.DataFrame, fewest: int = FEWEST_DAYS) -> None:
    """Refuse series that no model can be fitted to."""
    for name, column in series.items():
        if column.count() < fewest:
            raise InputError(
                f"'{name}' has {column.count()} usable days, and at least {fewest} are needed. Give a "
                "longer period."
            )
        if is_constant(column):
            raise InputError(
                f"'{name}' is constant at {column.dropna().iloc[0]:g}, so there is nothing to model. Leave "
                "it out."
            )
    correlation = series.corr(min_periods=FEWEST_DAYS // 2).fillna(0).to_numpy()
    for a, b in np.argwhere(np.triu(np.abs(correlation) > 1 - 1e-9, 1)):
        raise InputError(
            f"'{series.columns[a]}' and '{series.columns[b]}' are the same series up to a factor, so their "
            "noise has no covariance to estimate. Leave one out."
        )


def check_closing_times(returns: pd.DataFrame) -> None:
    """Warn of markets that close hours apart. One's return then follows the other's of the day before."""
    centred = returns - returns.mean()
    if returns.shape[1] < 2 or not math.isfinite(whole_of(returns)):
        return
    signs, seen = np.sign(centred).fillna(0).to_numpy(), returns.notna().to_numpy().astype(float)
    shared = np.maximum(seen[1:].T @ seen[:-1], 1)
    follows = signs[1:].T @ signs[:-1] / shared  # of signs, which a few wild days cannot sway
    # Two exchanges each have weekdays on which only the other trades.
    listed = (returns.ffill().notna() & returns.bfill().notna()).to_numpy()
    alone = seen.T @ (listed - seen)
    by_chance = np.sqrt(2 * np.log(returns.shape[1] ** 2 * 1000) / shared)
    has_holidays = np.minimum(alone, alone.T) >= np.maximum(shared / 100, 2)
    leads = (follows - np.maximum(follows.T, 0) > np.maximum(by_chance, 0.15)) & ~np.eye(
        len(shared), dtype=bool
    )
    for early, late in np.argwhere(leads | has_holidays)[:1]:
        a, b = returns.columns[[early, late]]
        sign = (
            f"'{a}' follows '{b}' of the day before"
            if leads[early, late]
            else f"'{a}' and '{b}' trade on different days"
        )
        warn(
            f"{sign}, as markets in different time zones do. A row is taken as known at one time, the later "
            "close. If their closing times differ, the earlier market's forecast uses a close that came after "
            "its own, and their one-day correlation is too low. Fit each time zone apart, or use prices taken "
            "at one time of day."
        )


def is_constant(column: pd.Series) -> bool:
    return not column.max() - column.min() > 1e-12 * column.abs().max()


def check_returns(series: pd.DataFrame) -> None:
    """Refuse prices where a GARCH model expects returns."""
    for name, column in series.items():
        values = column.dropna()
        persistence = np.nan_to_num(values.autocorr())
        positive = values.min() > 0
        if persistence > 0.9 or (positive and (persistence > 0.5 or values.mean() > 5 * values.std())):
            raise InputError(
                f"'{name}' looks like prices, not returns: it "
                f"{'is always positive' if positive else 'trends'}, with a day-to-day correlation of "
                f"{persistence:.2f}. Pass log returns, such as np.log(prices).diff(), or give hard= to "
                "model a trending series without the GARCH step."
            )
        if (values == 0).mean() > 0.5:
            warn(
                f"'{name}' is exactly 0 on {(values == 0).mean():.0%} of days. Mark days without trading as "
                "missing."
            )
