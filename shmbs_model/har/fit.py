"""A fitted HAR or HAR-GARCH model."""

import dataclasses
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr

from shmbs_model.base.compiled import Array
from shmbs_model.base.settings import ForecastSettings, HarSettings, SamplerSettings
from shmbs_model.har.design import HarDesign
from shmbs_model.har.kernels import garch_moments
from shmbs_model.har.paths import HarDraws, Start, run_paths
from shmbs_model.inputs.history import History
from shmbs_model.mcmc.draws import SAMPLE, thinned
from shmbs_model.results.base_fit import BaseFit
from shmbs_model.results.summary import interval, regime_lines
from shmbs_model.risk.forecast import Forecast, assumption_about, check_path_count
from shmbs_model.risk.predictive import Predictive

_MOST_DRAWS = 500
_EDGE = 0.01  # in quantile levels


class _Filtered(NamedTuple):
    """draws x days, from the end of the lead-in to the day after the last."""

    draws: HarDraws
    means: Array
    variances: Array
    paths: Array


class HarFit(BaseFit):
    """The posterior of `HAR` or `HARGARCH`, with the data that it was fitted to."""

    kind = "har"

    def __init__(self, posterior: xr.Dataset, design: HarDesign, sampling: SamplerSettings) -> None:
        super().__init__(posterior, design.history, sampling)
        self._training = design
        self._latest: tuple[History, _Filtered] | None = None

    @property
    def settings(self) -> dict[str, Any]:
        return {"garch": self._training.has_garch, **self._training.settings.to_mapping()}

    def fitted(self) -> pd.DataFrame:
        return self._by_training_day(self._filter().means.mean(axis=0)).to_frame(self._history.assets[0])

    def regime_probability(self) -> pd.Series:
        return self._by_training_day(self._filter().paths.mean(axis=0)).fillna(0.0).rename("p_regime")

    def garch_parameters(self) -> pd.DataFrame:
        """A row for each regime's variance equation, at the posterior's mean. Empty for HAR."""
        if not self._training.has_garch:
            return pd.DataFrame()
        table = self.posterior[["omega", "alpha", "beta"]].mean(SAMPLE).to_dataframe().reset_index()
        table.insert(0, "asset", self._history.assets[0])
        return table.assign(persistence=table["alpha"] + table["beta"])

    def conditional_volatility(self) -> pd.DataFrame:
        return self._by_held_day(np.sqrt(self._filter().variances.mean(axis=0)))

    def standardised_residuals(self) -> pd.DataFrame:
        return (
            self.returns - self._by_held_day(self._filter().means.mean(axis=0))
        ) / self.conditional_volatility()

    def update(self, returns: Any, soft: Any = None, *, hard: Any = None, exog: Any = None) -> Self:
        if isinstance(returns, pd.Series):
            returns = returns.rename(self._history.assets[0])
        updated = super().update(returns, soft)
        history = updated._history
        # A held day whose close was withdrawn keeps its place; the next day's return now spans it.
        has_value = history.returns.notna().all(axis=1) | history.days.isin(self._history.days)
        inputs = {role: frame[has_value] for role, frame in history.inputs.items()}
        updated._history = dataclasses.replace(
            history, returns=history.returns[has_value].fillna(0.0), inputs=inputs
        )
        return updated

    def problems(self) -> list[str]:
        found, design = super().problems(), self._training
        margin, driver = design.settings.threshold_margin, design.driver
        lower, upper = self.posterior["threshold"].median(SAMPLE).to_numpy()
        least = min(np.mean(driver <= lower), np.mean(driver > upper))
        if not design.settings.thresholds and least < margin + _EDGE:
            found.append(
                f"A threshold sits at the edge of its range, with {least:.0%} of days beyond it, so one "
                "regime may be nearly empty or absent. Try a lower --threshold-margin, or a model with one "
                "regime."
            )
        return found

    def one_step(self) -> Predictive:
        return self._predictive(self._filter())

    def _filter(self) -> _Filtered:
        if self._latest is None or self._latest[0] is not self._history:
            self._latest = self._history, self._run_filter()
        return self._latest[1]

    def _run_filter(self) -> _Filtered:
        design = dataclasses.replace(self._training, history=self._history)
        flat = {str(name): v.to_numpy().reshape(-1, *v.shape[2:]) for name, v in self.posterior.items()}
        draws = HarDraws.of(flat).take(thinned(len(flat["delay"]), _MOST_DRAWS))
        unit = design.unit
        y, lags = design.y * unit, design.lags * np.where(np.arange(design.lags.shape[1]), unit, 1.0)
        paths = [
            design.path(tuple(pair), int(delay))
            for pair, delay in zip(draws.threshold, draws.delay, strict=True)
        ]
        moments = [
            garch_moments(y, lags, path, phi, garch, design.first_variance * unit**2)
            for path, phi, garch in zip(paths, draws.phi, draws.garch, strict=True)
        ]
        means, variances = np.array(moments).transpose(1, 0, 2)
        return _Filtered(draws, means, variances, np.array(paths))

    def _by_training_day(self, values: Array) -> pd.Series:
        days = self._history.days[: self._history.training_days]
        return pd.Series(np.append(np.full(self._training.lead_in, np.nan), values)[: len(days)], days)

    def _by_held_day(self, values: Array) -> pd.DataFrame:
        padded = np.append(np.full(self._training.lead_in, np.nan), values[:-1])
        return pd.DataFrame(padded, self._history.days, self._history.assets)

    def _remedy_for_constant_variance(self) -> str | None:
        return None if self._training.has_garch else "Fit again with --garch, or HARGARCH."

    def _predictive(self, found: _Filtered) -> Predictive:
        history = self._history
        later = slice(history.training_days - self._training.lead_in, None)
        return Predictive(
            days=history.days[history.training_days :].append(history.next_days(1)),
            assets=history.assets,
            means=found.means[:, later, None],
            sds=np.sqrt(found.variances[:, later, None]),
            df=found.draws.df[:, None, None],
            p_regime=found.paths[:, later].mean(axis=0),
        )

    def _predict(self, settings: ForecastSettings) -> Forecast:
        check_path_count(settings, 1)
        found, history, rng = self._filter(), self._history, np.random.default_rng([self.seed, 1])
        driver = dataclasses.replace(self._training, history=history).driver
        which, depth = np.arange(settings.paths) % len(found.paths), self._training.lead_in
        recent = (
            np.tile(values[: -depth - 1 : -1], (settings.paths, 1))
            for values in (history.returns.to_numpy()[:, 0], driver)
        )
        start = Start(*recent, found.paths[which, -1], found.variances[which, -1])  # type: ignore[call-arg]
        pool = driver[: history.training_days] if settings.future == "resample" else driver[-1:]
        next_driver = (lambda: rng.choice(pool, settings.paths)) if history.inputs else None
        values, regimes = run_paths(rng, found.draws.take(which), start, settings.horizon, next_driver)
        first, days = self._predictive(found).last_day(), history.next_days(settings.horizon)
        assumption = assumption_about(["the driver"] * len(history.inputs), settings)
        return Forecast(first, days, values[:, :, None], regimes.mean(axis=0), assumption)

    def _title(self) -> str:
        design = self._training
        name = f"HAR-GARCH with {design.settings.distribution} errors" if design.has_garch else "HAR"
        return f"{name}, driven by {'another series' if design.history.inputs else 'itself'}"

    def _sections(self) -> dict[str, list[str] | pd.DataFrame]:
        table = self.diagnostics.drop("delay")
        table = table[(table["sd"] > 0) | (table["mean"] != 0)]
        estimates = [interval(*row) for row in table[["mean", "q05", "q95"]].to_numpy()]
        shares = pd.Series(self.posterior["delay"].to_numpy().ravel()).value_counts(normalize=True)
        return {
            "Parameters (mean and 90% interval)": pd.DataFrame(
                {"parameter": table.index, "estimate": estimates}
            ),
            "Delay": [
                ", ".join(f"{delay} day(s) with probability {share:.2f}" for delay, share in shares.items())
            ],
            "Time in each regime": regime_lines(self.regime_probability()),
        }

    def _stored(self) -> tuple[dict[str, xr.Dataset], dict[str, Any]]:
        return {}, {}

    @classmethod
    def _restored(
        cls, tree: xr.DataTree, history: History, settings: dict[str, Any], sampling: SamplerSettings
    ) -> Self:
        has_garch = settings.pop("garch")
        design = HarDesign(history, HarSettings.from_mapping(settings), has_garch)
        return cls(tree["posterior"].to_dataset(), design, sampling)
