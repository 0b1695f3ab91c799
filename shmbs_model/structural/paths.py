"""Simulates the coming days from the posterior: states, volatility, predictors and regimes all move on."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array

from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ForecastSettings
from shmbs_model.regimes.hysteresis import Switch, advance_paths, known_in
from shmbs_model.risk.forecast import check_path_count
from shmbs_model.structural.one_step import Forecaster
from shmbs_model.volatility.skew_t import SkewT


def simulate_paths(
    forecaster: Forecaster, settings: ForecastSettings, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Returns of paths x days x assets in the user's units, and each day's chance of regime 1."""
    draws, assets = len(forecaster.systems), len(forecaster.design.unit)
    check_path_count(settings, assets)
    each = -(-settings.paths // draws)
    returns = np.empty((draws, each, settings.horizon, assets))
    regimes = np.empty((draws, settings.horizon))
    for draw, stream in enumerate(rng.spawn(draws)):
        paths = _Paths(forecaster, draw, each, stream)
        for day in range(settings.horizon):
            if day:
                paths.advance(returns[draw, :, day - 1], settings.future)
            returns[draw, :, day], regimes[draw, day] = paths.observe(), paths.regimes.mean()
    return returns.reshape(-1, settings.horizon, assets), regimes.mean(axis=0)


class _Paths:
    """Some paths under one posterior draw, standing on the day to be forecast."""

    def __init__(self, forecaster: Forecaster, draw: int, count: int, rng: np.random.Generator) -> None:
        self._forecaster, self._draw, self._count, self._rng = forecaster, draw, count, rng
        self._design = design = forecaster.design
        mean, covariance = forecaster.last_states[draw]
        self._states = rng.multivariate_normal(mean, covariance, count, method="eigh", check_valid="ignore")
        self.regimes = np.full(count, forecaster.regimes[draw, -1])
        self._garch_sd = np.tile(design.garch_sd[-1], (count, 1)) if design.garches else None
        self._asset_states: Array | None = None
        # The regime reads this draw's own D. The predictors read the index as it is.
        self._blended = {"blended": design.blend.d(forecaster.draws.mix[draw])} if design.blend else {}
        # Each source's latest rows, newest first, each paths x columns.
        depth = max([design.settings.delay, *(predictor.lag for predictor in design.predictors)])
        self._recent = {
            name: [np.broadcast_to(row, (count, len(row))) for row in values[: -depth - 1 : -1]]
            for name, values in (design.sources | self._blended).items()
        }

    @cached_property
    def _switch(self) -> Switch | None:
        return self._forecaster.switch_under(self._draw)

    def observe(self) -> Array:
        design, draws, rng, draw = self._design, self._forecaster.draws, self._rng, self._draw
        values = self._states @ self._forecaster.layout.loadings.T
        beta = draws.beta[draw]
        for k in np.flatnonzero(beta.any(axis=(0, 1))):
            _, source, column, lag = design.predictors[k]
            row = self._recent[source][lag - 1]
            row = np.where(np.isnan(row), design.stand_in(source), row)
            values += beta[self.regimes, :, k] * (row if column is None else row[:, [column]])

        covariance, df = draws.obs_cov[draw], draws.df[draw]
        sd = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        roots = np.linalg.cholesky(covariance) / sd[:, :, None]
        noise = np.einsum("pij,pj->pi", roots[self.regimes], rng.standard_normal(values.shape))
        if self._garch_sd is not None and np.isfinite(df):
            noise *= np.sqrt((df - 2) / rng.chisquare(df, (self._count, 1)))
            noise = SkewT(df, self._forecaster.skew).from_symmetric(noise) * self._garch_sd / design.unit
        return (values + noise * sd[self.regimes]) * design.unit

    def advance(self, returns: Array, future: str) -> None:
        system = self._forecaster.systems[self._draw]
        size = len(system.noise_var)
        transition = coo_array((system.entries, (system.rows, system.columns)), (size, size)).toarray()
        shocks = np.sqrt(system.noise_var) * self._rng.standard_normal(self._states.shape)
        self._states = self._states @ transition.T + shocks
        for name, row in self._next_sources(returns, future).items():
            self._recent[name] = [row, *self._recent[name][:-1]]

        if switch := self._switch:
            levels = self._forecaster.draws.levels[self._draw]
            if self._asset_states is None:
                self._asset_states = np.tile(switch.scan(levels)[1], (self._count, 1))
            due = {name: rows[self._design.settings.delay - 1] for name, rows in self._recent.items()}
            values = {
                name: due["blended" if name == "soft" and self._blended else name] for name in switch.values
            }
            fired = switch.fire(levels, values, known_in(values))
            advance_paths(*fired, self._asset_states, self.regimes, switch.needed)

    def _next_sources(self, returns: Array, future: str) -> dict[str, Array]:
        design, history = self._design, self._design.history
        rows = {"hard": returns}
        if self._garch_sd is not None:
            moved = [g.advance(self._garch_sd[:, i], returns[:, i]) for i, g in enumerate(design.garches)]
            hard, self._garch_sd = (np.column_stack(part) for part in zip(*moved, strict=True))
            rows["hard"] = hard if design.hard_is_degarched else returns
        # One day serves all given inputs and assets, which keeps how they move together.
        days = self._rng.integers(history.training_days, size=self._count)
        days = days if future == "resample" else np.full(self._count, -1)
        given = {role: design.sources[role] for role in history.inputs} | self._blended
        return rows | {name: values[days] for name, values in given.items()}
