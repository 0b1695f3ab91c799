"""A fitted SH-MBS-GARCH model."""

import dataclasses
import functools
import json
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from connectors.base.errors import InputError, warn
from connectors.base.settings import split_options
from connectors.prices.bars import is_bars
from shmbs_model.base.settings import ForecastSettings, ModelSettings, Priors, SamplerSettings
from shmbs_model.inputs.history import History
from shmbs_model.inputs.revisions import REVISABLE_DAYS
from shmbs_model.mcmc.draws import BOUNDS, SAMPLE
from shmbs_model.news.freshness import news_problems
from shmbs_model.news.record import GROUP, NewsRecord
from shmbs_model.regimes.hysteresis import Quantiles, Switch, known_in
from shmbs_model.regimes.rules import BUILT_IN, SIGNALS, RegimeIndicator, find_indicator
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.results.summary import regime_lines
from shmbs_model.risk.forecast import Forecast, assumption_about
from shmbs_model.risk.predictive import Predictive
from shmbs_model.structural import describe
from shmbs_model.structural.design import Design
from shmbs_model.structural.events import EventScale
from shmbs_model.structural.one_step import Forecaster
from shmbs_model.structural.paths import simulate_paths
from shmbs_model.structural.posterior import mixes
from shmbs_model.volatility.garch import Garch
from shmbs_model.volatility.shrinkage import as_correlation

_FEWEST_REGIME_DAYS = 10


class Fit(BaseFit):
    """The posterior of `SHMBSGARCH`, with the data that it was fitted to."""

    kind = "sh-mbs-garch"

    def __init__(
        self,
        posterior: xr.Dataset,
        daily: xr.Dataset,
        design: Design,
        priors: Priors,
        sampling: SamplerSettings,
        regime: str,
        indicator: RegimeIndicator | None,
    ) -> None:
        super().__init__(posterior, design.history, sampling)
        self._daily, self._training, self._priors = daily, design, priors
        self._regime, self._indicator = regime, indicator
        self._current = design  # with the days taken in since
        self._latest: Forecaster | None = None

    @property
    def settings(self) -> dict[str, Any]:
        return {"regime": self._regime, **self._training.settings.to_mapping(), **self._priors.to_mapping()}

    @property
    def events(self) -> pd.DataFrame | None:
        news = self._current.news
        return news.record.feed.events if news and news.record.feed else None

    def components(self) -> pd.DataFrame:
        """The mean and sd of the level, slope, season, cycle, regression term and fitted value, by day."""
        return self._daily[["mean", "sd"]].to_dataframe(["date", "asset", "component"]).reset_index()

    def fitted(self) -> pd.DataFrame:
        return self._by_day(self._daily["mean"].sel(component="fitted").to_numpy())

    def regime_probability(self) -> pd.Series:
        chance = self._daily["regime_path"].to_numpy().mean(axis=(0, 1))
        return pd.Series(chance, self._history.days[: len(chance)], name="p_regime")

    def signals(self) -> dict[str, pd.DataFrame]:
        """The hard signal, and D where the model reads it, on the training days and not lagged.

        A sampled share of news in D is taken at its mean.
        """
        sources, blend = self._training.sources, self._training.blend
        sources = sources | {"soft": blend.d(self._mean_mix)} if blend else sources
        return {name: self._by_day(sources[name]) for name in SIGNALS if name in sources}

    def news_weights(self) -> pd.DataFrame:
        """The share of news in D on each training day, at the posterior's mean."""
        if not self._training.blend:
            raise InputError("This fit took D as the index has it. Fit with --weight estimate or dynamic.")
        return self._by_day(self._training.blend.shares(self._mean_mix))

    @property
    def _mean_mix(self) -> np.ndarray:
        return mixes(self.posterior).mean(axis=(0, 1))

    def _quantiles(self, signal: str) -> Quantiles:
        if signal == "soft" and self._training.blend:
            return Quantiles.of(self.signals()["soft"].to_numpy())
        return self._training.quantiles(signal)

    def inclusion(self) -> pd.DataFrame:
        """Each predictor's inclusion probability, and its coefficient's mean when it is in."""
        beta = self.posterior["beta"]
        count = (beta != 0).sum(SAMPLE)
        table = xr.Dataset(
            {
                "probability": (beta != 0).mean(SAMPLE),
                "coefficient": beta.sum(SAMPLE) / count.where(count > 0),
            }
        )
        frame = table.to_dataframe(["regime", "asset", "predictor"]).reset_index()
        return frame.assign(chosen=frame["probability"] > 0.5)

    def thresholds(self) -> pd.DataFrame:
        """Each asset's thresholds in the signal's own units: the mean and a 90% interval."""
        rows = []
        for signal in self._sampled_signals:
            quantiles = self._quantiles(signal)
            for bound in BOUNDS:
                levels = self.posterior[f"q_{signal}"].sel(bound=bound).to_numpy().ravel()
                for asset, values in zip(self._history.assets, quantiles.at(levels).T, strict=True):
                    rows.append((signal, asset, bound, values.mean(), *np.quantile(values, [0.05, 0.95])))
        return pd.DataFrame(rows, columns=["signal", "asset", "bound", "mean", "q05", "q95"])

    def _zones(self, asset: int, points: dict[str, np.ndarray]) -> np.ndarray:
        """At the mean thresholds: 1 or 0 where a point of the signals sets that state, and NaN where it holds."""
        switch = self._switch(self._training)
        assert switch is not None
        if blend := self._training.blend:
            switch = blend.applied_to(switch, self._mean_mix)
        levels = np.array([self.posterior[f"q_{name}"].mean(SAMPLE) for name in self._sampled_signals])
        values = {name: np.tile(points[name][:, None], len(self._history.assets)) for name in switch.values}
        to_one, to_zero = (fired[asset] for fired in switch.fire(levels, values, known_in(values)))
        return np.where(to_one == to_zero, np.nan, to_one)

    def problems(self) -> list[str]:
        found = super().problems()
        chance = self.regime_probability()
        fewest = min(chance.sum(), (1 - chance).sum())
        if self._sampled_signals and fewest < _FEWEST_REGIME_DAYS:
            found.append(
                f"One regime holds only about {fewest:.0f} days, so little is learned about it. Use more "
                "days, another regime type, or a lower --quorum."
            )
        return found

    def garch_parameters(self) -> pd.DataFrame:
        """A row for each asset's GARCH step, in the units of the returns. Empty if there is none."""
        garches = zip(self._history.assets, self._training.garches, strict=False)
        return pd.DataFrame([{"asset": name, "model": g.volatility, **g.parameters()} for name, g in garches])

    def conditional_volatility(self) -> pd.DataFrame:
        """Days x assets: the GARCH step's sd of each day's return, as known the day before."""
        design = self._current
        return self._by_held_day(design.return_sd[:-1]) if design.garches else pd.DataFrame()

    def standardised_residuals(self) -> pd.DataFrame:
        """Days x assets: each return less the GARCH step's mean, over its conditional volatility."""
        design = self._current
        if not design.garches:
            return pd.DataFrame()
        means = [garch.mean * garch.scale for garch in design.garches]
        return (self.returns - means) / self.conditional_volatility()

    def correlation(self) -> pd.DataFrame:
        """The correlation of the noise on the day after the last. Under constant errors it does not move."""
        forecaster, assets = self._forecaster(), self._history.assets
        if noise := forecaster.noise:
            return pd.DataFrame(noise.dependence.after(noise.residuals).matrix, assets, assets)
        covariances = forecaster.draws.obs_cov[np.arange(len(forecaster.regimes)), forecaster.regimes[:, -1]]
        return pd.DataFrame(as_correlation(covariances.mean(axis=0)), assets, assets)

    def news_factor(self) -> pd.DataFrame:
        """Days x assets: the sd with news over that without, as known before each day and the next to come."""
        if not self._current.news:
            raise InputError("This fit was made without events. Fit again with --events, or events=.")
        days = self._history.days_from(0, len(self._history.days) + 1)
        return pd.DataFrame(self._current.news.factor, days, self._history.assets)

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
        """A fit with the same parameters that has taken in later days and events. This one is unchanged."""
        history, news = self._history, self._current.news
        if not news and (events is not None or event_dates is not None):
            raise InputError("This fit was made without events, so it cannot take any. Fit again with them.")
        bars, returns = (returns, returns["return"]) if is_bars(returns) else (None, returns)
        if news and news.is_signal:
            history = dataclasses.replace(
                history, inputs={k: v for k, v in history.inputs.items() if k != "soft"}
            )
        if returns is not None:
            history = history.extended(returns, soft, hard, exog)
        news = news and news.updated(history, bars, events, event_dates)
        if news and news.is_signal:
            # The thresholds are quantiles of the training days' signal, so that stays as it was fitted.
            settled = history.training_days - 1
            signal = pd.concat([self._history.inputs["soft"][:settled], news.signal()[settled:]])
            history = dataclasses.replace(history, inputs=history.inputs | {"soft": signal})
        return self._with_history(history, news)

    def predict(self, horizon: int = 1, **options: Any) -> Forecast:
        if news := self._current.news:
            for problem in news_problems(news.outlook().evidence):
                warn(problem)
        return super().predict(horizon, **options)

    def one_step(self) -> Predictive:
        return self._forecaster().predictive

    def _predict(self, settings: ForecastSettings) -> Forecast:
        known = len(self._history.days)
        return next(self._predict_each(settings, range(known, known + 1)))

    def _predict_each(self, settings: ForecastSettings, origins: range) -> Iterator[Forecast]:
        forecaster, history = self._forecaster(), self._history
        inputs = {"soft": "D", "hard": "the hard signal", "exog": "the extra predictors"}
        if self._current.news and self._current.news.is_signal:
            inputs["soft"] = "the events' signal"
        assumption = assumption_about([inputs[role] for role in history.inputs], settings)
        simulated = simulate_paths(forecaster, settings, origins, self.seed)
        for origin, (paths, p_regime) in zip(origins, simulated, strict=True):
            day = origin - history.training_days
            first = forecaster.predictive.select(slice(day, day + 1))
            yield Forecast(first, history.days_from(origin, settings.horizon), paths, p_regime, assumption)

    def _remedy_for_constant_variance(self) -> str | None:
        is_constant = self._training.settings.errors == "constant"
        return 'Fit again with --errors garch, or errors="garch".' if is_constant else None

    def _with_history(self, history: History, news: EventScale | None = None) -> Self:
        changed, held = super()._with_history(history), self._current.news
        news = news or (held and EventScale(held.record, history, held.is_signal))
        changed._current = dataclasses.replace(self._training, history=history, news=news)
        changed._latest = None
        return changed

    def _forecaster(self) -> Forecaster:
        if self._latest is None:
            find_switch = functools.partial(self._switch, self._current)
            self._latest = Forecaster(self.posterior, self._daily, self._current, self._priors, find_switch)
        return self._latest

    def _switch(self, design: Design) -> Switch | None:
        """A user's indicator is looked for only when a forecast needs its rules, and must be the same."""
        remedy = "Pass the indicator that was fitted: load_fit(path, regime=...), or --regime module:Name."
        try:
            indicator = self._indicator or find_indicator(self._regime)
        except InputError as error:
            raise InputError(f"{error} {remedy}") from None
        if indicator is None:
            return None
        if self._regime in BUILT_IN and type(indicator) is type(find_indicator(self._regime)):
            return design.switch(indicator)
        if set(indicator.signals) == set(self._sampled_signals):
            switch = design.switch(indicator)
            levels = np.array([self.posterior[f"q_{name}"][0, -1] for name in self._sampled_signals])
            stored = self._daily["regime_path"].to_numpy()[0, -1]
            drawn = design.blend.applied_to(switch, mixes(self.posterior)[0, -1]) if design.blend else switch
            settled = len(stored) - REVISABLE_DAYS
            if np.array_equal(drawn.path(levels)[:settled], stored[:settled]):
                return switch
        raise InputError(f"The indicator '{self._regime}' does not give the regimes of this fit. {remedy}")

    @property
    def _sampled_signals(self) -> list[str]:
        return [signal for signal in SIGNALS if f"q_{signal}" in self.posterior]

    def _by_day(self, values: np.ndarray) -> pd.DataFrame:
        days = self._history.days[: self._history.training_days]
        return pd.DataFrame(values[: len(days)], days, self._history.assets)

    def _by_held_day(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self._history.days, self._history.assets)

    def _title(self) -> str:
        name = "MBS-GARCH" if self._training.garches else "MBS"
        name = f"SH-{name}, regime {self._regime}" if self._sampled_signals else name
        return (
            f"{name}, {self._training.settings.errors} errors{', with events' if self._training.news else ''}"
        )

    def _sections(self) -> dict[str, list[str] | pd.DataFrame]:
        sections: dict[str, list[str] | pd.DataFrame] = {}
        if self._sampled_signals:
            sections["Thresholds (mean and 90% interval)"] = describe.threshold_table(
                self.thresholds(), self.diagnostics
            )
            sections["Time in each regime"] = regime_lines(self.regime_probability())
        if self._training.blend:
            sections["Share of news in D (mean and 90% interval)"] = describe.weight_lines(
                self.diagnostics, self._history.assets
            )
        inclusion = self.inclusion()
        chosen = inclusion[inclusion["chosen"]].drop(columns="chosen")
        highest = f"; the highest is {inclusion['probability'].max():.2f}" if len(inclusion) else ""
        sections["Predictors chosen (inclusion probability above 0.5)"] = (
            chosen if len(chosen) else [f"None of {self.posterior.sizes['predictor']} candidates{highest}."]
        )
        sections["Components (posterior means)"] = describe.component_table(
            self.posterior, self._training.settings.season
        )
        if self._training.news:
            sections["Events in the variance"] = describe.news_lines(
                self._training.news, self._history.training_days
            )
        notes = zip(self._history.assets, self._training.garches, strict=False)
        if failed := [f"{asset}: {garch.note}." for asset, garch in notes if garch.note]:
            sections["GARCH step"] = failed
        return sections

    def _stored(self) -> tuple[dict[str, xr.Dataset], dict[str, Any]]:
        header: dict[str, Any] = {
            "garch": [dataclasses.asdict(garch) for garch in self._training.garches],
            "tails": "shared" if self._training.shared_tails else "own",
        }
        groups = {"daily": self._daily}
        if news := self._current.news:
            groups[GROUP], header["event_signal"] = news.record.to_dataset(), int(news.is_signal)
        return groups, header

    @classmethod
    def _restored(
        cls, tree: xr.DataTree, history: History, settings: dict[str, Any], sampling: SamplerSettings
    ) -> Self:
        regime = settings.pop("regime")
        model, priors = split_options(settings, ModelSettings, Priors)
        garches = tuple(Garch(**entry) for entry in json.loads(tree.attrs["garch"]))
        news = None
        if GROUP in tree.children:
            record = NewsRecord.from_dataset(tree[GROUP].to_dataset())
            news = EventScale(record, history, bool(tree.attrs["event_signal"]))
        design = Design(history, model, garches, tree.attrs.get("tails") != "own", news)
        return cls(
            tree["posterior"].to_dataset(), tree["daily"].to_dataset(), design, priors, sampling, regime, None
        )
