"""Correlation rises after the market falls: volatility then comes from the market, and spreads do not keep up."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import softmax

from shmbs_model.base.compiled import Array

_MEMORY = 0.9
_LEVERAGES = np.array([0.0, 0.4, 0.8])  # the last is that of shares and their indices
_MOST_WITNESSES = 3  # assets share their days, so many of them say little more than a few


@dataclass(frozen=True)
class Market:
    """The first principal component of residuals with unit variance."""

    direction: Array
    leverage: float

    @classmethod
    def fit(cls, residuals: Array, long_run: Array) -> "Market":
        variances, directions = np.linalg.eigh(long_run)
        direction = directions[:, -1] * (1 if directions[:, -1].sum() >= 0 else -1) / np.sqrt(variances[-1])
        known, loadings = np.nan_to_num(residuals), long_run @ direction
        market, share = known @ direction, variances[-1] / len(long_run)
        rest = np.square(residuals - np.outer(market, loadings)) / np.maximum(1 - loadings**2, 1e-12)
        rest = np.nansum(rest, axis=1) / np.maximum(np.sum(~np.isnan(rest), axis=1), 1)
        witnesses, fit = min(len(long_run) - 1, _MOST_WITNESSES), []
        for leverage in _LEVERAGES:
            boost = cls(direction, leverage).boosts(residuals)[:-1]
            of_rest = 1 / (share * boost + 1 - share)
            fit.append(_fit(market**2, boost * of_rest) + witnesses * _fit(rest, of_rest))
        return cls(direction, float(softmax(fit) @ _LEVERAGES))

    def boosts(self, residuals: Array) -> Array:
        """What multiplies the market's part of the variance, on each day and the one after the last."""
        # Summed row by row, so that no day's digits depend on how many days there are.
        market = np.append(np.nansum(residuals * self.direction, axis=1), 0.0)
        return np.exp(-self.leverage * lfilter([0, 1 - _MEMORY], [1, -_MEMORY], market))

    def boosted(self, moments: Array, boost: float) -> Array:
        with_market = moments @ self.direction
        return moments + (boost - 1) * np.outer(with_market, with_market) / (with_market @ self.direction)

    @staticmethod
    def faded(boost: float, days: int) -> float:
        return float(boost ** (_MEMORY**days))


def _fit(squares: Array, variances: Array) -> float:
    """The normal log likelihood, at the best common multiple of the variances."""
    return float(-len(squares) * np.log(np.mean(squares / variances) + 1e-300) - np.log(variances).sum()) / 2
