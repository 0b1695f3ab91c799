"""Figures of a backtest."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from connectors.base.errors import InputError, suggest
from shmbs_model.backtest.models import CONSTANT, ZERO
from shmbs_model.backtest.pooled import paired
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.scores import garch_baseline
from shmbs_model.plots import style
from shmbs_model.plots.style import Plot

_MOST_LABELS = 40
_BAND_DAYS = 500  # more would hide the single days that news flags


def _by_model(result: Backtest, asset: str, column: Any) -> pd.DataFrame:
    """Days x models."""
    rows = result.forecasts[result.forecasts["asset"] == asset]
    rows = rows.assign(squared=np.square(100 * (rows["actual"] - rows["mean"])))
    return rows.pivot(index=["date", "cutoff"], columns="model", values=column)


def _lines(result: Backtest, frame: pd.DataFrame) -> Iterator[tuple[pd.Series, dict[str, Any]]]:
    """Each model keeps its colour in every figure."""
    for number, model in enumerate(name for name in result.models if name != ZERO):
        if model in frame:
            yield frame[model], {"label": style.text(model), "linewidth": 1.1, **style.line_style(number)}


def _units(result: Backtest, rows: pd.DataFrame) -> tuple[int, str]:
    if not result.is_portfolio(rows).any():
        return 100, "log return (%)"
    return (1, "profit") if result.settings["weights"] is None else (100, "return (%)")


def window_errors(result: Backtest, assets: Sequence[str] | None = None) -> Plot:
    """Each window's mean squared error, as a share of that of forecasting zero."""
    names = style.chosen_assets(result.asset_forecasts["asset"], assets)
    figure, axes = style.panels(len(names), sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        errors = _by_model(result, name, "squared").groupby("cutoff").mean()
        panel.axhline(100, color=style.GREY, linewidth=0.8)
        for values, looks in _lines(result, errors):
            panel.plot(errors.index, 100 * values / errors[ZERO], marker=".", **looks)
        panel.set_ylabel("error (% of zero's)", fontsize=9)
        style.title(panel, name)
    style.day_axis(axes[-1, 0], errors.index)
    style.legend(figure, axes[0, 0])
    return figure


def cumulative_gain(result: Backtest, assets: Sequence[str] | None = None) -> Plot:
    """The running gain in squared error over zero, and in log score over the GARCH baseline. Up is better."""
    names = style.chosen_assets(result.asset_forecasts["asset"], assets)
    baseline = garch_baseline(result.forecasts["model"]) or ZERO
    figure, axes = style.panels(len(names), 2, sharex=True)
    for row, name in zip(axes, names, strict=True):
        measures = (
            ("squared", ZERO, -1, "squared error (%²)"),
            ("log_score", baseline, 1, "log score (nats)"),
        )
        for panel, (column, rival, sign, unit) in zip(row, measures, strict=True):
            frame = _by_model(result, name, column).droplevel("cutoff")
            panel.axhline(0, color=style.GREY, linewidth=0.8)
            # A constant spread is so far behind GARCH that it would flatten every other line.
            for values, looks in _lines(
                result, frame.drop(columns="mean", errors="ignore") if rival != ZERO else frame
            ):
                panel.plot(frame.index, (sign * (values - frame[rival])).cumsum(), **looks)
            panel.set_ylabel(unit, fontsize=9)
            style.title(panel, f"{name}: over {rival}")
            style.day_axis(panel, frame.index)
    style.legend(figure, axes[0, 0])
    return figure


def breaches(result: Backtest, model: str | None = None, assets: Sequence[str] | None = None) -> Plot:
    """One model's 1% and 5% quantiles, and the days below them. The default has the best log score."""
    model = model or str(result.table.groupby("model")["log_score"].mean().idxmax())
    rows = result.forecasts[result.forecasts["model"] == model]
    if rows.empty:
        raise InputError(f"The backtest has no forecasts by '{model}'. {suggest(model, result.models)}")
    names = style.chosen_assets(rows["asset"][~result.is_portfolio(rows) | (assets is not None)], assets)
    figure, axes = style.panels(len(names), height=1.6, sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        own = rows[rows["asset"] == name]
        factor, unit = _units(result, own)
        own = factor * own.set_index("date")[["actual", "q01", "q05"]]
        panel.plot(own["actual"], ".", color=style.GREY, markersize=2, rasterized=True)
        for column, colour, marker in (("q05", style.BLUE, "o"), ("q01", style.RED, "v")):
            level = f"{int(column[1:])}%"
            panel.plot(
                own[column], color=colour, linewidth=0.7, label=f"{level} quantile of {style.text(model)}"
            )
            panel.plot(
                own["actual"][own["actual"] < own[column]],
                marker,
                color=colour,
                markersize=3.5,
                label=f"below {level}",
            )
        panel.set_ylabel(unit, fontsize=9)
        style.title(panel, name)
    style.day_axis(axes[-1, 0], own.index)
    style.legend(figure, axes[0, 0])
    return figure


def calibration(result: Backtest, assets: Sequence[str] | None = None) -> Plot:
    """How often returns fell below each forecast quantile, less how often they should. Flat at 0 is right."""
    names, levels = style.chosen_assets(result.forecasts["asset"], assets), np.linspace(0, 1, 101)
    figure, axes = style.grid(len(names), sharey=True)
    for panel, name in zip(axes, names, strict=True):
        frame = _by_model(result, name, "pit")
        noise = 196 * np.sqrt(levels * (1 - levels) / len(frame))
        panel.fill_between(
            100 * levels, -noise, noise, color=style.GREY, alpha=0.2, linewidth=0, label="95% of chance"
        )
        for values, looks in _lines(result, frame):
            panel.plot(
                100 * levels,
                100 * (np.mean(values.dropna().to_numpy()[:, None] <= levels, axis=0) - levels),
                **looks,
            )
        panel.set_xlabel("quantile (%)")
        style.title(panel, name)
    axes[0].set_ylabel("excess of days below (points)")
    style.legend(figure, axes[0])
    return figure


def pooled_gain(result: Backtest) -> Plot:
    """The running gain in log score over the GARCH baseline, as a mean over the assets. Up is better."""
    scores = result.asset_forecasts.pivot(index=["date", "asset"], columns="model", values="log_score")
    varying = [name for name in result.models if name in scores and name not in CONSTANT]
    baseline = garch_baseline(varying) or (varying[0] if len(varying) > 1 else ZERO)
    gains = scores[varying or list(scores)].sub(scores[baseline], axis=0).groupby("date").mean()
    figure, axes = style.panels(1, height=2.6)
    for values, looks in _lines(result, gains):
        axes[0, 0].plot(values.cumsum(), **looks)
    axes[0, 0].set_ylabel("log score (nats)", fontsize=9)
    style.title(axes[0, 0], f"over {baseline}")
    style.day_axis(axes[0, 0], gains.index)
    style.legend(figure, axes[0, 0])
    return figure


def breach_rates(result: Backtest) -> Plot:
    """Each asset's share of days below the 1% quantile, and the range that chance allows."""
    table = result.table[~result.is_portfolio(result.table)]
    rates = 100 * table.pivot(index="asset", columns="model", values="hit01")
    varying = rates.drop(columns=list(CONSTANT), errors="ignore")
    rates = varying if varying.shape[1] else rates
    rates = rates.loc[rates.mean(axis=1).sort_values().index]
    days, places = table.groupby("asset")["days"].max()[rates.index].to_numpy(), np.arange(len(rates))
    low, high = 100 * np.array(stats.binom.interval(0.95, days, 0.01)) / days
    figure, axes = style.panels(1, height=2.6)
    panel = axes[0, 0]
    panel.bar(places, high - low, 1, low, color=style.GREY, alpha=0.2, label="95% of chance")
    panel.axhline(1, color=style.GREY, linewidth=0.8)
    for values, looks in _lines(result, rates):
        panel.plot(
            places, values, **looks | {"linestyle": "", "marker": "o", "markersize": 3.5, "alpha": 0.8}
        )
    panel.set_ylim(bottom=0)
    panel.set_ylabel("days below the 1% quantile (%)", fontsize=9)
    _asset_axis(panel, rates.index)
    style.legend(figure, panel)
    return figure


def news_gain(result: Backtest, model: str | None = None) -> Plot:
    """A model's gain in log score over the same model without news: through time, and for each asset."""
    model, rows = news_rows(result, model)
    figure, axes = style.panels(2, height=2.0)
    daily, by_asset = (rows.groupby(key)["gain"].mean() for key in ("date", "asset"))
    axes[0, 0].plot(daily.cumsum(), color=style.BLUE, linewidth=1.1)
    axes[0, 0].set_ylabel("running gain (nats)", fontsize=9)
    style.title(axes[0, 0], f"{model} over {result.without_news[model]}")
    style.day_axis(axes[0, 0], daily.index)
    by_asset = by_asset.sort_values()
    axes[1, 0].bar(np.arange(len(by_asset)), by_asset, color=np.where(by_asset > 0, style.BLUE, style.RED))
    axes[1, 0].set_ylabel("gain a day (nats)", fontsize=9)
    _asset_axis(axes[1, 0], by_asset.index)
    for panel in axes[:, 0]:
        panel.axhline(0, color=style.GREY, linewidth=0.8)
    return figure


def news_bands(result: Backtest, model: str | None = None, assets: Sequence[str] | None = None) -> Plot:
    """The latest 1% to 99% bands with news and without, and the days that news flagged."""
    model, rows = news_rows(result, model)
    names = style.chosen_assets(most_flagged(rows), assets)
    figure, axes = style.panels(len(names), height=1.6, sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        own = rows[rows["asset"] == name].set_index("date").tail(_BAND_DAYS)
        for suffix, colour, label in (("", style.ORANGE, "with news"), ("_partner", style.SKY, "without")):
            low, high = 100 * own[f"q01{suffix}"], 100 * own[f"q99{suffix}"]
            panel.fill_between(
                own.index, low, high, step="mid", color=colour, alpha=0.6, linewidth=0, label=label
            )
        panel.plot(100 * own["actual"], ".", color=style.INK, markersize=1.5, rasterized=True)
        flagged = 100 * own.loc[own["is_flagged"], "actual"]
        panel.plot(flagged, "o", color=style.RED, fillstyle="none", markersize=5, label="flagged by news")
        panel.set_ylabel("log return (%)", fontsize=9)
        style.title(panel, name)
    style.day_axis(axes[-1, 0], own.index)
    style.legend(figure, axes[0, 0])
    return figure


def news_rows(result: Backtest, model: str | None = None) -> tuple[str, pd.DataFrame]:
    """A model of news, and its rows beside its partner's. The default has the highest gain."""
    tested = result.news_table[result.news_table["days"] > 0].sort_values("gain")["model"].tolist()
    if not tested:
        raise InputError("This backtest has no model of news. Run it with --events.")
    if model is not None and model not in tested:
        raise InputError(f"'{model}' is no model of news in this backtest. {suggest(model, tested)}")
    model = model or tested[-1]
    return model, paired(result.asset_forecasts, model, result.without_news[model])


def most_flagged(rows: pd.DataFrame) -> list[str]:
    """The assets, by how often news flagged them. The choice does not look at how the forecasts fared."""
    counts = rows.groupby("asset", sort=False)["is_flagged"].sum()
    return list(counts.sort_values(ascending=False, kind="stable").index)


def _asset_axis(panel: Any, names: pd.Index) -> None:
    if len(names) > _MOST_LABELS:
        panel.set_xticks([])
        panel.set_xlabel(f"{len(names):,} assets, in order")
    else:
        panel.set_xticks(range(len(names)), map(style.text, names), rotation=90, fontsize=8)
