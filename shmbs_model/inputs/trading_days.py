"""The days on which each asset will trade, judged from those on which it has."""

from functools import cached_property

import numpy as np
import pandas as pd

from connectors.base.errors import warn
from shmbs_model.base.compiled import Array
from softinfo.calendar import is_none, sessions

DEFAULT_CALENDAR = "XNYS"
_STRAYS = 0.005  # the share of an asset's days that may be a calendar's holidays, as vendors' errors
_DAILY = pd.Timedelta(days=4)  # the longest usual step between daily values


class TradingDays:
    """Each asset follows the first of `calendars` that holds its days, or else its own days of the week."""

    def __init__(self, returns: pd.DataFrame, calendars: str | None) -> None:
        self._days, self._seen = returns.index, returns.notna().to_numpy()
        self._assets = returns.columns
        self._named = [name.strip() for name in calendars.split(",")] if calendars else []

    def after(self, last: object, count: int) -> pd.Index:
        """The days after `last` on which any asset trades."""
        if not isinstance(last, pd.Timestamp):
            return pd.RangeIndex(last + 1, last + 1 + count, name="date")  # type: ignore[operator]
        if not self._is_daily:
            step = pd.DatetimeIndex(
                self._days.to_numpy(), freq="infer"
            ).freq or self._days.diff().median().floor("D")
            return pd.date_range(last, periods=count + 1, freq=step, name="date")[1:]
        days = pd.date_range(last, periods=3 * count + 30, name="date", unit="ns")[1:]
        return days[self.open_on(days).any(axis=1)][:count]

    def open_on(self, days: pd.Index) -> Array:
        """Days x assets."""
        if not (self._is_daily and len(days)):
            return np.ones((len(days), len(self._assets)), bool)
        assert isinstance(days, pd.DatetimeIndex)
        found = self._weekdays[days.day_of_week]
        for calendar in set(self.calendars) - {""}:
            found[:, self.calendars == calendar] = days.isin(sessions(calendar, days[0], days[-1]))[:, None]
        return found

    @cached_property
    def calendars(self) -> Array:
        """Each asset's calendar, or "" when none is known."""
        found = np.full(len(self._assets), "", dtype=object)
        if self._is_daily and not any(map(is_none, self._named)):
            for calendar in self._named or [DEFAULT_CALENDAR]:
                is_holiday = ~self._days.isin(sessions(calendar, self._days[0], self._days[-1]))
                fits = self._seen[is_holiday].sum(axis=0) <= _STRAYS * self._seen.sum(axis=0)
                found[fits & (found == "")] = calendar
        return found

    def check(self) -> None:
        """Warn of a calendar that the prices belie."""
        if self._is_daily and self._named and not any(map(is_none, self._named)):
            strangers = self._assets[(self.calendars == "") & ~self._weekdays.all(axis=0)]
            if len(strangers):
                warn(
                    f"'{strangers[0]}' has returns on holidays of {' and '.join(self._named)}, so its forecasts "
                    "follow the days of the week. Name its exchange too, as in --calendar XNYS,XTKS."
                )

    @cached_property
    def _is_daily(self) -> bool:
        return isinstance(self._days, pd.DatetimeIndex) and not self._days.diff().median() > _DAILY

    @cached_property
    def _weekdays(self) -> Array:
        """7 x assets: whether an asset usually trades on that day of the week."""
        assert isinstance(self._days, pd.DatetimeIndex)
        counts = np.array([self._seen[self._days.day_of_week == day].sum(axis=0) for day in range(7)])
        return counts >= counts.max(axis=0) / 4
