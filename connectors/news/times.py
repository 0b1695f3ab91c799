"""Which columns say when an article came out, and in which zone."""

import re
from collections.abc import Callable
from datetime import datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo

from connectors.base.options import NewsOptions
from connectors.formats.batch import Batch, key
from connectors.parsing.stamps import Moment, day_of, readings

# Each in order of preference.
_PUBLICATION_NAMES = (
    *("pub_date", "published_at", "published", "publication_date", "date_publish", "date_published"),
    *(
        "webPublicationDate",
        "publish_date",
        "published_date",
        "time_published",
        "published_utc",
        "publish_time",
    ),
    *("publication_time", "providerPublishTime", "content.pubDate", "timestamp_utc", "created_utc"),
)
_GENERAL_NAMES = (
    *("datetime", "timestamp", "date", "created_at", "created", "time", "day", "datum", "fecha", "seendate"),
    *("versionCreated", "index", "__index_level_0__"),
)
DATE_NAMES = (*_PUBLICATION_NAMES, *_GENERAL_NAMES)
_OF_PUBLICATION = re.compile(r"publi[cs]|pub(date|time)|posted|(article|news|story|post)(date|time)")
# A time of download or of the last edit is not when the news came out.
_OF_COPYING = re.compile(r"load|modif|updat|scrap|fetch|crawl|retriev|collect|ingest|insert|access|display")
_ZONES = {"utc": "UTC", "gmt": "UTC", "cet": "Europe/Berlin", "jst": "Asia/Tokyo", "hkt": "Asia/Hong_Kong"}
_ZONES |= dict.fromkeys(("et", "est", "edt", "eastern", "ny", "nyc"), "America/New_York")
_ZONES |= dict.fromkeys(("pst", "pdt", "pacific"), "America/Los_Angeles")
_ZONE = f"(?:{'|'.join(_ZONES)})?"
_USUAL_WITH_ZONE = re.compile(rf"(?:rpna)?{_ZONE}(?:date|time|stamp|created|at|ts|dt)+{_ZONE}")
_TIME_OF_DAY = re.compile(r"\s*\d\d?:\d\d")
_FINVIZ = re.compile(r"\s*(?P<day>[A-Z][a-z]{2}-\d\d-\d\d )?\s*\d\d:\d\d[AP]M\s*")


class TimeColumns(NamedTuple):
    columns: tuple[int, ...] = ()  # a date, and perhaps its time of day and its zone
    zone: ZoneInfo | None = None  # of times that give none, where the column's name or the vendor tells


def time_columns(table: Batch, options: NewsOptions) -> TimeColumns:
    column = table.named(options.date_column, "--date-column") if options.date_column else _date_column(table)
    if column is None:
        return TimeColumns()
    columns = [column]
    if not _share(table, column, _has_clock):
        named = (c for c in _candidates(table) if re.search("time|hour", key(table.columns[c])))
        clocks = [
            *table.find_all(["time", "time_of_day", "hour"]),
            *filter(lambda c: _is_telling(table, c), named),
        ]
        columns += [
            c
            for c in clocks
            if _share(table, c, _TIME_OF_DAY.match) >= 0.5 and not _share(table, c, readings)
        ][:1]
    zone = next(filter(None, (_stated_zone(table, c) for c in columns)), None)
    if zone is None and not _share(table, column, _has_zone):
        zones = table.find_all(["timezone", "tz"])
        columns += [
            c for c in zones if _share(table, c, lambda cell: _has_zone(f"2000-01-03 12:00 {cell}")) == 1
        ][:1]
    return TimeColumns(tuple(columns), zone)


def time_cells(table: Batch, found: TimeColumns) -> list[str]:
    if not found.columns:
        return [""] * len(table.rows)
    day, *rest = found.columns
    if not rest:
        return table.cells(day)
    midnight = re.compile(r"[T ]00:00:00$")
    return [" ".join([midnight.sub("", row[day]), *(row[c] for c in rest)]).strip() for row in table.rows]


def with_days_carried(cells: list[str], before: str) -> list[str]:
    """Finviz gives the day only with the first of its headlines. `before` is the last cell so far."""
    if not any(cell.endswith("M") for cell in set(map(str.rstrip, cells))):
        return cells
    carried = []
    for cell in cells:
        if len(cell) < 12 and _FINVIZ.fullmatch(cell) and (last := _FINVIZ.fullmatch(before)) and last["day"]:
            cell = last["day"] + cell.strip()
        carried.append(before := cell)
    return carried


def _candidates(table: Batch) -> list[int]:
    return [c for c, name in enumerate(table.columns) if not _OF_COPYING.search(key(name))]


def _is_telling(table: Batch, column: int) -> bool:
    """Whether the name speaks of publication, or is a usual one with a zone, as time_utc but not split_date_utc."""
    name = key(table.columns[column])
    if _OF_PUBLICATION.search(name):
        return not name.endswith("id")
    return bool(_stated_zone(table, column)) and bool(_USUAL_WITH_ZONE.fullmatch(name))


def _date_column(table: Batch) -> int | None:
    others = _candidates(table)
    telling = [
        c
        for c in others
        if _is_telling(table, c)
        and max(_share(table, c, _is_spelled_date), _share(table, c, _has_zone)) >= 0.5
    ]
    named = list(
        dict.fromkeys([*table.find_all(_PUBLICATION_NAMES), *telling, *table.find_all(_GENERAL_NAMES)])
    )
    readable = [c for c in named if _share(table, c, readings) >= 0.5]
    found = readable or [c for c in others if _share(table, c, _is_spelled_date) >= 0.5]
    found = found or [c for c in named if "index" not in key(table.columns[c])]
    if not found:
        return None
    return next((c for c in readable[1:] if _is_better(table, c, found[0])), found[0])


def _is_better(table: Batch, other: int, first: int) -> bool:
    """Whether `other` adds the time to the same days, or `first` is only the one day of scraping."""
    pairs = [(_moment(row[first]), _moment(row[other])) for row in table.rows[:200]]
    days = [(day_of(one), day_of(two)) for one, two in pairs if one and two]
    if not days or len(days) < sum(bool(one) for one, _ in pairs):
        return False
    if len({one for one, _ in days}) == 1 and len({two for _, two in days}) > 2:
        return all(two <= one for one, two in days)
    adds_time = _share(table, other, _has_clock) >= 0.5 and not _share(table, first, _has_clock)
    return adds_time and all(abs((one - two).days) <= 1 for one, two in days)


def _stated_zone(table: Batch, column: int) -> ZoneInfo | None:
    name = table.columns[column]
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if stated := next((_ZONES[word] for word in words if word in _ZONES), None):
        return None if re.search(r"(?i)(utc|gmt) ?[+-] ?0?[1-9]", name) else ZoneInfo(stated)
    is_alpha_vantage = key(name) == "timepublished" and (
        table.find(["ticker_sentiment", "overall_sentiment_score", "ticker_sentiment_score"]) is not None
        or _share(table, column, re.compile(r"\d{8}T\d{4}").match) >= 0.5
    )
    return (
        ZoneInfo("UTC") if is_alpha_vantage or key(name).endswith("utc") or name == "versionCreated" else None
    )


def _share(table: Batch, column: int, holds: Callable[[str], object]) -> float:
    sample = [row[column] for row in table.rows[:50] if row[column].strip()]
    return sum(bool(holds(cell)) for cell in sample) / max(len(sample), 1)


def _moment(cell: str) -> Moment | None:
    return next(iter(readings(cell).values()), None)


def _is_spelled_date(cell: str) -> bool:
    return not re.fullmatch(r"\s*\d+(\.\d+)?\s*", cell) and bool(readings(cell))


def _has_clock(cell: str) -> bool:
    moment = _moment(cell)
    return isinstance(moment, datetime) and (moment.time() != time() or moment.tzinfo is not None)


def _has_zone(cell: str) -> bool:
    return getattr(_moment(cell), "tzinfo", None) is not None
