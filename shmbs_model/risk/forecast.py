"""The joint predictive distribution of the coming days: quantiles, value at risk and expected shortfall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, suggest
from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ForecastSettings
from shmbs_model.risk.predictive import TABLE_LEVELS, Predictive, check_level, long_table

Weights: TypeAlias = Mapping[str, float] | Sequence[float] | pd.Series
PORTFOLIO = "portfolio"
_MOST_VALUES = 2e8


@dataclass(frozen=True, repr=False)
class Forecast:
    """Each asset's first day is computed exactly. Later days and portfolios come from `paths`.

    Methods return days x assets. With `weights`, a column for the portfolio is added, whose return is the
    weighted sum of the assets'. With `cumulative`, a day's return is the sum of all up to it.
    """

    first: Predictive
    days: pd.Index
    paths: Array  # paths x days x assets: simulated returns
    p_regime: Array  # by day
    assumption: str = ""  # what is assumed of inputs that are not yet known

    def quantile(
        self, level: float, weights: Weights | None = None, cumulative: bool = False
    ) -> pd.DataFrame:
        simulated = np.quantile(self._outcomes(weights, cumulative), check_level(level), axis=0)
        return self._frame(simulated, self.first.quantile(level))

    def value_at_risk(
        self, level: float = 0.05, weights: Weights | None = None, cumulative: bool = False
    ) -> pd.DataFrame:
        """The loss, as a positive number, that is exceeded with chance `level`."""
        return -self.quantile(_tail(level), weights, cumulative)

    def expected_shortfall(
        self, level: float = 0.05, weights: Weights | None = None, cumulative: bool = False
    ) -> pd.DataFrame:
        """The mean loss when the value at risk is exceeded."""
        outcomes = self._outcomes(weights, cumulative)
        simulated = np.mean(outcomes, axis=0, where=outcomes <= np.quantile(outcomes, _tail(level), axis=0))
        return -self._frame(simulated, self.first.tail_mean(level))

    def table(
        self,
        weights: Weights | None = None,
        cumulative: bool = False,
        quantiles: Sequence[float] = (),
        risk: Sequence[float] = (),
    ) -> pd.DataFrame:
        """The forecast table, with further `quantiles`, and value at risk and shortfall at each `risk` level."""
        outcomes = self._outcomes(weights, cumulative)
        mean = self._frame(outcomes.mean(axis=0), self.first.mean())
        if weights is not None:
            mean[PORTFOLIO] = mean.iloc[:, :-1] @ self._weight_vector(weights)
        columns = {"mean": mean, "sd": self._frame(outcomes.std(axis=0), self.first.sd())}
        for level in sorted({*TABLE_LEVELS.values(), *quantiles}):
            columns[f"q{_digits(level)}"] = self.quantile(level, weights, cumulative)
        for level in risk:
            columns[f"var{_digits(level)}"] = self.value_at_risk(level, weights, cumulative)
            columns[f"es{_digits(level)}"] = self.expected_shortfall(level, weights, cumulative)
        horizon = np.arange(1, len(self.days) + 1)[:, None]
        return long_table(
            self.days, mean.columns, horizon=horizon, **columns, p_regime=self.p_regime[:, None]
        )

    def __repr__(self) -> str:
        return f"{self.table().to_string(index=False)}\n{self.assumption}".rstrip()

    def _repr_html_(self) -> str:
        return f"{self.table().to_html(index=False)}<p>{self.assumption}</p>"

    def _outcomes(self, weights: Weights | None, cumulative: bool) -> Array:
        outcomes = self.paths.cumsum(axis=1) if cumulative else self.paths
        if weights is None:
            return outcomes
        return np.dstack([outcomes, outcomes @ self._weight_vector(weights)])

    def _frame(self, simulated: Array, exact_first_day: Array) -> pd.DataFrame:
        assets = list(self.first.assets)
        simulated[0, : len(assets)] = exact_first_day[0]
        return pd.DataFrame(simulated, self.days, [*assets, PORTFOLIO][: simulated.shape[1]])

    def _weight_vector(self, weights: Weights) -> Array:
        assets = self.first.assets
        if PORTFOLIO in assets:
            raise InputError(
                f"An asset is named '{PORTFOLIO}', which is the name of the portfolio. Rename it."
            )
        if isinstance(weights, Mapping | pd.Series):
            by_name = {str(name).lower(): weight for name, weight in weights.items()}
            for name in by_name.keys() - set(assets.str.lower()):
                raise InputError(f"The weights name '{name}', which is not an asset. {suggest(name, assets)}")
            weights = [by_name.get(asset.lower(), 0.0) for asset in assets]
        vector = np.asarray(weights, dtype=float)
        if vector.shape != (len(assets),) or not np.isfinite(vector).all():
            raise InputError(f"Give one finite weight for each of {', '.join(assets)}, not {weights!r}.")
        return vector


def check_path_count(settings: ForecastSettings, assets: int) -> None:
    if settings.paths * settings.horizon * assets > _MOST_VALUES:
        raise InputError(
            f"{settings.paths:,} paths of {settings.horizon} days would not fit in memory. Lower --paths to "
            f"{int(_MOST_VALUES / settings.horizon / assets):,}."
        )


def assumption_about(unknown: Sequence[str], settings: ForecastSettings) -> str:
    """What is assumed of the inputs that are not yet known on later days."""
    how = {"resample": "taken from training days drawn at random", "last": "held at the last known day"}
    if not unknown or settings.horizon == 1:
        return ""
    return f"After the first day, values of {' and '.join(unknown)} are {how[settings.future]}."


def _tail(level: float) -> float:
    if check_level(level) > 0.5:
        raise InputError(f"A risk level is the chance of the loss: give {1 - level:.6g}, not {level}.")
    return level


def _digits(level: float) -> str:
    """0.05 as 05, and 0.025 as 025."""
    return f"{check_level(level):.10f}"[2:].rstrip("0").ljust(2, "0")
