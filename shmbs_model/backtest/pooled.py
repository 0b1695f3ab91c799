"""Figures and tests over all assets at once.

One day's assets are not independent, so each test averages within the day and then runs over days.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shmbs_model.backtest import statistics
from shmbs_model.backtest.scores import excess_losses, levels_in, shortfall_ratio
from shmbs_model.backtest.statistics import without_overlap

FLAGGED_SHARE = 0.02
_LEAST_FACTOR = 1.01  # of a flagged day
_FEWEST_BREACHES = 5
_NEWS_COLUMNS = [
    *("model", "partner", "assets", "days", "gain", "dm", "p", "holm"),
    *("hit01", "hit01_partner", "flagged", "flagged_factor", "flagged_hit01", "flagged_hit01_partner"),
]


def pooled_table(forecasts: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """A row for each model, from the rows of the assets or from those of the portfolio."""
    actual, levels = forecasts["actual"].to_numpy(), levels_in(forecasts)
    losses = {
        "log_score": -forecasts.get("log_score", np.nan),
        "qlike": statistics.qlike(actual - forecasts["mean"].to_numpy(), forecasts["sd"].to_numpy()),
        **{
            f"quantile_loss{digits}": statistics.pinball(actual, forecasts[f"q{digits}"].to_numpy(), level)
            for digits, level in levels.items()
            if level < 0.05
        },
    }
    rows = forecasts.assign(**losses)
    by_model = rows.groupby("model", sort=False)
    table = by_model[list(losses)].mean().assign(log_score=lambda means: -means["log_score"])
    table.insert(0, "days", by_model["date"].nunique())
    table = table.join(pd.DataFrame({model: _tail_tests(own, horizon) for model, own in by_model}).T)
    for name in losses:
        shared = rows.pivot(index=["date", "asset"], columns="model", values=name).dropna()
        # Until some breaches can be expected, the narrowest forecast has the least quantile loss on every day.
        if len(shared) * levels.get(name.removeprefix("quantile_loss"), 1) < max(_FEWEST_BREACHES, horizon):
            shared = shared[:0]
        table[f"mcs_{name}"] = statistics.confidence_set(shared.groupby("date").mean(), horizon)
    return table.reset_index()


def _tail_tests(rows: pd.DataFrame, horizon: int) -> dict[str, float]:
    figures = {}
    for digits, level in levels_in(rows).items():
        hits = (rows["actual"] < rows[f"q{digits}"]).to_numpy()
        figures[f"hit{digits}"] = hits.mean()
        tested: dict[str, Any] = {"too_often_p": (statistics.too_often, hits)}
        if f"es{digits}" in rows:
            figures[f"es_ratio{digits}"] = shortfall_ratio(rows, digits)
            tested["es_p"] = statistics.shortfall_test, excess_losses(rows, digits)
        for name, (exact_test, values) in tested.items():
            if rows["date"].is_unique:
                figures[name + digits] = without_overlap(exact_test, horizon, values, level)
            else:
                daily = pd.Series(values).groupby(rows["date"].to_numpy()).mean().to_numpy()
                figures[name + digits] = statistics.diebold_mariano(daily - level, horizon)[1]
    return figures


def paired(forecasts: pd.DataFrame, model: str, partner: str) -> pd.DataFrame:
    """The model's rows beside its partner's, with the gain in log score and whether the news flagged the day."""
    own, other = (forecasts[forecasts["model"] == name] for name in (model, partner))
    rows = own.merge(other, on=["date", "asset"], suffixes=("", "_partner"))
    factor = rows["sd"] / rows["sd_partner"]
    highest = factor.rank(method="first", ascending=False) <= math.ceil(FLAGGED_SHARE * len(rows))
    return rows.assign(
        gain=rows["log_score"] - rows["log_score_partner"],
        news_factor=factor,
        is_flagged=highest & (factor > _LEAST_FACTOR),
    )


def news_table(forecasts: pd.DataFrame, without_news: Mapping[str, str]) -> pd.DataFrame:
    """A row for each model that reads the news, against the same model without it."""
    found = []
    for model, partner in without_news.items():
        rows = paired(forecasts, model, partner)
        gains, flagged = rows.groupby("date")["gain"].mean(), rows[rows["is_flagged"]]
        row = {"model": model, "partner": partner, "assets": rows["asset"].nunique(), "days": len(gains)}
        row["gain"], (row["dm"], row["p"]) = gains.mean(), statistics.diebold_mariano(gains.to_numpy())
        row |= {"flagged": len(flagged), "flagged_factor": flagged["news_factor"].median()}
        for prefix, part in (("", rows), ("flagged_", flagged)):
            for suffix in ("", "_partner"):
                row[f"{prefix}hit01{suffix}"] = (part["actual"] < part[f"q01{suffix}"]).mean()
        found.append(row)
    table = pd.DataFrame(found, columns=_NEWS_COLUMNS)
    return table.assign(holm=statistics.holm(table["p"].to_numpy(dtype=float)))
