"""Trading days, and the one that a piece of news belongs to."""

import bisect
import datetime
import functools
import hashlib
import json
from importlib import metadata
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from connectors.base.cache import cache_dir, store
from connectors.base.errors import InputError, suggest

NO_CALENDAR = "none"  # every day counts
_USUAL_FIRST_YEAR = 1985  # when the daily EPU index starts
_YEARS = range(1885, 2200)


class _Schedule(NamedTuple):
    days: pd.DatetimeIndex
    dates: list[datetime.date]
    closes: list[int]  # seconds since the epoch
    zone: ZoneInfo


def is_none(calendar: str) -> bool:
    return calendar.lower() == NO_CALENDAR


def _schedule(calendar: str, first_year: int, last_year: int) -> _Schedule:
    """One wide schedule serves nearly all calls."""
    for year in (first_year, last_year):
        if year not in _YEARS:
            raise InputError(f"No exchange calendar covers the year {year}. Check the dates.")
    first = _USUAL_FIRST_YEAR if first_year >= _USUAL_FIRST_YEAR else _YEARS.start
    usual_last = datetime.date.today().year + 6
    return _cached(calendar.upper(), first, usual_last if last_year < usual_last else _YEARS.stop)


@functools.cache
def _cached(calendar: str, first_year: int, last_year: int) -> _Schedule:
    """Kept on disk, since the library takes over a second to load and build one."""
    key = " ".join(
        [calendar, str(first_year), str(last_year), *map(metadata.version, ("exchange-calendars", "tzdata"))]
    )
    path = cache_dir("calendars") / f"{hashlib.sha256(key.encode()).hexdigest()[:20]}.json"
    try:
        days, closes, zone = json.loads(path.read_bytes())
    except (OSError, ValueError, TypeError):
        days, closes, zone = _built(calendar, first_year, last_year)
        store(path, json.dumps([days, closes, zone]).encode())
    index = pd.to_datetime(days, unit="s").as_unit("ns").rename("date")
    return _Schedule(index, list(index.date), closes, ZoneInfo(zone))


def _built(calendar: str, first_year: int, last_year: int) -> tuple[list[int], list[int], str]:
    """The days and their closes in seconds since the epoch, and the exchange's zone."""
    import exchange_calendars

    names = exchange_calendars.get_calendar_names()
    name = next((name for name in names if name.upper() == calendar), None)
    if name is None:
        raise InputError(f"Unknown calendar '{calendar}'. {suggest(calendar, [NO_CALENDAR, *names])}")
    start, end = pd.Timestamp(first_year, 1, 1), pd.Timestamp(last_year, 12, 31)
    try:
        found = exchange_calendars.get_calendar(name, start=start, end=end)
    except ValueError:  # its holidays are known for fewer years
        usual = exchange_calendars.get_calendar(name)
        start, end = max(start, usual.bound_min() or start), min(end, usual.bound_max() or end)
        found = exchange_calendars.get_calendar(name, start=start, end=end)
    days, closes = (
        pd.DatetimeIndex(times).as_unit("s").asi8.tolist() for times in (found.sessions, found.closes)
    )
    return days, closes, str(found.tz)


def sessions(calendar: str, start: Any, end: Any) -> pd.DatetimeIndex:
    """The trading days from `start` to `end`, both included."""
    start, end = pd.Timestamp(start), pd.Timestamp(end)
    if is_none(calendar):
        return pd.DatetimeIndex(pd.date_range(start, end).to_numpy(), name="date").as_unit("ns")
    days = _schedule(calendar, start.year, end.year).days
    return days[(days >= start) & (days <= end)]


def next_sessions(calendar: str, after: Any, count: int) -> pd.DatetimeIndex:
    first = pd.Timestamp(after) + pd.Timedelta(days=1)
    return _enough(sessions(calendar, first, first + _span(count)), count, calendar)[:count]


def previous_sessions(calendar: str, before: Any, count: int) -> pd.DatetimeIndex:
    last = pd.Timestamp(before) - pd.Timedelta(days=1)
    days = _enough(sessions(calendar, last - _span(count), last), count, calendar)
    return days[len(days) - count :]


def lagged_sessions(calendar: str, days: pd.DatetimeIndex, lag: int) -> pd.DatetimeIndex:
    """For each of a run of trading days, the one `lag` trading days before it."""
    return previous_sessions(calendar, days[0], lag).append(days)[: len(days)] if lag else days


def _span(count: int) -> pd.Timedelta:
    return pd.Timedelta(days=int(1.6 * count) + 20)


def _enough(days: pd.DatetimeIndex, count: int, calendar: str) -> pd.DatetimeIndex:
    if len(days) < count:
        raise InputError(f"The calendar {calendar} does not reach these dates. Use --calendar none.")
    return days


class TradingDays:
    """A time belongs to the first trading day that closes after it; a date, to itself or the next."""

    def __init__(self, calendar: str, timezone: str | None = None) -> None:
        self._calendar = calendar
        self._zone = ZoneInfo(timezone) if timezone else None
        self._of_date: dict[datetime.date, datetime.date | None] = {}
        if not is_none(calendar):
            _schedule(calendar, _USUAL_FIRST_YEAR, _USUAL_FIRST_YEAR)  # refuses an unknown name early

    def day_of(self, published: datetime.date) -> datetime.date | None:
        """None when the calendar does not reach that far."""
        if isinstance(published, datetime.datetime):
            return self._day_of_time(published)
        if published not in self._of_date:
            self._of_date[published] = self._day_of_date(published)
        return self._of_date[published]

    def _day_of_date(self, date: datetime.date) -> datetime.date | None:
        if date.year not in _YEARS:
            return None
        if is_none(self._calendar):
            return date
        schedule = _schedule(self._calendar, date.year, date.year)
        return _covered(schedule, bisect.bisect_left(schedule.dates, date), date)

    def _day_of_time(self, time: datetime.datetime) -> datetime.date | None:
        if time.year not in _YEARS:
            return None
        if is_none(self._calendar):
            return (time.astimezone(self._zone) if self._zone and time.tzinfo else time).date()
        schedule = _schedule(self._calendar, time.year, time.year)
        placed = time if time.tzinfo else time.replace(tzinfo=self._zone or schedule.zone)
        return _covered(schedule, bisect.bisect_right(schedule.closes, placed.timestamp()), time.date())


def _covered(schedule: _Schedule, place: int, date: datetime.date) -> datetime.date | None:
    is_before_it = place == 0 and (schedule.dates[0] - date).days > 7
    return None if is_before_it or place == len(schedule.dates) else schedule.dates[place]
