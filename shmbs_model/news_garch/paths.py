"""Joint paths of the coming days: everyday moves that assets share, and jumps that are a company's own."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln

from shmbs_model.base.compiled import Array
from shmbs_model.news.outlook import Ahead, Outlook
from shmbs_model.volatility.correlation import Correlation

# A smaller chance joins the everyday variance. As a jump of its own it would break every hedge a little.
_LEAST_CHANCE = 0.02
_LARGEST_SHOCK = 4.0  # in sds, as it feeds the next day's variance
_DFS = 2 + np.geomspace(0.6, 60, 200)


class Sources(NamedTuple):
    """horizon x assets: the variance that is shared, and the chance and variance of a jump of one's own."""

    shared: Array
    chance: Array
    jump: Array

    @classmethod
    def of(cls, outlook: Outlook, origin: int, ahead: Ahead) -> "Sources":
        today = slice(origin, origin + 1)
        mixture, prices = outlook.mixture.rows(today), outlook.of_prices.rows(today)
        shared, chance, own = ahead.everyday.copy(), ahead.chance.copy(), ahead.chance * ahead.jump
        # What the morning's stories add to the chance of a surprise is the company's own too.
        stories = np.maximum(mixture.chances[1, 0] - prices.chances[1, 0], 0)
        added = stories * (mixture.sds[1, 0] ** 2 - mixture.sds[0, 0] ** 2)
        shared[0], chance[0], own[0] = shared[0] - added, chance[0] + stories, own[0] + added
        is_own = chance >= _LEAST_CHANCE
        return cls(shared + own * ~is_own, chance * is_own, own * is_own / chance.clip(_LEAST_CHANCE))


def run_paths(
    rng: np.random.Generator,
    outlook: Outlook,
    origin: int,
    sources: Sources,
    correlation: Correlation,
    count: int,
) -> Array:
    """paths x days x assets of log returns."""
    first, decay = (
        outlook.mixture.rows(slice(origin, origin + 1)),
        outlook.decay["news" if outlook.news_parts else "prices"],
    )
    down, up = np.float32(decay["down"]), np.float32(decay["up"])
    horizon, assets = sources.shared.shape
    shocks = correlation.shocks(rng, count, _everyday_df(outlook, origin), first.skew[0])
    paths, heat = np.empty((count, horizon, assets), np.float32), np.ones((count, assets), np.float32)
    # One draw places a path's results on one day, so that they do not come twice in a week.
    place, reached = rng.random((count, assets), np.float32), np.cumsum(sources.chance, axis=0)
    for day in range(horizon):
        shock = next(shocks).astype(np.float32, copy=False)
        paths[:, day] = first.mean[0] + np.sqrt(heat * sources.shared[day].astype(np.float32)) * shock
        jumping = np.flatnonzero(sources.chance[day])
        rows, columns = np.nonzero(
            (reached[day, jumping] - place[:, jumping]) % 1 < sources.chance[day, jumping]
        )
        columns, df = jumping[columns], first.df[2, 0, jumping[columns]]
        paths[rows, day, columns] += rng.standard_t(df) * np.sqrt(sources.jump[day, columns] * (df - 2) / df)
        if day + 1 < horizon:
            # A GJR step about the expected variance. A foreseen jump is no shock, and does not enter.
            push = np.minimum(shock**2, _LARGEST_SHOCK**2) * np.where(shock < 0, down, up)
            heat = (1 + decay["fast"] * (heat - 1) + heat * (push - push.mean(axis=0))).astype(np.float32)
    return paths


def _everyday_df(outlook: Outlook, origin: int) -> Array:
    """Of the one t that is as peaked as ordinary days and unforeseen surprises are together."""
    today = slice(origin, origin + 1)
    mixture, prices = outlook.mixture.rows(today), outlook.of_prices.rows(today)
    surprise = np.minimum(prices.chances[1, 0], mixture.chances[1, 0] / mixture.chances[:2, 0].sum(axis=0))
    chances, sds = np.array([1 - surprise, surprise]), mixture.sds[:2, 0]
    peaked = (chances * sds * _mean_size(mixture.df[:2, 0])).sum(axis=0) / np.sqrt(
        (chances * sds**2).sum(axis=0)
    )
    return np.asarray(np.interp(np.nan_to_num(peaked, nan=1.0), _mean_size(_DFS), _DFS))


def _mean_size(df: Array) -> Array:
    """The mean absolute value of a t with variance 1."""
    return np.asarray(2 * np.sqrt(df - 2) / (df - 1) * np.exp(-betaln(0.5, df / 2)))
