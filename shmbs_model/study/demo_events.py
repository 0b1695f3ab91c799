"""The demo's days of results: news that foretells them, and the jumps that they bring."""

import numpy as np
import pandas as pd

from shmbs_model.base.compiled import Array

_JUMP = 4.0  # in sds of an ordinary day
# The last date of results, and whether they come after the close. Earlier ones lie 13 weeks apart.
_LAST_RESULTS = (("2024-01-04", True), ("2024-01-10", False), ("2024-02-06", True))


def planted_results(
    rng: np.random.Generator, days: pd.DatetimeIndex, names: list[str], returns: Array
) -> tuple[Array, list[tuple[str, str]]]:
    """The jump in each day's returns, and the time and headline of each story about results."""
    jumps, stories = np.zeros(returns.shape), []
    for column, (name, (last, is_late)) in enumerate(zip(names, _LAST_RESULTS, strict=True)):
        hour = "after the close" if is_late else "before the open"
        for date in pd.date_range(end=last, periods=14, freq="91D"):
            quarter, place = (
                f"Q{(date.quarter - 2) % 4 + 1}",
                days.searchsorted(date, "right" if is_late else "left"),
            )
            jump = _JUMP * returns[:, column].std() * rng.standard_normal()
            if 0 < place < len(days):
                jumps[place, column] = jump
            out = date + pd.Timedelta(hours=16.2 if is_late else 7)
            told = {
                date
                - pd.Timedelta(
                    days=13, hours=15
                ): f"{name} to report {quarter} results on {date:%B} {date.day} {hour}",
                date - pd.Timedelta(hours=14): f"{name} {quarter} earnings preview: what to watch {date:%A}",
                out: f"{name} reports {quarter} results",
                out
                + pd.Timedelta(
                    minutes=9
                ): f"{name} {quarter} profit {'beats' if jump > 0 else 'misses'} estimates",
            }
            end = days[-1] + pd.Timedelta(hours=16)
            stories += [
                (f"{time:%Y-%m-%d %H:%M}", text) for time, text in told.items() if days[0] < time < end
            ]
    return jumps, stories
