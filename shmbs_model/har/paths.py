"""Runs HAR and HAR-GARCH forward, for forecasts and for simulation."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.regimes.hysteresis import advance_paths


class HarDraws(NamedTuple):
    """Parameters in the series' own units, one set for each draw. HAR has alpha = beta = 0."""

    phi: Array  # draws x regimes x terms
    garch: Array  # draws x regimes x (omega, alpha, beta)
    threshold: Array
    delay: Array
    df: Array

    @classmethod
    def of(cls, values: Mapping[str, Array]) -> "HarDraws":
        omega = values["omega"] if "omega" in values else values["noise_var"]
        garch = np.stack([omega, *(values.get(name, 0 * omega) for name in ("alpha", "beta"))], axis=-1)
        df = values.get("df", np.full(len(omega), np.inf))
        return cls(values["phi"], garch, values["threshold"], values["delay"], df)

    def take(self, places: Array) -> "HarDraws":
        return HarDraws(*(values[places] for values in self))


class Start(NamedTuple):
    """Each path on its first day."""

    recent: Array  # paths x earlier days of the series, newest first
    drivers: Array  # the same of the driver
    regime: Array
    variance: Array


def run_paths(
    rng: np.random.Generator,
    draws: HarDraws,
    start: Start,
    days: int,
    next_driver: Callable[[], Array] | None = None,
) -> tuple[Array, Array]:
    """Values and regimes, paths x days, with one draw for each path. The series drives itself by default."""
    recent, drivers, regime, variance = (np.array(part) for part in start)
    count, order = len(regime), draws.phi.shape[2] - 1
    each, states = np.arange(count), regime[:, None].astype(bool)
    values, regimes = np.empty((count, days)), np.empty((count, days), np.int8)
    for day in range(days):
        noise = rng.standard_normal(count)
        if np.isfinite(draws.df).all():
            noise *= np.sqrt((draws.df - 2) / rng.chisquare(draws.df))
        shock, phi = np.sqrt(variance) * noise, draws.phi[each, regime]
        values[:, day], regimes[:, day] = (
            phi[:, 0] + np.sum(phi[:, 1:] * recent[:, :order], axis=1) + shock,
            regime,
        )

        recent = np.column_stack([values[:, day], recent[:, :-1]])
        drivers = np.column_stack([next_driver() if next_driver else values[:, day], drivers[:, :-1]])
        driver = drivers[each, draws.delay - 1][None]
        advance_paths(driver <= draws.threshold[:, 0], driver > draws.threshold[:, 1], states, regime, 1)
        omega, alpha, beta = draws.garch[each, regime].T
        variance = omega + alpha * shock**2 + beta * variance
    return values, regimes
