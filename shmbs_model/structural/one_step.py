"""One-day-ahead forecasts with fixed parameters and updated states, for each of some posterior draws."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
import xarray as xr

from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import Priors
from shmbs_model.regimes.hysteresis import Switch
from shmbs_model.risk.predictive import Predictive
from shmbs_model.structural.design import Design
from shmbs_model.structural.joint_filter import filter_on, predict_states
from shmbs_model.structural.noise import GarchNoise
from shmbs_model.structural.posterior import take_draws
from shmbs_model.structural.priors import components_of
from shmbs_model.structural.sampler.kalman import System
from shmbs_model.structural.sampler.problem import effect
from shmbs_model.structural.sampler.structure import lay_out, realise

MOST_DRAWS, FEWEST_DRAWS = 500, 40
_FILTER_BUDGET = 2e10  # multiplications; large models filter fewer draws


class Forecaster:
    """Filters the whole history under each draw. Arrays are in the sampler's units."""

    def __init__(
        self,
        posterior: xr.Dataset,
        daily: xr.Dataset,
        design: Design,
        priors: Priors,
        find_switch: Callable[[], Switch | None],
    ) -> None:
        self.design, self._priors, self._find_switch = design, priors, find_switch
        self.layout = lay_out(components_of(design, priors))
        first = design.history.training_days
        series, size = self.layout.loadings.shape
        affordable = int(_FILTER_BUDGET / (first * series * size**2))
        self.draws = draws = take_draws(
            posterior, daily, design, min(max(affordable, FEWEST_DRAWS), MOST_DRAWS)
        )
        self.regimes = np.zeros((len(draws.df), len(design.y) + 1), np.int8)
        self.regimes[:, : first + 1] = draws.path
        self.systems = [realise(self.layout.structure, parameters.ravel()) for parameters in draws.parameters]

        means, variances, self._trained = [], [], []
        expected = np.zeros_like(design.volatility)
        for s, path in enumerate(self.regimes):
            if len(design.y) > first and (switch := self.switch_under(s)):
                path[:] = switch.path(draws.levels[s])
            regression = effect(design.predictor_values, draws.beta[s], path)
            remainder = np.ascontiguousarray(design.y - regression[:-1])
            earlier, _, state, covariance = predict_states(*self._filter_inputs(s, remainder, 0, first))
            self._trained.append((state.copy(), covariance.copy()))
            mean, variance = filter_on(
                *self._filter_inputs(s, remainder, first, len(remainder)), state, covariance
            )
            expected += np.vstack([earlier[:-1], mean]) + regression
            means.append(mean + regression[first:])
            variances.append(variance)
        self._means, self._state_variances = np.array(means), np.array(variances)
        self.surprises = design.history.returns.to_numpy() / design.unit - expected[:-1] / len(means)

    def states(self, chosen: Array, origins: range) -> Iterator[tuple[Array, Array]]:
        """At each origin, the chosen draws' means and covariances of the states on the day after it."""
        design, reached = self.design, self.design.history.training_days
        means, covariances = (
            np.array(part) for part in zip(*(self._trained[s] for s in chosen), strict=True)
        )
        remainders = [
            np.ascontiguousarray(
                design.y - effect(design.predictor_values, self.draws.beta[s], self.regimes[s])[:-1]
            )
            for s in chosen
        ]
        for origin in origins:
            for s, remainder, mean, covariance in zip(chosen, remainders, means, covariances, strict=True):
                filter_on(*self._filter_inputs(s, remainder, reached, origin), mean, covariance)
            reached = origin
            yield means, covariances

    @cached_property
    def switch(self) -> Switch | None:
        return self._find_switch()

    def switch_under(self, draw: int) -> Switch | None:
        """The switch that reads one draw's own D."""
        switch, blend = self.switch, self.design.blend
        return blend.applied_to(switch, self.draws.mix[draw]) if switch and blend else switch

    @cached_property
    def noise(self) -> GarchNoise | None:
        if self.design.settings.errors != "garch":
            return None
        return GarchNoise(self.design, self.draws, self.surprises, self._priors.df_prior)

    @cached_property
    def predictive(self) -> Predictive:
        design, noise = self.design, self.noise
        history, first = design.history, design.history.training_days
        by_regime = noise.variances if noise else np.diagonal(self.draws.obs_cov, axis1=2, axis2=3)
        variances = np.take_along_axis(by_regime, self.regimes[:, first:, None], axis=1)
        variances = variances * np.square(design.price_volatility[first:])
        df, skew = (noise.df, noise.skew) if noise else (np.array(np.inf), np.array(0.0))
        means, from_states, weights = self._means, self._state_variances, None
        if design.news:
            # Each draw comes twice: as an ordinary day, and as one of results, which has no skew.
            everyday, chance, jump = design.news.one_day(first)
            has_results = np.repeat([False, True], len(means))[:, None, None]
            means, from_states, variances = (
                np.tile(part, (2, 1, 1)) for part in (means, from_states, variances)
            )
            variances, skew = variances * (everyday + has_results * jump), skew * ~has_results
            weights = np.where(has_results, chance, 1 - chance) / len(self._means)
        return Predictive(
            days=history.days_from(first, len(history.days) - first + 1),
            assets=history.assets,
            means=means * design.unit,
            sds=np.sqrt(from_states + variances) * design.unit,
            df=df,
            skew=skew,
            p_regime=self.regimes[:, first:].mean(axis=0),
            weights=weights,
        )

    def _filter_inputs(
        self, draw: int, remainder: Array, start: int, end: int
    ) -> tuple[System, Array, Array, Array, Array, Array, float]:
        return (
            self.systems[draw],
            self.layout.loadings,
            remainder[start:end],
            self.design.volatility[start:],
            self.draws.obs_cov[draw],
            self.regimes[draw, start:],
            self.draws.df[draw],
        )
