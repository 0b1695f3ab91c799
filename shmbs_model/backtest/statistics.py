"""Losses and tests of forecasts."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import chdtrc, eval_sh_legendre, xlogy

from shmbs_model.base.compiled import Array

BASEL_DAYS = 250
_FEWEST_DAYS = 10
_FEWEST_BLOCKS = 5  # of a bootstrap
_SMOOTH_TERMS = 4  # place, spread, skew and tails
_EXCESS_SHAPE = 0.5  # a gamma with this shape varies as much as the excess losses of a t with 4 degrees


def pinball(actual: Array, quantile: Array, level: float) -> Array:
    return (actual - quantile) * (level - (actual < quantile))


def quantile_loss(actual: Array, quantile: Array, level: float) -> float:
    return float(np.mean(pinball(actual, quantile, level)))


def qlike(errors: Array, sd: Array) -> Array:
    """A loss for variances that is least at the true one, whatever the shape of the errors."""
    return np.square(errors / sd) + 2 * np.log(sd)


def _bernoulli(hits: Array, chance: float | None = None) -> float:
    """The log likelihood at `chance`, or at its best."""
    if not len(hits):
        return 0.0
    chance = float(hits.mean()) if chance is None else chance
    return float(xlogy(hits.sum(), chance) + xlogy(len(hits) - hits.sum(), 1 - chance))


def _chi2_beyond(statistic: float, df: int) -> float:
    return float(chdtrc(df, max(statistic, 0.0)))


def kupiec(hits: Array, level: float) -> float:
    """The p-value for "breaches come at the stated rate"."""
    return _chi2_beyond(2 * (_bernoulli(hits) - _bernoulli(hits, level)), 1)


def christoffersen(hits: Array, level: float) -> float:
    """The p-value for "breaches come at the stated rate, and one does not make the next likelier"."""
    before, after = hits[:-1], hits[1:]
    clustering = _bernoulli(after[before]) + _bernoulli(after[~before]) - _bernoulli(after)
    return _chi2_beyond(2 * (_bernoulli(hits) - _bernoulli(hits, level) + clustering), 2)


def too_often(hits: Array, level: float) -> float:
    """The exact p-value for "breaches come at no more than the stated rate"."""
    return float(stats.binom.sf(hits.sum() - 1, len(hits), level))


def basel_zone(breaches: int, days: int) -> str:
    """For a 1% value at risk. In 250 days, green is up to 4 breaches and red is 10 or more."""
    chance = stats.binom.cdf(breaches, days, 0.01)
    return "green" if chance < 0.95 or not breaches else "yellow" if chance < 0.9999 else "red"


def excess_losses(loss: Array, value_at_risk: Array, shortfall: Array) -> Array:
    """Each loss beyond the value at risk, over the one forecast. Right forecasts give a mean of the level."""
    return np.maximum(loss - value_at_risk, 0) / np.maximum(shortfall - value_at_risk, 1e-6 * abs(shortfall))


def shortfall_test(excess: Array, level: float) -> float:
    """The p-value for "the expected shortfall is large enough", from `excess_losses`.

    Their sum grows with both the number and the depth of the breaches. It is far from normal in any usual
    sample, so it is held to a binomial number of gammas.
    """
    if not excess.any():
        return 1.0
    counts = np.arange(1, len(excess) + 1)
    beyond = stats.gamma.sf(excess.sum(), counts * _EXCESS_SHAPE, scale=1 / _EXCESS_SHAPE)
    return float(stats.binom.pmf(counts, len(excess), level) @ beyond)


def pit_test(pit: Array) -> float:
    """The p-value for "the whole distribution is right": Neyman's smooth test that `pit` is uniform."""
    orders = np.arange(1, _SMOOTH_TERMS + 1)
    means = eval_sh_legendre(orders, pit[:, None]).mean(axis=0)
    return _chi2_beyond(len(pit) * (2 * orders + 1) @ np.square(means), _SMOOTH_TERMS)


def without_overlap(test: Callable[..., float], horizon: int, values: Array, *arguments: float) -> float:
    """A test of independent days, for spans that overlap: run on each set of spans that do not, with Bonferroni."""
    sets = range(min(horizon, len(values)))
    return min(1.0, len(sets) * min(test(values[first::horizon], *arguments) for first in sets))


def diebold_mariano(gains: Array, horizon: int = 1) -> tuple[float, float]:
    """The statistic, and the one-sided p-value for a mean gain above 0, with a Newey-West variance."""
    from arch.covariance.kernel import Bartlett

    days = len(gains)
    if days < _FEWEST_DAYS * horizon or np.ptp(gains) == 0:
        return np.nan, np.nan
    # The kernel's weights fall with the lag, so it must reach well past the overlap to take it in.
    bandwidth = int(4 * (days / 100) ** (2 / 9)) + 3 * (horizon - 1)
    variance = Bartlett(gains, bandwidth=bandwidth).cov.long_run
    statistic = float(gains.mean() / np.sqrt(np.asarray(variance).item() / days))
    return statistic, float(stats.t.sf(statistic, days / horizon - 1))


def holm(p_values: Array) -> Array:
    """P-values that allow for how many there are. NaN is no test."""
    adjusted = np.full(p_values.size, np.nan)
    flat = p_values.ravel()
    order = np.argsort(flat)[: np.isfinite(flat).sum()]
    adjusted[order] = np.minimum(np.maximum.accumulate(flat[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted.reshape(p_values.shape)


def confidence_set(losses: pd.DataFrame, horizon: int = 1) -> pd.Series:
    """Each model's p-value for "it is among the best", from days x models losses, on the days that all have."""
    from arch.bootstrap import MCS

    shared = losses.dropna(axis=1, how="all").dropna()
    block = max(round(len(shared) ** (1 / 3)), 2 * horizon)
    if shared.shape[1] < 2 or len(shared) < _FEWEST_BLOCKS * max(block, _FEWEST_DAYS):
        return pd.Series(np.nan, losses.columns)
    # Models with the same losses have no difference to bootstrap, so the first stands for them all.
    twins = {
        name: next(other for other in shared if np.allclose(shared[other], own, rtol=1e-9, atol=0))
        for name, own in shared.items()
    }
    distinct = shared[list(dict.fromkeys(twins.values()))]
    p_values = pd.Series(1.0, distinct.columns)
    if distinct.shape[1] > 1:
        found = MCS(distinct, size=0.1, block_size=block, seed=0)
        found.compute()
        p_values = found.pvalues["Pvalue"]
    return pd.Series(twins).map(p_values).reindex(losses.columns)
