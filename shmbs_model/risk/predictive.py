"""One-day-ahead forecasts of each asset: a mixture, over posterior draws, of skewed t distributions."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.volatility.skew_t import SkewT

TABLE_LEVELS = {"q01": 0.01, "q05": 0.05, "q95": 0.95, "q99": 0.99}


def check_level(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(f"A level must lie between 0 and 1, such as 0.05, not {level!r}.")
    return level


def long_table(days: pd.Index, assets: pd.Index, **columns: Any) -> pd.DataFrame:
    """A row for each day and asset, from values that broadcast to days x assets."""
    flat = {name: np.broadcast_to(value, (len(days), len(assets))).ravel() for name, value in columns.items()}
    return pd.DataFrame({"date": days.repeat(len(assets)), "asset": list(assets) * len(days), **flat})


@dataclass(frozen=True)
class Predictive:
    """`means` and `sds` are draws x days x assets; a model with no parameter uncertainty has one draw.

    `df`, `skew` and `weights` broadcast against them. The draws count equally unless `weights`, which sum to 1
    over the draws, say otherwise. The methods return days x assets arrays.
    """

    days: pd.Index
    assets: pd.Index
    means: Array
    sds: Array
    df: Array | float = np.inf
    skew: Array | float = 0.0
    p_regime: Array | None = None  # by day
    weights: Array | None = None

    def __post_init__(self) -> None:
        if self.weights is not None and (
            np.any(self._weights < 0) or np.any(np.abs(self._weights.sum(axis=0) - 1) > 1e-6)
        ):
            raise InputError("The weights of a mixture must be 0 or more, and sum to 1 over its draws.")

    @classmethod
    def of(cls, mean: pd.DataFrame, sd: Any, df: Any = np.inf, skew: Any = 0.0) -> "Predictive":
        """From days x assets means. `sd` broadcasts against them; `df` and `skew` are one number, or one an asset."""
        sds = np.broadcast_to(np.asarray(sd, dtype=float), mean.shape)
        return cls(
            mean.index,
            mean.columns,
            mean.to_numpy(dtype=float)[None],
            sds[None],
            np.asarray(df),
            np.asarray(skew),
        )

    def mean(self) -> Array:
        return self._mixed(self.means)

    def sd(self) -> Array:
        return np.sqrt(self._mixed(np.square(self.sds) + np.square(self.means - self.mean())))

    def log_density(self, values: Array) -> Array:
        each = self._shape.log_density((values - self.means) / self.sds) - np.log(self.sds)
        return logsumexp(each, axis=0, b=self._weights)

    def cdf(self, values: Array) -> Array:
        return self._mixed(self._shape.cdf((values - self.means) / self.sds))

    def quantile(self, level: float) -> Array:
        each = self.means + self.sds * self._shape.quantile(np.array(check_level(level)))
        low, high, point = each.min(axis=0), each.max(axis=0), self._mixed(each)
        # Newton's method, kept inside a shrinking bracket. A settled value is left alone, so that
        # no day's digits depend on the other days.
        for _ in range(100):
            excess = self.cdf(point) - level
            unsettled = np.abs(excess) > 1e-9 * min(level, 1 - level)
            if not unsettled.any():
                break
            low, high = np.where(excess < 0, point, low), np.where(excess > 0, point, high)
            with np.errstate(all="ignore"):
                step = point - excess / np.exp(self.log_density(point))
            point = np.where(unsettled, np.where((low < step) & (step < high), step, (low + high) / 2), point)
        return point

    def tail_mean(self, level: float) -> Array:
        """The mean of the outcomes below the quantile."""
        standard = (self.quantile(level) - self.means) / self.sds
        below = self.means * self._shape.cdf(standard) + self.sds * self._shape.lower_mean(standard)
        return self._mixed(below) / level

    def table(self) -> pd.DataFrame:
        quantiles = {name: self.quantile(level) for name, level in TABLE_LEVELS.items()}
        chance = 0.0 if self.p_regime is None else self.p_regime[:, None]
        return long_table(
            self.days, self.assets, horizon=1, mean=self.mean(), sd=self.sd(), **quantiles, p_regime=chance
        )

    def select(self, days: slice) -> "Predictive":
        chance = None if self.p_regime is None else self.p_regime[days]
        by_day = {
            name: values[..., days, :]
            for name in ("means", "sds", "df", "skew", "weights")
            if np.shape(values := getattr(self, name))[-2:-1] == (len(self.days),)
        }
        return dataclasses.replace(self, days=self.days[days], p_regime=chance, **by_day)

    def last_day(self) -> "Predictive":
        return self.select(slice(-1, None))

    def _mixed(self, each: Array) -> Array:
        return each.mean(axis=0) if self.weights is None else np.sum(each * self._weights, axis=0)

    @property
    def _weights(self) -> Array:
        shape = np.broadcast_shapes(self.means.shape, self.sds.shape)
        return np.broadcast_to(1 / shape[0] if self.weights is None else self.weights, shape)

    @cached_property
    def _shape(self) -> SkewT:
        return SkewT(np.asarray(self.df), np.asarray(self.skew))
