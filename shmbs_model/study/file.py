"""Reads study.toml. Each table takes the flags of its command, and all are checked before any work."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from connectors.base.errors import InputError, suggest
from connectors.base.options import EpuOptions, NewsOptions, PriceOptions
from connectors.base.settings import Settings, field_types, option, split_options
from connectors.files.config import read_toml
from shmbs_model.backtest.settings import RiskTestSettings
from shmbs_model.base.settings import (
    BacktestSettings,
    Exchange,
    ForecastSettings,
    ModelSettings,
    Period,
    Priors,
    RiskSettings,
    SamplerSettings,
)
from shmbs_model.news.settings import NewsInputs, RiskTable
from softinfo.parallel import Workers
from softinfo.settings import DaySettings, IndexDays, Recipe, ScoreSettings

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Top(Settings):
    format_version: int = option(FORMAT_VERSION, "The version of this file's layout.")
    title: str = option("softinfo study", "The report's heading.")
    output: Path = option(Path("results"), "The folder to write.")


@dataclass(frozen=True)
class Files(Settings):
    files: str | tuple[str, ...] = option((), "Files, folders or patterns.")

    def check(self) -> None:
        self.require("files", bool(self.files), 'given, as files = ["a.csv", "b.csv"]')

    @property
    def listed(self) -> list[str]:
        return [self.files] if isinstance(self.files, str) else list(self.files)


@dataclass(frozen=True)
class NewsSources(Files):
    assets: Any = option(None, "Built-in lists, a TOML file, or a table of assets.")


@dataclass(frozen=True)
class IndexInputs(Settings):
    epu: Path | None = option(None, "The daily EPU index; downloaded when left out.")
    file: Path | None = option(None, "A finished index, or your own signal, in place of news.")


@dataclass(frozen=True)
class FitInputs(Settings):
    regime: str = option("auto", "The regime indicator.")
    hard: Path | None = option(None, "A table to replace the de-GARCHed returns.")
    exog: Path | None = option(None, "A table of extra predictors.")
    events: bool = option(False, "Let the events of [risk] move the variance.")


@dataclass(frozen=True)
class ForecastInputs(Settings):
    holdings: Path | None = option(None, "Your positions in money: asset, value.")


@dataclass(frozen=True)
class BacktestInputs(Settings):
    models: tuple[str, ...] = option((), "The models to compare.")
    holdings: Path | None = option(None, "Your positions in money: asset, value.")


class NewsStep(NamedTuple):
    inputs: NewsSources
    scoring: ScoreSettings
    days: DaySettings
    reading: NewsOptions


class IndexStep(NamedTuple):
    inputs: IndexInputs
    recipe: Recipe
    period: IndexDays
    reading: EpuOptions


class PricesStep(NamedTuple):
    inputs: Files
    reading: PriceOptions
    exchange: Exchange


class RiskStep(NamedTuple):
    news: NewsInputs
    table: RiskTable
    period: Period


class FitStep(NamedTuple):
    inputs: FitInputs
    period: Period
    model: ModelSettings
    priors: Priors
    sampling: SamplerSettings


class ForecastStep(NamedTuple):
    inputs: ForecastInputs
    settings: ForecastSettings
    risk: RiskSettings


class BacktestStep(NamedTuple):
    inputs: BacktestInputs
    period: Period
    settings: BacktestSettings
    judged: RiskTestSettings


@dataclass(frozen=True)
class Study:
    """A study file, with a part for each of its tables. An optional table that is left out is None."""

    top: Top
    workers: Workers
    index: IndexStep
    fit: FitStep
    forecast: ForecastStep
    has_index: bool  # a study of risk builds D, and fits the structural model, only when it has their tables
    has_fit: bool
    risk: RiskStep | None = None
    news: NewsStep | None = None
    prices: PricesStep | None = None
    backtest: BacktestStep | None = None


_STEPS: dict[str, Any] = {
    "news": NewsStep,
    "index": IndexStep,
    "prices": PricesStep,
    "fit": FitStep,
    "forecast": ForecastStep,
    "backtest": BacktestStep,
    "risk": RiskStep,
}
_TABLES = {name: tuple(get_type_hints(step).values()) for name, step in _STEPS.items()}
_ALWAYS = ("index", "fit", "forecast")


def read_study(path: str | os.PathLike[str]) -> Study:
    given = {key.lower(): value for key, value in read_toml(path).items()}
    tables = {name: given.pop(name) for name in list(given) if isinstance(given[name], Mapping)}
    for name in tables.keys() - _TABLES.keys():
        raise InputError(f"{path}: unknown table [{name}]. {suggest(name, _TABLES)}")
    top, workers = _settings(path, "", given, (Top, Workers))
    if top.format_version > FORMAT_VERSION:
        raise InputError(f"{path} was written for a later softinfo. Upgrade softinfo.")
    steps = {
        name: step(*_settings(path, name, tables.get(name, {}), _TABLES[name]))
        for name, step in _STEPS.items()
        if name in tables or name in _ALWAYS
    }
    has_index = bool("news" in tables or steps["index"].inputs.file) and (
        "index" in tables or "risk" not in tables
    )
    has_fit = "prices" in tables and bool("risk" not in tables or tables.keys() & {"fit", "forecast"})
    study = Study(top, workers, has_index=has_index, has_fit=has_fit, **steps)
    if not study.prices and (not study.news or tables.keys() & {"fit", "forecast", "backtest", "risk"}):
        raise InputError(
            f'{path} has no [prices] table. Add one with files = ["..."]; softinfo demo writes an example.'
        )
    if study.news and study.index.inputs.file:
        raise InputError(f"{path} has both [news] and a finished index in [index] file. Keep one.")
    if study.fit.inputs.events and not study.risk:
        raise InputError(f"{path}: events in [fit] come from [risk]. Add that table; it may be empty.")
    return study


def _settings(
    path: Any, name: str, values: Mapping[str, Any], groups: tuple[type[Settings], ...]
) -> list[Any]:
    place = f"{path}, [{name}]" if name else str(path)
    for key in (key.replace("-", "_").lower() for key in values):
        homes = [table for table, kinds in _TABLES.items() if any(key in field_types(kind) for kind in kinds)]
        if homes and not any(key in field_types(group) for group in groups):
            raise InputError(f"{place}: '{key}' does not belong here. Move it to [{homes[0]}].")
    try:
        return split_options(values, *groups)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
