"""Draws from the model, for studies of how well it recovers what is known."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from connectors.base.atomic import atomic_path
from connectors.files.writing import write_table
from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ModelSettings, SimulationSettings
from shmbs_model.har.paths import HarDraws, Start, run_paths
from shmbs_model.mcmc.chains import seeded
from shmbs_model.regimes.hysteresis import Quantiles, Switch, advance_paths, known_in, lagged, votes_needed
from shmbs_model.regimes.rules import SIGNALS, RegimeIndicator, find_indicator, indicator_name
from shmbs_model.risk.predictive import long_table
from shmbs_model.volatility.skew_t import SkewT

# The paper's simulation. Further series repeat these three.
_AUTOREGRESSIONS = [(0.6, -0.8, 0.5), (0.8, -0.6, 0.5), (0.5, 0.3, -0.7)]
_RHOS = [0.6, 0.5, 0.5]
_BETA = np.array([[2.0, 0.0, 1.5], [-1.5, 4.0, 0.0]])
_VARIANCES = {"level_var": 0.02, "slope_var": 0.05, "season_var": 0.02, "obs_var": 0.55}
_HARD_NOISE_VAR, _SEASON, _WARM_UP = 0.5, 4, 200

_GARCH = {"daily_sd": 0.01, "alpha": 0.07, "beta": 0.88, "df": 8.0, "correlation": 0.4}
_HAR: dict[str, dict[str, Any]] = {
    "har": {"phi": [[-0.2, 0.6], [0.3, -0.4]], "noise_var": [0.5, 1.0], "threshold": [-0.4, 0.5], "delay": 2},
    "har-garch": {
        **{"phi": [[-0.1, 0.4], [0.2, -0.3]], "threshold": [-0.3, 0.4], "delay": 2},
        **{"omega": [0.05, 0.15], "alpha": [0.08, 0.18], "beta": [0.8, 0.7], "df": 7.0},
    },
}
_FIRST_DAY = "2015-01-05"


@dataclass(frozen=True)
class Simulation:
    returns: pd.DataFrame
    hard: pd.DataFrame | None  # the paper's design alone; otherwise it comes from the GARCH step
    soft: pd.DataFrame | None
    regime: pd.Series
    truth: dict[str, Any]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write files that `softinfo fit --returns` reads, the true regimes, and truth.json."""
        target = Path(folder)
        target.mkdir(parents=True, exist_ok=True)
        wide = {"returns": self.returns, "hard": self.hard, "regimes": self.regime.to_frame()}
        for name, frame in wide.items():
            if frame is not None:
                write_table(frame.reset_index(), target / f"{name}.csv")
        if self.soft is not None:
            write_table(long_table(self.soft.index, self.soft.columns, d=self.soft), target / "index.csv")
        with atomic_path(target / "truth.json") as scratch:
            scratch.write_text(json.dumps(self.truth, indent=2), encoding="utf-8")


def simulate(regime: Any = "I", **options: Any) -> Simulation:
    """Draw from the model under any regime indicator. The keywords are `SimulationSettings`' fields."""
    settings = seeded(SimulationSettings.from_mapping(options))
    rng, indicator = np.random.default_rng(settings.seed), find_indicator(regime)
    if settings.design.startswith("har"):
        return _har_simulation(rng, settings)
    shape = (settings.days, settings.series)
    soft = rng.standard_normal(shape)
    truth: dict[str, Any] = {"regime": indicator_name(regime), **settings.to_mapping()}
    hard = None
    if settings.design == "paper":
        del truth["effect"]
        rho = np.resize(_RHOS, settings.series)
        returns, hard, path = _paper_series(rng, indicator, soft, settings.levels, rho)
        truth |= {
            "beta": _BETA.tolist(),
            **_VARIANCES,
            "rho": rho.tolist(),
            "slope_mean": 0.0,
            "season": _SEASON,
        }
    else:
        returns, path = garch_returns(rng, indicator, soft, settings.levels, settings.effect)
        truth |= {"garch": _GARCH}
    days = simulated_days(settings.days)
    names = [f"y{i + 1}" for i in range(settings.series)]
    return Simulation(
        returns=pd.DataFrame(returns, days, names),
        hard=None if hard is None else pd.DataFrame(hard, days, names),
        soft=pd.DataFrame(soft, days, names),
        regime=pd.Series(path, days, name="regime"),
        truth=truth,
    )


def _har_simulation(rng: np.random.Generator, settings: SimulationSettings) -> Simulation:
    truth = _HAR[settings.design]
    single = {name: np.array([value]) for name, value in truth.items()}
    nothing = np.zeros((1, truth["delay"]))
    start = Start(nothing, nothing, np.zeros(1, np.int8), np.ones(1))
    values, regimes = run_paths(rng, HarDraws.of(single), start, settings.days + _WARM_UP)
    days = simulated_days(settings.days)
    return Simulation(
        returns=pd.DataFrame({"y": values[0, _WARM_UP:]}, days),
        hard=None,
        soft=None,
        regime=pd.Series(regimes[0, _WARM_UP:], days, name="regime"),
        truth={"design": settings.design, "days": settings.days, "seed": settings.seed, **truth},
    )


def simulated_days(count: int) -> pd.DatetimeIndex:
    return pd.bdate_range(_FIRST_DAY, periods=count, name="date")


def _switch(indicator: RegimeIndicator, values: dict[str, Array], samples: dict[str, Array]) -> Switch:
    signals = [name for name in SIGNALS if name in indicator.signals]
    return Switch(
        indicator,
        {name: values[name] for name in signals},
        {name: Quantiles.of(samples[name]) for name in signals},
        votes_needed(ModelSettings.quorum, samples["soft"].shape[1]),
    )


def _paper_series(
    rng: np.random.Generator,
    indicator: RegimeIndicator | None,
    soft: Array,
    levels: tuple[float, float],
    rho: Array,
) -> tuple[Array, Array, Array]:
    days, series = soft.shape

    def filtered(denominators: list[Any], variance: float, length: int = days) -> Array:
        noise = rng.normal(0, np.sqrt(variance), (series, length))
        return np.column_stack(
            [lfilter([1.0], denominators[i % len(denominators)], noise[i]) for i in range(series)]
        )

    longer = filtered([[1, *-np.array(phi)] for phi in _AUTOREGRESSIONS], _HARD_NOISE_VAR, days + _WARM_UP)
    hard = longer[_WARM_UP:]
    path = np.zeros(days, np.int8)
    if indicator:
        signals = {"hard": hard, "soft": soft}
        switch = _switch(indicator, {name: lagged(value, 1) for name, value in signals.items()}, signals)
        path = switch.path(np.array([levels] * len(switch.values)))[:-1]
    lags = np.stack([longer[_WARM_UP - lag : -lag] for lag in (1, 2, 3)], axis=-1)
    slope = filtered([[1, -value] for value in rho], _VARIANCES["slope_var"])
    level = slope.cumsum(axis=0) - slope + filtered([[1, -1]], _VARIANCES["level_var"])
    season = filtered([np.ones(_SEASON)], _VARIANCES["season_var"])
    noise = rng.normal(0, np.sqrt(_VARIANCES["obs_var"]), (days, series))
    return level + season + np.einsum("tik,tk->ti", lags, _BETA[path]) + noise, hard, path


def garch_returns(
    rng: np.random.Generator,
    indicator: RegimeIndicator | None,
    soft: Array,
    levels: tuple[float, float],
    effect: float,
) -> tuple[Array, Array]:
    """Returns whose own lag has the coefficient `effect` in regime 0 and `-effect` in regime 1, and the regimes."""
    days, series = soft.shape
    df, alpha, beta, correlation = (_GARCH[name] for name in ("df", "alpha", "beta", "correlation"))
    common, own = rng.standard_normal((days, 1)), rng.standard_normal((days, series))
    shocks = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
    shocks *= np.sqrt((df - 2) / rng.chisquare(df, (days, 1)))
    errors = SkewT(np.array(df), np.array(0.0)).quantile(np.linspace(0.0001, 0.9999, 1001))
    samples = {"hard": np.tile(errors[:, None], series), "soft": soft}
    switch = _switch(indicator, samples, samples) if indicator else None

    returns, path = np.zeros((days + 1, series)), np.zeros(days, np.int8)
    variance, states, regime = np.ones(series), np.zeros((1, series), bool), np.zeros(1, np.int8)
    for t in range(days):
        path[t] = regime[0]
        shock = np.sqrt(variance) * shocks[t]
        returns[t + 1] = (-effect if path[t] else effect) * returns[t] + shock
        if switch:
            today = {"hard": returns[t + 1] * np.sqrt((1 - effect**2) / variance), "soft": soft[t]}
            values = {name: today[name][None] for name in switch.values}
            fired = switch.fire(np.array([levels] * len(values)), values, known_in(values))
            advance_paths(*fired, states, regime, switch.needed)
        variance = 1 - alpha - beta + alpha * shock**2 + beta * variance
    return returns[1:] * _GARCH["daily_sd"], path
