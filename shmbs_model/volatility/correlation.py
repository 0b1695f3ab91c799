"""Correlation that follows the data: a DCC model around a shrunk long-run matrix.

    Q[t+1] = (1 - persistence) * long_run + reaction * z[t] z[t]' + (persistence - reaction) * Q[t]

The day's correlation is Q scaled to a unit diagonal. z is the standardised residuals.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shmbs_model.base.compiled import Array, unit_free
from shmbs_model.volatility.copula import Copula
from shmbs_model.volatility.shrinkage import as_correlation, shrunk_correlation

_DAYS_A_POOL = 10


@dataclass(frozen=True)
class Dependence:
    """How assets move together, as learned from the training days."""

    long_run: Array
    reaction: float
    persistence: float
    copula: Copula
    size: Array  # each asset's root mean square residual

    def follow(self, residuals: Array, first: int = 0) -> Iterator["Correlation"]:
        """The correlation of each day from `first` to the one after the last, from the days before it."""
        expected = functools.lru_cache(8)(self._given_others)
        moments = self.long_run
        for day, row in enumerate(unit_free(residuals / self.size)):
            if day >= first:
                yield Correlation(self, moments)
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
        yield Correlation(self, moments)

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

    @property
    def matrix(self) -> Array:
        return as_correlation(self.moments)

    def ahead(self, days: int) -> Array:
        """The correlation expected so many days later."""
        kept = self.dependence.persistence**days
        return as_correlation(kept * self.moments + (1 - kept) * self.dependence.long_run)

    def shocks(
        self, rng: np.random.Generator, paths: int, df: Array | float = np.inf, skew: Array | float = 0.0
    ) -> Iterator[Array]:
        """Paths x assets for this day and each later one. Each asset has its own skewed t of variance 1."""
        # Correlation moves slowly, so one pool of draws, dealt afresh each day, serves several days.
        for day in itertools.count(0, _DAYS_A_POOL):
            pool = self.dependence.copula.draw(rng, self.ahead(day), paths, df, skew)
            yield pool.copy()
            for _ in range(_DAYS_A_POOL - 1):
                yield pool[rng.permutation(paths)]


def fit_dependence(residuals: Array) -> Dependence:
    """From days x assets standardised residuals, in which NaN marks a day that says nothing of an asset."""
    count = np.sum(~np.isnan(residuals), axis=0)
    size = np.sqrt(np.nansum(np.square(residuals), axis=0) / np.maximum(count, 1))
    size = np.where(size > 0, size, 1.0)
    return Dependence(shrunk_correlation(unit_free(residuals / size)), 0.035, 0.99, Copula(8.0, -0.15), size)
