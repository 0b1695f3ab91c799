"""What a model is given in a backtest, and what it gives back."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, runtime_checkable

import pandas as pd

from shmbs_model.base.compiled import Array
from shmbs_model.risk.predictive import Predictive
from softinfo.index.soft_index import SoftIndex

Simulator: TypeAlias = Callable[[int, int], Iterable[Array]]


class _WindowItems(NamedTuple):
    train: pd.DataFrame
    test: pd.DataFrame
    soft: SoftIndex | None
    seed: int


class Window(_WindowItems):
    """`train` and `test` are returns, days x assets. `soft` has z-scores of the training days, and covers both.

    It unpacks into those and `seed`. The rest are attributes, None when the backtest was not given them. `bars`
    and `events` run from the first day that there is, which may be long before `train`, to the last of `test`.
    """

    def __new__(
        cls,
        train: pd.DataFrame,
        test: pd.DataFrame,
        soft: SoftIndex | None,
        seed: int,
        *,
        bars: pd.DataFrame | None = None,
        events: pd.DataFrame | None = None,
        event_dates: pd.DataFrame | None = None,
        as_of: str | None = None,
        calendar: str | None = None,
    ) -> Self:
        window = super().__new__(cls, train, test, soft, seed)
        vars(window).update(bars=bars, events=events, event_dates=event_dates, as_of=as_of, calendar=calendar)
        return window

    bars: pd.DataFrame | None = None
    events: pd.DataFrame | None = None
    event_dates: pd.DataFrame | None = None
    as_of: str | None = None
    calendar: str | None = None

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)


class _OutcomeItems(NamedTuple):
    forecasts: Any
    fitted: pd.DataFrame | None = None


class Outcome(_OutcomeItems):
    """`forecasts` is a Predictive of the test days, or a list of them when assets are fitted one by one.

    `fitted` covers the training days, for the paper's in-sample figure. `paths(horizon, count)` yields, for each
    test day, simulated log returns of that day and the following ones: count x horizon x assets. Without it the
    model is not judged on a portfolio or a longer horizon.
    """

    def __new__(
        cls, forecasts: Any, fitted: pd.DataFrame | None = None, *, paths: Simulator | None = None
    ) -> Self:
        outcome = super().__new__(cls, forecasts, fitted)
        outcome.paths = paths
        return outcome

    paths: Simulator | None = None

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)


@runtime_checkable
class BacktestModel(Protocol):
    """Fits on `window.train`, then forecasts each day of `window.test` from the days before it.

    An attribute `name` labels it. An attribute `without_d` names the model that is the same but for D, and
    `without_news` the one that is the same but for the events.
    """

    def forecast(self, window: Window) -> Outcome | Predictive: ...
