"""Losses and tests of forecasts."""

import numpy as np
from scipy import stats
from scipy.special import xlogy

from shmbs_model.base.compiled import Array

_FEWEST_DAYS = 10


def quantile_loss(actual: Array, quantile: Array, level: float) -> float:
    return float(np.mean((actual - quantile) * (level - (actual < quantile))))


def _bernoulli(hits: Array, chance: float | None = None) -> float:
    """The log likelihood at `chance`, or at its best."""
    if not len(hits):
        return 0.0
    chance = float(hits.mean()) if chance is None else chance
    return float(xlogy(hits.sum(), chance) + xlogy(len(hits) - hits.sum(), 1 - chance))


def kupiec(hits: Array, level: float) -> float:
    """The p-value for "breaches come at the stated rate"."""
    return float(stats.chi2.sf(2 * (_bernoulli(hits) - _bernoulli(hits, level)), 1))


def christoffersen(hits: Array, level: float) -> float:
    """The p-value for "breaches come at the stated rate, and one does not make the next likelier"."""
    before, after = hits[:-1], hits[1:]
    clustering = _bernoulli(after[before]) + _bernoulli(after[~before]) - _bernoulli(after)
    return float(stats.chi2.sf(2 * (_bernoulli(hits) - _bernoulli(hits, level) + clustering), 2))


def diebold_mariano(gains: Array) -> tuple[float, float]:
    """The statistic, and the one-sided p-value for a mean gain above 0, with a Newey-West variance."""
    from arch.covariance.kernel import Bartlett

    days = len(gains)
    if days < _FEWEST_DAYS or np.ptp(gains) == 0:
        return np.nan, np.nan
    variance = Bartlett(gains, bandwidth=int(4 * (days / 100) ** (2 / 9))).cov.long_run
    statistic = float(gains.mean() / np.sqrt(np.asarray(variance).item() / days))
    return statistic, float(stats.t.sf(statistic, days - 1))


def holm(p_values: Array) -> Array:
    """P-values that allow for how many there are. NaN is no test."""
    adjusted = np.full(p_values.size, np.nan)
    flat = p_values.ravel()
    order = np.argsort(flat)[: np.isfinite(flat).sum()]
    adjusted[order] = np.minimum(np.maximum.accumulate(flat[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted.reshape(p_values.shape)
