"""Cuts the days into windows, runs every model on each, and gathers the results."""

import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from connectors.base.collecting import collected_warnings
from connectors.base.errors import InputError, warn
from connectors.base.settings import join_options, split_options
from connectors.prices.reader import is_bars
from shmbs_model.backtest import inputs
from shmbs_model.backtest.models import default_models, find_models, name_of
from shmbs_model.backtest.news import flagged_headlines, prior_notes
from shmbs_model.backtest.protocol import Window
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.rows import Judged
from shmbs_model.backtest.settings import RiskTestSettings
from shmbs_model.backtest.store import WindowStore
from shmbs_model.backtest.window import Done, Task, is_built_in, run_task
from shmbs_model.base.settings import BacktestSettings, Exchange, ModelSettings, Priors
from shmbs_model.inputs.checks import day_label
from shmbs_model.risk.positions import PORTFOLIO
from shmbs_model.structural.defaults import filled_model
from softinfo.parallel import Workers, finished_tasks, send_by_value
from softinfo.progress import tracked


def run_backtest(
    returns: Any,
    soft: Any = None,
    *,
    models: Any = None,
    folder: str | os.PathLike[str] | None = None,
    bars: Any = None,
    events: Any = None,
    event_dates: Any = None,
    as_of: Any = None,
    holdings: Any = None,
    **options: Any,
) -> Backtest:
    """Refit each model on every window, and forecast the days after it one at a time.

    `returns` sets the days, and may be the table of `connectors.read_bars`. `bars` is that table with days from
    before them, which the models of news learn from.

    `models` holds names, regime indicators and your own `BacktestModel`s. With `folder`, each finished window is
    kept there, so that a run can resume, and so are the results. The other keywords are the flags of
    `softinfo backtest`, such as `events`, `holdings`, `horizon`, `window`, `step`, `errors`, `seed` and `jobs`.
    """
    if isinstance(options.get("weights"), pd.Series):
        options["weights"] = options["weights"].to_dict()
    settings, judging, exchange, model, priors, workers = split_options(
        options, BacktestSettings, RiskTestSettings, Exchange, ModelSettings, Priors, Workers
    )
    frame = inputs.checked_returns(returns, settings)
    held = inputs.checked_positions(frame, judging.weights, holdings)
    has_index, has_news = soft is not None, events is not None or event_dates is not None
    if models is None:
        models = default_models(has_index, has_news, held is not None or judging.horizon > 1)
    sampling = {name: getattr(settings, name) for name in ("draws", "burn", "chains")}
    chosen = find_models(models, has_index, _by_name(model, frame) | priors.to_mapping(), sampling, has_news)
    for found in chosen:
        send_by_value(found)
        send_by_value(getattr(found, "indicator", None))

    index = inputs.checked_index(soft, frame) if any(_is_given(found, "d") for found in chosen) else None
    bars = returns if bars is None and is_bars(returns) else bars
    if bars is not None or has_news or any(getattr(found, "reads_bars", False) for found in chosen):
        bars = inputs.checked_bars(bars, frame)
    with collected_warnings() as of_the_feed:
        feed = inputs.checked_feed(bars, events, event_dates, as_of, exchange.calendar)
    for text in of_the_feed:
        warn(text)
    if has_news and not any(_is_given(found, "news") for found in chosen):
        warn("No model here reads the events. Add news-garch to --models.")
    given = inputs.Inputs(
        frame, index, bars, feed, exchange.calendar, held, holdings is not None, settings, judging
    )

    windows = [(window := given.window(cut), given.judged(cut, window.train.columns)) for cut in given.cuts]
    tasks = [window_task(found, *parts, settings.seed) for found in chosen for parts in windows]
    target = Path(folder).expanduser() if folder else None
    results = [
        # Said once above, and not again for every window.
        done._replace(warnings=[text for text in done.warnings if text not in of_the_feed])
        for done in _run_all(tasks, WindowStore(target), workers)
    ]
    result = _gathered(
        chosen, tasks, results, given, join_options(settings, judging, exchange, model, priors)
    )
    result.feed_warnings.extend(of_the_feed)
    if target:
        result.save(target)
    for problem in result.problems():
        if problem not in of_the_feed:
            warn(problem)
    return result


def _gathered(
    models: list[Any], tasks: list[Task], results: list[Done], given: inputs.Inputs, settings: dict[str, Any]
) -> Backtest:
    one_day, feed = _rows(tasks, [done.one_day for done in results]), given.feed
    if one_day is None:
        raise InputError(_why_nothing(results, given.settings))
    partners = {
        name_of(model): model.without_news for model in models if getattr(model, "without_news", None)
    }
    of_assets = one_day[one_day["asset"].isin(given.returns.columns)]
    return Backtest(
        _with_news_factor(one_day, partners),
        _windows_table(tasks, results, given),
        {name_of(model): getattr(model, "without_d", None) for model in models},
        settings | {"as_of": feed and feed.as_of and f"{feed.as_of:%H:%M}"},
        horizon_forecasts=_rows(tasks, [done.whole_horizon for done in results]),
        without_news=partners,
        positions={} if given.held is None else given.held[given.held != 0].to_dict(),
        headlines=flagged_headlines(of_assets, partners, feed) if feed and partners else None,
        notes=prior_notes(
            of_assets, [seen for model in models if (seen := getattr(model, "prior_seen", None))]
        ),
    )


def _by_name(model: ModelSettings, returns: pd.DataFrame) -> dict[str, Any]:
    """Values that were listed in the assets' order are given their names, since a window may lack an asset."""
    filled_model(model, returns.columns)
    return {
        name: dict(zip(returns, value, strict=True)) if isinstance(value, tuple) and len(value) > 1 else value
        for name, value in model.to_mapping().items()
    }


def _is_given(model: Any, part: str) -> bool:
    """A built-in model gets only what it reads, so that its finished windows outlast a change in the rest."""
    return getattr(model, f"reads_{part}", not is_built_in(model))


def window_task(model: Any, window: Window, judged: Judged, seed: int) -> Task:
    # From the name and the day, so that a result does not depend on what else is in the run.
    label = f"{name_of(model)} {day_label(window.train.index[-1])}"
    own_seed = int(np.random.SeedSequence([seed, zlib.crc32(label.encode())]).generate_state(1)[0])
    parts = {"d": ["soft"], "bars": ["bars"], "news": ["events", "event_dates", "as_of"]}
    unread = [name for part, names in parts.items() if not _is_given(model, part) for name in names]
    return Task(model, window._replace(seed=own_seed, **dict.fromkeys(unread)), judged)


def _run_all(tasks: list[Task], store: WindowStore, workers: Workers) -> list[Done]:
    results = {
        place: done
        for place, task in enumerate(tasks)
        if (done := store.read(task) if task.window.test.count().any() else Done({}, {}, {}, []))
    }
    # The slow models come last in the list. Started first, they leave no worker idle at the end.
    waiting = [place for place in reversed(range(len(tasks))) if place not in results]
    finished = finished_tasks(run_task, (tasks[place] for place in waiting), workers)
    for position, done in tracked(finished, "Fitting windows", len(waiting)):
        results[waiting[position]] = done
        store.write(tasks[waiting[position]], done)
    return [results[place] for place in range(len(tasks))]


def _why_nothing(results: list[Done], settings: BacktestSettings) -> str:
    for done in results:
        if done.error:
            return f"Every window failed. The first: {done.error}"
    return (
        f"No asset has {inputs.fewest_days(settings.window)} training days in any window and a return after "
        "it. Give a longer period."
    )


def _label(task: Task) -> dict[str, Any]:
    return {"model": name_of(task.model), "cutoff": task.window.train.index[-1]}


def _rows(tasks: list[Task], columns: list[dict[str, list[Any]]]) -> pd.DataFrame | None:
    parts = [
        pd.DataFrame(_label(task) | own) for task, own in zip(tasks, columns, strict=True) if own.get("date")
    ]
    if not parts:
        return None
    return pd.concat(parts, ignore_index=True).astype({"date": tasks[0].window.test.index.dtype})


def _with_news_factor(forecasts: pd.DataFrame, partners: dict[str, str]) -> pd.DataFrame:
    if not partners:
        return forecasts
    keys = forecasts[["model", "date", "asset"]]
    partner_rows = keys.assign(model=keys["model"].map(partners)).merge(forecasts[[*keys, "sd"]], how="left")
    return forecasts.assign(news_factor=forecasts["sd"] / partner_rows["sd"])


def _windows_table(tasks: list[Task], results: list[Done], given: inputs.Inputs) -> pd.DataFrame:
    rows = []
    for task, done in zip(tasks, results, strict=True):
        is_out = {asset: asset not in task.window.train for asset in given.returns}
        if given.held is not None:
            is_out[PORTFOLIO] = task.judged.held is None
        notes = {"error": done.error, "warnings": " | ".join(done.warnings)}
        rows += [
            _label(task)
            | {"asset": asset, "in_sample_mse": done.in_sample.get(asset, np.nan)}
            | notes
            | {"left_out": int(out)}
            for asset, out in is_out.items()
        ]
    return pd.DataFrame(rows)
