"""What a fitted model expects of each day, and of the days after any of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from shmbs_model.base.compiled import Array
from shmbs_model.news.clock import RHYTHM_TERMS, Weights, later_terms
from shmbs_model.news.evidence import Design, Evidence
from shmbs_model.news.mixture import Parts
from shmbs_model.news.series import combined
from shmbs_model.risk.predictive import Predictive

_ONE_QUARTER = 40  # trading days in which results come once at most
_STORY_LASTS = 1.3  # times the variance from prices


class Mixture(NamedTuple):
    """By kind of day (ordinary, surprise, results) x days x assets. `mean` and `skew` have no kinds."""

    chances: Array
    sds: Array
    df: Array
    mean: Array
    skew: Array

    @classmethod
    def of(cls, usual: Array, parts: Parts) -> "Mixture":
        def stacked(values: list[Array]) -> Array:
            return np.array([np.broadcast_to(value, usual.shape) for value in values])

        sds = np.exp(stacked(parts.log_sds()) + usual)
        chances, df = np.exp(stacked(parts.log_chances())), stacked(parts.degrees_of_freedom())
        return cls(chances, sds, df, parts.mean * sds[0], np.broadcast_to(np.tanh(parts.skew), usual.shape))

    def rows(self, days: slice) -> "Mixture":
        return Mixture(*(values[..., days, :] for values in self))

    def variance(self) -> Array:
        return np.asarray((self.chances * self.sds**2).sum(axis=0))

    def everyday_variance(self) -> Array:
        """Given that no results come."""
        return np.asarray((self.chances * self.sds**2)[:2].sum(axis=0) / self.chances[:2].sum(axis=0))


class Ahead(NamedTuple):
    """horizon x assets. A day's variance is `everyday + chance * jump`."""

    everyday: Array
    chance: Array  # of results
    jump: Array  # the variance that results add

    def variance(self) -> Array:
        return np.asarray(self.everyday + self.chance * self.jump)


@dataclass(frozen=True)
class Outlook:
    """Arrays are days x assets. Row t is the forecast of day t, up to the first day after the bars."""

    evidence: Evidence
    price_parts: Parts
    news_parts: Parts | None
    decay: Weights

    @cached_property
    def of_prices(self) -> Mixture:
        return Mixture.of(self.evidence.of_prices.usual, self.price_parts)

    @cached_property
    def mixture(self) -> Mixture:
        if self.news_parts is None:
            return self.of_prices
        evidence, clock = self.evidence, self.evidence.clock
        news = Mixture.of(evidence.with_news.usual, self.news_parts)
        # While a feed is silent the clock still runs, and no preview can be missed.
        weights = evidence.clock_weights["later"]
        rhythm = {name: clock.terms[name] for name in ("constant", *RHYTHM_TERMS)}
        chance = expit(combined(rhythm, weights)) * clock.is_running
        prices = self.of_prices
        silent = prices._replace(
            chances=np.array([*(prices.chances[:2] * (1 - chance)), chance]),
            sds=np.array([*prices.sds[:2], np.sqrt(prices.sds[0] ** 2 + self._jump)]),
        )
        return Mixture(*(np.where(evidence.is_covered, *pair) for pair in zip(news, silent, strict=True)))

    def predictive(self, days: slice) -> Predictive:
        found, kinds = self.mixture.rows(days), 2 if self.news_parts is None else 3
        return Predictive(
            self.evidence.days[days],
            self.evidence.assets,
            np.array([found.mean] * kinds),
            found.sds[:kinds],
            found.df[:kinds],
            np.array([found.skew, *[np.zeros_like(found.skew)] * (kinds - 1)]),
            weights=found.chances[:kinds],
        )

    def factor(self) -> pd.DataFrame:
        """The sd with news over the sd from prices alone; 1 where there are too few prices to say."""
        return self._frame(np.sqrt(self.mixture.variance() / self.of_prices.variance())).fillna(1.0)

    def felt_factor(self) -> pd.DataFrame:
        """The same once the day is over, and it is known whether results came. A GARCH divides returns by it."""
        if self.news_parts is None:
            return self.factor()
        variance = self.mixture.everyday_variance() + self.results * self._jump
        return self._frame(np.sqrt(variance / self.of_prices.variance())).fillna(1.0)

    @cached_property
    def results(self) -> Array:
        """The chance, at each day's close, that it was a day of results or of another known event."""
        if self.news_parts is None:
            return np.zeros(self.evidence.moves.returns.shape)
        return np.asarray(np.maximum(self.evidence.clock.results, self.evidence.known.other))

    def ahead(self, origin: int, horizon: int, with_news: bool = True) -> Ahead:
        """Of `horizon` days from row `origin` on, by what the forecast of that row knows."""
        evidence, today = self.evidence, slice(origin, origin + 1)
        first = (self.mixture if with_news else self.of_prices).rows(today)
        everyday = _everyday(
            evidence.of_prices, self.of_prices.rows(today), self.decay["prices"], origin, horizon
        )
        chance, jump = np.zeros((2, *everyday.shape))
        if with_news and self.news_parts is not None:
            # The morning's stories are over by the next day.
            calm = np.minimum(first.everyday_variance(), _STORY_LASTS * everyday[:1])
            lasting = first._replace(sds=first.sds * np.sqrt(calm / first.everyday_variance()))
            covered = _everyday(evidence.with_news, lasting, self.decay["news"], origin, horizon)
            everyday = np.where(evidence.is_covered[origin], covered, everyday)
            chance, jump = self._chances(origin, horizon, first.chances[2, 0]), jump + self._jump[origin]
        everyday[0] = first.everyday_variance()[0]
        jump[0] = np.maximum(first.sds[2, 0] ** 2 - everyday[0], 0) * (chance[0] > 0)
        return Ahead(everyday, chance, jump)

    @cached_property
    def _jump(self) -> Array:
        assert self.news_parts is not None
        return np.asarray(np.exp(2 * (self.evidence.with_news.usual + self.news_parts.results)))

    def _chances(self, origin: int, horizon: int, first: Array) -> Array:
        evidence, clock, known = self.evidence, self.evidence.clock, self.evidence.known
        terms = later_terms(evidence.days, evidence.counts, clock, origin, horizon)
        hazard = expit(combined(terms, evidence.clock_weights["later"]))
        hazard = hazard * (evidence.is_covered[origin] | clock.is_running[origin] | terms["named"])
        chances = np.zeros(hazard.shape)
        chances[0] = first
        for step in range(1, horizon):
            day, not_yet = origin + step, 1 - chances[max(step - _ONE_QUARTER, 0) : step].sum(axis=0)
            stated = np.maximum(known.chance(day, clock.is_late[origin], chances[step - 1]), known.other[day])
            chances[step] = np.where(evidence.is_stated[day], stated, hazard[step] * not_yet.clip(0))
        return chances

    def _frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self.evidence.days, self.evidence.assets)[: len(self.evidence.bars) + 1]


def _everyday(design: Design, first: Mixture, decay: dict[str, float], origin: int, horizon: int) -> Array:
    slow = design.terms["scale"]["size_32"][origin]
    return decayed(
        first.everyday_variance()[0], design.usual[origin], slow, decay, np.arange(horizon)[:, None]
    )


def decayed(variance: Array, usual: Array, slow: Array, decay: dict[str, float], steps: Array) -> Array:
    """Today's variance fades quickly to that of the last months, which fades slowly to the usual one."""
    lasting = np.exp(2 * (usual + decay["level"]))
    months = lasting * np.exp(2 * decay["months"] * slow)
    return np.asarray(
        lasting + (months - lasting) * decay["slow"] ** steps + (variance - months) * decay["fast"] ** steps
    )
