"""A fitted NewsGARCH."""

import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from connectors.base.errors import InputError, warn
from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ForecastSettings, RiskSettings, SamplerSettings
from shmbs_model.inputs.history import History
from shmbs_model.news.feed import listed
from shmbs_model.news.freshness import news_problems, unused_overnight
from shmbs_model.news.outlook import Outlook
from shmbs_model.news.record import GROUP, NewsRecord, as_bars
from shmbs_model.news.variance import DAYS_KEPT_READY
from shmbs_model.news_garch import describe
from shmbs_model.news_garch.paths import Sources, run_paths
from shmbs_model.news_garch.table import risk_table
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.results.summary import Summary
from shmbs_model.risk.forecast import Forecast, check_path_count
from shmbs_model.risk.positions import positions
from shmbs_model.risk.predictive import Predictive
from shmbs_model.volatility.correlation import Correlation, Dependence, fit_dependence

_CORRELATION_DAYS = 1260
_MAYBE_RESULTS = 0.2  # above this chance, a day says nothing of correlation


class NewsFit(BaseFit):
    """The weights of `NewsGARCH`, with the prices and events that they were fitted to."""

    kind = "news-garch"

    def __init__(
        self, posterior: xr.Dataset, history: History, sampling: SamplerSettings, record: NewsRecord
    ) -> None:
        super().__init__(posterior, history, sampling)
        self._record = record

    @property
    def settings(self) -> dict[str, Any]:
        feed = self._record.feed
        return {"events": feed is not None, "as_of": f"{feed.as_of:%H:%M}" if feed and feed.as_of else None}

    @property
    def events(self) -> pd.DataFrame | None:
        """The events that the model reads, under the names of its assets."""
        return self._record.feed.events if self._record.feed else None

    def risk(
        self,
        horizon: int = 1,
        *,
        holdings: Any = None,
        weights: Any = None,
        cumulative: bool = False,
        **options: Any,
    ) -> pd.DataFrame:
        """The risk table of the days after the last, with what needs attention first.

        Options: `paths`, and `risk` for further levels.
        """
        levels = RiskSettings.from_mapping({"risk": options.pop("risk", ())}).risk
        held = positions(self._history.assets, weights, holdings)
        forecasts = self.predict(horizon, **options).table(
            weights, cumulative, risk=levels, holdings=holdings
        )
        return risk_table(forecasts, self._outlook(horizon), self._correlation, held, cumulative)

    def daily(self, days: int | None = None) -> pd.DataFrame:
        """Each day's return beside its forecast from the day before, with news and without; or the last `days`."""
        rows = self._rows
        return describe.daily(
            self._outlook(), slice(max(rows.start, rows.stop - (days or rows.stop)), rows.stop)
        )

    def update(
        self,
        returns: Any = None,
        soft: Any = None,
        *,
        hard: Any = None,
        exog: Any = None,
        events: Any = None,
        event_dates: Any = None,
    ) -> Self:
        """A fit with the same weights that has taken in later prices and events. This one is unchanged."""
        if any(each is not None for each in (soft, hard, exog)):
            raise InputError(
                "NewsGARCH reads prices and events alone. Give events with --events, or events=."
            )
        bars = None if returns is None else as_bars(returns)
        history = self._history if bars is None else self._history.extended(bars["return"])
        updated = self._with_history(history)
        updated._record = self._record.updated(history.returns, bars, events, event_dates)
        return updated

    def forecast(
        self, horizon: int = 1, returns: Any = None, soft: Any = None, **options: Any
    ) -> pd.DataFrame:
        """The forecast table for the days after the last. New prices, `events` and `event_dates` come in first."""
        news = {name: options.pop(name, None) for name in ("events", "event_dates", "hard", "exog")}
        return BaseFit.forecast(self.update(returns, soft, **news), horizon, **options)

    def predict(self, horizon: int = 1, **options: Any) -> Forecast:
        forecast = super().predict(horizon, **options)
        for problem in self.problems():
            warn(problem)
        return forecast

    def one_step(self) -> Predictive:
        return self._outlook().predictive(
            slice(self._lead_in + self._history.training_days, self._rows.stop + 1)
        )

    def problems(self) -> list[str]:
        return news_problems(self._outlook().evidence)

    def hints(self) -> list[str]:
        """What would make the next forecast better."""
        feed = self._record.feed
        if feed is None:
            return [
                "This is from prices alone. For news, run softinfo events and give its table with --events."
            ]
        if feed.as_of is None and (later := unused_overnight(self._outlook().evidence)):
            return [
                f"{later:,} article(s) came after the last close and are not used. --as-of 09:00 uses them."
            ]
        return []

    def summary(self) -> Summary:
        days = self._history.days[: self._history.training_days]
        heading = [
            self._title(),
            f"{listed(self._history.assets)}: {len(days):,} days, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}",
        ]
        checks = self.problems() or ["Nothing is amiss."]
        return Summary.of(heading, {**self._sections(), **self._volatility_sections(), "Checks": checks})

    def fitted(self) -> pd.DataFrame:
        return self._by_day(self._outlook().mixture.mean).iloc[: self._history.training_days]

    def regime_probability(self) -> pd.Series:
        return pd.Series(0.0, self._history.days[: self._history.training_days], name="p_regime")

    def conditional_volatility(self) -> pd.DataFrame:
        return self._by_day(np.sqrt(self._outlook().mixture.variance()))

    def standardised_residuals(self) -> pd.DataFrame:
        return (self.returns - self._by_day(self._outlook().mixture.mean)) / self.conditional_volatility()

    @property
    def _lead_in(self) -> int:
        """The days of bars before the first training day."""
        return len(self._record.bars) - len(self._history.days)

    @property
    def _rows(self) -> slice:
        return slice(self._lead_in, len(self._record.bars))

    def _by_day(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values[self._rows], self._history.days, self._history.assets)

    def _outlook(self, horizon: int = 1) -> Outlook:
        ready, found = self.__dict__.get("_ready", (0, None))
        if ready < horizon:
            ready = max(horizon, DAYS_KEPT_READY)
            self._ready = ready, (found := self._record.outlook(self._history.next_days(ready)))
        assert isinstance(found, Outlook)
        return found

    def _with_history(self, history: History) -> Self:
        changed = type(self)(self.posterior, history, self._sampling, self._record.until(history.days[-1]))
        changed.versions = self.versions
        return changed

    @cached_property
    def _shocks(self) -> Array:
        """The everyday part of each day's return, in sds. A day of results is a company's own."""
        outlook = self._outlook()
        shocks = (outlook.evidence.moves.returns - outlook.mixture.mean) / np.sqrt(
            outlook.mixture.everyday_variance()
        )
        first = self._lead_in + max(self._history.training_days - _CORRELATION_DAYS, 0)
        return np.where(outlook.results > _MAYBE_RESULTS, np.nan, shocks)[first : self._rows.stop]

    @cached_property
    def _dependence(self) -> Dependence:
        return fit_dependence(self._shocks[: min(self._history.training_days, _CORRELATION_DAYS)])

    @cached_property
    def _correlation(self) -> Correlation:
        return self._dependence.after(self._shocks)

    def _predict(self, settings: ForecastSettings) -> Forecast:
        return self._forecast_from(len(self._history.days), settings, self._correlation)

    def _predict_each(self, settings: ForecastSettings, origins: range) -> Iterator[Forecast]:
        days = self._dependence.follow(
            self._shocks, len(self._shocks) - len(self._history.days) + origins.start
        )
        for origin, correlation in zip(origins, itertools.islice(days, 0, None, origins.step), strict=True):
            yield self._forecast_from(origin, settings, correlation)

    def _forecast_from(self, origin: int, settings: ForecastSettings, correlation: Correlation) -> Forecast:
        check_path_count(settings, len(self._history.assets))
        outlook, row = self._outlook(settings.horizon), self._lead_in + origin
        sources = Sources.of(outlook, row, outlook.ahead(row, settings.horizon))
        paths = run_paths(
            np.random.default_rng([self.seed, row]), outlook, row, sources, correlation, settings.paths
        )
        days = self._history.days_from(origin, settings.horizon)
        return Forecast(outlook.predictive(slice(row, row + 1)), days, paths, np.zeros(settings.horizon))

    def _title(self) -> str:
        as_of = self.settings["as_of"]
        if not self.settings["events"]:
            return "NewsGARCH from prices alone"
        return f"NewsGARCH with news up to {f'{as_of} on the day' if as_of else 'the close before'}"

    def _sections(self) -> dict[str, list[str] | pd.DataFrame]:
        training = slice(self._lead_in, self._lead_in + self._history.training_days)
        return describe.sections(self._record, self._outlook(), training)

    def _stored(self) -> tuple[dict[str, xr.Dataset], dict[str, Any]]:
        return {GROUP: self._record.to_dataset()}, {}

    @classmethod
    def _restored(
        cls, tree: xr.DataTree, history: History, settings: dict[str, Any], sampling: SamplerSettings
    ) -> Self:
        return cls(
            tree["posterior"].to_dataset(),
            history,
            sampling,
            NewsRecord.from_dataset(tree[GROUP].to_dataset()),
        )
