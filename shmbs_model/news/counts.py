"""Events counted by day and asset.

A day's session runs from the close before it to its own. Its morning is the part of that which a forecast
of the day may use.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from shmbs_model.base.compiled import Array
from shmbs_model.news.feed import Feed
from shmbs_model.news.series import past_sum
from softinfo.events.announced import AFTER, BEFORE
from softinfo.events.kinds import KINDS, OTHER, RESULTS_DUE, RESULTS_OUT
from softinfo.events.table import is_date_only

OTHER_KINDS = tuple(kind for kind in KINDS if kind not in (RESULTS_DUE, RESULTS_OUT, OTHER))
NEVER = np.iinfo(np.int32).max
_LONGEST_WAIT = 40  # trading days. A later date is the next quarter's.
_EVENING = 7 * 3600  # after the close


@dataclass(frozen=True)
class Counts:
    """Every array is days x assets."""

    session: dict[str, Array]
    morning: dict[str, Array]
    # The first day whose forecast knows that results were announced for this one: with their hour, for its
    # date with no hour, for the date before it with no hour, or in so many words under the company's name.
    announced: dict[str, Array]  # by the close before
    announced_by_morning: dict[str, Array]
    later: dict[str, Array]  # whether results have been announced for a later day
    other_announced: Array  # as `announced_by_morning`, for an event of another kind

    @cached_property
    def is_deaf(self) -> Array:
        """Where the feed has not told of results for a year, so that its silence on them means nothing."""
        return np.asarray(past_sum(self.session["out"], 1, 250) == 0)

    def is_announced(self, name: str) -> Array:
        return np.asarray(self.announced_by_morning[name] <= np.arange(len(self.is_deaf))[:, None])

    @classmethod
    def of(cls, feed: Feed, days: pd.DatetimeIndex, assets: pd.Index, last_known: int) -> "Counts":
        """News after the cut-off of day `last_known` is left out."""
        closes, cut_offs = feed.closes(days), feed.cut_offs(days)
        times = seconds(feed.events["time"])
        is_kept = (times <= cut_offs[last_known]) & (times >= cut_offs[0] - 86_400)
        events, times = feed.events[is_kept], times[is_kept]
        day = np.searchsorted(closes, times, side="right")
        column, shape = assets.get_indexer(events["asset"]), (len(days), len(assets))
        is_morning = times <= cut_offs[day]

        def totals(value: Array, wanted: Array, combine: np.ufunc = np.add) -> Array:
            found, rows = np.zeros(shape, np.float32), wanted & (value != 0)
            combine.at(found, (day[rows], column[rows]), value[rows].astype(np.float32))
            return found

        marks, move = _marks(events), events["move"].to_numpy(dtype=float)
        session, morning = (
            {name: totals(mark, wanted) for name, mark in marks.items()}
            | {"move": totals(move, wanted, np.maximum)}
            for wanted in (np.ones(len(day), bool), is_morning)
        )
        has_no_time = is_date_only(events["time"], feed.calendar)
        is_evening = (times < closes[day - 1] + _EVENING) & (day > 0)
        session["out_evening"] = totals(marks["out"], is_evening | has_no_time)
        session["out_untimed"] = totals(marks["out"], has_no_time)

        dated = events["expected_date"].notna().to_numpy()
        first, second = reaction_days(days, events["expected_date"][dated], events["when"][dated])
        is_due, is_named = (events["kind"] == RESULTS_DUE).to_numpy(dtype=bool)[dated], marks["due"][dated]
        targets = {
            "sure": [(first, is_due & (first == second))],
            "on_date": [(first, is_due & (first != second))],
            "after_date": [(second, is_due & (first != second))],
            "named": [(first, is_named), (second, is_named)],
            "other_event": [(first, ~is_due), (second, ~is_due)],
        }
        day, column, is_morning = day[dated], column[dated], is_morning[dated]

        def earliest(known_from: Array, places: list[tuple[Array, Array]]) -> Array:
            found = np.full(shape, NEVER)
            for target, wanted in places:
                rows = wanted & (target < len(days))
                np.minimum.at(found, (target[rows], column[rows]), known_from[rows])
            return found

        announced, by_morning = (
            {name: earliest(known_from, places) for name, places in targets.items()}
            for known_from in (day + 1, day + ~is_morning)
        )
        announced.pop("other_event")

        def waiting(wanted: Array) -> Array:
            changes, rows = np.zeros((len(days) + 1, len(assets))), wanted & (first > day + 1)
            np.add.at(changes, (day[rows] + 1, column[rows]), 1)
            np.add.at(changes, (np.minimum(first, day + _LONGEST_WAIT)[rows], column[rows]), -1)
            return np.asarray(changes.cumsum(axis=0)[:-1] > 0)

        later = {"announced_later": waiting(is_due), "named_later": waiting(is_named)}
        other = by_morning.pop("other_event")
        return cls(session, morning, announced, by_morning, later, other)


def seconds(times: pd.Series) -> Array:
    return np.asarray(pd.DatetimeIndex(times).ceil("s").as_unit("s").asi8)


def reaction_days(days: pd.DatetimeIndex, dates: pd.Series, when: pd.Series) -> tuple[Array, Array]:
    """The first and the last place in `days` of the return that an event on each date can fall in."""
    wanted = pd.DatetimeIndex(dates).as_unit(days.unit)
    on, after = (days.searchsorted(wanted, side=side) for side in ("left", "right"))
    return np.where(when == AFTER, after, on), np.where(when == BEFORE, on, after)


def _marks(events: pd.DataFrame) -> dict[str, Array]:
    about, plain = (events[name].to_numpy(dtype=bool) for name in ("about", "plain"))
    is_kind = {kind: (events["kind"] == kind).to_numpy(dtype=bool) for kind in KINDS}
    return {
        "all": np.ones(len(events)),
        "about": about,
        "out": is_kind[RESULTS_OUT] & about & plain,
        "mention": is_kind[RESULTS_OUT] & about & ~plain,
        "due": is_kind[RESULTS_DUE] & about & plain,
        "diary": is_kind[RESULTS_DUE] & ~(about & plain),
        **{kind: is_kind[kind] & about for kind in OTHER_KINDS},
    }
