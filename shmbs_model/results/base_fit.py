"""What the fits of all models share: diagnostics, the summary, forecasts and saving."""

import abc
import copy
import dataclasses
import math
import os
from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd
import xarray as xr

from connectors.base.errors import InputError, warn
from shmbs_model.base.settings import ForecastSettings, SamplerSettings
from shmbs_model.inputs.checks import day_label
from shmbs_model.inputs.history import History
from shmbs_model.results import storage
from shmbs_model.results.diagnostics import convergence_line, convergence_problem, diagnose
from shmbs_model.results.summary import Summary
from shmbs_model.risk.forecast import RISK_LEVELS, Forecast
from shmbs_model.risk.losses import exact_risk, named
from shmbs_model.risk.predictive import Predictive
from shmbs_model.volatility.diagnostics import LAGS, residual_findings, residual_tests
from softinfo.index.soft_index import SoftIndex

_MOST_ROWS = 30


class BaseFit(abc.ABC):
    """`posterior` holds every draw, with leading dimensions chain and draw."""

    kind: ClassVar[str]  # names the class in a saved file

    def __init__(self, posterior: xr.Dataset, history: History, sampling: SamplerSettings) -> None:
        self.posterior = posterior
        self.versions = storage.current_versions()
        self._history = history
        self._sampling = sampling

    @property
    def seed(self) -> int:
        return self._sampling.seed or 0

    @property
    @abc.abstractmethod
    def settings(self) -> dict[str, Any]:
        """Every setting of the model, with the defaults filled in."""

    @property
    def returns(self) -> pd.DataFrame:
        """The training days, then any taken in by `update`."""
        return self._history.returns

    @property
    def index(self) -> SoftIndex | None:
        """The index that the model reads, with z-scores from its own training days."""
        return self._history.index

    @property
    def events(self) -> pd.DataFrame | None:
        """The events that the model reads, under the names of its assets."""
        return None

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Each parameter's mean, sd, 90% interval, effective sample size and R-hat."""
        return diagnose(self.posterior)

    def problems(self) -> list[str]:
        """Reasons not to trust this fit, each with its remedy."""
        found = convergence_problem(self.diagnostics, self._sampling.draws, self._sampling.burn)
        return [found] if found else []

    def summary(self) -> Summary:
        days, sampling = self._history.days[: self._history.training_days], self._sampling
        heading = [
            self._title(),
            f"{', '.join(self._history.assets)}: {len(days):,} days, {day_label(days[0])} to "
            f"{day_label(days[-1])}",
            f"{sampling.chains} chain(s) of {sampling.draws:,} draws after {sampling.burn:,} of burn-in; "
            f"seed {self.seed}",
        ]
        verdict = self.problems() or [f"Good: {convergence_line(self.diagnostics)}."]
        return Summary.of(
            heading, {**self._sections(), **self._volatility_sections(), "Convergence and checks": verdict}
        )

    @abc.abstractmethod
    def fitted(self) -> pd.DataFrame:
        """The posterior mean of each training day's expected value."""

    @abc.abstractmethod
    def regime_probability(self) -> pd.Series:
        """The chance that each training day is in regime 1."""

    def garch_parameters(self) -> pd.DataFrame:
        """A row for each asset's variance equation, in the units of the returns. Empty if there is none."""
        return pd.DataFrame()

    def conditional_volatility(self) -> pd.DataFrame:
        """Days x assets: the sd of each day's return, as known the day before. Empty if the model has none."""
        return pd.DataFrame()

    def standardised_residuals(self) -> pd.DataFrame:
        """Days x assets: each day's surprise over its conditional volatility."""
        return pd.DataFrame()

    def residual_tests(self, lags: int = LAGS) -> pd.DataFrame:
        """Ljung-Box and ARCH-LM tests of the training days' standardised residuals."""
        return residual_tests(self.standardised_residuals().iloc[: self._history.training_days], lags)

    def with_calendar(self, calendar: str) -> Self:
        """The same fit, with later days that follow this exchange's calendar."""
        return self._with_history(self._history.on_calendar(calendar))

    def update(self, returns: Any, soft: Any = None, *, hard: Any = None, exog: Any = None) -> Self:
        """A fit with the same parameters that has taken in the days after its last. This one is unchanged."""
        return self._with_history(self._history.extended(returns, soft, hard, exog))

    def forecast(
        self,
        horizon: int = 1,
        returns: Any = None,
        soft: Any = None,
        *,
        hard: Any = None,
        exog: Any = None,
        holdings: Any = None,
        cumulative: bool = False,
        **options: Any,
    ) -> pd.DataFrame:
        """The forecast table for the days after the last. New `returns` and `events` are taken in first."""
        news = {
            name: given
            for name in ("events", "event_dates")
            if (given := options.pop(name, None)) is not None
        }
        fit = (
            self.update(returns, soft, hard=hard, exog=exog, **news) if news or returns is not None else self
        )
        return fit.predict(horizon, **options).table(cumulative=cumulative, holdings=holdings)

    def forecast_each_day(self) -> pd.DataFrame:
        """`one_step` as a forecast table."""
        self._warn_of_constant_variance()
        found = self.one_step()
        figures = {f"{level:g}"[2:]: exact_risk(found, level, self._history.whole) for level in RISK_LEVELS}
        table = found.table().assign(**{name: values.ravel() for name, values in named(figures).items()})
        moves = table.columns.difference(["date", "asset", "horizon", "p_regime"])
        table.loc[~self._history.open_on(found.days).ravel(), moves] = 0.0
        return table

    def predict(self, horizon: int = 1, **options: Any) -> Forecast:
        """The joint predictive distribution of the days after the last. Options: `future`, `paths`."""
        settings = ForecastSettings.from_mapping({"horizon": horizon, **options})
        self._warn_of_constant_variance()
        return self._finished(self._predict(settings))

    def predict_each(self, horizon: int = 1, every: int = 1, **options: Any) -> Iterator[Forecast]:
        """`predict` as it stood at the last training close, and at every `every`-th close taken in since."""
        if every < 1:
            raise InputError(f"every must be at least 1, not {every}.")
        settings = ForecastSettings.from_mapping({"horizon": horizon, **options})
        origins = range(self._history.training_days, len(self._history.days) + 1, every)
        return map(self._finished, self._predict_each(settings, origins))

    @abc.abstractmethod
    def one_step(self) -> Predictive:
        """The forecast, made the day before, of each day taken in by `update`, and of the day after them."""

    def to_datatree(self) -> xr.DataTree:
        """The fit as ArviZ reads it, and as `save` writes it."""
        groups, header = self._stored()
        shared = {"posterior": self.posterior, "observed_data": storage.history_to_dataset(self._history)}
        described = {
            "model": self.kind,
            "seed": str(self.seed) if self.seed >= 2**63 else self.seed,
            "settings": self.settings,
            "sampler": self._sampling.to_mapping(),
            "versions": self.versions,
        }
        return storage.build_tree(shared | groups, described | header)

    def save(self, path: str | os.PathLike[str]) -> None:
        storage.write_tree(self.to_datatree(), path)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def _with_history(self, history: History) -> Self:
        changed = copy.copy(self)
        changed._history = history
        return changed

    def _finished(self, forecast: Forecast) -> Forecast:
        history = self._history
        return dataclasses.replace(forecast, whole=history.whole, is_open=history.open_on(forecast.days))

    def _predict_each(self, settings: ForecastSettings, origins: range) -> Iterator[Forecast]:
        """An origin is the number of days known. A model may have a quicker way."""
        for origin in origins:
            found = self._with_history(self._history.until(origin))._predict(settings)
            yield dataclasses.replace(found, days=self._history.days_from(origin, settings.horizon))

    def _remedy_for_constant_variance(self) -> str | None:
        """None if the forecasts follow today's volatility."""
        return None

    def _warn_of_constant_variance(self) -> None:
        if (remedy := self._remedy_for_constant_variance()) and math.isfinite(self._history.whole):
            warn(
                "This fit has constant errors, so its intervals and value at risk ignore today's volatility: too "
                f"narrow in a storm, too wide in a calm. {remedy}"
            )

    def _volatility_sections(self) -> dict[str, list[str] | pd.DataFrame]:
        sections: dict[str, list[str] | pd.DataFrame] = {}
        if len(parameters := self.garch_parameters()):
            sections["GARCH parameters"] = parameters
        if len(tests := self.residual_tests()):
            if len(tests) <= _MOST_ROWS:
                sections[f"Tests of the standardised residuals ({LAGS} lags)"] = tests
            sections["What the residuals show"] = residual_findings(tests)
        return sections

    @abc.abstractmethod
    def _title(self) -> str: ...

    @abc.abstractmethod
    def _sections(self) -> dict[str, list[str] | pd.DataFrame]:
        """The summary's parts between its heading and the convergence."""

    @abc.abstractmethod
    def _predict(self, settings: ForecastSettings) -> Forecast: ...

    @abc.abstractmethod
    def _stored(self) -> tuple[dict[str, xr.Dataset], dict[str, Any]]:
        """This model's own groups and header entries."""

    @classmethod
    @abc.abstractmethod
    def _restored(
        cls, tree: xr.DataTree, history: History, settings: dict[str, Any], sampling: SamplerSettings
    ) -> Self: ...
