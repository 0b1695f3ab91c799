"""A window with another future, to see whether a model's forecasts depend on it."""

from typing import Any

import pandas as pd

from shmbs_model.backtest.protocol import Window
from shmbs_model.news.feed import DEFAULT_CALENDAR, Feed, checked_as_of
from softinfo.index.soft_index import SoftIndex


def changed_from(window: Window, day: Any) -> Window:
    """With all changed that a forecast of `day` may not know."""
    test = window.test.copy()
    test.loc[day:] = -1.5 * test.loc[day:] + window.train.std()
    return window._replace(
        test=test,
        soft=window.soft and _changed_index(window.soft, day),
        bars=None if window.bars is None else _changed_bars(window.bars, test.loc[day:]),
        events=None if window.events is None else _known_events(window, day),
    )


def _known_events(window: Window, day: Any) -> pd.DataFrame:
    """Later ones are dropped."""
    assert window.events is not None and window.event_dates is not None
    calendar = (window.calendar or DEFAULT_CALENDAR).partition(",")[0]
    feed = Feed(window.events, window.event_dates, calendar, checked_as_of(window.as_of, calendar))
    days = window.train.index.append(window.test.index)
    cut_off = pd.Timestamp(feed.cut_offs(days[days <= day])[-1], unit="s", tz="UTC")
    return window.events[window.events["time"] <= cut_off]


def _changed_index(index: SoftIndex, day: Any) -> SoftIndex:
    rows = index.table.copy()
    changed = [column for column in ("d", "news", "epu") if column in rows]
    rows.loc[rows["date"] >= day, changed] = 1 - 1.5 * rows.loc[rows["date"] >= day, changed]
    return SoftIndex(rows, index.recipe)


def _changed_bars(bars: pd.DataFrame, returns: pd.DataFrame) -> pd.DataFrame:
    changed, later = bars.copy(), bars.index >= returns.index[0]
    for field, factor in {"open": 1.02, "high": 1.1, "low": 0.9, "close": 0.98, "volume": 3.0}.items():
        changed.loc[later, field] = factor * bars.loc[later, field].to_numpy()
    changed.loc[later, "return"] = returns.reindex(bars.index[later]).to_numpy()
    return changed
