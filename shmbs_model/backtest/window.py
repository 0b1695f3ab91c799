"""One model on one window: the unit of work that is sent to workers and kept on disk."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from connectors.base.errors import DataWarning, InputError
from shmbs_model.backtest.models import name_of
from shmbs_model.backtest.protocol import Outcome, Window
from shmbs_model.risk.predictive import TABLE_LEVELS, Predictive, long_table
from softinfo.index.soft_index import SoftIndex

FORECAST_COLUMNS = ["date", "asset", "actual", "mean", "sd", *TABLE_LEVELS, "log_score", "pit", "p_regime"]


class Task(NamedTuple):
    model: Any
    window: Window


class Done(NamedTuple):
    """Plain data, so that it can be stored as JSON."""

    columns: dict[str, list[Any]]  # FORECAST_COLUMNS; empty when it failed
    in_sample: dict[str, float]  # mean squared error, by asset
    warnings: list[str]
    error: str = ""


def is_built_in(model: Any) -> bool:
    return type(model).__module__.startswith("shmbs_model.")


def run_task(task: Task) -> Done:
    """Whatever goes wrong in one window is its own failure, and no other's."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            table, fitted = _forecast(task.model, task.window)
            if not is_built_in(task.model):
                _check_no_peeking(task, table)
        except Exception as error:
            return Done(
                {},
                {},
                [],
                str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}",
            )
    notes = dict.fromkeys(str(found.message) for found in caught if found.category is DataWarning)
    in_sample = {} if fitted is None else np.square(task.window.train - fitted).mean().to_dict()
    table["date"] = table["date"].astype(str)
    return Done({name: table[name].tolist() for name in FORECAST_COLUMNS}, in_sample, list(notes))


def _forecast(model: Any, window: Window) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    index = window.soft and window.soft.rebuild(window.train.index[0], window.train.index[-1])
    answer = model.forecast(Window(window.train.copy(), window.test.copy(), index, window.seed))
    forecasts, fitted = answer if isinstance(answer, Outcome) else (answer, None)
    parts = forecasts if isinstance(forecasts, list) else [forecasts]
    if not all(isinstance(part, Predictive) for part in parts):
        raise InputError(
            f"{name_of(model)}.forecast must return a Predictive. Make one with Predictive.of(mean, sd)."
        )
    table = pd.concat([_scored(part, window.test) for part in parts]).set_index(["date", "asset"])
    wanted = long_table(window.test.index, window.test.columns, actual=window.test).dropna()
    table = table.reindex(pd.MultiIndex.from_frame(wanted[["date", "asset"]])).reset_index()
    is_bad = ~(np.isfinite(table["mean"]) & np.isfinite(table["sd"]) & (table["sd"] > 0))
    for date, asset in table.loc[is_bad, ["date", "asset"]].to_numpy():
        raise InputError(f"It gave no finite forecast with a positive sd for '{asset}' on {str(date)[:10]}.")
    return table, fitted


def _scored(found: Predictive, test: pd.DataFrame) -> pd.DataFrame:
    actual = test.reindex(index=found.days, columns=found.assets).to_numpy()
    table = found.table().assign(actual=actual.ravel())
    return table.assign(log_score=found.log_density(actual).ravel(), pit=found.cdf(actual).ravel())


def _check_no_peeking(task: Task, table: pd.DataFrame) -> None:
    """A user's model sees the test days, so change them from the middle on and see that it kept to the past."""
    model, window = task
    day = window.test.index[len(window.test) // 2]
    test = window.test.copy()
    test.loc[day:] = -1.5 * test.loc[day:] + window.train.std()
    index = window.soft
    if index is not None:
        rows = index.table.copy()
        changed = [column for column in ("d", "news", "epu") if column in rows]
        rows.loc[rows["date"] >= day, changed] = 1 - 1.5 * rows.loc[rows["date"] >= day, changed]
        index = SoftIndex(rows, index.recipe)
    again = _forecast(model, window._replace(test=test, soft=index))[0]
    before, after = (found.loc[found["date"] <= day, ["mean", "sd"]] for found in (table, again))
    if not np.allclose(before, after, rtol=1e-6, atol=0):
        raise InputError(
            f"Its forecasts up to {str(day)[:10]} changed when that day and later ones did, so it looks "
            "ahead or is random. Use only earlier days, and take any randomness from window.seed."
        )
