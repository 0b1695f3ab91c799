"""Joint shocks: assets crash together, and each keeps tails of its own."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr, ndtri

from shmbs_model.base.compiled import Array
from shmbs_model.volatility.skew_t import SkewT

_KNOTS = 201


@dataclass(frozen=True)
class Copula:
    """A t copula whose first principal component, the market, is skewed."""

    df: float
    skew: float

    def draw(
        self, rng: np.random.Generator, correlation: Array, paths: int, df: Array | float, skew: Array | float
    ) -> Array:
        """Paths x assets. Each asset takes evenly spaced quantiles of its own skewed t, in the copula's order."""
        assets = len(correlation)
        variances, directions = np.linalg.eigh(correlation)
        directions *= np.where(directions.sum(axis=0) < 0, -1, 1)
        parts = rng.standard_normal((assets, paths)) * np.sqrt((self.df - 2) / rng.chisquare(self.df, paths))
        parts[-1, np.argsort(parts[-1])] = _even_quantiles(self.df, self.skew, paths)
        root = directions * np.sqrt(np.maximum(variances, 0))
        shocks = root @ parts
        for row, own_df, own_skew in zip(shocks, *np.broadcast_arrays(df, skew, variances)[:2], strict=True):
            row[np.argsort(row)] = _even_quantiles(float(own_df), float(own_skew), paths)
        return np.ascontiguousarray(shocks.T)


@functools.lru_cache(64)
def _even_quantiles(df: float, skew: float, count: int) -> Array:
    """The middles of `count` equally likely ranges. A spline stands in for the slow inverse of the t."""
    scores = ndtri((np.arange(count) + 0.5) / count)
    knots = np.linspace(scores[0], scores[-1], _KNOTS)
    return CubicSpline(knots, SkewT(np.array(df), np.array(skew)).quantile(ndtr(knots)))(scores)
