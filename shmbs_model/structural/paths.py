"""Simulates the coming days from the posterior: states, volatility, predictors and regimes all move on.

Arrays are draws x paths of each draw x ..., so that all paths take a day's step at once.
"""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ForecastSettings
from shmbs_model.mcmc.draws import thinned
from shmbs_model.regimes.hysteresis import Switch, advance_paths, known_in, scan
from shmbs_model.regimes.rules import Fired
from shmbs_model.risk.forecast import check_path_count
from shmbs_model.structural.one_step import Forecaster
from shmbs_model.volatility.correlation import Correlation

_PATHS_A_DRAW, _FEWEST_DRAWS = 40, 50


def simulate_paths(
    forecaster: Forecaster, settings: ForecastSettings, origins: range, seed: int
) -> Iterator[tuple[Array, Array]]:
    """From each origin: returns of paths x days x assets in the user's units, and each day's chance of regime 1."""
    history, noise = forecaster.design.history, forecaster.noise
    check_path_count(settings, len(history.assets))
    draws = _Draws(forecaster, settings.paths)
    correlations: Iterator[Correlation | None] = itertools.repeat(None)
    if noise:
        daily = noise.dependence.follow(noise.residuals, origins.start)
        correlations = itertools.islice(daily, 0, None, origins.step)
    is_open = history.open_on(
        history.days_from(origins.start, origins[-1] - origins.start + settings.horizon)
    )
    states = forecaster.states(draws.chosen, origins)
    for origin, state, correlation in zip(origins, states, correlations, strict=False):
        paths = _Paths(
            draws, origin, settings.horizon, state, correlation, np.random.default_rng([seed, 1, origin])
        )
        returns = np.empty((paths.regimes.size, settings.horizon, len(history.assets)))
        p_regime = np.empty(settings.horizon)
        for day in range(settings.horizon):
            if day:
                paths.advance(settings.future)
            returns[:, day] = paths.observe(day, is_open[origin - origins.start + day])
            p_regime[day] = paths.regimes.mean()
        p_regime[0] = forecaster.regimes[:, origin].mean()
        yield returns, p_regime


class _Draws:
    """The posterior draws that the paths follow, and what all origins share."""

    def __init__(self, forecaster: Forecaster, paths: int) -> None:
        self.forecaster = forecaster
        self.chosen = chosen = thinned(len(forecaster.systems), max(paths // _PATHS_A_DRAW, _FEWEST_DRAWS))
        self.shape = len(chosen), -(-paths // len(chosen))
        self.beta, self.levels = forecaster.draws.beta[chosen], forecaster.draws.levels[chosen]
        systems = [forecaster.systems[draw] for draw in chosen]
        self.state_sd = np.sqrt([system.noise_var for system in systems])[:, None]
        size = self.state_sd.shape[-1]
        self.transitions = np.zeros((len(chosen), size, size))  # transposed
        for transition, system in zip(self.transitions, systems, strict=True):
            np.add.at(transition, (system.columns, system.rows), system.entries)

    @cached_property
    def noise_roots(self) -> Array:
        """Draws x regimes x assets x assets, transposed."""
        return np.linalg.cholesky(self.forecaster.draws.obs_cov[self.chosen]).swapaxes(2, 3)

    @cached_property
    def switches(self) -> list[Switch]:
        return [switch for draw in self.chosen if (switch := self.forecaster.switch_under(draw))]

    @cached_property
    def fired(self) -> list[Fired]:
        """Each draw's rules on the days held."""
        each = zip(self.switches, self.levels, strict=False)
        return [switch.fire(levels, switch.values, known_in(switch.values)) for switch, levels in each]

    @cached_property
    def sources(self) -> dict[str, Array]:
        """Draws x days x columns. The regime reads each draw's own D; the predictors read the index as it is."""
        design, mixes = self.forecaster.design, self.forecaster.draws.mix[self.chosen]
        found = {
            name: np.broadcast_to(rows, (len(mixes), *rows.shape)) for name, rows in design.sources.items()
        }
        return found | ({"blended": np.array([design.blend.d(mix) for mix in mixes])} if design.blend else {})


class _Paths:
    """All paths from one origin, standing on the day to be forecast."""

    def __init__(
        self,
        draws: _Draws,
        origin: int,
        horizon: int,
        state: tuple[Array, Array],
        correlation: Correlation | None,
        rng: np.random.Generator,
    ) -> None:
        self._draws, self._origin, self._rng = draws, origin, rng
        self._design = design = draws.forecaster.design
        self._noise = noise = draws.forecaster.noise
        self._by_draw = np.arange(draws.shape[0])[:, None]
        mean, covariance = state
        variances, directions = np.linalg.eigh(covariance)
        spread = (
            rng.standard_normal((*draws.shape, mean.shape[1])) * np.sqrt(np.maximum(variances, 0))[:, None]
        )
        self._states = mean[:, None] + spread @ directions.swapaxes(1, 2)
        self.regimes = np.repeat(draws.forecaster.regimes[draws.chosen, origin, None], draws.shape[1], axis=1)
        if noise and correlation:
            self._shocks = correlation.shocks(rng, self.regimes.size, noise.path_df, noise.skew)
        self._garches = noise.garches if noise else design.garches
        if self._garches:
            self._garch_sd = np.tile(design.garch_sd[origin], (*draws.shape, 1))
            self._garch_mean = np.array([garch.mean * garch.scale for garch in self._garches])
        self._news = design.news.ahead(origin, horizon) if design.news else None
        if self._news:
            self._places = rng.random((*draws.shape, len(design.unit)))
        # Each source's latest rows, newest first.
        depth = max([design.settings.delay, *(predictor.lag for predictor in design.predictors)])
        self._recent = {
            name: [rows[:, None, origin - lag] for lag in range(1, depth + 1)]
            for name, rows in draws.sources.items()
        }

    def observe(self, day: int, is_open: Array) -> Array:
        """Paths x assets. A closed market returns 0, and its volatility stands still."""
        draws, noise, unit = self._draws, self._noise, self._design.unit
        expected = (self._states @ draws.forecaster.layout.loadings.T + self._regression()) * unit
        if noise:
            shocks = next(self._shocks).reshape(expected.shape)
            sd = self._garch_sd * np.sqrt(noise.variances)[draws.chosen[:, None], self.regimes]
            errors = shocks * sd
            # Fed back with the regime's multiple of its variance, the GARCH step would never calm down.
            felt = self._garch_mean + shocks * self._garch_sd
        else:
            normal = self._rng.standard_normal(expected.shape)
            errors = self._in_regime(normal[:, None] @ draws.noise_roots) * unit
            sd = np.linalg.norm(draws.noise_roots, axis=2)[self._by_draw, self.regimes] * unit
            felt = expected + errors
        returns = plain = expected + errors
        if self._news:
            own = self._news.draw_own(
                self._rng, day, self._places, noise.path_df if noise else np.array(np.inf)
            )
            returns = expected + errors * np.sqrt(self._news.shared()[day]) + own * sd
        self._returns, self._felt = (np.where(is_open, values, np.nan) for values in (plain, felt))
        return np.where(is_open, returns, 0.0).reshape(-1, len(unit))

    def advance(self, future: str) -> None:
        draws = self._draws
        self._states = self._states @ draws.transitions + draws.state_sd * self._rng.standard_normal(
            self._states.shape
        )
        for name, row in self._next_sources(future).items():
            self._recent[name] = [row, *self._recent[name][:-1]]
        if self._garches:
            sd, felt = (values.reshape(-1, len(self._garches)) for values in (self._garch_sd, self._felt))
            for i, garch in enumerate(self._garches):
                sd[:, i] = garch.advance(sd[:, i], felt[:, i])[1]
        self._advance_regimes()

    def _regression(self) -> Array:
        design, beta = self._design, self._draws.beta
        effects = np.zeros((*beta.shape[:2], self._draws.shape[1], beta.shape[2]))
        for (source, lag), group in itertools.groupby(
            enumerate(design.predictors), lambda p: (p[1].source, p[1].lag)
        ):
            places = [k for k, _ in group]
            if beta[..., places].any():
                row = self._recent[source][lag - 1]
                row = np.where(np.isnan(row), design.stand_in(source), row)[:, None]
                is_own = design.predictors[places[0]].column is None
                effects += (
                    row * beta[:, :, None, :, places[0]] if is_own else row @ beta[..., places].swapaxes(2, 3)
                )
        return self._in_regime(effects)

    def _in_regime(self, by_regime: Array) -> Array:
        return np.where(self.regimes[..., None], by_regime[:, -1], by_regime[:, 0])

    def _next_sources(self, future: str) -> dict[str, Array]:
        design, shape = self._design, self._draws.shape
        hard = (
            (self._returns - self._garch_mean) / self._garch_sd if design.hard_is_degarched else self._returns
        )
        # One day serves all given inputs and assets, which keeps how they move together.
        days = self._rng.integers(design.history.training_days, size=shape)
        days = days if future == "resample" else np.full(shape, self._origin - 1)
        return {
            name: hard if name == "hard" and name not in design.history.inputs else rows[self._by_draw, days]
            for name, rows in self._draws.sources.items()
        }

    def _advance_regimes(self) -> None:
        draws = self._draws
        due = {
            name: np.broadcast_to(rows[self._design.settings.delay - 1], (*draws.shape, rows[0].shape[-1]))
            for name, rows in self._recent.items()
        }
        due |= {"soft": due["blended"]} if "blended" in due else {}
        for draw, switch in enumerate(draws.switches):
            values = {name: due[name][draw] for name in switch.values}
            fired = switch.fire(draws.levels[draw], values, known_in(values))
            advance_paths(*fired, self._asset_states[draw], self.regimes[draw], switch.needed)

    @cached_property
    def _asset_states(self) -> list[Array]:
        draws, found = self._draws, []
        for switch, fired in zip(draws.switches, draws.fired, strict=True):
            to_one, to_zero = (np.ascontiguousarray(rule[:, : self._origin + 1]) for rule in fired)
            found.append(np.tile(scan(to_one, to_zero, switch.needed)[1], (draws.shape[1], 1)))
        return found
