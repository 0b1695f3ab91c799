"""Runs a study: news, index, fit, forecast, backtest and report."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.settings import join_options
from connectors.files.writing import write_table
from shmbs_model.backtest.models import find_models
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.run import run_backtest
from shmbs_model.inputs.files import other_inputs, returns_in_period
from shmbs_model.regimes.rules import find_indicator
from shmbs_model.report.page import write_report
from shmbs_model.structural.fit import Fit
from shmbs_model.structural.model import SHMBSGARCH
from shmbs_model.study.file import read_study
from softinfo.index.build import index_from_news
from softinfo.index.soft_index import SoftIndex, load_index
from softinfo.text.corpus import Scoring
from softinfo.text.scorer import Plan

Study = dict[str, list[Any]]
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
    top, workers = study[""]
    study[""][1] = workers.from_mapping(
        workers.to_mapping() | {k: v for k, v in options.items() if v is not None}
    )
    with contextlib.chdir(Path(path).expanduser().parent):
        result = StudyResult(top.output.resolve())
        if result.folder.is_file():
            raise InputError(f"{path}: output is the file {top.output}. Name a folder.")
        _check_model_inputs(study)
        result.index = _index(study, say)
        if "prices" in study:
            result.fit, result.forecast = _fit_and_forecast(study, result.index, say)
        # Nothing is written until here, so bad input leaves an earlier run's results as they were.
        result.folder.mkdir(parents=True, exist_ok=True)
        if "news" in study and result.index:
            result.index.save(result.folder / "index.csv")
        if result.fit and result.forecast is not None:
            result.fit.save(result.folder / "fit.nc")
            write_table(result.forecast, result.folder / "forecast.csv")
        if "backtest" in study:
            result.backtest = _backtest(study, result)
            say(f"{result.backtest.summary()}\n")
        _report(study, result)
    return result


def _check_model_inputs(study: Study) -> None:
    """Before the news is scored, which can take long."""
    if "prices" in study:
        inputs, period, *_ = study["fit"]
        returns_in_period(study["prices"][0].listed, study["prices"][1], period)
        find_indicator("I" if inputs.regime.lower() == "auto" else inputs.regime)
    if "backtest" in study:
        find_models(
            study["backtest"][0].models or None, "news" in study or bool(study["index"][0].file), {}, {}
        )


def _index(study: Study, say: Say) -> SoftIndex | None:
    inputs, recipe, period, reading = study["index"]
    if "news" not in study:
        return load_index(inputs.file) if inputs.file else None
    news, scoring, days, news_reading = study["news"]
    run = Scoring(news.listed, Plan.of(news.assets, scoring), days, news_reading, study[""][1])
    index = index_from_news(run, inputs.epu, recipe, period, reading)
    say("\n".join([*run.tally.lines(), index.summary(), ""]))
    return index


def _fit_and_forecast(study: Study, index: SoftIndex | None, say: Say) -> tuple[Fit, pd.DataFrame]:
    (prices, reading), (inputs, period, model, priors, sampling) = study["prices"], study["fit"]
    others = other_inputs(None, inputs.hard, inputs.exog, reading) | {"soft": index}
    returns = returns_in_period(prices.listed, reading, period)
    fit = SHMBSGARCH(returns, regime=inputs.regime, **others, **join_options(model, priors)).fit(
        **join_options(sampling, study[""][1])
    )
    settings, risk = study["forecast"]
    predicted = fit.predict(**settings.to_mapping())
    table = predicted.table(**risk.to_mapping())
    first = table[table["horizon"] == 1].to_string(index=False, float_format="{:.4f}".format)
    say(f"{fit.summary()}\n\nForecast of the next day\n{first}\n")
    return fit, table


def _backtest(study: Study, result: StudyResult) -> Backtest:
    (prices, reading), (inputs, period, settings) = study["prices"], study["backtest"]
    others, _, model, priors, _ = study["fit"]
    if others.hard or others.exog:
        warn("The backtest does not use hard or exog from [fit], so its models differ from the fitted one.")
    returns, options = (
        returns_in_period(prices.listed, reading, period),
        join_options(settings, model, priors, study[""][1]),
    )
    return run_backtest(
        returns, result.index, models=inputs.models or None, folder=result.folder / "backtest", **options
    )


def _report(study: Study, result: StudyResult) -> None:
    about_news: dict[str, Any] = {}
    if "news" in study:
        news, *groups = study["news"]
        about_news = {"news": news.listed, "assets": news.assets, **join_options(*groups, study[""][1])}
    parts = {
        "index": result.index,
        "fit": result.fit,
        "forecast": result.forecast,
        "backtest": result.backtest,
    }
    write_report(result.folder / "report.html", title=study[""][0].title, **parts, **about_news)  # type: ignore[arg-type]
