"""Turns a history into the model's arrays. Whatever is estimated here comes from the training days alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shmbs_model.base.compiled import Array, unit_free
from shmbs_model.base.settings import ModelSettings
from shmbs_model.inputs.history import History
from shmbs_model.regimes.hysteresis import Quantiles, Switch, lagged, votes_needed
from shmbs_model.regimes.rules import SIGNALS, RegimeIndicator
from shmbs_model.structural.events import EventScale
from shmbs_model.structural.weight import Blend
from shmbs_model.volatility.garch import Garch

_QUANTILE_GRID = np.linspace(0, 1, 1001).clip(1e-4, 1 - 1e-4)


class Predictor(NamedTuple):
    name: str
    source: str  # "hard", "soft" or "exog"
    column: int | None  # None: each asset reads its own column
    lag: int


@dataclass(frozen=True)
class Design:
    """Arrays by day have one row more than the history, for the day after it, unless they are observed."""

    history: History
    settings: ModelSettings
    garches: tuple[Garch, ...]  # one for each asset, or none
    shared_tails: bool = False  # as in fits of the first release, whose forecasts stay as they were
    news: EventScale | None = None

    @cached_property
    def unit(self) -> Array:
        """The sampler sees each series divided by this."""
        return np.nanstd(self.history.training("returns"), axis=0, ddof=1)

    @cached_property
    def y(self) -> Array:
        """The standardised series. Days whose predictors lie before the sample are left out."""
        values = np.array(unit_free(self.history.returns.to_numpy() / self.unit), order="C")
        values[: self.lead_in] = np.nan
        return values

    @property
    def lead_in(self) -> int:
        # A de-GARCHed return has mean 0, which is a fair value for the days before the first.
        needed = [p.lag for p in self.predictors if p.source != "hard" or not self.hard_is_degarched]
        return max(needed, default=0)

    @property
    def hard_is_degarched(self) -> bool:
        return self.settings.degarch and "hard" not in self.history.inputs

    @property
    def plain_returns(self) -> Array:
        """What the GARCH step reads: the returns, without the scale that news gave them."""
        returns = self.history.returns.to_numpy()
        return returns / self.news.felt[:-1] if self.news else returns

    @cached_property
    def _filtered(self) -> tuple[Array, Array]:
        returns = self.plain_returns
        hard, sd = zip(*(garch.filter(returns[:, i]) for i, garch in enumerate(self.garches)), strict=True)
        return np.column_stack(hard), np.column_stack(sd)

    @property
    def garch_sd(self) -> Array:
        return self._filtered[1]

    @property
    def return_sd(self) -> Array:
        return self.garch_sd * self.news.factor if self.news else self.garch_sd

    @property
    def degarched(self) -> Array:
        return self._filtered[0]

    @cached_property
    def volatility(self) -> Array:
        """What multiplies the standardised noise, as known at each day's close."""
        if self.news:
            return np.ascontiguousarray(unit_free(self.price_volatility * self.news.felt))
        return self.price_volatility

    @cached_property
    def price_volatility(self) -> Array:
        if self.settings.errors == "garch":
            return np.ascontiguousarray(unit_free(self.garch_sd / self.unit))
        return np.ones((len(self.y) + 1, len(self.unit)))

    @cached_property
    def sources(self) -> dict[str, Array]:
        """The signals and extra predictors in their own units, not lagged."""
        found = {role: frame.to_numpy() for role, frame in self.history.inputs.items()}
        if "hard" not in found:
            found["hard"] = self._filtered[0] if self.hard_is_degarched else self.history.returns.to_numpy()
        return found

    @cached_property
    def predictors(self) -> tuple[Predictor, ...]:
        settings, assets = self.settings, self.history.assets
        found = []
        for source, stem, lags in (("hard", "lag", settings.lags), ("soft", "soft_lag", settings.soft_lags)):
            for lag in range(1, lags + 1):
                if settings.cross_lags:
                    found += [
                        Predictor(f"{name}_{stem}{lag}", source, i, lag) for i, name in enumerate(assets)
                    ]
                else:
                    found.append(Predictor(f"{stem}{lag}", source, None, lag))
        for lag in range(1, settings.exog_lags + 1):
            for i, name in enumerate(self.history.inputs.get("exog", ())):
                found.append(
                    Predictor(f"{name}_lag{lag}" if settings.exog_lags > 1 else name, "exog", i, lag)
                )
        taken = [predictor.name for predictor in found]
        return tuple(
            p._replace(name=f"exog_{p.name}") if p.source == "exog" and taken.count(p.name) > 1 else p
            for p in found
        )

    def stand_in(self, source: str) -> Array:
        """The value that a missing predictor takes: its mean over the training days."""
        training = self.sources[source][: self.history.training_days]
        if source == "hard" and self.hard_is_degarched:
            return np.zeros(training.shape[1])
        return np.nanmean(training, axis=0)

    @cached_property
    def predictor_values(self) -> Array:
        """assets x days x predictors, in their own units."""
        values = np.empty((len(self.unit), len(self.y) + 1, len(self.predictors)))
        for k, predictor in enumerate(self.predictors):
            source = lagged(self.sources[predictor.source], predictor.lag)
            source = np.where(np.isnan(source), self.stand_in(predictor.source), source)
            values[:, :, k] = source.T if predictor.column is None else source[:, predictor.column]
        return values

    @cached_property
    def predictor_unit(self) -> Array:
        """assets x predictors: the sampler sees each predictor divided by this."""
        size = np.sqrt(np.mean(np.square(self.predictor_values[:, : self.history.training_days]), axis=1))
        return np.where(size > 0, size, 1.0)

    @cached_property
    def blend(self) -> Blend | None:
        """The parts of D, where the share of news is sampled."""
        return None if self.settings.weight == "fixed" else Blend.of(self.history, self.settings.delay)

    def quantiles(self, signal: str) -> Quantiles:
        if signal == "hard" and self.hard_is_degarched:
            return Quantiles.of(np.column_stack([g.errors.quantile(_QUANTILE_GRID) for g in self.garches]))
        return Quantiles.of(self.sources[signal][: self.history.training_days])

    def switch(self, indicator: RegimeIndicator) -> Switch:
        signals = [name for name in SIGNALS if name in indicator.signals]
        return Switch(
            indicator,
            {name: lagged(self.sources[name], self.settings.delay) for name in signals},
            {name: self.quantiles(name) for name in signals},
            votes_needed(self.settings.quorum, len(self.unit)),
        )
