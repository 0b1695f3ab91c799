"""The tables and sentences of a fit's summary."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from shmbs_model.mcmc.draws import BOUNDS, SAMPLE
from shmbs_model.results.summary import interval
from shmbs_model.structural.events import EventScale


def threshold_table(thresholds: pd.DataFrame, diagnostics: pd.DataFrame) -> pd.DataFrame:
    levels = [
        (
            signal,
            "(quantile level)",
            bound,
            *diagnostics.loc[f"q_{signal}[{bound}]", ["mean", "q05", "q95"]],
        )
        for signal in thresholds["signal"].unique()
        for bound in BOUNDS
    ]
    rows: dict[tuple[str, str], dict[str, str]] = {}
    for signal, asset, bound, *spread in [*levels, *thresholds.itertuples(index=False)]:
        rows.setdefault((signal, asset), {"signal": signal, "asset": asset})[bound] = interval(*spread)
    return pd.DataFrame(rows.values()).sort_values("signal", kind="stable")


def news_lines(news: EventScale, training_days: int) -> list[str]:
    factor = news.factor[:training_days]
    lines = [
        f"News multiplies the sd by {np.median(factor):.2f} on a usual day, by over 1.5 on "
        f"{np.mean(factor > 1.5):.1%} of days, and by {factor.max():.2f} at most."
    ]
    if news.is_signal:
        lines.append("The soft signal is the events': minus the log of the next day's factor.")
    return lines


def weight_lines(diagnostics: pd.DataFrame, assets: pd.Index) -> list[str]:
    spread = diagnostics[["mean", "q05", "q95"]]
    lines = [f"{name}: {interval(*spread.loc[f'news_weight[{name}]'])}" for name in assets]
    if "news_rate" in spread.index:
        lines.append(
            "These hold on a day with the usual number of articles. The odds of news grow with "
            f"(1 + articles) to the power {interval(*spread.loc['news_rate'])}."
        )
    return lines


def component_table(posterior: xr.Dataset, seasons: Any) -> pd.DataFrame:
    means = posterior.mean(SAMPLE)
    table = pd.DataFrame(
        {"asset": means["asset"].to_numpy(), "season": [length or "none" for length in seasons]}
    )
    for name in ("level_var", "slope_var", "season_var", "cycle_var", "rho", "slope_mean", "damping"):
        if name in means and means[name].any():
            table[name] = means[name].to_numpy()
    noise = np.diagonal(means["obs_cov"].to_numpy(), axis1=-2, axis2=-1)
    for regime, variances in enumerate(np.atleast_2d(noise)):
        table[f"obs_var[{regime}]" if noise.ndim > 1 else "obs_var"] = variances
    return table
