"""One series and its driver as the samplers see them. Scales and quantiles come from the training days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shmbs_model.base.compiled import Array, unit_free
from shmbs_model.base.settings import HarSettings
from shmbs_model.inputs.history import History
from shmbs_model.mcmc.batches import rule_table, scan_paths
from shmbs_model.mcmc.thresholds import LevelPrior
from shmbs_model.regimes.hysteresis import Quantiles, lagged

_RULES = rule_table(lambda driver, _: (driver[0] <= driver[1], driver[0] > driver[2]))


@dataclass(frozen=True)
class HarDesign:
    """Arrays start after the `lead_in` days that only serve as lags. Those of inputs reach one day past y."""

    history: History
    settings: HarSettings
    has_garch: bool

    @cached_property
    def unit(self) -> float:
        return float(self.history.training("returns").std(ddof=1))

    @cached_property
    def lead_in(self) -> int:
        # The same days for every delay, so that their likelihoods can be compared.
        return max(*self.settings.orders, self.settings.delays[-1])

    @cached_property
    def series(self) -> Array:
        return unit_free(self.history.returns.to_numpy()[:, 0] / self.unit)

    @cached_property
    def y(self) -> Array:
        return self.series[self.lead_in :]

    @cached_property
    def lags(self) -> Array:
        columns = [lagged(self.series, lag) for lag in range(1, max(self.settings.orders) + 1)]
        return np.column_stack([np.ones(len(self.series) + 1), *columns])[self.lead_in :]

    @cached_property
    def terms(self) -> Array:
        return np.array(self.settings.orders) + 1

    @cached_property
    def driver(self) -> Array:
        """In its own units, and not lagged."""
        return self.history.inputs.get("soft", self.history.returns).to_numpy()[:, 0]

    @cached_property
    def first_variance(self) -> float:
        return float(self.y[: min(75, self.history.training_days - self.lead_in)].var()) or 1.0

    @cached_property
    def level_prior(self) -> LevelPrior:
        return LevelPrior(self.settings.threshold_margin, 0.0)

    @cached_property
    def _lagged_drivers(self) -> dict[int, Array]:
        return {
            delay: lagged(self.driver, delay)[self.lead_in :, None, None] for delay in self.settings.delays
        }

    @cached_property
    def _quantiles(self) -> Quantiles:
        return Quantiles.of(self.driver[: self.history.training_days, None])

    def thresholds(self, levels: Array) -> Array:
        """From candidates x (lower, upper) levels, to the same in the driver's units."""
        if self.settings.thresholds:
            return np.full((len(levels), 2), self.settings.thresholds, float)
        if not self.settings.hysteresis:
            # Only the lower level counts, stretched over the whole range.
            margin = self.settings.threshold_margin
            levels = margin + (levels[:, [0, 0]] - margin) * (1 - 2 * margin) / (1 - 3 * margin)
        return self._quantiles.at(levels.ravel()).reshape(-1, 2)

    def paths(self, thresholds: Array, delay: int) -> Array:
        """days x candidates regimes, as floats. A missing driver fires no rule."""
        return scan_paths(_RULES, self._lagged_drivers[delay], thresholds.T[None], 1)

    def path(self, thresholds: tuple[float, float], delay: int) -> Array:
        return self.paths(np.array([thresholds], float), delay)[:, 0].astype(np.int8)
