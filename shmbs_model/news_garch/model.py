"""The model, before it is fitted."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from connectors.base.errors import InputError, warn
from shmbs_model.base.settings import SamplerSettings
from shmbs_model.inputs.checks import check_closing_times, is_constant
from shmbs_model.inputs.history import History
from shmbs_model.mcmc.draws import SAMPLE
from shmbs_model.news.feed import Feed, checked_as_of, listed
from shmbs_model.news.prices import FEWEST_DAYS
from shmbs_model.news.prior import load_prior
from shmbs_model.news.record import NewsRecord, as_bars
from shmbs_model.news_garch.fit import NewsFit


class NewsGARCH:
    """The variance of each asset from its prices and its events. Without events it is `price-garch`.

    `prices` is whatever `connectors.read_bars` takes or gives, or a frame of log returns. `events` is the
    table of `softinfo.find_events`, or its file. `event_dates` holds dates that you know. With `as_of`, such
    as "09:00", a day's forecast also uses the news up to that time on the day. Days before `train_start`
    set the usual levels and the rhythm of results, but move no weight. `prior` is a file of weights to use
    in place of the shipped ones.
    """

    def __init__(
        self,
        prices: Any,
        events: Any = None,
        *,
        event_dates: Any = None,
        as_of: Any = None,
        calendar: str | None = None,
        train_start: Any = None,
        prior: Any = None,
    ) -> None:
        self._bars, self._prior = _with_enough_days(as_bars(prices)), load_prior(prior)
        self._feed, exchange = None, calendar and calendar.partition(",")[0]
        if events is not None or event_dates is not None:
            self._feed = Feed.of(self._bars, events, event_dates, as_of, exchange)
        elif checked_as_of(as_of, exchange or "XNYS"):
            warn("--as-of says how much news to use, and there is none. Give --events.")
        returns = (
            self._bars["return"].rename_axis(columns=None).loc[train_start and pd.Timestamp(train_start) :]
        )
        if returns.empty:
            raise InputError(
                f"The prices end on {self._bars.index[-1]:%Y-%m-%d}, before the start. Change --start."
            )
        check_closing_times(returns)
        of_events = self._feed.calendar if self._feed and self._feed.calendar != "XNYS" else None
        self._history = History.of(returns, calendar=calendar or of_events)

    def fit(self, draws: int = 1000, *, seed: int | None = None, **options: Any) -> NewsFit:
        """Find the posterior's mode, which the forecasts use, and draw from a normal curve fitted there.

        The weights do not depend on `seed`, which sets the draws and the simulated paths.
        """
        options.pop("jobs", None)
        sampling = SamplerSettings.from_mapping(
            {"chains": 1, "burn": 0, **options, "draws": draws, "seed": seed or 0}
        )
        record = NewsRecord.fit(self._bars, self._feed, self._history.days[0], self._prior)
        shared = (record.variance.news or record.variance.prices).shared
        size = sampling.chains, sampling.draws
        weights = np.random.default_rng(sampling.seed).multivariate_normal(
            shared.mean, shared.covariance, size, method="eigh", check_valid="ignore"
        )
        labels: dict[str, Any] = dict(zip(SAMPLE, map(np.arange, size), strict=True))
        labels["term"] = [f"{part}:{term}" for part, term in shared.names]
        return NewsFit(
            xr.Dataset({"weight": ((*SAMPLE, "term"), weights)}, labels), self._history, sampling, record
        )


def _with_enough_days(bars: pd.DataFrame) -> pd.DataFrame:
    returns = bars["return"]
    is_short = (returns.count() < FEWEST_DAYS) | returns.apply(is_constant)
    if is_short.all():
        raise InputError(f"No asset has {FEWEST_DAYS} days on which its price moves. Give more days.")
    if is_short.any():
        warn(
            f"Left out {listed(returns.columns[is_short])}: under {FEWEST_DAYS} returns, or a price that never moves."
        )
        return bars.drop(columns=returns.columns[is_short], level=1)
    return bars
