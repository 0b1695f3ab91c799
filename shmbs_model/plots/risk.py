"""Figures of a NewsGARCH fit."""

from collections.abc import Sequence

import numpy as np

from shmbs_model.news_garch.fit import NewsFit
from shmbs_model.plots import style
from shmbs_model.plots.style import Plot

BAND_DAYS = 250
FLAGGED = 1.5  # the least news factor that is marked


def risk_bands(fit: NewsFit, assets: Sequence[str] | None = None) -> Plot:
    """The last year's returns inside each day's 1% to 99% range, with news and without, and the events."""
    names = style.chosen_assets(fit.returns.columns, assets)
    days, has_news = fit.daily(BAND_DAYS), fit.events is not None
    figure, axes = style.panels(len(names), height=1.6, sharex=True)
    for panel, name in zip(axes[:, 0], names, strict=True):
        own = days[days["asset"] == name].set_index("date")
        for suffix, colour, label in [("", style.ORANGE, "with news")] * has_news + [
            ("_prices", style.SKY, "prices alone")
        ]:
            style.band(panel, 100 * own[f"q01{suffix}"], 100 * own[f"q99{suffix}"], colour, label)
        returns = 100 * own["actual"]
        panel.plot(returns, ".", color=style.INK, markersize=2)
        if has_news:
            is_results = own["was_results"] > 0.5
            panel.plot(
                returns[is_results], "D", color=style.RED, fillstyle="none", markersize=6, label="results"
            )
            is_other = (own["news_factor"] >= FLAGGED) & ~is_results
            panel.plot(
                returns[is_other],
                "o",
                color=style.GREEN,
                fillstyle="none",
                markersize=5,
                label="other warnings",
            )
        panel.set_ylabel("log return (%)", fontsize=9)
        style.title(panel, name)
    style.day_axis(axes[-1, 0], np.unique(days["date"]))
    style.legend(figure, axes[0, 0])
    return figure
