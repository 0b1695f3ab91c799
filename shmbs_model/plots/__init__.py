"""Every figure of the report, as a function that returns a Matplotlib figure."""

from shmbs_model.plots.backtest import breaches, calibration, cumulative_gain, window_errors
from shmbs_model.plots.fit import (
    components,
    fan,
    inclusion,
    regimes,
    residuals,
    thresholds,
    traces,
    volatility,
    zones,
)
from shmbs_model.plots.index import coverage, index_series, words

__all__ = [
    "breaches",
    "calibration",
    "components",
    "coverage",
    "cumulative_gain",
    "fan",
    "inclusion",
    "index_series",
    "regimes",
    "residuals",
    "thresholds",
    "traces",
    "volatility",
    "window_errors",
    "words",
    "zones",
]
