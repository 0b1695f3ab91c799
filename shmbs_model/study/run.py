"""Runs a study: news, index, fit, forecast, backtest and report."""

import contextlib
import dataclasses
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.settings import join_options
from connectors.files.writing import write_table
from connectors.prices.reader import read_returns
from shmbs_model.backtest.models import find_models
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.run import run_backtest
from shmbs_model.inputs.files import in_period, other_inputs
from shmbs_model.regimes.rules import find_indicator
from shmbs_model.report.page import Contents, write_page
from shmbs_model.structural.fit import Fit
from shmbs_model.structural.model import SHMBSGARCH
from shmbs_model.study.file import BacktestStep, Study, read_study
from softinfo.index.build import index_from_news
from softinfo.index.soft_index import SoftIndex, load_index
from softinfo.text.corpus import Scoring
from softinfo.text.scorer import Plan

Say = Callable[[str], None]


@dataclass
class StudyResult:
    """What a study made. A step that it did not ask for is None."""

    folder: Path
    index: SoftIndex | None = None
    fit: Fit | None = None
    forecast: pd.DataFrame | None = None
    backtest: Backtest | None = None


def run_study(path: str | os.PathLike[str], say: Say = lambda text: None, **options: Any) -> StudyResult:
    """Run a study file, whose paths start from its own folder. `jobs` and `scheduler` override the file's."""
    study = read_study(path)
    given = {name: value for name, value in options.items() if value is not None}
    study = dataclasses.replace(study, workers=study.workers.from_mapping(study.workers.to_mapping() | given))
    with contextlib.chdir(Path(path).expanduser().parent):
        result = StudyResult(study.top.output.resolve())
        if result.folder.is_file():
            raise InputError(f"{path}: output is the file {study.top.output}. Name a folder.")
        returns = _checked_returns(study)
        result.index, scoring = _index(study, say)
        predicted = None
        if returns is not None:
            result.fit = _fit(study, returns, result.index)
            predicted = result.fit.predict(**study.forecast.settings.to_mapping())
            result.forecast = predicted.table(**study.forecast.risk.to_mapping())
            say(f"{result.fit.summary()}\n\nForecast of the next day\n{_first_day(result.forecast)}\n")
        # Nothing is written until here, so bad input leaves an earlier run's results as they were.
        result.folder.mkdir(parents=True, exist_ok=True)
        if study.news and result.index:
            result.index.save(result.folder / "index.csv")
        if result.fit and result.forecast is not None:
            result.fit.save(result.folder / "fit.nc")
            write_table(result.forecast, result.folder / "forecast.csv")
        if study.backtest and returns is not None:
            result.backtest = _backtest(study, study.backtest, returns, result)
            say(f"{result.backtest.summary()}\n")
        contents = Contents(result.index, scoring, result.fit, predicted, result.forecast, result.backtest)
        write_page(result.folder / "report.html", study.top.title, contents)
    return result


def _checked_returns(study: Study) -> pd.DataFrame | None:
    """The models' inputs are checked before the news is scored, which can take long."""
    if not study.prices:
        return None
    returns = read_returns(study.prices.inputs.listed, **study.prices.reading.to_mapping())
    in_period(returns, study.fit.period)
    regime = study.fit.inputs.regime
    find_indicator("I" if regime.lower() == "auto" else regime)
    if study.backtest:
        find_models(study.backtest.inputs.models or None, bool(study.news or study.index.inputs.file), {}, {})
    return returns


def _index(study: Study, say: Say) -> tuple[SoftIndex | None, Scoring | None]:
    step, news = study.index, study.news
    if not news:
        return load_index(step.inputs.file) if step.inputs.file else None, None
    plan = Plan.of(news.inputs.assets, news.scoring)
    run = Scoring(news.inputs.listed, plan, news.days, news.reading, study.workers, keep=True)
    index = index_from_news(run, step.inputs.epu, step.recipe, step.period, step.reading)
    say("\n".join([*run.tally.lines(), index.summary(), ""]))
    return index, run


def _fit(study: Study, returns: pd.DataFrame, index: SoftIndex | None) -> Fit:
    assert study.prices
    step = study.fit
    others = other_inputs(None, step.inputs.hard, step.inputs.exog, study.prices.reading) | {"soft": index}
    options = others | join_options(step.model, step.priors)
    model = SHMBSGARCH(in_period(returns, step.period), regime=step.inputs.regime, **options)
    return model.fit(**join_options(step.sampling, study.workers))


def _first_day(table: pd.DataFrame) -> str:
    return table[table["horizon"] == 1].to_string(index=False, float_format="{:.4f}".format)


def _backtest(study: Study, step: BacktestStep, returns: pd.DataFrame, result: StudyResult) -> Backtest:
    if study.fit.inputs.hard or study.fit.inputs.exog:
        warn("The backtest does not use hard or exog from [fit], so its models differ from the fitted one.")
    return run_backtest(
        in_period(returns, step.period),
        result.index,
        models=step.inputs.models or None,
        folder=result.folder / "backtest",
        **join_options(step.settings, study.fit.model, study.fit.priors, study.workers),
    )
