"""The dates that the user knows. They outrank all that the news suggests."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shmbs_model.base.compiled import Array
from shmbs_model.news.counts import reaction_days
from shmbs_model.news.series import past_sum
from softinfo.events.announced import AFTER
from softinfo.events.kinds import RESULTS_DUE, RESULTS_OUT

_NEAR = 25  # trading days on either side of known results, on which no others come


@dataclass(frozen=True)
class KnownDates:
    """days x assets."""

    sure: Array
    sure_after: Array  # of those, the ones that came the evening before
    on_date: Array  # with no hour given, results fall on this day or on the next
    is_near: Array
    other: Array  # the chance that an event of another kind falls in this day's return

    @classmethod
    def of(cls, dates: pd.DataFrame, days: pd.DatetimeIndex, assets: pd.Index) -> "KnownDates":
        dates = dates[dates["date"] >= days[0]]
        first, second = reaction_days(days, dates["date"], dates["when"])
        column = assets.get_indexer(dates["asset"])
        is_results = dates["kind"].isin((RESULTS_DUE, RESULTS_OUT)).to_numpy(dtype=bool)
        is_sure, is_after = first == second, (dates["when"] == AFTER).to_numpy(dtype=bool)

        def marked(day: Array, wanted: Array) -> Array:
            found, rows = np.zeros((len(days), len(assets))), wanted & (day < len(days))
            found[day[rows], column[rows]] = 1.0
            return found

        any_hour = marked(first, is_results)
        is_near = (past_sum(any_hour, 0, _NEAR) > 0) | (past_sum(any_hour[::-1], 0, _NEAR)[::-1] > 0)
        return cls(
            marked(first, is_results & is_sure),
            marked(first, is_results & is_sure & is_after),
            marked(first, is_results & ~is_sure),
            is_near,
            np.minimum(marked(first, ~is_results) + marked(second, ~is_results), 2) / 2,
        )

    def chance(self, day: int, is_late: Array, came_yesterday: Array) -> Array:
        """Of results in this day's return."""
        left_over = self.on_date[day - 1] * (1 - came_yesterday) if day else 0.0
        early = self.on_date[day] * (1 - is_late.clip(0.1, 0.9))
        return np.asarray(np.minimum(self.sure[day] + early + left_over, 1.0))

    def was_evening(self, day: int) -> Array:
        return np.asarray(np.maximum(self.sure_after[day], self.on_date[day - 1] if day else 0.0))
