"""The backtest's table: a row of figures and tests for each model and asset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shmbs_model.backtest import statistics
from shmbs_model.backtest.models import GARCH_BASELINES, ZERO

RISK_LEVELS = {"01": 0.01, "05": 0.05}
# Holm's correction runs over each question's tests, for all models and assets together.
QUESTIONS = (("zero",), ("without_d", "without_d_log"), ("garch_log",))


def paper_figure(mean_squared_errors: pd.Series) -> float:
    """The mean over windows of exp(1000 x mean squared error)."""
    with np.errstate(over="ignore"):
        return float(np.exp(1000 * mean_squared_errors).mean())


def garch_baseline(models: Any) -> str | None:
    return next((name for name in GARCH_BASELINES if name in set(models)), None)


def score_table(
    forecasts: pd.DataFrame, windows: pd.DataFrame, without_d: Mapping[str, str | None]
) -> pd.DataFrame:
    losses = forecasts.assign(
        squared=np.square(forecasts["actual"] - forecasts["mean"]), log=-forecasts["log_score"]
    )
    groups = {key: rows.set_index("date") for key, rows in losses.groupby(["model", "asset"], sort=False)}
    in_sample = windows.groupby(["model", "asset"])["in_sample_mse"].agg(paper_figure)
    garch, rows = garch_baseline(forecasts["model"]), []
    for (model, asset), own in groups.items():
        actual = own["actual"].to_numpy()
        row = {
            "model": model,
            "asset": asset,
            "days": len(own),
            "paper_in_sample": in_sample[model, asset],
            "paper_forecast": paper_figure(own.groupby("cutoff")["squared"].mean()),
            "r2": 1 - own["squared"].sum() / np.square(actual).sum(),
            "log_score": own["log_score"].mean(),
        }
        for digits, level in RISK_LEVELS.items():
            quantile = own[f"q{digits}"].to_numpy()
            row[f"quantile_loss{digits}"] = statistics.quantile_loss(actual, quantile, level)
            row[f"hit{digits}"] = np.mean(actual < quantile)
            row[f"kupiec_p{digits}"] = statistics.kupiec(actual < quantile, level)
            row[f"christoffersen_p{digits}"] = statistics.christoffersen(actual < quantile, level)
        rivals = {
            "zero": (ZERO, "squared"),
            "without_d": (without_d.get(model), "squared"),
            "without_d_log": (without_d.get(model), "log"),
            "garch_log": (None if model in (ZERO, "mean", *GARCH_BASELINES) else garch, "log"),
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
