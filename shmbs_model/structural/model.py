"""The SH-MBS-GARCH model: checks its inputs, de-GARCHes them, and runs the sampler."""

import dataclasses
import functools
from typing import Any

from connectors.base.errors import InputError, warn
from connectors.base.settings import split_options
from connectors.prices.bars import is_bars
from shmbs_model.base.settings import ModelSettings, Priors, SamplerSettings
from shmbs_model.inputs import checks
from shmbs_model.inputs.history import History
from shmbs_model.mcmc.chains import run_chains, seeded
from shmbs_model.regimes.rules import find_indicator, indicator_name
from shmbs_model.structural.defaults import filled_model, filled_priors
from shmbs_model.structural.design import Design
from shmbs_model.structural.events import EventScale
from shmbs_model.structural.fit import Fit
from shmbs_model.structural.posterior import collect
from shmbs_model.structural.priors import build_problem
from shmbs_model.structural.sampler.chain import run_chain
from shmbs_model.structural.season import with_seasons
from shmbs_model.volatility.garch import GarchSpec, fit_garch
from softinfo.parallel import Workers, send_by_value


class SHMBSGARCH:
    """The hysteretic multivariate Bayesian structural GARCH model with soft information.

    `returns` is days x assets. `soft` is an index D, or a days x assets DataFrame. `hard` replaces the
    de-GARCHed returns, and `exog` adds predictors. Each row of these holds what was known at that day's
    close: the model does all lagging.

    `events`, `event_dates`, `as_of` and `news_prior` put news into the variance, as in `NewsGARCH`. `bars` adds
    highs, lows, volumes and earlier days to that end. Without `soft`, a regime then reads the events' signal.

    `regime` is "none", "I" to "IV", or a `RegimeIndicator` as an object, as "module:Name" or by its
    registered name. It defaults to III with `soft` and to I without. The other keywords are the fields
    of `ModelSettings` and `Priors`, which docs/model.md and docs/sampler.md list.
    """

    def __init__(
        self,
        returns: Any,
        soft: Any = None,
        *,
        regime: Any = "auto",
        hard: Any = None,
        exog: Any = None,
        calendar: Any = None,
        events: Any = None,
        event_dates: Any = None,
        as_of: Any = None,
        bars: Any = None,
        news_prior: Any = None,
        **options: Any,
    ) -> None:
        settings, priors = split_options(options, ModelSettings, Priors)
        if isinstance(regime, str) and regime.lower() == "auto":
            regime = "I" if soft is None else "III"
        self._indicator, self._regime = find_indicator(regime), indicator_name(regime)
        signals = self._indicator.signals if self._indicator else ()
        reads_soft = "soft" in signals or settings.soft_lags > 0
        has_news = events is not None or event_dates is not None
        if as_of is not None and not has_news:
            warn("--as-of says how much news to use, and there is none. Give --events.")
        if reads_soft and soft is None and not has_news:
            who = f"Regime {self._regime}" if "soft" in signals else "--soft-lags"
            raise InputError(
                f"{who} needs the index D. Give it with --index, or as soft=, or give --events, or use regime I."
            )

        if settings.weight != "fixed" and "soft" not in signals:
            warn(
                f"--weight {settings.weight} acts on a regime that reads D, and regime {self._regime} does "
                "not, so it is ignored. Give --index with regime II, III or IV."
            )
            settings = dataclasses.replace(settings, weight="fixed")

        if is_bars(returns):
            returns, bars = returns["return"], returns if bars is None else bars
        history = History.of(returns, soft if reads_soft else None, hard, exog, calendar)
        checks.check_closing_times(history.returns)
        longest_lag = max(settings.lags, settings.soft_lags, settings.exog_lags, settings.delay)
        checks.check_series(history.returns, checks.FEWEST_DAYS + 2 * max(longest_lag - 5, 0))
        news = None
        if has_news:
            news = EventScale.fit(
                history, bars, events, event_dates, as_of, news_prior, reads_soft and soft is None
            )
        if news and news.is_signal:
            history = dataclasses.replace(history, inputs=history.inputs | {"soft": news.signal()})
        _check_inputs(history, signals)
        settings = filled_model(settings, history.assets)

        design, garches = Design(history, settings, (), news=news), []
        if settings.errors == "garch" or (settings.degarch and hard is None):
            checks.check_returns(history.returns)
            spec = GarchSpec(
                str(settings.volatility), str(settings.distribution), settings.garch_shrinkage or 0.0
            )
            garches = [
                fit_garch(column, spec, name)
                for name, column in zip(history.assets, design.plain_returns.T, strict=True)
            ]
        design = dataclasses.replace(design, garches=tuple(garches))
        if self._indicator:
            design.switch(self._indicator).check_rules()
        self._design = with_seasons(design, self._indicator)
        self._priors = filled_priors(priors, settings.errors, bool(garches), len(self._design.predictors))
        self._problem = build_problem(self._design, self._priors, self._indicator)

    def fit(
        self,
        draws: int = SamplerSettings.draws,
        burn: int = SamplerSettings.burn,
        chains: int = SamplerSettings.chains,
        seed: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Fit:
        """Sample the posterior. One seed gives the same draws however many `jobs` run the chains."""
        sampling = seeded(SamplerSettings(draws, burn, chains, seed))
        send_by_value(self._indicator)
        results = run_chains(functools.partial(run_chain, self._problem), sampling, Workers(jobs, scheduler))
        posterior, daily = collect(results, self._design, self._problem)
        fit = Fit(posterior, daily, self._design, self._priors, sampling, self._regime, self._indicator)
        for problem in fit.problems():
            warn(problem)
        return fit


def _check_inputs(history: History, signals: tuple[str, ...]) -> None:
    for role, frame in history.inputs.items():
        for name, column in frame.items():
            if column.count() < 2:
                raise InputError(
                    f"'{name}' of {role} has no values on the days of the returns. Check its dates."
                )
            if role in signals and checks.is_constant(column):
                warn(f"The {role} signal of '{name}' is constant, so it cannot tell the regimes apart.")
