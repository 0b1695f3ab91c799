"""The backtest's table: a row of figures and tests for each model and asset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shmbs_model.backtest import statistics
from shmbs_model.backtest.models import CONSTANT, DESK_BASELINES, GARCH_BASELINES, ZERO
from shmbs_model.backtest.rows import RISK_LEVELS
from shmbs_model.backtest.statistics import without_overlap

# Holm's correction runs over each question's tests, for all models and assets together.
QUESTIONS = (("zero",), ("without_d", "without_d_log"), ("garch_log",))
# Later columns come after these, so that a reader who counts columns keeps working.
FIRST_COLUMNS = [
    *("model", "asset", "days", "paper_in_sample", "paper_forecast", "r2", "log_score"),
    *(
        name + level
        for level in ("01", "05")
        for name in ("quantile_loss", "hit", "kupiec_p", "christoffersen_p")
    ),
    *(f"{figure}_{test}" for tests in QUESTIONS for test in tests for figure in ("dm", "p")),
    *(f"holm_{test}" for tests in QUESTIONS for test in tests),
]
_UNCONTESTED = (*CONSTANT, *GARCH_BASELINES, *DESK_BASELINES)


def paper_figure(mean_squared_errors: pd.Series) -> float:
    """The mean over windows of exp(1000 x mean squared error)."""
    with np.errstate(over="ignore"):
        return float(np.exp(1000 * mean_squared_errors).mean())


def garch_baseline(models: Any) -> str | None:
    present = set(models)
    return next((name for name in GARCH_BASELINES if name in present), None)


def score_table(
    forecasts: pd.DataFrame, windows: pd.DataFrame, without_d: Mapping[str, str | None]
) -> pd.DataFrame:
    """The figures of the mean, the log score and the comparisons. For assets, not for a portfolio."""
    losses = forecasts.assign(
        squared=np.square(forecasts["actual"] - forecasts["mean"]), log=-forecasts["log_score"]
    )
    groups = {key: rows.set_index("date") for key, rows in losses.groupby(["model", "asset"], sort=False)}
    in_sample = windows.groupby(["model", "asset"])["in_sample_mse"].agg(paper_figure)
    garch, rows = garch_baseline(forecasts["model"].unique()), []
    for (model, asset), own in groups.items():
        row = {
            "model": model,
            "asset": asset,
            "paper_in_sample": in_sample[model, asset],
            "paper_forecast": paper_figure(own.groupby("cutoff")["squared"].mean()),
            "r2": 1 - own["squared"].sum() / np.square(own["actual"].to_numpy()).sum(),
            "log_score": own["log_score"].mean(),
        }
        rivals = {
            "zero": (ZERO, "squared"),
            "without_d": (without_d.get(model), "squared"),
            "without_d_log": (without_d.get(model), "log"),
            "garch_log": (None if model in _UNCONTESTED else garch, "log"),
        }
        for test, (rival, loss) in rivals.items():
            gains = (
                (groups[rival, asset][loss] - own[loss]).dropna().to_numpy()
                if (rival, asset) in groups
                else np.array([])
            )
            row[f"dm_{test}"], row[f"p_{test}"] = statistics.diebold_mariano(gains)
        rows.append(row)
    table = pd.DataFrame(rows)
    for tests in QUESTIONS:
        table[[f"holm_{test}" for test in tests]] = statistics.holm(
            table[[f"p_{test}" for test in tests]].to_numpy()
        )
    return table


def risk_table(forecasts: pd.DataFrame, horizon: int = 1) -> pd.DataFrame:
    """The figures and tests of risk. A figure is left out where an older backtest lacks its columns."""
    rows = []
    for (model, asset), own in forecasts.groupby(["model", "asset"], sort=False):
        actual, pit = own["actual"].to_numpy(), own["pit"].to_numpy()
        row = {"model": model, "asset": asset, "days": len(own)}
        for digits, level in levels_in(own).items():
            row |= {
                f"{name}{digits}": value for name, value in _at_level(own, digits, level, horizon).items()
            }
        row["qlike"] = statistics.qlike(actual - own["mean"].to_numpy(), own["sd"].to_numpy()).mean()
        row["pit_p"] = without_overlap(statistics.pit_test, horizon, pit)
        rows.append(row | (_traffic_light(own["actual"] < own["q01"]) if horizon == 1 else {}))
    return pd.DataFrame(rows)


def levels_in(forecasts: pd.DataFrame) -> dict[str, float]:
    return {digits: level for digits, level in RISK_LEVELS.items() if f"q{digits}" in forecasts}


def shortfall_ratio(rows: pd.DataFrame, digits: str) -> float:
    """The mean loss on the days of a breach, over the mean shortfall that was forecast for them."""
    actual, quantile, loss, shortfall = (
        rows[name].to_numpy() for name in ("actual", f"q{digits}", "loss", f"es{digits}")
    )
    hits = actual < quantile
    return float(loss[hits].sum() / shortfall[hits].sum()) if hits.any() else np.nan


def excess_losses(rows: pd.DataFrame, digits: str) -> np.ndarray:
    return statistics.excess_losses(
        *(rows[name].to_numpy() for name in ("loss", f"var{digits}", f"es{digits}"))
    )


def _at_level(rows: pd.DataFrame, digits: str, level: float, horizon: int) -> dict[str, float]:
    actual, quantile = rows["actual"].to_numpy(), rows[f"q{digits}"].to_numpy()
    hits = actual < quantile
    figures = {
        "quantile_loss": statistics.quantile_loss(actual, quantile, level),
        "hit": np.mean(hits),
        "kupiec_p": without_overlap(statistics.kupiec, horizon, hits, level),
        "christoffersen_p": without_overlap(statistics.christoffersen, horizon, hits, level),
    }
    if f"es{digits}" in rows:
        figures["es_ratio"] = shortfall_ratio(rows, digits)
        figures["es_p"] = without_overlap(
            statistics.shortfall_test, horizon, excess_losses(rows, digits), level
        )
    return figures


def _traffic_light(hits: pd.Series) -> dict[str, Any]:
    days = min(len(hits), statistics.BASEL_DAYS)
    counts = hits.rolling(days).sum()
    latest, worst = int(counts.iloc[-1]), int(counts.max())
    return {
        "basel_breaches": latest,
        "basel_zone": statistics.basel_zone(latest, days),
        "basel_worst_breaches": worst,
        "basel_worst_zone": statistics.basel_zone(worst, days),
    }
