"""The news that a model is given, and the clock by which it may be known."""

import dataclasses
import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.parsing.tickers import plain_ticker
from shmbs_model.base.compiled import Array
from softinfo.calendar import exchange_zone, session_times
from softinfo.events.table import is_date_only, load_event_dates, load_events
from softinfo.text.types import ALL

DEFAULT_CALENDAR = "XNYS"
_LISTED = 5
_ARTICLE = ["asset", "time", "headline"]


@dataclass(frozen=True)
class Feed:
    """Events and known dates, under the names that the prices give their assets."""

    events: pd.DataFrame
    dates: pd.DataFrame
    calendar: str = DEFAULT_CALENDAR
    as_of: datetime.time | None = None  # None: the close before

    @classmethod
    def of(
        cls,
        bars: pd.DataFrame,
        events: Any,
        event_dates: Any = None,
        as_of: Any = None,
        calendar: str | None = None,
    ) -> "Feed":
        table, dates = load_events(events), load_event_dates(event_dates)
        calendar = calendar or next(iter(table["calendar"]), "") or DEFAULT_CALENDAR
        feed = cls(
            _named(table, bars, "events"),
            _named(dates, bars, "event dates"),
            calendar,
            checked_as_of(as_of, calendar),
        )
        if events is not None:
            feed._warn_of_gaps(bars["return"].columns)
        return feed

    def extended(self, bars: pd.DataFrame, events: Any, event_dates: Any = None) -> "Feed":
        """With further events and dates. An article that both hold counts once, and a date may have moved."""
        new, dates = (
            _named(load_events(events), bars, "events"),
            _named(load_event_dates(event_dates), bars, "event dates"),
        )
        is_repeated = pd.MultiIndex.from_frame(self.events[_ARTICLE]).isin(
            pd.MultiIndex.from_frame(new[_ARTICLE])
        )
        is_outdated = self.dates["asset"].isin(dates["asset"]) & (self.dates["date"] > bars.index[-1])
        return dataclasses.replace(
            self,
            events=pd.concat([self.events[~is_repeated], new]).sort_values(
                "time", kind="stable", ignore_index=True
            ),
            dates=pd.concat([self.dates[~is_outdated], dates]).drop_duplicates(
                ["asset", "date", "kind"], keep="last", ignore_index=True
            ),
        )

    def closes(self, days: pd.DatetimeIndex) -> Array:
        """In seconds since the epoch, as all times here."""
        return np.asarray(session_times(self.calendar, days)[1])

    def opens(self, days: pd.DatetimeIndex) -> Array:
        return np.asarray(session_times(self.calendar, days)[0])

    def cut_offs(self, days: pd.DatetimeIndex) -> Array:
        """The last moment whose news a forecast of each day may use."""
        opens, closes = session_times(self.calendar, days)
        # What is stamped with the closing time itself came after the last trade.
        before = np.append(opens[0] - 86_400, closes[:-1] - 1)
        if self.as_of is None:
            return before
        return np.clip(_on_the_clock(days, self.as_of, self.calendar), before, opens - 1)

    def minutes_before_open(self) -> float | None:
        return None if self.as_of is None else _minutes_before_open(self.as_of, self.calendar)

    def _warn_of_gaps(self, assets: pd.Index) -> None:
        silent = assets.difference(
            [*self.events["asset"].unique(), *self.dates["asset"].unique()], sort=False
        )
        if len(silent):
            warn(
                f"There is no news for {listed(silent)}, so prices alone forecast their risk. Check that the "
                "events and the prices use the same tickers."
            )
        share = is_date_only(self.events["time"], self.calendar).mean() if len(self.events) else 0
        if self.as_of is not None and share > 0.5:
            warn(
                f"{share:.0%} of the events have a date and no time. Each counts from 23:59 of its date, so "
                "--as-of adds only the day before. Give news with times."
            )


def checked_as_of(as_of: Any, calendar: str = DEFAULT_CALENDAR) -> datetime.time | None:
    if as_of is None:
        return None
    try:
        time = (
            as_of if isinstance(as_of, datetime.time) else datetime.datetime.strptime(as_of, "%H:%M").time()
        )
    except (TypeError, ValueError):
        raise InputError(f"--as-of must be a time as HH:MM, such as 09:00, not {as_of!r}.") from None
    if (lead := _minutes_before_open(time, calendar)) <= 0:
        opening = (time.hour * 60 + time.minute + int(lead)) % 1440
        raise InputError(
            f"--as-of {time:%H:%M} is not before the open of {calendar}, at {opening // 60:02}:{opening % 60:02}. "
            "Later news would be part of the return that is forecast. Give an earlier time."
        )
    return time


def listed(names: Any) -> str:
    names = [str(name) for name in names]
    return ", ".join(names[:_LISTED]) + (
        f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    )


def _on_the_clock(days: pd.DatetimeIndex, time: datetime.time, calendar: str) -> Array:
    local = days + pd.Timedelta(hours=time.hour, minutes=time.minute)
    placed = local.tz_localize(exchange_zone(calendar), ambiguous=True, nonexistent="shift_forward")
    return np.asarray(placed.as_unit("s").asi8)


def _minutes_before_open(time: datetime.time, calendar: str) -> float:
    days = pd.bdate_range(end=pd.Timestamp.today().normalize(), periods=9)
    return float(np.median(session_times(calendar, days)[0] - _on_the_clock(days, time, calendar)) / 60)


def _key(name: str) -> str:
    """Vendors write BRK.B, BRK-B and NYSE:BRK/B."""
    return plain_ticker(str(name)).translate(str.maketrans("-_/", "..."))


def _named(table: pd.DataFrame, bars: pd.DataFrame, title: str) -> pd.DataFrame:
    assets = bars["return"].columns
    by_key = {
        _key(ticker): asset for asset, ticker in bars.attrs.get("tickers", {}).items() if asset in assets
    }
    by_key |= {_key(asset): asset for asset in assets}
    names = {name: name if name in assets else by_key.get(_key(name)) for name in table["asset"].unique()}
    if list(names) == [ALL] and len(assets) == 1:
        names = {ALL: assets[0]}
    if unpriced := [name for name, asset in names.items() if asset is None]:
        warn(f"The {title} name {listed(unpriced)}, with no prices. Those rows are left out.")
    found = table.assign(asset=table["asset"].map(names))
    return found.dropna(subset="asset").astype({"asset": str}).reset_index(drop=True)
