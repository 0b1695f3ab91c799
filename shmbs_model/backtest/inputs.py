"""All that a backtest is given, checked once, and what each window may see of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.prices.reader import is_bars
from shmbs_model.backtest.protocol import Window
from shmbs_model.backtest.rows import Judged
from shmbs_model.backtest.settings import RiskTestSettings
from shmbs_model.base.settings import BacktestSettings, ForecastSettings
from shmbs_model.inputs import checks
from shmbs_model.inputs.history import History
from shmbs_model.inputs.units import whole_of
from shmbs_model.news.feed import DEFAULT_CALENDAR, Feed, checked_as_of
from shmbs_model.news.record import as_bars
from shmbs_model.risk.forecast import check_path_count
from shmbs_model.risk.positions import positions
from shmbs_model.risk.predictive import long_table
from softinfo.index.soft_index import SoftIndex, load_index

_ENOUGH_DAYS = 60


def fewest_days(window: int) -> int:
    """The training days that an asset needs to be in a window."""
    return min(_ENOUGH_DAYS, window // 2)


def checked_returns(returns: Any, settings: BacktestSettings) -> pd.DataFrame:
    frame = checks.as_frame(returns["return"] if is_bars(returns) else returns, "returns").dropna(how="all")
    if len(frame) <= settings.window:
        raise InputError(
            f"There are {len(frame):,} days of returns, and a backtest needs more than its window of "
            f"{settings.window}. Give a longer period, or a shorter --window."
        )
    # An asset with a few days is left out and named, as long as there are others.
    is_long = frame.count() >= checks.FEWEST_DAYS
    usable = frame.loc[:, is_long] if is_long.any() else frame
    checks.check_series(usable)
    checks.check_returns(usable)
    return frame


def checked_index(soft: Any, returns: pd.DataFrame) -> SoftIndex | None:
    if soft is None:
        return None
    _require_dates(returns, "D")
    history = History.of(returns, soft)  # refuses names and dates that do not match
    d = history.inputs["soft"]
    return history.index or load_index(long_table(d.index, d.columns, d=d))


def checked_bars(bars: Any, returns: pd.DataFrame) -> pd.DataFrame:
    """The bars of these assets, under their names, with these returns on these days."""
    _require_dates(returns, "bars or events")
    found = as_bars(returns, are_returns=True) if bars is None else as_bars(bars)
    fields = {
        field: checks.columns_for(found[field], returns.columns, "bars") for field in found.columns.unique(0)
    }
    if not returns.index.isin(found.index).any():
        raise InputError("The bars have none of the days of the returns. Read both from the same prices.")
    fields["return"] = pd.concat([fields["return"][found.index < returns.index[0]], returns])
    days = fields["return"].index
    joined = pd.concat({name: part.reindex(days) for name, part in fields.items()}, axis=1)
    joined.attrs = found.attrs
    return joined.rename_axis(columns=["field", "asset"])


def checked_feed(bars: Any, events: Any, event_dates: Any, as_of: Any, calendar: str | None) -> Feed | None:
    exchange = calendar and calendar.partition(",")[0]
    if events is None and event_dates is None:
        if checked_as_of(as_of, exchange or DEFAULT_CALENDAR):
            warn("--as-of says how much news to use, and there is none. Give --events.")
        return None
    return Feed.of(bars, events, event_dates, as_of, exchange)


def checked_positions(returns: pd.DataFrame, weights: Any, holdings: Any) -> pd.Series | None:
    held = positions(returns.columns, weights, holdings)
    if held is not None and not held.any():
        raise InputError("Every position is 0, so there is no portfolio to judge. Check the amounts.")
    return None if held is None else pd.Series(held, returns.columns)


def _require_dates(returns: pd.DataFrame, what: str) -> None:
    if not isinstance(returns.index, pd.DatetimeIndex):
        raise InputError(
            f"A backtest with {what} needs returns that are indexed by dates. Give both their dates."
        )


@dataclass(frozen=True)
class Inputs:
    returns: pd.DataFrame
    index: SoftIndex | None
    bars: pd.DataFrame | None
    feed: Feed | None
    calendar: str | None
    held: pd.Series | None
    is_in_money: bool
    settings: BacktestSettings
    judging: RiskTestSettings

    def __post_init__(self) -> None:
        horizon, days = self.judging.horizon, len(self.returns) - self.settings.window
        if horizon > days:
            raise InputError(
                f"Only {days} days follow the first window, too few for --horizon {horizon}. Give a longer "
                "period, or a shorter --window."
            )
        if horizon > 1 or self.held is not None:
            check_path_count(ForecastSettings(horizon, paths=self.judging.paths), self.returns.shape[1])
        if self.is_in_money and np.isinf(self._whole):
            raise InputError(
                "These series are not returns, so holdings in money have no profit. Use --weights."
            )

    @property
    def cuts(self) -> range:
        """The place of each window's first test day."""
        return range(self.settings.window, len(self.returns), self.settings.step)

    def window(self, cut: int) -> Window:
        """Of the assets that have enough history by then. Its seed is still to be set."""
        train = self.returns.iloc[0 if self.settings.expanding else cut - self.settings.window : cut]
        is_ready = (train.count() >= fewest_days(self.settings.window)) & ~train.apply(checks.is_constant)
        assets = train.columns[is_ready]
        test = self.returns.iloc[cut : cut + self.settings.step][assets]
        last, bars = test.index[-1], self.bars
        return Window(
            train[assets],
            test,
            self.index and self.index.between(end=last),
            0,
            bars=None if bars is None else bars.loc[:last, bars.columns.isin(assets, level="asset")],
            **self._news(test),
        )

    def _news(self, test: pd.DataFrame) -> dict[str, Any]:
        if (feed := self.feed) is None:
            return {"calendar": self.calendar}
        end = pd.Timestamp(feed.closes(test.index)[-1], unit="s", tz="UTC")
        return {
            "events": feed.events[feed.events["asset"].isin(test.columns) & (feed.events["time"] <= end)],
            "event_dates": feed.dates[feed.dates["asset"].isin(test.columns)],
            "as_of": feed.as_of and f"{feed.as_of:%H:%M}",
            "calendar": self.calendar or (None if feed.calendar == DEFAULT_CALENDAR else feed.calendar),
        }

    def judged(self, cut: int, assets: pd.Index) -> Judged:
        """A portfolio that lacks one of its positions is another portfolio, and is not judged."""
        returns = self.returns.iloc[cut : cut + self.settings.step + self.judging.horizon - 1][assets]
        held = None
        if self.held is not None and not self.held.drop(assets).any():
            held = self.held[assets].to_numpy() / (self._whole if self.is_in_money else 1)
        return Judged(returns, self._whole, held, self.judging.horizon, self.judging.paths)

    @property
    def _whole(self) -> float:
        return whole_of(self.returns.iloc[: self.settings.window].dropna(axis=1, thresh=2))
