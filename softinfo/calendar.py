"""Trading days, and the one that a piece of news belongs to."""

import bisect
import datetime
import functools
import hashlib
import json
from importlib import metadata
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from connectors.base.cache import cache_dir, store
from connectors.base.errors import InputError, suggest, warn

NO_CALENDAR = "none"  # every day counts
_USUAL_FIRST_YEAR = 1985  # when the daily EPU index starts
_YEARS = range(1885, 2200)


class _Schedule(NamedTuple):
    days: pd.DatetimeIndex
    dates: list[datetime.date]
    opens: list[int]  # seconds since the epoch
    closes: list[int]
    zone: ZoneInfo
    known_until: datetime.date  # later days are plain weekdays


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
    versions = map(metadata.version, ("exchange-calendars", "tzdata"))
    key = " ".join([calendar, str(first_year), str(last_year), "with opens", *versions])
    path = cache_dir("calendars") / f"{hashlib.sha256(key.encode()).hexdigest()[:20]}.json"
    try:
        days, opens, closes, zone, known_until = json.loads(path.read_bytes())
    except (OSError, ValueError, TypeError):
        days, opens, closes, zone, known_until = _built(calendar, first_year, last_year)
        store(path, json.dumps([days, opens, closes, zone, known_until]).encode())
    index = pd.to_datetime(days, unit="s").as_unit("ns").rename("date")
    return _Schedule(
        index, list(index.date), opens, closes, ZoneInfo(zone), datetime.date.fromisoformat(known_until)
    )


def _built(
    calendar: str, first_year: int, last_year: int
) -> tuple[list[int], list[int], list[int], str, str]:
    """The days, opens and closes in seconds since the epoch, the zone, and the last day of known holidays."""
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
    days, opens, closes = (_seconds(times) for times in (found.sessions, found.opens, found.closes))
    later = pd.date_range(end + pd.Timedelta(days=1), pd.Timestamp(last_year, 12, 31))
    later = later[
        later.day_of_week.isin(pd.Series(found.sessions[-100:].day_of_week).value_counts().index[:5])
    ]
    zone = ZoneInfo(str(found.tz))
    opens, closes = (times + _at_usual_time(days, times, zone, later) for times in (opens, closes))
    return days + _seconds(later), opens, closes, zone.key, f"{end:%Y-%m-%d}"


def _seconds(times: Any) -> list[int]:
    return pd.DatetimeIndex(times).as_unit("s").asi8.tolist()


def _at_usual_time(days: list[int], times: list[int], zone: ZoneInfo, wanted: pd.DatetimeIndex) -> list[int]:
    """Each wanted day, at the time by the local clock that the last of `times` most often show."""
    local = pd.to_datetime(times[-100:], unit="s", utc=True).tz_convert(zone).tz_localize(None)
    usual = pd.Series(local - pd.to_datetime(days[-100:], unit="s")).mode()[0]
    ambiguous = np.zeros(len(wanted), bool)
    return _seconds((wanted + usual).tz_localize(zone, ambiguous=ambiguous, nonexistent="shift_forward"))


def _warn_past_end(calendar: str, last: datetime.date) -> bool:
    known_until = last if is_none(calendar) else _schedule(calendar, last.year, last.year).known_until
    if last > known_until:
        warn(
            f"The holidays of {calendar.upper()} are known only up to {known_until}, so every later weekday "
            "counts as a trading day. Upgrade the package exchange-calendars."
        )
    return last > known_until


def _checked(calendar: str, days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    if len(days):
        _warn_past_end(calendar, days[-1].date())
    return days


def exchange_zone(calendar: str) -> ZoneInfo:
    return (
        ZoneInfo("UTC")
        if is_none(calendar)
        else _schedule(calendar, _USUAL_FIRST_YEAR, _USUAL_FIRST_YEAR).zone
    )


def session_times(calendar: str, days: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
    """Each day's open and close, in seconds since the epoch. A day with no session gets the usual hours."""
    if is_none(calendar) or not len(days):
        midnights = np.array(_seconds(days), dtype=np.int64)
        return midnights, midnights + 86_400
    schedule = _schedule(calendar, days.min().year, days.max().year)
    places = schedule.days.get_indexer(days)
    opens, closes = (np.array(times, dtype=np.int64)[places] for times in (schedule.opens, schedule.closes))
    if (others := places < 0).any():
        end = max(bisect.bisect_left(schedule.dates, days[others].max().date()), 100)
        before = _seconds(schedule.days[:end])
        opens[others] = _at_usual_time(before, schedule.opens[:end], schedule.zone, days[others])
        closes[others] = _at_usual_time(before, schedule.closes[:end], schedule.zone, days[others])
    return opens, closes


def sessions(calendar: str, start: Any, end: Any) -> pd.DatetimeIndex:
    """The trading days from `start` to `end`, both included."""
    return _checked(calendar, _between(calendar, pd.Timestamp(start), pd.Timestamp(end)))


def _between(calendar: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DatetimeIndex:
    if is_none(calendar):
        return pd.DatetimeIndex(pd.date_range(start, end).to_numpy(), name="date").as_unit("ns")
    days = _schedule(calendar, start.year, end.year).days
    return days[(days >= start) & (days <= end)]


def next_sessions(calendar: str, after: Any, count: int) -> pd.DatetimeIndex:
    first = pd.Timestamp(after) + pd.Timedelta(days=1)
    return _checked(
        calendar, _enough(_between(calendar, first, first + _span(count)), count, calendar)[:count]
    )


def previous_sessions(calendar: str, before: Any, count: int) -> pd.DatetimeIndex:
    last = pd.Timestamp(before) - pd.Timedelta(days=1)
    days = _enough(_between(calendar, last - _span(count), last), count, calendar)
    return _checked(calendar, days[len(days) - count :])


def lagged_sessions(calendar: str, days: pd.DatetimeIndex, lag: int) -> pd.DatetimeIndex:
    """For each of a run of trading days, the one `lag` trading days before it."""
    return previous_sessions(calendar, days[0], lag).append(days)[: len(days)] if lag else days


def _span(count: int) -> pd.Timedelta:
    return pd.Timedelta(days=int(1.6 * count) + 20)


def _enough(days: pd.DatetimeIndex, count: int, calendar: str) -> pd.DatetimeIndex:
    if len(days) < count:
        raise InputError(
            f"The calendar {calendar} starts after these dates. Set a later --start, or --calendar none."
        )
    return days


class TradingDays:
    """A time belongs to the first trading day that closes after it; a date, to itself or the next."""

    def __init__(self, calendar: str, timezone: str | None = None) -> None:
        self._calendar = calendar
        self._zone = ZoneInfo(timezone) if timezone else None
        self._of_date: dict[datetime.date, datetime.date | None] = {}
        self._has_warned = False
        if not is_none(calendar):
            _schedule(calendar, _USUAL_FIRST_YEAR, _USUAL_FIRST_YEAR)  # refuses an unknown name early

    @property
    def assumed_zone(self) -> str:
        """The zone in which a time that has none is taken, for a summary."""
        if self._zone is None and is_none(self._calendar):
            return "local time, on the day as written"
        return str(self._zone or exchange_zone(self._calendar))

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
        return self._covered(schedule, bisect.bisect_left(schedule.dates, date), date)

    def _day_of_time(self, time: datetime.datetime) -> datetime.date | None:
        if time.year not in _YEARS:
            return None
        if is_none(self._calendar):
            return (time.astimezone(self._zone) if self._zone and time.tzinfo else time).date()
        schedule = _schedule(self._calendar, time.year, time.year)
        placed = time if time.tzinfo else time.replace(tzinfo=self._zone or schedule.zone)
        return self._covered(schedule, bisect.bisect_right(schedule.closes, placed.timestamp()), time.date())

    def _covered(self, schedule: _Schedule, place: int, date: datetime.date) -> datetime.date | None:
        if place == len(schedule.dates) or (place == 0 and (schedule.dates[0] - date).days > 7):
            return None
        if schedule.dates[place] > schedule.known_until and not self._has_warned:
            self._has_warned = _warn_past_end(self._calendar, schedule.dates[place])
        return schedule.dates[place]
