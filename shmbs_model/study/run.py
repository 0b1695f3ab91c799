"""Runs a study: news, risk, index, fit, forecast, backtest and report."""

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
from shmbs_model.backtest.result import Backtest
from shmbs_model.backtest.run import run_backtest
from shmbs_model.base.ahead import start_compiling
from shmbs_model.inputs.files import other_inputs
from shmbs_model.news_garch.fit import NewsFit
from shmbs_model.news_garch.model import NewsGARCH
from shmbs_model.news_garch.table import findings
from shmbs_model.report.page import Contents, write_page
from shmbs_model.risk.forecast import Forecast
from shmbs_model.structural.fit import Fit
from shmbs_model.structural.model import SHMBSGARCH
from shmbs_model.study.file import BacktestStep, RiskStep, Study, read_study
from shmbs_model.study.market import Market
from softinfo.events.find import EventFinder
from softinfo.index.build import index_from_news
from softinfo.index.soft_index import SoftIndex, load_index
from softinfo.text.corpus import Scoring
from softinfo.text.scorer import Plan

Say = Callable[[str], None]
_SHOWN = ["date", "asset", "mean", "sd", "q01", "q99", "var01", "es025", "p_regime"]


@dataclass
class StudyResult:
    """What a study made. A step that it did not ask for is None."""

    folder: Path
    index: SoftIndex | None = None
    fit: Fit | None = None
    forecast: pd.DataFrame | None = None
    backtest: Backtest | None = None
    events: pd.DataFrame | None = None
    risk_fit: NewsFit | None = None
    risk: pd.DataFrame | None = None


def run_study(path: str | os.PathLike[str], say: Say = lambda text: None, **options: Any) -> StudyResult:
    """Run a study file, whose paths start from its own folder. `jobs` and `scheduler` override the file's."""
    study = read_study(path)
    given = {name: value for name, value in options.items() if value is not None}
    study = dataclasses.replace(study, workers=study.workers.from_mapping(study.workers.to_mapping() | given))
    with contextlib.chdir(Path(path).expanduser().parent):
        result = StudyResult(study.top.output.resolve())
        if result.folder.is_file():
            raise InputError(f"{path}: output is the file {study.top.output}. Name a folder.")
        market = Market.read(study)
        if market and study.has_fit:
            start_compiling(study.workers)
        scoring = _read_news(study, result, say)
        if market and result.events is not None:
            market.news["events"] = result.events
        if market and study.risk:
            _risk(study.risk, market, result, say)
        predicted = _fit(study, market, result, say) if market and study.has_fit else None
        # Nothing is written until here, so bad input leaves an earlier run's results as they were.
        _write(study, result)
        if market and study.backtest:
            result.backtest = _backtest(study, study.backtest, market, result)
            say(f"{result.backtest.summary()}\n")
        made = (result.fit, predicted, result.forecast, result.backtest, result.risk_fit, result.risk)
        write_page(result.folder / "report.html", study.top.title, Contents(result.index, scoring, *made))
    return result


def _read_news(study: Study, result: StudyResult, say: Say) -> Scoring | None:
    """One pass gives both the index and the events."""
    step, news, run, lines = study.index, study.news, None, []
    if not news:
        result.index = load_index(step.inputs.file) if step.inputs.file else None
        return None
    wants_events = study.risk is not None and not study.risk.news.events
    if study.has_index:
        plan = Plan.of(news.inputs.assets, news.scoring, news.reading.encoding)
        run = Scoring(
            news.inputs.listed, plan, news.days, news.reading, study.workers, keep=True, tickers=wants_events
        )
        result.index = index_from_news(run, step.inputs.epu, step.recipe, step.period, step.reading)
        lines = run.tally.lines()
    if wants_events:
        finder = (
            EventFinder(run, news.days)
            if run
            else EventFinder.of(news.inputs.listed, news.inputs.assets, *news[1:], study.workers)
        )
        result.events, lines = finder.table(), finder.lines()
    say("\n".join([*lines, *([result.index.summary()] if result.index else []), ""]))
    return run


def _risk(step: RiskStep, market: Market, result: StudyResult, say: Say) -> None:
    days = market.returns(step.period).index
    model = NewsGARCH(
        market.bars.loc[: days[-1]], **market.news, calendar=market.calendar, train_start=days[0]
    )
    result.risk_fit = model.fit(seed=step.table.seed)
    result.risk = result.risk_fit.risk(**step.table.options(), holdings=market.holdings.get("risk"))
    say("\n".join([*findings(result.risk), *result.risk_fit.hints(), ""]))


def _fit(study: Study, market: Market, result: StudyResult, say: Say) -> Forecast:
    assert study.prices
    step = study.fit
    options = other_inputs(None, step.inputs.hard, step.inputs.exog, study.prices.reading) | {
        "soft": result.index
    }
    options |= join_options(step.model, step.priors) | (
        market.news | {"bars": market.bars} if step.inputs.events else {}
    )
    model = SHMBSGARCH(
        market.returns(step.period), regime=step.inputs.regime, calendar=market.calendar, **options
    )
    result.fit = model.fit(**join_options(step.sampling, study.workers))
    predicted = result.fit.predict(**study.forecast.settings.to_mapping())
    result.forecast = table = predicted.table(
        **study.forecast.risk.to_mapping(), holdings=market.holdings.get("forecast")
    )
    first = table.loc[table["horizon"] == 1, _SHOWN].to_string(index=False, float_format="{:.4f}".format)
    say(f"{result.fit.summary()}\n\nForecast of the next day\n{first}\n")
    return predicted


def _write(study: Study, result: StudyResult) -> None:
    result.folder.mkdir(parents=True, exist_ok=True)
    saved = {
        "index.csv": result.index if study.news else None,
        "fit.nc": result.fit,
        "risk.nc": result.risk_fit,
    }
    for name, made in saved.items():
        if made is not None:
            made.save(result.folder / name)
    for name, table in {"forecast": result.forecast, "events": result.events, "risk": result.risk}.items():
        if table is not None:
            write_table(table, result.folder / f"{name}.csv")


def _backtest(study: Study, step: BacktestStep, market: Market, result: StudyResult) -> Backtest:
    if study.fit.inputs.hard or study.fit.inputs.exog:
        warn("The backtest does not use hard or exog from [fit], so its models differ from the fitted one.")
    options = join_options(step.settings, step.judged, study.fit.model, study.fit.priors, study.workers)
    options |= market.news
    return run_backtest(
        market.returns(step.period),
        result.index,
        models=step.inputs.models or None,
        folder=result.folder / "backtest",
        bars=market.bars,
        calendar=market.calendar,
        holdings=market.holdings.get("backtest"),
        **options,
    )
