"""The joint predictive distribution of the coming days: quantiles, value at risk and expected shortfall."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ForecastSettings
from shmbs_model.inputs.units import LARGEST_FRACTION_SD
from shmbs_model.risk import losses
from shmbs_model.risk.positions import PORTFOLIO, Weights, positions
from shmbs_model.risk.predictive import TABLE_LEVELS, Predictive, check_level, long_table

RISK_LEVELS = (0.01, 0.025, 0.05)
_MOST_VALUES = 2e8


@dataclass(frozen=True, repr=False)
class Forecast:
    """Each asset's first day is computed exactly. Later days and portfolios come from `paths`.

    Methods return days x assets. Means and quantiles are log returns; losses are simple returns. `weights` or
    `holdings` add a column for the portfolio, which with `holdings` is all in money. With `cumulative`, a day's
    figures cover all days up to it.
    """

    first: Predictive
    days: pd.Index
    paths: Array  # paths x days x assets: simulated log returns
    p_regime: Array  # by day
    assumption: str = ""  # what is assumed of inputs that are not yet known
    whole: float | None = None  # 1 for fractions, 100 for per cent, infinite for a series that is no return
    is_open: Array | None = None  # days x assets; a closed market has no return

    def quantile(
        self, level: float, weights: Weights | None = None, cumulative: bool = False, holdings: Any = None
    ) -> pd.DataFrame:
        return self._figures(weights, holdings, cumulative, quantiles=[level])[f"q{_digits(level)}"]

    def value_at_risk(
        self,
        level: float = 0.05,
        weights: Weights | None = None,
        cumulative: bool = False,
        holdings: Any = None,
    ) -> pd.DataFrame:
        """The loss, as a positive number, that is exceeded with chance `level`."""
        return self._figures(weights, holdings, cumulative, risk=[level])[f"var{_digits(level)}"]

    def expected_shortfall(
        self,
        level: float = 0.05,
        weights: Weights | None = None,
        cumulative: bool = False,
        holdings: Any = None,
    ) -> pd.DataFrame:
        """The mean loss when the value at risk is exceeded."""
        return self._figures(weights, holdings, cumulative, risk=[level])[f"es{_digits(level)}"]

    def profits(
        self, weights: Weights | None = None, cumulative: bool = False, holdings: Any = None
    ) -> Array:
        """Paths x days: the portfolio's simple return, or with `holdings` its profit in money."""
        held = self._held(weights, holdings)
        if held is None:
            raise InputError("A portfolio needs weights or holdings. Give one of them.")
        return np.column_stack(
            [held @ losses.simple_returns(day, self._whole) for day in self._outcomes(cumulative)]
        )

    def table(
        self,
        weights: Weights | None = None,
        cumulative: bool = False,
        quantiles: Sequence[float] = (),
        risk: Sequence[float] = (),
        holdings: Any = None,
    ) -> pd.DataFrame:
        """The forecast table, with further `quantiles`, and value at risk and shortfall at further `risk` levels.

        With a portfolio, each risk figure has a `_contribution` in the assets' rows, and the standard `_error` of
        its simulation in the portfolio's.
        """
        levels = sorted({*TABLE_LEVELS.values(), *quantiles}), sorted({*RISK_LEVELS, *risk})
        columns = self._figures(weights, holdings, cumulative, *levels)
        horizon = np.arange(1, len(self.days) + 1)[:, None]
        return long_table(
            self.days, columns["mean"].columns, horizon=horizon, **columns, p_regime=self.p_regime[:, None]
        )

    def __repr__(self) -> str:
        return f"{self.table().to_string(index=False)}\n{self.assumption}".rstrip()

    def _repr_html_(self) -> str:
        return f"{self.table().to_html(index=False)}<p>{self.assumption}</p>"

    @property
    def _whole(self) -> float:
        return self.whole or (1.0 if np.median(self.first.sd()) < LARGEST_FRACTION_SD else math.inf)

    def _held(self, weights: Weights | None, holdings: Any) -> Array | None:
        """What multiplies each asset's simple return."""
        held = positions(self.first.assets, weights, holdings)
        if held is None or holdings is None:
            return held
        if math.isinf(self._whole):
            raise InputError(
                "These series are not returns, so holdings in money have no profit. Use --weights."
            )
        return held / self._whole

    def _outcomes(self, cumulative: bool) -> Iterator[Array]:
        """Assets x paths, a day at a time, so that no second copy of all paths is made."""
        earlier: Any = 0.0
        for day in range(len(self.days)):
            outcomes = np.array(self.paths[:, day].T, dtype=float, order="C")
            if self.is_open is not None:
                outcomes[~self.is_open[day]] = 0.0
            outcomes += earlier
            yield outcomes
            earlier = outcomes if cumulative else 0.0

    def _figures(
        self,
        weights: Weights | None,
        holdings: Any,
        cumulative: bool,
        quantiles: Sequence[float] = (),
        risk: Sequence[float] = (),
    ) -> dict[str, pd.DataFrame]:
        held, in_money = self._held(weights, holdings), holdings is not None
        is_short = held < 0 if held is not None and in_money else np.zeros(len(self.first.assets), bool)
        levels = (
            {f"q{_digits(level)}": level for level in quantiles},
            {_digits(_tail(level)): level for level in risk},
        )
        rows = []
        for day, outcomes in enumerate(self._outcomes(cumulative)):
            row = self._simulated(outcomes, is_short, *levels) if day else self._exact(is_short, *levels)
            if held is not None:
                row = self._with_portfolio(row, outcomes, held, in_money, *levels)
            rows.append(row)
        names = [*self.first.assets, *([] if held is None else [PORTFOLIO])]
        return {name: pd.DataFrame([row[name] for row in rows], self.days, names) for name in rows[0]}

    def _exact(
        self, is_short: Array, quantiles: dict[str, float], risk: dict[str, float]
    ) -> dict[str, Array]:
        first = self.first
        row = {"mean": first.mean(), "sd": first.sd()}
        row |= {name: first.quantile(level) for name, level in quantiles.items()}
        row |= losses.named(
            {key: losses.exact_risk(first, level, self._whole, is_short) for key, level in risk.items()}
        )
        is_open = True if self.is_open is None else self.is_open[0]
        return {name: np.where(is_open, values[0], 0.0) for name, values in row.items()}

    def _simulated(
        self, outcomes: Array, is_short: Array, quantiles: dict[str, float], risk: dict[str, float]
    ) -> dict[str, Array]:
        ordered = np.sort(outcomes)
        profits = losses.simple_returns(ordered, self._whole)
        profits[is_short] = -profits[is_short, ::-1]
        figures = {key: losses.simulated_risk(profits, level) for key, level in risk.items()}
        return _spread(ordered, quantiles) | losses.named(figures)

    def _with_portfolio(
        self,
        row: dict[str, Array],
        outcomes: Array,
        held: Array,
        in_money: bool,
        quantiles: dict[str, float],
        risk: dict[str, float],
    ) -> dict[str, Array]:
        profits = held[:, None] * losses.simple_returns(outcomes, self._whole)
        ordered = np.sort(profits.sum(axis=0))
        total = _spread(ordered if in_money else np.sort(held @ outcomes), quantiles)
        if not in_money:
            total["mean"] = held @ row["mean"]
        total |= losses.named({key: losses.simulated_risk(ordered, level) for key, level in risk.items()})
        joined = {name: np.append(values, total[name]) for name, values in row.items()}
        if in_money:
            joined["value"] = np.append(held, held.sum()) * self._whole
        for name, parts in losses.named(
            {key: losses.contributions(profits, level) for key, level in risk.items()}
        ).items():
            joined[f"{name}_contribution"] = np.append(parts, np.nan)
        for name, error in losses.named(
            {key: losses.simulation_error(ordered, level) for key, level in risk.items()}
        ).items():
            joined[f"{name}_error"] = np.append(np.full(len(held), np.nan), error)
        return joined


def _spread(ordered: Array, quantiles: dict[str, float]) -> dict[str, Array]:
    found = {name: losses.sorted_quantile(ordered, level) for name, level in quantiles.items()}
    return {"mean": ordered.mean(axis=-1), "sd": ordered.std(axis=-1), **found}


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
