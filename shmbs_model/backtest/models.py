"""The Bayesian models behind the backtest's protocol, and how any model is found by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any

import pandas as pd

from connectors.base.errors import InputError, suggest
from shmbs_model.backtest.baselines import SHRUNK_GJR, ArmaGarch, Constant, FilteredHistory, RiskMetrics
from shmbs_model.backtest.protocol import BacktestModel, Outcome, Simulator, Window
from shmbs_model.har.model import HAR, HARGARCH
from shmbs_model.news.prior import load_prior
from shmbs_model.news_garch.model import NewsGARCH
from shmbs_model.regimes.rules import BUILT_IN, RegimeIndicator, find_indicator
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.structural.model import SHMBSGARCH
from shmbs_model.volatility.garch import GarchSpec
from softinfo.plugins import import_object

ZERO, NO_REGIME = "zero", "mbs-garch"
PRICE_GARCH, NEWS_GARCH = "price-garch", "news-garch"
CONSTANT = (ZERO, "mean")
GARCH_BASELINES = ("gjr-shrunk", "gjr-skewt", "garch-t", "arma-garch")  # the strongest first
DESK_BASELINES = ("ewma", "fhs", "gjr-shrunk")
_BASELINES: dict[str, Any] = {
    ZERO: Constant(ZERO),
    "mean": Constant("mean"),
    "arma-garch": ArmaGarch("arma-garch", GarchSpec("garch", "t"), has_moving_average=True),
    "garch-t": ArmaGarch("garch-t", GarchSpec("garch", "t")),
    "gjr-skewt": ArmaGarch("gjr-skewt", GarchSpec("gjr", "skewt")),
    "ewma": RiskMetrics("ewma"),
    "fhs": FilteredHistory("fhs"),
    "gjr-shrunk": ArmaGarch("gjr-shrunk", SHRUNK_GJR, has_lag=False),
}
FIXED_ERRORS = (*_BASELINES, "har", "har-garch", PRICE_GARCH, NEWS_GARCH)  # --errors does not reach these
_PLUS_NEWS = "+news"
_WITH_NEWS = tuple(name + _PLUS_NEWS for name in (NO_REGIME, *BUILT_IN))
NAMES = (*FIXED_ERRORS, NO_REGIME, "mbs-sentiment", *BUILT_IN)


@dataclass(frozen=True)
class Structural:
    """SH-MBS-GARCH under one indicator, or under none. With a partner `without_news`, it reads the events."""

    name: str
    indicator: RegimeIndicator | None
    options: dict[str, Any]
    sampling: dict[str, int]
    without_d: str | None = None
    without_news: str | None = None
    has_event_signal: bool = False  # the regime reads that in place of D

    @property
    def reads_d(self) -> bool:
        reads_soft = bool(self.options.get("soft_lags")) or self._has_soft_regime
        return reads_soft and not self.has_event_signal

    @property
    def reads_news(self) -> bool:
        return self.without_news is not None

    reads_bars = reads_news

    @property
    def prior_seen(self) -> dict[str, Any] | None:
        return load_prior(self.options.get("news_prior")).seen if self.reads_news else None

    @property
    def _has_soft_regime(self) -> bool:
        return self.indicator is not None and "soft" in self.indicator.signals

    def with_news(self, has_index: bool) -> "Structural":
        """With no index, all the soft information comes from the events, so the partner is the model without D."""
        has_event_signal = self.reads_d and not has_index
        partner = self.without_d if has_event_signal else self.name
        return replace(
            self,
            name=self.name + _PLUS_NEWS,
            without_d=None,
            without_news=partner,
            has_event_signal=has_event_signal,
        )

    def forecast(self, window: Window) -> Outcome:
        assets = set(window.train.columns.str.lower())
        options = {
            name: {key: each for key, each in value.items() if key.lower() in assets}
            if isinstance(value, dict)
            else value
            for name, value in self.options.items()
        }
        if self.reads_news:
            options |= _news_of(window) | {"bars": window.bars}
        if self.has_event_signal or not self._has_soft_regime:
            options["weight"] = "fixed"  # only an indicator that reads D can say what share of it is news
        model = SHMBSGARCH(
            window.train, window.soft, regime=self.indicator, calendar=window.calendar, **options
        )
        fit = model.fit(seed=window.seed, jobs=1, **self.sampling)  # type: ignore[arg-type]
        later = window.test if window.bars is None else window.bars.loc[window.test.index]
        updated = fit.update(later, window.soft)
        return Outcome(updated.one_step().select(slice(-1)), fit.fitted(), paths=_simulator(updated))


def _simulator(updated: BaseFit) -> Simulator:
    return lambda horizon, count: (each.paths for each in updated.predict_each(horizon, paths=count))


@dataclass(frozen=True)
class Hysteretic:
    """HAR or HAR-GARCH, one asset at a time, each driven by itself."""

    name: str
    sampling: dict[str, int]

    def forecast(self, window: Window) -> Outcome:
        kind = HARGARCH if self.name == "har-garch" else HAR
        fits = [kind(series).fit(seed=window.seed, **self.sampling) for _, series in window.train.items()]  # type: ignore[arg-type]
        trading = [fit for fit, count in zip(fits, window.test.count(), strict=True) if count]
        forecasts = [fit.update(window.test).one_step().select(slice(-1)) for fit in trading]
        return Outcome(forecasts, pd.concat([fit.fitted() for fit in fits], axis=1, sort=True))


@dataclass(frozen=True)
class NewsGarch:
    """`NewsGARCH` with the events, or without them. `options` are further keywords for it."""

    name: str
    reads_news: bool
    options: dict[str, Any] = field(default_factory=dict)
    reads_bars = True

    @property
    def without_news(self) -> str | None:
        return PRICE_GARCH if self.reads_news else None

    @property
    def prior_seen(self) -> dict[str, Any]:
        return load_prior(self.options.get("prior")).seen

    def forecast(self, window: Window) -> Outcome:
        assert window.bars is not None
        is_known = window.bars.index <= window.train.index[-1]
        model = NewsGARCH(
            window.bars[is_known],
            **_news_of(window),
            calendar=window.calendar,
            train_start=window.train.index[0],
            **self.options,
        )
        fit = model.fit(draws=1, seed=window.seed)  # forecasts use the mode
        updated = fit.update(window.bars[~is_known])
        return Outcome(updated.one_step().select(slice(-1)), fit.fitted(), paths=_simulator(updated))


def _news_of(window: Window) -> dict[str, Any]:
    """An empty table is no table: a model given one would warn that each asset lacks news."""
    if window.events is None or window.event_dates is None:
        return {}
    events = None if window.events.empty and len(window.event_dates) else window.events
    dates = window.event_dates if len(window.event_dates) else None
    return {"events": events, "event_dates": dates, "as_of": window.as_of}


def name_of(model: Any) -> str:
    return str(getattr(model, "name", type(model).__name__))


def default_models(has_index: bool, has_news: bool, needs_paths: bool) -> list[str]:
    """Those that answer the question which the inputs ask."""
    desk = list(DESK_BASELINES) if needs_paths else []
    if has_news:
        return ["gjr-skewt", *desk, *(BUILT_IN if has_index else []), PRICE_GARCH, NEWS_GARCH]
    return ["arma-garch", "garch-t", "gjr-skewt", *desk, NO_REGIME, *(BUILT_IN if has_index else ["I"])]


def find_models(
    choices: Any, has_index: bool, options: dict[str, Any], sampling: dict[str, int], has_news: bool = False
) -> list[Any]:
    """The models asked for, after `zero`, each after the same model without D or without news."""
    if choices is None:
        choices = default_models(has_index, has_news, False)
    elif isinstance(choices, str):
        choices = [name.strip() for name in choices.split(",") if name.strip()]
    elif not isinstance(choices, Sequence):
        choices = [choices]
    models: dict[str, Any] = {}
    objects = [name_of(choice) for choice in choices if not isinstance(choice, str)]

    def add(choice: Any) -> None:
        if isinstance(choice, str) and choice.lower().endswith(_PLUS_NEWS):
            model = _find(_without_suffix(choice), options, sampling).with_news(has_index)
        else:
            model = _find(choice, options, sampling)
        name = name_of(model)
        if getattr(model, "reads_d", False) and not has_index:
            raise InputError(
                f"The model {name} needs the index D. Give it with --index, or leave the model out."
            )
        if getattr(model, "reads_news", False) and not has_news:
            raise InputError(
                f"The model {name} needs events. Give the table of softinfo events with --events, or leave the "
                "model out."
            )
        for partner in (getattr(model, "without_d", None), getattr(model, "without_news", None)):
            if partner and partner not in (*objects, *models):
                add(partner)
        if name in models and not isinstance(choice, str):
            raise InputError(f"Two models are named '{name}'. Give each its own attribute `name`.")
        models.setdefault(name, model)

    for choice in (ZERO, *choices):
        add(choice)
    return list(models.values())


def _without_suffix(choice: str) -> str:
    if choice.lower() not in map(str.lower, _WITH_NEWS):
        known = ", ".join([NEWS_GARCH, *_WITH_NEWS])
        raise InputError(f"Unknown model '{choice}'. The models of news are {known}.")
    return choice[: -len(_PLUS_NEWS)]


def _find(choice: Any, options: dict[str, Any], sampling: dict[str, int]) -> Any:
    name = next(
        (known for known in NAMES if isinstance(choice, str) and known.lower() == choice.lower()), None
    )
    if name in _BASELINES:
        return _BASELINES[name]
    if name in (PRICE_GARCH, NEWS_GARCH):
        return NewsGarch(name, reads_news=name == NEWS_GARCH)
    if name in ("har", "har-garch"):
        return Hysteretic(name, sampling)
    # Lags of D belong to mbs-sentiment alone, or no model would be without D.
    plain = options | {"soft_lags": 0}
    if name == NO_REGIME:
        return Structural(name, None, plain, sampling)
    if name == "mbs-sentiment":
        return Structural(
            name, None, options | {"soft_lags": options.get("soft_lags") or 1}, sampling, NO_REGIME
        )

    found = choice
    if isinstance(choice, str):
        registered = metadata.entry_points(group="softinfo.regimes").names
        if not (name or ":" in choice or choice in registered):
            raise InputError(
                f"Unknown model '{choice}'. {suggest(choice, [*NAMES, *registered])} Your own is given as "
                "module:Name."
            )
        found = import_object(choice) if ":" in choice else find_indicator(choice)
    if hasattr(found, "rules") and (indicator := find_indicator(found)):
        partner = (
            None if "soft" not in indicator.signals else "I" if "hard" in indicator.signals else NO_REGIME
        )
        label = name or (choice if isinstance(choice, str) and ":" not in choice else name_of(indicator))
        return Structural(label, indicator, plain, sampling, partner)
    model = found() if isinstance(found, type) else found
    if not isinstance(model, BacktestModel):
        raise InputError(
            f"{choice!r} is no backtest model: it needs a method forecast(window), or an indicator's rules."
        )
    return model
