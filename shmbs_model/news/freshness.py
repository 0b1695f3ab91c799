"""Whether the news is fit to forecast the next day from."""

import numpy as np
import pandas as pd

from shmbs_model.news.counts import seconds
from shmbs_model.news.evidence import Evidence
from shmbs_model.news.feed import listed

_STALE_DAYS = 3  # trading days with no article about any asset


def news_problems(evidence: Evidence) -> list[str]:
    feed, origin = evidence.feed, len(evidence.bars)
    if feed is None or feed.events.empty:
        return []
    found, times, day = [], seconds(feed.events["time"]), evidence.days[origin]
    cut_offs, quiet = feed.cut_offs(evidence.days), evidence.days_of_silence[origin]
    is_silent = evidence.is_silent[origin] & np.isfinite(quiet)
    if np.isinf(quiet).all():
        found.append(
            f"No article comes before {day:%Y-%m-%d}, the day to forecast. Give newer prices or older news."
        )
    elif quiet.min() >= _STALE_DAYS and times.max() <= cut_offs[origin]:
        found.append(
            f"The news is stale: it ends on {pd.Timestamp(times.max(), unit='s'):%Y-%m-%d}, {quiet.min():.0f} "
            f"trading days before {day:%Y-%m-%d}. Events since then are missed. Fetch newer news."
        )
    elif is_silent.any():
        found.append(
            f"The feed has gone silent on {listed(evidence.assets[is_silent])}, which is no sign of calm. Their "
            "risk comes from prices and the rhythm of results alone. Check the feed."
        )
    if times.max() > cut_offs[origin + _STALE_DAYS]:
        found.append(
            f"The prices end on {evidence.bars.index[-1]:%Y-%m-%d}, and the news runs to "
            f"{pd.Timestamp(times.max(), unit='s'):%Y-%m-%d}. The forecast is for {day:%Y-%m-%d}, and later news "
            "is not used. Give newer prices for a later day."
        )
    return found


def unused_overnight(evidence: Evidence) -> int:
    """Articles between the cut-off and the open, which a later --as-of would use."""
    assert evidence.feed
    origin, times = len(evidence.bars), seconds(evidence.feed.events["time"])
    opening = evidence.feed.opens(evidence.days)[origin]
    return int(((times > evidence.feed.cut_offs(evidence.days)[origin]) & (times < opening)).sum())
