"""Events in the variance: the news model says by how much a day's variance differs from that of prices alone.

The GARCH step reads returns divided by that factor, so that a foreseen jump does not raise later variance.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.inputs.checks import columns_for
from shmbs_model.inputs.history import History
from shmbs_model.news.feed import Feed
from shmbs_model.news.outlook import Outlook
from shmbs_model.news.record import NewsRecord, as_bars

_DAYS_KEPT_READY = 20
_MAYBE_RESULTS = 0.2  # above this chance, a day says nothing of correlation
# A smaller chance joins the everyday variance. As a jump of its own it would break every hedge a little.
_LEAST_CHANCE = 0.02


class Multiples(NamedTuple):
    """Days x assets, as multiples of the variance from prices."""

    everyday: Array
    chance: Array  # of results
    jump: Array  # what results add

    def shared(self) -> Array:
        """The part that moves with the other assets. What news adds is the company's own."""
        return np.minimum(self.everyday, 1.0) + (self.chance - self._own_chance) * self.jump

    def draw_own(self, rng: np.random.Generator, day: int, places: Array, df: Array) -> Array:
        """The rest, for one day. Each path's uniform `places` put its results on one day, and not on two."""
        chance = self._own_chance
        has_results = (chance[: day + 1].sum(axis=0) - places) % 1 < chance[day]
        variance = np.maximum(self.everyday[day] - 1, 0) + has_results * self.jump[day]
        if np.isinf(df).all():
            return np.sqrt(variance) * rng.standard_normal(places.shape)
        return np.sqrt(variance * (df - 2) / df) * rng.standard_t(df, places.shape)

    @property
    def _own_chance(self) -> Array:
        return np.where(self.chance < _LEAST_CHANCE, 0.0, self.chance)


class EventScale:
    """The news model on the days of a history. Arrays are days x assets."""

    def __init__(self, record: NewsRecord, history: History, is_signal: bool = False) -> None:
        self.is_signal = is_signal  # whether the model reads `signal` in place of D
        self.record, self._history = record.until(history.days[-1]), history
        self._first = len(self.record.bars) - len(history.days)
        self._ready: tuple[int, Outlook] | None = None

    @classmethod
    def fit(
        cls,
        history: History,
        bars: Any,
        events: Any,
        event_dates: Any,
        as_of: Any,
        prior: Any,
        is_signal: bool,
    ) -> "EventScale":
        if math.isinf(history.whole):
            raise InputError("Events scale the variance of returns, and these series are not returns.")
        joined = as_bars(history.returns / history.whole, are_returns=True)
        if bars is not None:
            given = _of_assets(as_bars(bars), history.assets)
            earlier = given[given.index < history.days[0]]
            joined = pd.concat([earlier, given.reindex(history.days)])
            joined.loc[history.days, "return"] = history.returns.to_numpy() / history.whole
            joined.attrs = given.attrs
        exchange = history.calendar and history.calendar.partition(",")[0]
        feed = Feed.of(joined, events, event_dates, as_of, exchange)
        return cls(NewsRecord.fit(joined, feed, history.days[0], prior), history, is_signal)

    def updated(self, history: History, bars: Any, events: Any, event_dates: Any) -> "EventScale":
        returns = history.returns / history.whole
        return EventScale(self.record.updated(returns, bars, events, event_dates), history, self.is_signal)

    def outlook(self, horizon: int = 1) -> Outlook:
        if self._ready is None or self._ready[0] < horizon:
            days = max(horizon, _DAYS_KEPT_READY)
            self._ready = days, self.record.outlook(self._history.next_days(days))
        return self._ready[1]

    @cached_property
    def factor(self) -> Array:
        """The sd with news over that without, as known before each day and before the day after the last."""
        return self.outlook().factor().to_numpy()[self._first :]

    @cached_property
    def felt(self) -> Array:
        """The same at each day's close, when it is known whether results came. The last row is `factor`'s."""
        return np.vstack([self.outlook().felt_factor().to_numpy()[self._first : -1], self.factor[-1:]])

    @property
    def had_results(self) -> Array:
        return self.outlook().results[self._first : len(self.record.bars)] > _MAYBE_RESULTS

    def signal(self) -> pd.DataFrame:
        """A soft signal for a regime: low when news makes the next day riskier."""
        return pd.DataFrame(-np.log(self.factor[1:]), self._history.days, self._history.assets)

    def one_day(self, first: int) -> Multiples:
        """Of each day from `first` to the one after the last, as known before it."""
        outlook, rows = self.outlook(), slice(self._first + first, len(self.record.bars) + 1)
        mixture, usual = outlook.mixture.rows(rows), outlook.of_prices.rows(rows).variance()
        everyday = mixture.everyday_variance()
        return _multiples(everyday, mixture.chances[2], np.maximum(mixture.sds[2] ** 2 - everyday, 0), usual)

    def ahead(self, origin: int, horizon: int) -> Multiples:
        """Of the days that follow the first `origin`, as known before the first of them."""
        outlook, row = self.outlook(horizon), self._first + origin
        return _multiples(*outlook.ahead(row, horizon), outlook.ahead(row, horizon, False).variance())


def _multiples(everyday: Array, chance: Array, jump: Array, usual: Array) -> Multiples:
    """Where there are too few prices to say, news changes nothing."""
    is_known = np.isfinite(everyday + chance + jump + usual)
    return Multiples(
        np.where(is_known, everyday / usual, 1.0),
        np.where(is_known, chance, 0.0),
        np.where(is_known, jump / usual, 0.0),
    )


def _of_assets(bars: pd.DataFrame, assets: pd.Index) -> pd.DataFrame:
    fields = {field: columns_for(bars[field], assets, "bars") for field in bars.columns.unique(0)}
    chosen = pd.concat(fields, axis=1, names=bars.columns.names)
    chosen.attrs = bars.attrs
    return chosen
