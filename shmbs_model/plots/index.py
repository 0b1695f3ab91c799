"""Figures of the index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shmbs_model.plots import style
from shmbs_model.plots.style import Plot
from softinfo.index.soft_index import SoftIndex

_AVERAGE_DAYS = 21


def index_series(index: SoftIndex, assets: Sequence[str] | None = None) -> Plot:
    """EPU, and each asset's news score and D, by day and as a mean of the last 21."""
    names = style.chosen_assets(index.d.columns, assets)
    series = [(f"{name}: D", "D (z-score units)", index.d[name], style.BLUE) for name in names]
    if not index.given:
        news = [(f"{name}: news", "score per word", index.wide("news")[name], style.GREEN) for name in names]
        series = [panel for pair in zip(news, series, strict=True) for panel in pair]
    has_epu = not index.given and index.table["epu"].notna().any()
    columns = 1 if index.given else 2
    figure, axes = style.panels(len(names) + has_epu, columns, 1.5)
    drawn = list(zip(axes[int(has_epu) :].flat, series, strict=True))
    if has_epu:
        axes[0, 1].remove()
        axes[0, 0].set_subplotspec(axes[0, 0].get_gridspec()[0, :])
        drawn.append(
            (
                axes[0, 0],
                ("Economic Policy Uncertainty", "index points", index.wide("epu").iloc[:, 0], style.RED),
            )
        )
    for panel, (name, unit, values, colour) in drawn:
        panel.plot(values.index, values, ".", color=colour, markersize=2, alpha=0.35, rasterized=True)
        panel.plot(
            values.index, values.rolling(_AVERAGE_DAYS, min_periods=3).mean(), color=colour, linewidth=1.3
        )
        panel.set_ylabel(unit, fontsize=9)
        style.title(panel, name)
        style.day_axis(panel, values.index)
    return figure


def coverage(index: SoftIndex, assets: Sequence[str] | None = None) -> Plot:
    """The share of each month's trading days that have news."""
    names = style.chosen_assets(index.coverage().index, assets)
    shares = (index.wide("articles")[names] > 0).resample("MS").mean()
    figure, axes = style.panels(1, height=2.0)
    for number, name in enumerate(names):
        axes[0, 0].plot(
            shares.index, 100 * shares[name], marker=".", label=style.text(name), **style.line_style(number)
        )
    axes[0, 0].set(ylim=(-3, 103), ylabel="days with news (%)")
    style.day_axis(axes[0, 0], shares.index)
    style.legend(figure, axes[0, 0])
    return figure


def words(totals: pd.Series, count: int = 12) -> Plot:
    """The concepts that lowered and raised the daily scores most, from `softinfo.moving_words`."""
    figure, axes = style.panels(1, 2, 0.23 * count)
    sides = (
        ("Lowered the score", totals[totals < 0].nsmallest(count), style.ORANGE),
        ("Raised it", totals[totals > 0].nlargest(count), style.BLUE),
    )
    for panel, (name, values, colour) in zip(axes[0], sides, strict=True):
        places = -np.arange(len(values))
        panel.barh(places, values.abs(), color=colour)
        panel.set_yticks(places, [style.text(concept.replace("_", " ")) for concept in values.index])
        panel.set_xlabel("score per word, summed over all days")
        style.title(panel, name)
    return figure
