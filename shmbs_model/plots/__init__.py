"""Every figure of the report, as a function that returns a Matplotlib figure."""

from shmbs_model.plots.backtest import (
    breach_rates,
    breaches,
    calibration,
    cumulative_gain,
    news_bands,
    news_gain,
    pooled_gain,
    window_errors,
)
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
from shmbs_model.plots.risk import risk_bands

__all__ = [
    "breach_rates",
    "breaches",
    "calibration",
    "components",
    "coverage",
    "cumulative_gain",
    "fan",
    "inclusion",
    "index_series",
    "news_bands",
    "news_gain",
    "pooled_gain",
    "regimes",
    "residuals",
    "risk_bands",
    "thresholds",
    "traces",
    "volatility",
    "window_errors",
    "words",
    "zones",
]
