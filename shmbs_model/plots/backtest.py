"""Figures of a backtest."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, suggest
from shmbs_model.backtest.models import ZERO
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.scores import garch_baseline
from shmbs_model.plots import style
from shmbs_model.plots.style import Plot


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


def window_errors(result: Backtest, assets: Sequence[str] | None = None) -> Plot:
    """Each window's mean squared error, as a share of that of forecasting zero."""
    names = style.chosen_assets(result.forecasts["asset"], assets)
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
    names = style.chosen_assets(result.forecasts["asset"], assets)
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
    names = style.chosen_assets(rows["asset"], assets)
    figure, axes = style.panels(len(names), height=1.6, sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        own = 100 * rows[rows["asset"] == name].set_index("date")[["actual", "q01", "q05"]]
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
        panel.set_ylabel("log return (%)", fontsize=9)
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
