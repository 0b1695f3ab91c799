"""Why a day's risk is not the usual one, in words."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shmbs_model.news.counts import OTHER_KINDS, reaction_days, seconds
from shmbs_model.news.outlook import Ahead, Outlook
from softinfo.events.announced import HOURS
from softinfo.events.kinds import RESULTS_DUE, RESULTS_OUT

NOTABLE = 1.15  # the least news factor that gets a reason
_ALL_BUT_SURE = 0.9
_PREVIEW_DAYS, _NEWS_DAYS = 6, 140
_STORIES = {
    "guidance": "guidance",
    "deal": "a deal",
    "analyst": "analysts",
    "legal": "a court or regulator",
    "product": "a product or trial",
    "officers": "officers",
    "capital": "shares, debt or dividends",
}


class Reason(NamedTuple):
    words: str
    headline: str = ""


class Reasons:
    """For forecasts made at row `origin`."""

    def __init__(self, outlook: Outlook, origin: int) -> None:
        self._outlook, self._origin, self._days = outlook, origin, outlook.evidence.days
        self._feed = feed = outlook.evidence.feed
        if feed is not None:
            times, closes = seconds(feed.events["time"]), feed.closes(self._days)
            is_known = (times <= feed.cut_offs(self._days)[origin]) & (
                times >= closes[max(origin - _NEWS_DAYS, 0)]
            )
            self._events = feed.events[is_known].assign(
                session=np.searchsorted(closes, times[is_known], side="right")
            )

    def of(self, column: int, step: int, factor: float, ahead: Ahead) -> Reason:
        """For one asset, `step` days after the origin."""
        if self._feed is None:
            return Reason("from prices alone")
        if factor < NOTABLE:
            return Reason(self._calm(column, factor))
        own = self._events[self._events["asset"] == self._outlook.evidence.assets[column]]
        chance = ahead.chance[step, column]
        share = chance * ahead.jump[step, column] / ahead.variance()[step, column]
        if share > (1 - factor**-2) / 2:  # results make most of the excess
            found = self._results(own, column, self._origin + step, chance)
        else:
            found = self._stories(own, column)
        return found._replace(words=f"{factor:.1f} times usual: {found.words}")

    def _calm(self, column: int, factor: float) -> str:
        evidence = self._outlook.evidence
        if not evidence.is_covered[self._origin, column]:
            quiet = evidence.days_of_silence[self._origin, column]
            return f"from prices alone: no news{'' if np.isinf(quiet) else f' for {quiet:.0f} trading days'}"
        if (
            factor < 1 / NOTABLE
            and self._outlook.results[max(self._origin - 30, 0) : self._origin, column].sum() > 0.5
        ):
            return f"{factor:.1f} times usual: the last jump came with results, and should not recur"
        return "as usual"

    def _results(self, own: pd.DataFrame, column: int, day: int, chance: float) -> Reason:
        assert self._feed
        odds = "" if chance >= _ALL_BUT_SURE else f", {chance:.0%} likely to move this day"
        dates = self._feed.dates[self._feed.dates["asset"] == self._outlook.evidence.assets[column]]
        for known in self._falling_on(dates, "date", day).itertuples():
            what = "results due" if known.kind in (RESULTS_DUE, RESULTS_OUT) else known.kind.replace("_", " ")
            return Reason(f"{what} {self._day(known.date, known.when)}{odds} (your date)")
        out = own[(own["kind"] == RESULTS_OUT) & (own["session"] == day) & own["about"]]
        if len(out) and (out["plain"].any() or chance > 0.5):
            return _counted("results are out", out.sort_values("plain", kind="stable"))
        due = own[own["kind"] == RESULTS_DUE]
        dated = self._falling_on(due.dropna(subset="expected_date"), "expected_date", day)
        previews = due[(due["session"] >= self._origin - _PREVIEW_DAYS) & due["expected_date"].isna()]
        if len(dated):
            last = dated.sort_values("when", key=lambda when: when != "", kind="stable").iloc[-1]
            return _counted(
                f"results due {self._day(last.expected_date, last.when)}{odds}", pd.concat([previews, dated])
            )
        if len(previews):
            return _counted(f"results due soon{odds}", previews)
        earlier = np.flatnonzero(self._outlook.results[: self._origin, column] > 0.5)
        since = f"; the last were on {self._days[earlier[-1]]:%Y-%m-%d}" if len(earlier) else ""
        return Reason(f"results are near{odds}{since}")

    def _stories(self, own: pd.DataFrame, column: int) -> Reason:
        if self._outlook.results[self._origin - 1, column] > 0.5:
            is_out = (own["kind"] == RESULTS_OUT) & (own["session"] >= self._origin - 1)
            return _counted("just after results", own[is_out])
        for lag, when in enumerate(("since the close", "on the last day")):
            events = own[own["session"] == self._origin - lag]
            stories = events[events["kind"].isin(OTHER_KINDS) & events["about"]]
            if len(stories):
                kind = stories["kind"].mode()[0]
                return _counted(f"news of {_STORIES[kind]} {when}", stories[stories["kind"] == kind])
            if (events["move"] > 0).any():
                return _counted(f"the price is said to be moving {when}", events[events["move"] > 0])
            if len(events):
                return _counted(f"more news than usual {when}", events.sort_values("about", kind="stable"))
        dated = self._falling_on(own.dropna(subset="expected_date"), "expected_date", self._origin)
        if len(dated):
            return _counted(
                f"an event is set for {self._day(*dated.iloc[-1][['expected_date', 'when']])}", dated
            )
        return Reason("the news of the last days")

    def _falling_on(self, rows: pd.DataFrame, column: str, day: int) -> pd.DataFrame:
        first, second = reaction_days(self._days, rows[column], rows["when"])
        return rows[(first == day) | (second == day)]

    def _day(self, date: pd.Timestamp, when: str) -> str:
        is_this_week = abs((date - self._days[self._origin]).days) <= 5
        return " ".join(
            filter(None, (f"{date:%A}", "" if is_this_week else f"{date.day} {date:%B}", HOURS.get(when)))
        )


def _counted(words: str, events: pd.DataFrame) -> Reason:
    if events.empty:
        return Reason(words)
    return Reason(f"{words} ({len(events)} headline{'s' * (len(events) > 1)})", events["headline"].iloc[-1])
