"""The model's options. This module stays light, since the command line reads it at start-up."""

import datetime
from dataclasses import dataclass
from typing import Literal

from connectors.base.settings import Settings, option

Trend = bool | Literal["level"]
Season = bool | int | Literal["auto"] | None
Number = float | None

_EACH = " One value, or NAME=VALUE pairs."


@dataclass(frozen=True)
class Period(Settings):
    """Days to use"""

    start: datetime.date | None = option(None, "The first day of returns.")
    end: datetime.date | None = option(None, "The last day of returns.")

    def check(self) -> None:
        if self.start and self.end:
            self.require("end", self.start <= self.end, "on or after the start")


@dataclass(frozen=True)
class Exchange(Settings):
    """Trading days"""

    calendar: str | None = option(
        None, "The prices' exchange, as XTKS, or several, as XNYS,XTKS. Default: the index's, or XNYS."
    )


@dataclass(frozen=True)
class ModelSettings(Settings):
    """Model"""

    errors: Literal["constant", "garch"] = option(
        "constant", "'garch' scales the noise by each asset's volatility and gives it heavy tails."
    )
    regime_cov: bool | None = option(None, "A noise covariance for each regime; on under --errors garch.")
    lags: int = option(5, "Lags of the hard signal among the predictors.")
    cross_lags: bool = option(True, "Offer each asset the lags of every asset, not only its own.")
    soft_lags: int = option(0, "Lags of D among the predictors.")
    exog_lags: int = option(1, "Lags of each extra predictor.")
    delay: int = option(1, "Days between a signal and the regime that it sets.")
    quorum: float = option(2 / 3, "The share of assets that must agree to change the regime (k*).")
    trend: Trend | dict[str, Trend] | tuple[Trend, ...] = option(
        True, "A moving level with a slope (on), without one (level), or a constant (off)." + _EACH
    )
    season: Season | dict[str, Season] | tuple[Season, ...] = option(
        "auto", "The season's length in days, 'auto' to look for one, or 'none'." + _EACH
    )
    cycle: Number | dict[str, Number] | tuple[Number, ...] = option(
        None, "The period of a damped cycle in days; none when left out." + _EACH
    )
    rho: Number | dict[str, Number] | tuple[Number, ...] = option(
        None, "The slope's persistence; sampled when left out." + _EACH
    )
    slope_mean: Number | dict[str, Number] | tuple[Number, ...] = option(
        None, "The long-run slope; sampled when left out." + _EACH
    )
    damping: Number | dict[str, Number] | tuple[Number, ...] = option(
        None, "The cycle's damping; sampled when left out." + _EACH
    )
    degarch: bool = option(True, "Take the hard signal from GARCH. Off, it is the series itself: plain MBS.")
    volatility: Literal["garch", "gjr", "egarch"] | None = option(
        None, "The GARCH step's equation: garch, or gjr under --errors garch."
    )
    distribution: Literal["normal", "t", "skewt"] | None = option(
        None, "The GARCH step's errors: t, or skewt under --errors garch."
    )
    garch_shrinkage: float | None = option(
        None, "Pull of the GARCH step towards values usual for shares: 0, or 1 under --errors garch."
    )
    weight: Literal["fixed", "estimate", "dynamic"] = option(
        "fixed", "The share of news in D: the index's own, sampled, or rising with the day's articles."
    )

    def check(self) -> None:
        for name in ("lags", "soft_lags"):
            self.require(name, getattr(self, name) >= 0, "0 or more")
        for name in ("delay", "exog_lags"):
            self.require(name, getattr(self, name) >= 1, "at least 1, or the model would see the future")
        self.require("quorum", 0.5 <= self.quorum <= 1, "between 0.5 and 1")
        self.require("garch_shrinkage", (self.garch_shrinkage or 0) >= 0, "0 or more")


@dataclass(frozen=True)
class Priors(Settings):
    """Priors (docs/sampler.md has the defaults that depend on the data)"""

    threshold_margin: float = option(0.1, "The least share of days beyond each threshold (e).")
    threshold_gap: float = option(0.1, "The least share of days between the thresholds (c).")
    expected_predictors: float | None = option(None, "Predictors expected for each asset and regime.")
    slab_weight: float | None = option(None, "The slab's precision, in days of data (psi).")
    slab_ridge: float | None = option(None, "The share of the slab's precision that is put on its diagonal.")
    level_scale: float | None = option(None, "Half-t scale of the level's drift over the sample, in sd.")
    slope_scale: float | None = option(None, "The same for the slope.")
    season_scale: float | None = option(None, "The same for the season.")
    cycle_scale: float | None = option(None, "Half-t scale of the cycle's daily noise, in sd.")
    inverse_gamma: tuple[float, float] | None = option(
        None, "Give state variances this inverse gamma, in the data's units.", metavar="SHAPE,SCALE"
    )
    start_scale: float | None = option(None, "Prior sd of the first level, in sd of the series.")
    slope_mean_scale: float | None = option(None, "Prior sd of the long-run slope times the days, in sd.")
    rho_prior: tuple[float, float] = option((2.0, 2.0), "The beta prior of rho.", metavar="A,B")
    damping_prior: tuple[float, float] = option((2.0, 1.0), "The beta prior of the damping.", metavar="A,B")
    obs_weight: float | None = option(None, "Inverse Wishart degrees of freedom beyond assets + 1.")
    obs_scale: float | None = option(None, "The noise covariance's prior mean over its first estimate.")
    df_prior: tuple[float, float] = option(
        (4.0, 1.0), "The gamma prior of the noise's degrees of freedom less 2.", metavar="SHAPE,RATE"
    )
    news_weight_prior: tuple[float, float] = option(
        (1.0, 1.0), "The beta prior of a sampled share of news in D.", metavar="A,B"
    )
    news_rate_prior: float = option(1.0, "The prior mean of the rate at which articles raise that share.")

    def check(self) -> None:
        for name, value in self.to_mapping().items():
            if value is not None and name != "threshold_gap":
                self.require(name, min(value if isinstance(value, tuple) else (value,)) > 0, "above 0")
        self.require("slab_ridge", (self.slab_ridge or 0) <= 1, "at most 1")
        self.require("threshold_margin", self.threshold_margin < 1 / 3, "below 1/3")
        room = 1 - 2 * self.threshold_margin
        self.require("threshold_gap", 0 <= self.threshold_gap < room, f"at least 0 and below {room:g}")


@dataclass(frozen=True)
class SamplerSettings(Settings):
    """Sampler"""

    draws: int = option(1000, "Draws kept from each chain.")
    burn: int = option(500, "Sweeps dropped at the start of each chain.")
    chains: int = option(4, "Chains, each from its own start.")
    seed: int | None = option(None, "Makes the result repeatable. Left out, one is drawn and recorded.")

    def check(self) -> None:
        for name in ("draws", "chains"):
            self.require(name, getattr(self, name) >= 1, "at least 1")
        for name in ("burn", "seed"):
            self.require(name, (getattr(self, name) or 0) >= 0, "0 or more")


@dataclass(frozen=True)
class HarSettings(Settings):
    """Model"""

    order: int | tuple[int, int] = option(1, "Autoregressive lags: one number, or one for each regime.")
    delay: int | None = option(None, "Days between the driver and its regime; sampled when left out.")
    max_delay: int = option(5, "The longest delay that is sampled.")
    hysteresis: bool = option(True, "Off, the two thresholds are equal: the ordinary threshold model.")
    thresholds: tuple[float, float] | None = option(
        None, "Fix the thresholds, in the driver's units.", metavar="LOWER,UPPER"
    )
    threshold_margin: float = option(0.1, "The least share of days beyond each threshold.")
    distribution: Literal["normal", "t"] | None = option(None, "HAR-GARCH's errors; t when left out.")

    @property
    def orders(self) -> tuple[int, int]:
        return self.order if isinstance(self.order, tuple) else (self.order, self.order)

    @property
    def delays(self) -> range:
        return range(self.delay or 1, (self.delay or self.max_delay) + 1)

    def check(self) -> None:
        self.require("order", 0 <= min(self.orders) <= max(self.orders) <= 30, "from 0 to 30")
        for name in ("delay", "max_delay"):
            value = getattr(self, name)
            self.require(name, value is None or value >= 1, "at least 1, or the model would see the future")
        self.require(
            "thresholds", not self.thresholds or self.thresholds[0] <= self.thresholds[1], "in order"
        )
        self.require("threshold_margin", 0 < self.threshold_margin < 1 / 3, "above 0 and below 1/3")


@dataclass(frozen=True)
class BacktestSettings(Settings):
    """Backtest"""

    window: int = option(252, "Training days of each window.")
    step: int = option(63, "Days forecast from each fit, and days between fits.")
    expanding: bool = option(False, "Train on all earlier days, not only the last window's.")
    draws: int = option(1000, "Draws kept from each chain.")
    burn: int = option(500, "Sweeps dropped at the start of each chain.")
    chains: int = option(2, "Chains of each fit.")
    seed: int = option(0, "Each model and window gets a stream of its own from it.")

    def check(self) -> None:
        self.require("window", self.window >= 30, "at least 30")
        self.require("step", self.step >= 1, "at least 1")
        SamplerSettings(self.draws, self.burn, self.chains, self.seed)


@dataclass(frozen=True)
class ForecastSettings(Settings):
    """Forecast"""

    horizon: int = option(1, "Trading days to forecast.")
    future: Literal["resample", "last"] = option(
        "resample", "D and other inputs on later days: training days drawn at random, or the last day held."
    )
    paths: int = option(20_000, "Simulated paths, for later days and for portfolios.")

    def check(self) -> None:
        self.require("horizon", 1 <= self.horizon <= 1000, "between 1 and 1000")
        self.require("paths", self.paths >= 100, "at least 100")


@dataclass(frozen=True)
class RiskSettings(Settings):
    """Risk"""

    risk: tuple[float, ...] = option(
        (), "Add value at risk and expected shortfall at these levels, as 0.01,0.05."
    )
    quantiles: tuple[float, ...] = option((), "Add these quantiles, as 0.025,0.5.")
    weights: dict[str, float] | tuple[float, ...] | None = option(
        None, "Add a portfolio with these weights, in the assets' order or as NAME=WEIGHT pairs."
    )
    cumulative: bool = option(False, "Report the return up to each day, not the return of that day.")


@dataclass(frozen=True)
class SimulationSettings(Settings):
    """Simulation"""

    design: Literal["paper", "returns", "har", "har-garch"] = option(
        "paper",
        "The paper's trending series; GARCH returns whose own lag follows the regime; or one HAR series.",
    )
    days: int = option(500, "Days to simulate.")
    series: int = option(3, "Series to simulate.")
    levels: tuple[float, float] = option((0.3, 0.7), "The thresholds' quantile levels.", metavar="LOW,HIGH")
    effect: float = option(0.4, "Under --design returns, the own lag's coefficient: + in regime 0, - in 1.")
    seed: int | None = option(None, "Makes the result repeatable. Left out, one is drawn and recorded.")

    def check(self) -> None:
        self.require("days", 10 <= self.days <= 50_000, "between 10 and 50,000")
        self.require("series", 1 <= self.series <= 500, "between 1 and 500")
        self.require("levels", 0 < self.levels[0] <= self.levels[1] < 1, "in order, and between 0 and 1")
        self.require("effect", abs(self.effect) < 1, "between -1 and 1")
        self.require("seed", (self.seed or 0) >= 0, "0 or more")
