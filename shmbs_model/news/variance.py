"""Fits the weights to a user's own days: once with news, and once, as the partner, without."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from shmbs_model.base.compiled import Array
from shmbs_model.news.clock import Weights
from shmbs_model.news.evidence import DAYS_BEYOND, Design, Evidence
from shmbs_model.news.feed import DEFAULT_CALENDAR, Feed
from shmbs_model.news.mixture import Gaussian, Parts, own_offsets, robust_estimate
from shmbs_model.news.outlook import Outlook
from shmbs_model.news.prior import PRICES, Prior, weights_name
from shmbs_model.news.series import combined
from softinfo.calendar import next_sessions

DAYS_KEPT_READY = 20  # a forecast of up to so many days needs no new pass over the data
_OWN_SDS = {"tail": 0.3, "surprise_chance": 0.25}
_MOST_ROWS = 150_000  # days times assets. More would not move the weights.
_SHARED_MOVE = 0.05  # the correlation of two assets' evidence on one day


@dataclass(frozen=True)
class Fitted:
    shared: Gaussian
    own: dict[str, Array]  # by part: what each asset adds

    def parts(self, design: Design) -> Parts:
        return parts_of(design, self.shared.by_part(), self.own)


@dataclass(frozen=True)
class NewsVariance:
    prior: Prior
    prices: Fitted
    news: Fitted | None
    seen: Evidence | None = None  # what it was fitted to, which the first forecast needs again

    @classmethod
    def fit(cls, bars: pd.DataFrame, feed: Feed | None, prior: Prior, start: Any = None) -> "NewsVariance":
        """To the days of `bars` from `start` on. Earlier days only set the usual levels and the clock."""
        evidence = _evidence(bars, feed, prior, _sessions_after(bars.index, feed, DAYS_KEPT_READY))
        is_training = (evidence.days >= pd.Timestamp(start or bars.index[0]))[:, None]

        def fitted(design: Design, name: str, wanted: Array) -> Fitted:
            returns = np.where(wanted, evidence.in_usual_sds(design), np.nan)
            return _fitted(returns, design, prior.distribution(name, design.terms))

        prices = fitted(evidence.of_prices, PRICES, is_training)
        if feed is None:
            return cls(prior, prices, None, evidence)
        name = weights_name(feed.minutes_before_open())
        return cls(
            prior, prices, fitted(evidence.with_news, name, is_training & evidence.is_covered), evidence
        )

    def outlook(self, bars: pd.DataFrame, feed: Feed | None, coming: pd.DatetimeIndex) -> Outlook:
        """Of each day of `bars`, from what was known before it, and of the `coming` days after them."""
        evidence = _evidence(bars, feed, self.prior, coming)
        is_same = self.seen and self.seen.bars is bars and self.seen.feed is feed
        if self.seen and is_same and self.seen.days[: len(evidence.days)].equals(evidence.days):
            evidence = self.seen
        with_news = self.news.parts(evidence.with_news) if self.news else None
        return Outlook(evidence, self.prices.parts(evidence.of_prices), with_news, self.prior.decay)


def parts_of(design: Design, weights: Weights, own: dict[str, Array]) -> Parts:
    return Parts(
        **{
            part: combined(terms, weights[part]) + design.offsets.get(part, 0.0) + own.get(part, 0.0)
            for part, terms in design.terms.items()
        }
    )


def _evidence(bars: pd.DataFrame, feed: Feed | None, prior: Prior, coming: pd.Index) -> Evidence:
    days = bars.index.append(coming)
    days = pd.DatetimeIndex(days.append(_sessions_after(days, feed, DAYS_BEYOND)), name="date")
    return Evidence(bars, days.as_unit("ns"), feed, prior.clock)


def _sessions_after(days: pd.Index, feed: Feed | None, count: int) -> pd.DatetimeIndex:
    return next_sessions(feed.calendar if feed else DEFAULT_CALENDAR, days[-1], count)


def _fitted(returns: Array, design: Design, prior: Gaussian) -> Fitted:
    by_day = np.isfinite(returns).sum(axis=1)
    is_recent = (by_day[::-1].cumsum()[::-1] <= _MOST_ROWS)[:, None]
    worth = 1 / (1 + _SHARED_MOVE * max(by_day.max() - 1, 0))
    shared = robust_estimate(np.where(is_recent, returns, np.nan), design.terms, prior, design.offsets, worth)
    rows = np.flatnonzero(by_day)[-1260:]
    parts = parts_of(design, shared.by_part(), {})
    recent = Parts(*(part[rows] if np.ndim(part) and len(part) > 1 else part for part in parts))
    return Fitted(shared, own_offsets(returns[rows], recent, _OWN_SDS))
