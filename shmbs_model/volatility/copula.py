"""Joint shocks: assets crash together, and each keeps tails of its own."""

import functools

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import eigh
from scipy.special import ndtr, ndtri

from shmbs_model.base.compiled import Array
from shmbs_model.volatility.skew_t import SkewT

# How often assets crash together. It is fixed, so that no odd asset can move it for the others.
COPULA_DF = 8.0
_JITTER = 1e-11
_KNOTS = 201


def joint_shocks(
    rng: np.random.Generator, correlation: Array, paths: int, df: Array | float, skew: Array | float
) -> Array:
    """Paths x assets. Each asset takes evenly spaced quantiles of its own skewed t, in the copula's order.

    It is a t copula for the market, the first principal component. The rest feels only the square root of a wild
    day's scale, since real spreads between assets have thinner tails than the market.
    """
    assets = len(correlation)
    root = np.linalg.cholesky(correlation + _JITTER * np.eye(assets))
    normal = root @ rng.standard_normal((assets, paths))
    scale = np.sqrt((COPULA_DF - 2) / rng.chisquare(COPULA_DF, paths))
    direction = eigh(correlation, subset_by_index=(assets - 1, assets - 1))[1]
    market = direction @ (direction.T @ normal)
    shocks = market * scale + (normal - market) * np.sqrt(scale / scale.mean())
    for row, own_df, own_skew in zip(
        shocks, np.broadcast_to(df, assets), np.broadcast_to(skew, assets), strict=True
    ):
        row[np.argsort(row)] = _even_quantiles(float(own_df), float(own_skew), paths)
    return np.ascontiguousarray(shocks.T)


@functools.lru_cache(64)
def _even_quantiles(df: float, skew: float, count: int) -> Array:
    """The middles of `count` equally likely ranges. A spline stands in for the slow inverse of the t."""
    scores = ndtri((np.arange(count) + 0.5) / count)
    knots = np.linspace(scores[0], scores[-1], _KNOTS)
    return CubicSpline(knots, SkewT(np.array(df), np.array(skew)).quantile(ndtr(knots)))(scores)
