"""One-day-ahead forecasts with fixed parameters and updated states, for each of some posterior draws."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import xarray as xr

from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import Priors
from shmbs_model.regimes.hysteresis import Switch
from shmbs_model.risk.predictive import Predictive
from shmbs_model.structural.design import Design
from shmbs_model.structural.joint_filter import predict_states
from shmbs_model.structural.posterior import take_draws
from shmbs_model.structural.priors import components_of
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
        self.design, self._find_switch = design, find_switch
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

        means, variances, self.last_states = [], [], []
        for s, path in enumerate(self.regimes):
            if len(design.y) > first and (switch := self.switch_under(s)):
                path[:] = switch.path(draws.levels[s])
            regression = effect(design.predictor_values, draws.beta[s], path)
            remainder = np.ascontiguousarray(design.y - regression[:-1])
            mean, variance, *last = predict_states(
                self.systems[s],
                self.layout.loadings,
                remainder,
                design.volatility,
                draws.obs_cov[s],
                path,
                draws.df[s],
            )
            noise = np.diagonal(draws.obs_cov[s], axis1=1, axis2=2)[path] * np.square(design.volatility)
            means.append((mean + regression)[first:])
            variances.append((variance + noise)[first:])
            self.last_states.append(last)
        self._means, self._sds = np.array(means), np.sqrt(variances)

    @cached_property
    def switch(self) -> Switch | None:
        return self._find_switch()

    def switch_under(self, draw: int) -> Switch | None:
        """The switch that reads one draw's own D."""
        switch, blend = self.switch, self.design.blend
        return blend.applied_to(switch, self.draws.mix[draw]) if switch and blend else switch

    @property
    def skew(self) -> Array:
        """Under GARCH errors, each asset's noise takes the skew that its GARCH step found."""
        design = self.design
        return np.array([g.skew for g in design.garches] if design.settings.errors == "garch" else 0.0)

    def predictive(self) -> Predictive:
        history, unit = self.design.history, self.design.unit
        return Predictive(
            days=history.days[history.training_days :].append(history.next_days(1)),
            assets=history.assets,
            means=self._means * unit,
            sds=self._sds * unit,
            df=self.draws.df[:, None, None],
            skew=self.skew,
            p_regime=self.regimes[:, history.training_days :].mean(axis=0),
        )
