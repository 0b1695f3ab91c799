"""The models to beat. None of them reads D or the news."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.signal import lfilter

from shmbs_model.backtest.protocol import Outcome, Window
from shmbs_model.backtest.rows import Resampled
from shmbs_model.base.compiled import Array
from shmbs_model.risk.predictive import Predictive
from shmbs_model.volatility.correlation import fit_dependence
from shmbs_model.volatility.garch import Garch, GarchSpec, fit_garch

SHRUNK_GJR = GarchSpec("gjr", "skewt", shrinkage=1.0)
_LIMIT = 0.95  # of the AR and MA coefficients
_ROUNDS = 3
_DECAY = 0.94  # RiskMetrics' value for daily returns


@dataclass(frozen=True)
class Constant:
    """Zero or the training days' mean, with a normal spread."""

    name: str

    def forecast(self, window: Window) -> Outcome:
        level = window.train.mean() * (self.name == "mean")
        fitted, mean = (part.fillna(0) * 0 + level for part in (window.train, window.test))
        sd = np.sqrt(np.square(window.train - level).mean())

        def paths(horizon: int, count: int) -> Iterator[Array]:
            errors = (window.train - level).fillna(0).to_numpy()
            noise = _normal_noise(window, horizon, count) @ _root(errors.T @ errors, sd.to_numpy())
            return itertools.repeat(level.to_numpy() + noise)

        return Outcome(Predictive.of(mean, sd), fitted, paths=paths)


@dataclass(frozen=True)
class RiskMetrics:
    """A mean of zero and normal errors, with an exponentially weighted covariance that holds over the horizon."""

    name: str

    def forecast(self, window: Window) -> Outcome:
        returns, first = pd.concat([window.train, window.test]), len(window.train)
        squares = pd.concat([np.square(window.train).mean().to_frame().T, np.square(returns)])
        variance = squares.ewm(alpha=1 - _DECAY, adjust=False, ignore_na=True).mean()
        sd = np.sqrt(variance.to_numpy()[first:-1])

        def paths(horizon: int, count: int) -> Iterator[Array]:
            noise, days = _normal_noise(window, horizon, count), returns.fillna(0).to_numpy()
            moments = days[:first].T @ days[:first] / first
            for place, day in enumerate(days):
                if place >= first:
                    yield noise @ _root(moments, sd[place - first])
                moments = _DECAY * moments + (1 - _DECAY) * np.outer(day, day)

        return Outcome(Predictive.of(window.test.fillna(0) * 0, sd), window.train * 0, paths=paths)


def _normal_noise(window: Window, horizon: int, count: int) -> Array:
    """One set serves every day of the window."""
    return np.random.default_rng(window.seed).standard_normal((count, horizon, window.train.shape[1]))


def _root(moments: Array, sd: Array) -> Array:
    """What gives rows of independent noise the correlation of `moments`, which may be singular, and this sd."""
    size = np.sqrt(np.diagonal(moments))
    variances, directions = np.linalg.eigh(moments / np.outer(size, size))
    return (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T * sd


class _Filtered(NamedTuple):
    """One asset's ARMA-GARCH, run over a window. The arrays have a value for each day, trading or not."""

    terms: Array
    centre: float
    garch: Garch  # as it moves paths on
    mean: Array
    sd: Array
    residuals: Array


@dataclass(frozen=True)
class ArmaGarch:
    """A constant, AR(1) or ARMA(1,1) mean with GARCH errors, by maximum likelihood, one asset at a time.

    Joint paths take their correlation from the moving correlation of the standardised residuals.
    """

    name: str
    spec: GarchSpec
    has_moving_average: bool = False
    has_lag: bool = True

    def forecast(self, window: Window) -> Outcome:
        assets, first = self.filtered(window), len(window.train)
        mean, sd, residuals = _side_by_side(assets)
        df, skew = np.array([(asset.garch.df, asset.garch.skew) for asset in assets]).T

        def paths(horizon: int, count: int) -> Iterator[Array]:
            rng = np.random.default_rng(window.seed)
            days = fit_dependence(residuals[:first]).follow(residuals, first)
            for day, correlation in zip(range(first, len(residuals)), days, strict=False):
                shocks = correlation.shocks(rng, count, df, skew)
                yield _garch_paths(assets, day, np.stack(list(itertools.islice(shocks, horizon)), axis=1))

        means = pd.DataFrame(mean[first:], window.test.index, window.test.columns)
        return Outcome(Predictive.of(means, sd[first:], df, skew), _fitted(window, mean), paths=paths)

    def filtered(self, window: Window) -> list[_Filtered]:
        assets = []
        for name, column in pd.concat([window.train, window.test]).items():
            train, trades = window.train[name].dropna().to_numpy(), column.notna().to_numpy()
            (terms, garch), centre = self.fit(train, str(name)), self._centre(train)
            returns = column.to_numpy()[trades]
            shocks = innovations(returns, terms, centre)
            standard, sd = garch.filter(shocks)
            carried = np.append(0.0, terms[0] * (returns - centre) + terms[1:].sum() * shocks)
            known = np.cumsum(trades) - trades  # how many returns come before each day
            residuals = np.where(trades, np.append(standard, np.nan)[known], np.nan)
            mean = carried[known] + centre + garch.mean * garch.scale
            assets.append(_Filtered(terms, centre, garch.for_paths(garch.errors), mean, sd[known], residuals))
        return assets

    def fit(self, returns: Array, asset: str) -> tuple[Array, Garch]:
        """`arch` has no moving average, so the mean's terms and the GARCH step are maximised in turn."""
        terms, centre = np.zeros(1 + self.has_moving_average), self._centre(returns)
        for _ in range(_ROUNDS * self.has_lag):
            garch = fit_garch(innovations(returns, terms, centre), self.spec, asset)
            bounds = [(-_LIMIT, _LIMIT)] * len(terms)
            terms = minimize(_misfit, terms, (returns, centre, garch), method="SLSQP", bounds=bounds).x
        return terms, fit_garch(innovations(returns, terms, centre), self.spec, asset)

    def _centre(self, returns: Array) -> float:
        """Without a lag the GARCH step finds the whole mean, so that shrinkage reaches it too."""
        return float(returns.mean()) * self.has_lag


@dataclass(frozen=True)
class FilteredHistory:
    """Filtered historical simulation: past days' standardised residuals, at today's volatility.

    Whole days are drawn, which keeps how the assets moved together. The history is as long as the training days,
    and rolls on through the test days.
    """

    name: str

    def forecast(self, window: Window) -> Outcome:
        assets, first = ArmaGarch(self.name, SHRUNK_GJR, has_lag=False).filtered(window), len(window.train)
        mean, sd, residuals = _side_by_side(assets)
        days = range(first, len(residuals))

        def history(day: int) -> Array:
            """Days x assets. An asset's missing days repeat its other days."""
            rows = residuals[day - first : day].copy()
            for column, earlier in zip(rows.T, residuals[:day].T, strict=True):
                if (missing := np.isnan(column)).any():
                    column[missing] = np.resize(earlier[~np.isnan(earlier)][::-1], missing.sum())
            return rows

        def paths(horizon: int, count: int) -> Iterator[Array]:
            rng = np.random.default_rng(window.seed)
            # One day needs no simulation. Over more, every past day is used equally often.
            picks = np.arange(first * (1 if horizon == 1 else -(-count // first))) % first
            picks = np.column_stack([rng.permutation(picks) for _ in range(horizon)])
            return (_garch_paths(assets, day, history(day)[picks]) for day in days)

        samples = ((mean[day] + sd[day] * history(day)).T for day in days)
        forecasts = Resampled(window.test.index, window.test.columns, samples)
        return Outcome(forecasts, _fitted(window, mean), paths=paths)


def _side_by_side(assets: list[_Filtered]) -> Array:
    """The means, the sds and the residuals, each days x assets."""
    return np.stack([[asset.mean, asset.sd, asset.residuals] for asset in assets], axis=-1)


def _fitted(window: Window, mean: Array) -> pd.DataFrame:
    return pd.DataFrame(mean[: len(window.train)], window.train.index, window.train.columns)


def _garch_paths(assets: list[_Filtered], day: int, shocks: Array) -> Array:
    """Returns from `day` on, from standardised shocks. Both are paths x days x assets."""
    returns = np.empty(shocks.shape[::-1])
    for asset, own_returns, own_shocks in zip(assets, returns, shocks.T, strict=True):
        mean, sd = asset.mean[day], np.full(len(shocks), asset.sd[day])
        drift = asset.garch.mean * asset.garch.scale
        for step, shock in enumerate(own_shocks):
            own_returns[step] = mean + sd * shock
            error = sd * shock + drift
            sd = asset.garch.advance(sd, error)[1]
            carried = asset.terms[0] * (own_returns[step] - asset.centre) + asset.terms[1:].sum() * error
            mean = asset.centre + drift + carried
    return returns.T


def innovations(returns: Array, terms: Array, centre: float) -> Array:
    """e in (y - centre)[t] = phi (y - centre)[t-1] + e[t] + theta e[t-1]. `terms` is phi, then theta if any."""
    return lfilter([1.0, -terms[0]], [1.0, *terms[1:]], returns - centre)


def _misfit(terms: Array, returns: Array, centre: float, garch: Garch) -> float:
    standard, sd = garch.filter(innovations(returns, terms, centre))
    return float(np.sum(np.log(sd[:-1] / garch.scale) - garch.errors.log_density(standard)))
