"""What a model is given in a backtest, and what it gives back."""

from typing import NamedTuple, Protocol, runtime_checkable

import pandas as pd

from shmbs_model.risk.predictive import Predictive
from softinfo.index.soft_index import SoftIndex


class Window(NamedTuple):
    """`train` and `test` are returns, days x assets. `soft` has z-scores of the training days, and covers both."""

    train: pd.DataFrame
    test: pd.DataFrame
    soft: SoftIndex | None
    seed: int


class Outcome(NamedTuple):
    forecasts: Predictive | list[Predictive]  # of the test days; a list when assets are fitted one by one
    fitted: pd.DataFrame | None = None  # of the training days, for the paper's in-sample figure


@runtime_checkable
class BacktestModel(Protocol):
    """Fits on `window.train`, then forecasts each day of `window.test` from the days before it.

    An attribute `name` labels it. An attribute `without_d` names the model that is the same but for D.
    """

    def forecast(self, window: Window) -> Outcome | Predictive: ...
