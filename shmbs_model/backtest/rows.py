"""A forecast beside what happened: the rows of forecasts.csv, from a distribution or from a sample of outcomes.

An asset's `actual`, `mean`, `sd` and quantiles are log returns, and its `loss`, `var` and `es` are simple returns.
All of the portfolio's are its profit or loss.
"""

import dataclasses
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from connectors.base.errors import InputError
from shmbs_model.base.compiled import Array
from shmbs_model.risk import losses
from shmbs_model.risk.positions import PORTFOLIO
from shmbs_model.risk.predictive import TABLE_LEVELS, Predictive, long_table

RISK_LEVELS = {"01": 0.01, "025": 0.025, "05": 0.05}
_QUANTILES = TABLE_LEVELS | {"q025": 0.025}
_RISK_COLUMNS = [f"{figure}{digits}" for figure in ("var", "es") for digits in RISK_LEVELS]
COLUMNS = [
    *("date", "asset", "actual", "mean", "sd", *TABLE_LEVELS, "log_score", "pit", "p_regime"),
    *("q025", "loss", *_RISK_COLUMNS),
]
HORIZON_COLUMNS = [name for name in COLUMNS if name not in ("log_score", "p_regime")]
_SHORTFALL_DRAWS = 40
_KERNEL_DF = 4  # a normal kernel would give a record loss almost no density


class Resampled(NamedTuple):
    """One-day forecasts that are samples, not formulas."""

    days: pd.Index
    assets: pd.Index
    samples: Iterable[Array]  # for each day, assets x outcomes


class Judged(NamedTuple):
    """How a window's forecasts are judged. The model sees none of this."""

    returns: pd.DataFrame  # of the test days, and of those after them that the horizon reaches
    whole: float  # the return that stands for 100%
    held: Array | None  # what multiplies each asset's simple return
    horizon: int
    paths: int

    @property
    def needs_paths(self) -> bool:
        return self.held is not None or self.horizon > 1


def one_day_rows(found: Predictive | Resampled, judged: Judged) -> pd.DataFrame:
    actual = judged.returns.reindex(index=found.days, columns=found.assets).to_numpy()
    if isinstance(found, Resampled):
        each = [
            _asset_figures(sample, happened, judged.whole) | {"log_score": _kernel_score(sample, happened)}
            for sample, happened in zip(found.samples, actual, strict=True)
        ]
        columns = {name: np.array([day[name] for day in each]) for name in each[0]}
        return long_table(found.days, found.assets, **columns, p_regime=0.0)
    columns = {name: found.quantile(level) for name, level in _QUANTILES.items()}
    fewer = _thinned(found)
    for digits, level in RISK_LEVELS.items():
        var, rough = _loss(columns[f"q{digits}"], judged.whole), losses.exact_risk(fewer, level, judged.whole)
        columns[f"var{digits}"], columns[f"es{digits}"] = var, var + rough.es - rough.var
    return long_table(
        found.days,
        found.assets,
        actual=actual,
        loss=_loss(actual, judged.whole),
        mean=found.mean(),
        sd=found.sd(),
        log_score=found.log_density(actual),
        pit=found.cdf(actual),
        p_regime=0.0 if found.p_regime is None else found.p_regime[:, None],
        **columns,
    )


def _thinned(found: Predictive) -> Predictive:
    """With fewer draws. The mean loss beyond a quantile costs many passes over them, and needs only a few."""
    count = len(found.means)
    if found.weights is not None or count <= _SHORTFALL_DRAWS:
        return found
    picks = np.linspace(0, count - 1, _SHORTFALL_DRAWS).round().astype(int)
    by_draw = {
        name: values[picks]
        for name in ("means", "sds", "df", "skew")
        if np.ndim(values := getattr(found, name)) == 3 and len(values) == count
    }
    return dataclasses.replace(found, **by_draw)


def simulated_rows(
    paths: Iterable[Array], days: pd.Index, judged: Judged
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The portfolio's rows for one day, and the rows of the assets and the portfolio for the horizon."""
    assets, returns = judged.returns.columns, judged.returns.to_numpy()
    rows: dict[int, list[dict[str, Any]]] = {1: [], judged.horizon: []}
    simulated = iter(paths)
    for place, day in enumerate(days):
        drawn = _checked(next(simulated, None), day, judged)
        happened = returns[place : place + judged.horizon]
        trades = ~np.isnan(happened[0] + happened[-1])
        if 1 < len(happened) == judged.horizon and trades.any():
            actual = np.nansum(happened, axis=0)[trades]
            figures = _asset_figures(_summed(drawn, happened)[trades], actual, judged.whole)
            rows[judged.horizon].append({"date": [day] * len(actual), "asset": assets[trades], **figures})
        for horizon, row in portfolio_rows(day, drawn, happened, judged).items():
            rows[horizon].append(row)
    return _stacked(rows.pop(1), COLUMNS), _stacked(rows.get(judged.horizon, []), HORIZON_COLUMNS)


def portfolio_rows(day: Any, drawn: Array, happened: Array, judged: Judged) -> dict[int, dict[str, Any]]:
    """By horizon, from one day's paths and the returns that followed."""
    if judged.held is None or not judged.held[~np.isnan(happened[0])].any():
        return {}
    rows = {}
    for horizon in {1, judged.horizon} & {1, len(happened)}:
        sample = losses.simple_returns(_summed(drawn, happened[:horizon]), judged.whole)
        profits = np.sort(judged.held @ sample)[None]
        loss = np.array([judged.held @ _loss(np.nansum(happened[:horizon], axis=0), judged.whole)])
        rows[horizon] = {
            "date": [day],
            "asset": [PORTFOLIO],
            **_figures(profits, profits, -loss),
            "loss": loss,
        }
    return rows


def _checked(drawn: Any, day: Any, judged: Judged) -> Array:
    shape = (judged.horizon, judged.returns.shape[1])
    if np.shape(drawn)[1:] != shape or len(drawn) < 2 or not np.isfinite(drawn).all():
        raise InputError(
            f"Its paths from {str(day)[:10]} are not finite numbers in an array of paths x {shape[0]} days x "
            f"{shape[1]} assets. Yield one such array for each test day."
        )
    return np.asarray(drawn)


def _summed(drawn: Array, happened: Array) -> Array:
    """Assets x paths: the return over the days that happened. A closed market has none, whatever was simulated."""
    is_open = np.isfinite(happened).astype(float)
    return np.einsum("pda,da->ap", drawn[:, : len(is_open)], is_open, order="C")


def _asset_figures(sample: Array, actual: Array, whole: float) -> dict[str, Array]:
    ordered = np.sort(sample, axis=1)
    return _figures(ordered, losses.simple_returns(ordered, whole), actual) | {"loss": _loss(actual, whole)}


def _figures(ordered: Array, profits: Array, actual: Array) -> dict[str, Array]:
    count = ordered.shape[1]

    def unbiased(level: float) -> float:
        """A new outcome falls below the k-th of n with chance k / (n + 1), which matters in a short history."""
        return max(((count + 1) * level - 1) / (count - 1), 0.0)

    figures = {"actual": actual, "mean": ordered.mean(axis=1), "sd": ordered.std(axis=1)}
    figures["pit"] = (np.sum(ordered < actual[:, None], axis=1) + 0.5) / (count + 1)
    figures |= {name: losses.sorted_quantile(ordered, unbiased(level)) for name, level in _QUANTILES.items()}
    for digits, level in RISK_LEVELS.items():
        figures[f"var{digits}"], figures[f"es{digits}"] = losses.simulated_risk(profits, unbiased(level))
    return figures


def _loss(log_returns: Array, whole: float) -> Array:
    return -log_returns if np.isinf(whole) else -whole * np.expm1(log_returns / whole)


def _kernel_score(sample: Array, actual: Array) -> Array:
    """The log of a kernel density, with Silverman's bandwidth."""
    quartiles = np.quantile(sample, [0.25, 0.75], axis=1)
    spread = np.where(quartiles[1] > quartiles[0], (quartiles[1] - quartiles[0]) / 1.34, sample.std(axis=1))
    width = 0.9 * spread * sample.shape[1] ** -0.2
    densities = stats.t.pdf((actual[:, None] - sample) / width[:, None], _KERNEL_DF)
    return np.log(densities.mean(axis=1) / width)


def _stacked(parts: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    joined = {name: [value for part in parts for value in part[name]] for name in (parts[0] if parts else ())}
    return pd.DataFrame(joined).reindex(columns=columns)
