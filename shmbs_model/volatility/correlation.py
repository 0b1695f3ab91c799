"""Correlation that follows the data: a DCC model around a shrunk long-run matrix.

    Q[t+1] = (1 - persistence) * long_run + reaction * z[t] z[t]' + (persistence - reaction) * Q[t]

The day's correlation is Q, with the market's part raised after a fall, scaled to a unit diagonal.
z is the standardised residuals, with wild days tamed.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import softmax

from shmbs_model.base.compiled import Array, unit_free
from shmbs_model.volatility.copula import COPULA_DF, joint_shocks
from shmbs_model.volatility.market import Market
from shmbs_model.volatility.shrinkage import as_correlation, shrunk_correlation

_PERSISTENCE = 0.99
# None is 0: a correlation that stood still in training may yet break.
_REACTIONS, _REACTION_PRIOR = np.array([0.015, 0.025, 0.035, 0.05]), np.array([1, 1, 2, 1])
_WILDEST = 3.0  # in sd
_DAYS_A_POOL = 10


@dataclass(frozen=True)
class Dependence:
    """How assets move together, as learned from the training days."""

    long_run: Array
    reaction: float
    persistence: float
    market: Market
    size: Array  # each asset's root mean square residual
    tamed_size: Array

    def follow(self, residuals: Array, first: int = 0) -> Iterator["Correlation"]:
        """The correlation of each day from `first` to the one after the last, from the days before it."""
        expected = functools.lru_cache(8)(self._given_others)
        moments, tamed = self.long_run, _tamed(residuals / self.size) / self.tamed_size
        boosts = self.market.boosts(tamed)
        for day, row in enumerate(tamed):
            if day >= first:
                yield Correlation(self, moments, boosts[day])
            missing = np.isnan(row)
            if missing.all():
                continue
            known = np.where(missing, 0.0, row)
            slopes, spread = expected(missing.tobytes())
            known[missing] = slopes @ known
            news = np.outer(known, known)
            news[np.ix_(missing, missing)] += spread
            moments = (
                (1 - self.persistence) * self.long_run
                + self.reaction * news
                + (self.persistence - self.reaction) * moments
            )
        yield Correlation(self, moments, boosts[-1])

    def after(self, residuals: Array) -> "Correlation":
        """The correlation of the day after the last."""
        return next(self.follow(residuals, len(residuals)))

    def _given_others(self, pattern: bytes) -> tuple[Array, Array]:
        """The missing residuals' slopes on the others, and their remaining covariance."""
        missing = np.frombuffer(pattern, bool)
        spread = np.linalg.inv(self._precision[np.ix_(missing, missing)])
        return -spread @ self._precision[missing], spread

    @functools.cached_property
    def _precision(self) -> Array:
        return np.linalg.inv(self.long_run)


@dataclass(frozen=True)
class Correlation:
    """Where the correlation stands on one day."""

    dependence: Dependence
    moments: Array  # Q
    boost: float  # of the market's part of it

    @property
    def matrix(self) -> Array:
        return self.ahead(0)

    def ahead(self, days: int) -> Array:
        """The correlation expected so many days later."""
        kept = self.dependence.persistence**days
        moments, market = kept * self.moments + (1 - kept) * self.dependence.long_run, self.dependence.market
        return as_correlation(market.boosted(moments, market.faded(self.boost, days)))

    def shocks(
        self, rng: np.random.Generator, paths: int, df: Array | float = np.inf, skew: Array | float = 0.0
    ) -> Iterator[Array]:
        """Paths x assets for this day and each later one. Each asset has its own skewed t of variance 1."""
        # Correlation moves slowly, so one pool of draws, dealt afresh each day, serves several days.
        for day in itertools.count(0, _DAYS_A_POOL):
            pool = joint_shocks(rng, self.ahead(day), paths, df, skew)
            yield pool.copy()
            for _ in range(_DAYS_A_POOL - 1):
                yield pool[rng.permutation(paths)]


def fit_dependence(residuals: Array) -> Dependence:
    """From days x assets standardised residuals, in which NaN marks a day that says nothing of an asset."""
    size = _root_mean_square(residuals)
    long_run, tamed = shrunk_correlation(unit_free(residuals / size)), _tamed(residuals / size)
    tamed_size = _root_mean_square(tamed)
    reaction = _reaction(tamed / tamed_size, long_run)
    return Dependence(
        long_run, reaction, _PERSISTENCE, Market.fit(tamed / tamed_size, long_run), size, tamed_size
    )


def _root_mean_square(values: Array) -> Array:
    size = np.sqrt(np.nansum(np.square(values), axis=0) / np.maximum(np.sum(~np.isnan(values), axis=0), 1))
    return np.where(size > 0, size, 1.0)


def _tamed(residuals: Array) -> Array:
    """One company's wild day would otherwise set its correlations for months."""
    return _WILDEST * np.tanh(unit_free(residuals) / _WILDEST)


def _reaction(residuals: Array, long_run: Array) -> float:
    """Its posterior mean, by the likelihood of each asset with its closest, which costs little for many assets."""
    closest = np.argmax(np.abs(long_run) - 2 * np.eye(len(long_run)), axis=1)
    pairs = {(min(pair), max(pair)) for pair in enumerate(closest.tolist()) if pair[0] != pair[1]}
    fit = np.zeros(len(_REACTIONS))
    for a, b in sorted(pairs):
        x, y = residuals[~np.isnan(residuals[:, a] + residuals[:, b])][:, [a, b]].T
        usual = np.array([[1.0], [1.0], [long_run[a, b]]])
        news = np.array([x * x, y * y, x * y]) - usual
        for k, reaction in enumerate(_REACTIONS if len(x) else ()):
            xx, yy, xy = usual + lfilter([0, reaction], [1, reaction - _PERSISTENCE], news)
            rho = xy / np.sqrt(xx * yy)
            rest = np.maximum(1 - rho**2, 1e-12)
            distance = x**2 + (y - rho * x) ** 2 / rest
            fit[k] -= np.sum(np.log(rest) + (COPULA_DF + 2) * np.log1p(distance / (COPULA_DF - 2))) / 2
    # Pairs share their days, so many of them are not as many witnesses.
    chances = softmax(fit / math.sqrt(max(len(pairs), 1)) + np.log(_REACTION_PRIOR))
    return float(chances @ _REACTIONS)
