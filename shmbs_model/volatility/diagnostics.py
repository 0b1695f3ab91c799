"""Tests of whether standardised residuals still hold something that a model should have explained."""

import numpy as np
import pandas as pd
from scipy.stats import chi2

from shmbs_model.base.compiled import Array

LAGS = 10
_LEVEL = 0.01
_MOST_NAMED = 8
TESTS = ("ljung_box", "ljung_box_squares", "arch_lm")


def residual_tests(residuals: pd.DataFrame, lags: int = LAGS) -> pd.DataFrame:
    """For each asset: Ljung-Box of the residuals and of their squares, and ARCH-LM, each with its p-value.

    Missing days are left out. An asset with too few days gets NaN.
    """
    rows = []
    for asset, column in residuals.items():
        values = column.dropna().to_numpy()
        row = {"asset": asset, "days": len(values)}
        found = [np.nan] * len(TESTS)
        if len(values) > 2 * lags + 1 and np.ptp(np.abs(values)) > 0:
            found = [_ljung_box(values, lags), _ljung_box(values**2, lags), _arch_lm(values**2, lags)]
        for name, statistic in zip(TESTS, found, strict=True):
            row |= {name: statistic, f"{name}_p": chi2.sf(statistic, lags)}
        rows.append(row)
    return pd.DataFrame(rows)


def residual_findings(tests: pd.DataFrame) -> list[str]:
    """`residual_tests` in words."""
    lines = []
    for what, columns in (
        ("autocorrelation (Ljung-Box)", ["ljung_box_p"]),
        (
            "clustering of volatility (Ljung-Box of the squares, ARCH-LM)",
            ["ljung_box_squares_p", "arch_lm_p"],
        ),
    ):
        failed = tests.loc[tests[columns].min(axis=1) < _LEVEL, "asset"].tolist()
        named = ", ".join(failed[:_MOST_NAMED]) + (" and others" if len(failed) > _MOST_NAMED else "")
        where = f"{len(failed)} of {len(tests)} series: {named}" if failed else "no series"
        lines.append(f"At the {_LEVEL:.0%} level, {what} is left in {where}.")
    return lines


def autocorrelations(values: Array, lags: int) -> Array:
    centred = values - values.mean()
    return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (centred @ centred)


def _ljung_box(values: Array, lags: int) -> float:
    days = len(values)
    return float(
        days * (days + 2) * np.sum(autocorrelations(values, lags) ** 2 / (days - np.arange(1, lags + 1)))
    )


def _arch_lm(squares: Array, lags: int) -> float:
    """Days times the R squared of each square on those before it."""
    rows = np.lib.stride_tricks.sliding_window_view(squares, lags + 1)
    rows = rows - rows.mean(axis=0)
    earlier, own = rows[:, :-1], rows[:, -1]
    explained = earlier @ np.linalg.lstsq(earlier, own, rcond=None)[0]
    return float(len(own) * (explained @ explained) / (own @ own))
