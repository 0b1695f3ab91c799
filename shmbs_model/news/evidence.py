"""Prices and news on one run of days, as the terms that the weights multiply."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import logit

from shmbs_model.base.compiled import Array
from shmbs_model.news.clock import Clock, Weights, run_clock
from shmbs_model.news.counts import Counts
from shmbs_model.news.feed import Feed
from shmbs_model.news.known import KnownDates
from shmbs_model.news.prices import Moves, price_terms
from shmbs_model.news.series import Terms, lagged, past_mean
from shmbs_model.news.terms import terms_of_prices, terms_with_news

DAYS_BEYOND = 30  # a known date changes the weeks before it, so the days must run this far past a forecast
_UNLIKELY_SILENCE, _SHORTEST_SILENCE = 0.001, 3
_SURE = 1e-4  # how near a known date's chance comes to 0 or 1


@dataclass(frozen=True)
class Design:
    """One model's view. Arrays are days x assets."""

    usual: Array  # the log of the usual sd
    terms: dict[str, Terms]
    offsets: dict[str, Array]


@dataclass(frozen=True)
class Evidence:
    """`days` are those of the bars, then some to come."""

    bars: pd.DataFrame
    days: pd.DatetimeIndex
    feed: Feed | None
    clock_weights: Weights

    @property
    def assets(self) -> pd.Index:
        return self.bars["return"].columns

    @cached_property
    def moves(self) -> Moves:
        return Moves.of(self.bars, self.days)

    @cached_property
    def of_prices(self) -> Design:
        usual, terms = price_terms(self.moves)
        return Design(usual, terms_of_prices(terms), {})

    @cached_property
    def counts(self) -> Counts:
        assert self.feed
        return Counts.of(self.feed, self.days, self.assets, last_known=len(self.bars))

    @cached_property
    def known(self) -> KnownDates:
        assert self.feed
        return KnownDates.of(self.feed.dates, self.days, self.assets)

    @cached_property
    def clock(self) -> Clock:
        return run_clock(self.days, self.counts, self.moves, self.known, self.clock_weights)

    @cached_property
    def is_stated(self) -> Array:
        """Where the user's dates decide the chance of a jump."""
        return np.asarray(self.known.is_near | (self.known.other > 0))

    @cached_property
    def with_news(self) -> Design:
        assert self.feed
        clock = self.clock
        usual, prices = price_terms(self.moves, np.maximum(clock.results, self.known.other))
        terms = terms_with_news(usual, prices, self.moves, self.counts, clock, self.feed.as_of is not None)
        if not self.is_stated.any():
            return Design(usual, terms, {})
        stated = np.array(
            [
                self.known.chance(day, clock.is_late[day], clock.results[day - 1])
                for day in range(len(self.days))
            ]
        )
        # This morning's news settles a date that was given with no hour.
        stated = np.where((stated > 0) & (self.counts.morning["out"] > 0), 1.0, stated)
        odds = logit(np.maximum(stated, self.known.other).clip(_SURE, 1 - _SURE))
        terms["results_chance"] = {
            name: value * ~self.is_stated for name, value in terms["results_chance"].items()
        }
        return Design(usual, terms, {"results_chance": odds * self.is_stated})

    @cached_property
    def days_of_silence(self) -> Array:
        """Whole sessions since the last article; infinite before the first."""
        has_news, today = self.counts.session["all"] > 0, np.arange(len(self.days))[:, None]
        last = np.maximum.accumulate(np.where(has_news, today, -np.inf), axis=0)
        return np.where(self.counts.morning["all"] > 0, 0.0, today - 1 - lagged(last, fill=-np.inf))

    @cached_property
    def is_silent(self) -> Array:
        """Where the feed has been quiet for longer than its own past makes likely."""
        has_news, quiet = self.counts.session["all"] > 0, self.days_of_silence
        since_first = np.where(np.maximum.accumulate(has_news, axis=0), has_news, np.nan)
        seen = np.cumsum(np.isfinite(since_first), axis=0)
        share = np.nan_to_num(past_mean(since_first, 60)) * seen / (seen + 20)
        then = (np.arange(len(quiet))[:, None] - np.minimum(quiet, len(quiet))).clip(0).astype(int)
        with np.errstate(invalid="ignore"):
            chance = (1 - np.take_along_axis(share, then, axis=0)) ** quiet
        return np.asarray(np.isinf(quiet) | ((chance < _UNLIKELY_SILENCE) & (quiet >= _SHORTEST_SILENCE)))

    @cached_property
    def is_covered(self) -> Array:
        """Where the model with news speaks. Elsewhere no news is no sign of calm, and prices alone do."""
        is_announced = np.any([self.counts.is_announced(name) for name in self.counts.announced], axis=0)
        return np.asarray(~self.is_silent | self.is_stated | is_announced)

    def in_usual_sds(self, design: Design) -> Array:
        return np.asarray(self.moves.returns * np.exp(-design.usual))
