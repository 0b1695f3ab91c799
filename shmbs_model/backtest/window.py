"""One model on one window: the unit of work that is sent to workers and kept on disk."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from connectors.base.collecting import collected_warnings
from connectors.base.errors import InputError
from shmbs_model.backtest.models import name_of
from shmbs_model.backtest.peeking import changed_from
from shmbs_model.backtest.protocol import Outcome, Window
from shmbs_model.backtest.rows import (
    COLUMNS,
    HORIZON_COLUMNS,
    Judged,
    Resampled,
    one_day_rows,
    simulated_rows,
)
from shmbs_model.risk.predictive import Predictive, long_table


class Task(NamedTuple):
    model: Any
    window: Window
    judged: Judged


class Done(NamedTuple):
    """Plain data, so that it can be stored as JSON."""

    one_day: dict[str, list[Any]]  # by column; empty when it failed
    whole_horizon: dict[str, list[Any]]
    in_sample: dict[str, float]  # mean squared error, by asset
    warnings: list[str]
    error: str = ""


class _Forecasts(NamedTuple):
    one_day: pd.DataFrame
    whole_horizon: pd.DataFrame
    fitted: pd.DataFrame | None


def is_built_in(model: Any) -> bool:
    return type(model).__module__.startswith("shmbs_model.")


def run_task(task: Task) -> Done:
    """Whatever goes wrong in one window is its own failure, and no other's."""
    with collected_warnings() as caught:
        try:
            found = _forecast(task)
            if not is_built_in(task.model):
                _check_no_peeking(task, found)
        except Exception as error:
            cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            return Done({}, {}, {}, [], cause)
    notes = dict.fromkeys(caught)
    in_sample = {} if found.fitted is None else np.square(task.window.train - found.fitted).mean().to_dict()
    return Done(_plain(found.one_day), _plain(found.whole_horizon), in_sample, list(notes))


def _plain(table: pd.DataFrame) -> dict[str, list[Any]]:
    return {str(name): column.tolist() for name, column in table.astype({"date": str}).items()}


def _forecast(task: Task) -> _Forecasts:
    model, window, judged = task
    index = window.soft and window.soft.rebuild(window.train.index[0], window.train.index[-1])
    # Copies, since the windows of one process share these frames and a model may write to its own.
    frames = window._asdict() | vars(window)
    copies = {name: frame.copy() for name, frame in frames.items() if isinstance(frame, pd.DataFrame)}
    answer = model.forecast(window._replace(soft=index, **copies))
    outcome = answer if isinstance(answer, Outcome) else Outcome(answer)
    one_day, whole_horizon = _asset_rows(task, outcome.forecasts), pd.DataFrame(columns=HORIZON_COLUMNS)
    if judged.needs_paths and outcome.paths:
        paths = outcome.paths(judged.horizon, judged.paths)
        portfolio, whole_horizon = simulated_rows(paths, window.test.index, judged)
        if len(portfolio):
            one_day = pd.concat([one_day, portfolio]).sort_values("date", kind="stable", ignore_index=True)
    return _Forecasts(one_day, whole_horizon, outcome.fitted)


def _asset_rows(task: Task, forecasts: Any) -> pd.DataFrame:
    parts, test = forecasts if isinstance(forecasts, list) else [forecasts], task.window.test
    if not all(isinstance(part, Predictive | Resampled) for part in parts):
        raise InputError(
            f"{name_of(task.model)}.forecast must return a Predictive. Make one with Predictive.of(mean, sd)."
        )
    table = pd.concat([one_day_rows(part, task.judged) for part in parts if len(part.days)])
    wanted = long_table(test.index, test.columns, actual=test).dropna()
    table = table.set_index(["date", "asset"]).reindex(pd.MultiIndex.from_frame(wanted[["date", "asset"]]))
    is_bad = ~(np.isfinite(table["mean"]) & np.isfinite(table["sd"]) & (table["sd"] > 0))
    for date, asset in table.index[is_bad]:
        raise InputError(f"It gave no finite forecast with a positive sd for '{asset}' on {str(date)[:10]}.")
    return table.reset_index()[COLUMNS]


def _check_no_peeking(task: Task, found: _Forecasts) -> None:
    """A user's model sees the test days, so change them from the middle on and see that it kept to the past."""
    day = task.window.test.index[len(task.window.test) // 2]
    again = _forecast(task._replace(window=changed_from(task.window, day)))
    for tables in ((found.one_day, again.one_day), (found.whole_horizon, again.whole_horizon)):
        if tables[0].empty:
            continue
        before, after = (table.loc[table["date"] <= day, ["mean", "sd"]].astype(float) for table in tables)
        if not np.allclose(before, after, rtol=1e-6, atol=0):
            raise InputError(
                f"Its forecasts up to {str(day)[:10]} changed when that day and later ones did, so it looks "
                "ahead or is random. Use only earlier days, and take any randomness from window.seed."
            )
