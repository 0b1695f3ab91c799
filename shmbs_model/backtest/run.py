"""Cuts the days into windows, runs every model on each, and gathers the results."""

import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.settings import join_options, split_options
from shmbs_model.backtest.models import find_models, name_of
from shmbs_model.backtest.protocol import Window
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.store import WindowStore
from shmbs_model.backtest.window import Done, Task, is_built_in, run_task
from shmbs_model.base.settings import BacktestSettings, ModelSettings, Priors
from shmbs_model.inputs import checks
from shmbs_model.inputs.history import History
from shmbs_model.risk.predictive import long_table
from shmbs_model.structural.defaults import filled_model
from softinfo.index.soft_index import SoftIndex, load_index
from softinfo.parallel import Workers, finished_tasks, send_by_value
from softinfo.progress import tracked


def run_backtest(
    returns: Any,
    soft: Any = None,
    *,
    models: Any = None,
    folder: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Backtest:
    """Refit each model on every window, and forecast the days after it one at a time.

    `models` holds names, regime indicators and your own `BacktestModel`s. With `folder`, each finished window is
    kept there, so that a run can resume, and so are the results. The keywords are the flags of `softinfo backtest`,
    such as `window`, `step`, `errors`, `seed` and `jobs`.
    """
    settings, model, priors, workers = split_options(
        options, BacktestSettings, ModelSettings, Priors, Workers
    )
    frame = _checked_returns(returns, settings)
    filled_model(model, frame.columns)
    sampling = {name: getattr(settings, name) for name in ("draws", "burn", "chains")}
    chosen = find_models(models, soft is not None, model.to_mapping() | priors.to_mapping(), sampling)
    index = _checked_index(soft, frame) if any(map(_is_given_d, chosen)) else None
    for found in chosen:
        send_by_value(found)
        send_by_value(getattr(found, "indicator", None))

    cuts = range(settings.window, len(frame), settings.step)
    tasks = [_task(found, frame, index, cut, settings) for found in chosen for cut in cuts]
    target = Path(folder).expanduser() if folder else None
    results = _run_all(tasks, WindowStore(target), workers)
    result = Backtest(
        *_tables(tasks, results),
        {name_of(found): getattr(found, "without_d", None) for found in chosen},
        join_options(settings, model, priors),
    )
    if target:
        result.save(target)
    for problem in result.problems():
        warn(problem)
    return result


def _checked_returns(returns: Any, settings: BacktestSettings) -> pd.DataFrame:
    frame = checks.as_frame(returns, "returns").dropna(how="all")
    if len(frame) <= settings.window:
        raise InputError(
            f"There are {len(frame):,} days of returns, and a backtest needs more than its window of "
            f"{settings.window}. Give a longer period, or a shorter --window."
        )
    checks.check_series(frame)
    checks.check_returns(frame)
    return frame


def _checked_index(soft: Any, frame: pd.DataFrame) -> SoftIndex | None:
    if soft is None:
        return None
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError("A backtest with D needs returns that are indexed by dates. Give both their dates.")
    history = History.of(frame, soft)  # refuses names and dates that do not match
    d = history.inputs["soft"]
    return history.index or load_index(long_table(d.index, d.columns, d=d))


def _is_given_d(model: Any) -> bool:
    return getattr(model, "reads_d", not is_built_in(model))


def _task(
    model: Any, frame: pd.DataFrame, index: SoftIndex | None, cut: int, settings: BacktestSettings
) -> Task:
    train = frame.iloc[0 if settings.expanding else cut - settings.window : cut]
    test = frame.iloc[cut : cut + settings.step]
    # From the name and the day, so that a result does not depend on what else is in the run.
    label = f"{name_of(model)} {checks.day_label(train.index[-1])}"
    seed = int(np.random.SeedSequence([settings.seed, zlib.crc32(label.encode())]).generate_state(1)[0])
    known = index.between(end=test.index[-1]) if index and _is_given_d(model) else None
    return Task(model, Window(train, test, known, seed))


def _run_all(tasks: list[Task], store: WindowStore, workers: Workers) -> list[Done]:
    results = {place: done for place, task in enumerate(tasks) if (done := store.read(task))}
    # The slow models come last in the list. Started first, they leave no worker idle at the end.
    waiting = [place for place in reversed(range(len(tasks))) if place not in results]
    finished = finished_tasks(run_task, (tasks[place] for place in waiting), workers)
    for position, done in tracked(finished, "Fitting windows", len(waiting)):
        results[waiting[position]] = done
        store.write(tasks[waiting[position]], done)
    return [results[place] for place in range(len(tasks))]


def _tables(tasks: list[Task], results: list[Done]) -> tuple[pd.DataFrame, pd.DataFrame]:
    forecasts, windows = [], []
    for (model, window), done in zip(tasks, results, strict=True):
        label = {"model": name_of(model), "cutoff": window.train.index[-1]}
        if not done.error:
            forecasts.append(pd.DataFrame(label | done.columns))
        notes = {"error": done.error, "warnings": " | ".join(done.warnings)}
        windows += [
            label | {"asset": asset, "in_sample_mse": done.in_sample.get(asset, np.nan)} | notes
            for asset in window.train
        ]
    if not forecasts:
        raise InputError(f"Every window failed. The first: {results[0].error}")
    table = pd.concat(forecasts, ignore_index=True)
    table["date"] = table["date"].astype(tasks[0].window.test.index.dtype)
    return table, pd.DataFrame(windows)
