"""The models to beat. None of them reads D."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.signal import lfilter

from shmbs_model.backtest.protocol import Outcome, Window
from shmbs_model.base.compiled import Array
from shmbs_model.risk.predictive import Predictive
from shmbs_model.volatility.garch import Garch, GarchSpec, fit_garch

_LIMIT = 0.95  # of the AR and MA coefficients
_ROUNDS = 3


@dataclass(frozen=True)
class Constant:
    """Zero or the training days' mean, with a normal spread."""

    name: str

    def forecast(self, window: Window) -> Outcome:
        level = window.train.mean() * (self.name == "mean")
        fitted, mean = (part.fillna(0) * 0 + level for part in (window.train, window.test))
        return Outcome(Predictive.of(mean, np.sqrt(np.square(window.train - level).mean())), fitted)


@dataclass(frozen=True)
class ArmaGarch:
    """AR(1) or ARMA(1,1) with GARCH errors, by maximum likelihood, one asset at a time."""

    name: str
    spec: GarchSpec
    has_moving_average: bool = False

    def forecast(self, window: Window) -> Outcome:
        forecasts, fitted = [], {}
        for asset in window.train.columns:
            train, test = window.train[asset].dropna(), window.test[asset].dropna()
            terms, garch = self.fit(train.to_numpy(), asset)
            whole = pd.concat([train, test])
            shocks = innovations(whole.to_numpy(), terms, train.mean())
            carried = terms[0] * (whole - train.mean()) + terms[1:].sum() * shocks
            mean = (carried.shift(fill_value=0.0) + train.mean() + garch.mean * garch.scale).to_frame()
            sd = garch.filter(shocks)[1][len(train) : -1, None]
            forecasts.append(Predictive.of(mean.iloc[len(train) :], sd, garch.df, garch.skew))
            fitted[asset] = mean[asset].iloc[: len(train)]
        return Outcome(forecasts, pd.DataFrame(fitted))

    def fit(self, returns: Array, asset: str) -> tuple[Array, Garch]:
        """`arch` has no moving average, so the mean's terms and the GARCH step are maximised in turn."""
        terms, centre = np.zeros(1 + self.has_moving_average), float(returns.mean())
        for _ in range(_ROUNDS):
            garch = fit_garch(innovations(returns, terms, centre), self.spec, asset)
            bounds = [(-_LIMIT, _LIMIT)] * len(terms)
            terms = minimize(_misfit, terms, (returns, centre, garch), method="SLSQP", bounds=bounds).x
        return terms, fit_garch(innovations(returns, terms, centre), self.spec, asset)


def innovations(returns: Array, terms: Array, centre: float) -> Array:
    """e in (y - centre)[t] = phi (y - centre)[t-1] + e[t] + theta e[t-1]. `terms` is phi, then theta if any."""
    return lfilter([1.0, -terms[0]], [1.0, *terms[1:]], returns - centre)


def _misfit(terms: Array, returns: Array, centre: float, garch: Garch) -> float:
    standard, sd = garch.filter(innovations(returns, terms, centre))
    return float(np.sum(np.log(sd[:-1] / garch.scale) - garch.errors.log_density(standard)))
