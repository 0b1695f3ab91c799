"""What the backtest found, in plain sentences."""

from collections.abc import Mapping

import pandas as pd

from shmbs_model.backtest.models import ZERO
from shmbs_model.backtest.scores import garch_baseline
from shmbs_model.backtest.statistics import holm

SIGNIFICANCE = 0.05
_TOO_GOOD = 0.05  # an R-squared that daily returns rarely allow
_FEW_DAYS = 250


def findings(table: pd.DataFrame, without_d: Mapping[str, str | None]) -> list[str]:
    others = table[table["model"] != ZERO]
    if others.empty:
        return ["Only the forecast of zero was run, so there is nothing to compare."]
    sentences = [_about_d(others, without_d), _about_zero(others), _about_garch(table), _about_risk(others)]
    if others["days"].max() < _FEW_DAYS:
        sentences.append(
            f"With only {others['days'].max()} forecast days, these tests can see only large gains."
        )
    return [sentence for sentence in sentences if sentence]


def _listed(rows: pd.DataFrame) -> str:
    by_model = rows.groupby("model", sort=False)["asset"].agg(
        lambda names: ", ".join(names[:6]) + (" and more" if len(names) > 6 else "")
    )
    return "; ".join(f"{model} on {assets}" for model, assets in by_model.items())


def _allowing(count: int) -> str:
    return f"at the {SIGNIFICANCE:.0%} level" + (f", allowing for {count} comparisons" if count > 1 else "")


def _about_d(table: pd.DataFrame, without_d: Mapping[str, str | None]) -> str:
    if not any(without_d.values()):
        return "No model here reads D, so this backtest says nothing about it."
    count = int(table[["p_without_d", "p_without_d_log"]].count().sum())
    if not count:
        return "D could not be tested: too few days have forecasts both with and without it."
    gains = [
        f"{what} ({_listed(better)})"
        for test, what in (("without_d", "a smaller squared error"), ("without_d_log", "a better log score"))
        if len(better := table[table[f"holm_{test}"] < SIGNIFICANCE])
    ]
    if gains:
        return (
            f"D helps: against the same model without D, it gave {' and '.join(gains)}, {_allowing(count)}."
        )
    return (
        "D does not help: no model with D beat the same model without it, in squared error or log score, "
        f"{_allowing(count)}."
    )


def _about_zero(table: pd.DataFrame) -> str:
    better, best = table[table["holm_zero"] < SIGNIFICANCE], table.loc[table["r2"].idxmax()]
    allowing = _allowing(int(table["p_zero"].count()))
    highest = f"The highest R-squared is {best['r2']:.1%} ({best['model']} on {best['asset']})."
    if better.empty:
        return f"No model beat a forecast of zero, {allowing}. {highest}"
    caution = " On real daily returns, a gain this large usually means that an input was not yet known."
    highest += caution if best["r2"] > _TOO_GOOD else ""
    return f"These beat a forecast of zero, {allowing}: {_listed(better)}. {highest}"


def _about_garch(table: pd.DataFrame) -> str:
    if not (count := int(table["p_garch_log"].count())):
        return ""
    better, baseline = table[table["holm_garch_log"] < SIGNIFICANCE], garch_baseline(table["model"])
    if better.empty:
        return f"No model had a better log score than {baseline}, {_allowing(count)}."
    return f"These had a better log score than {baseline}, {_allowing(count)}: {_listed(better)}."


def _about_risk(table: pd.DataFrame) -> str:
    is_off = (holm(table["kupiec_p01"].to_numpy()) < SIGNIFICANCE) & (table["hit01"] > 0.01)
    rates = f"The 1% value at risk was breached on {table['hit01'].min():.1%} to {table['hit01'].max():.1%} of days"
    if not is_off.any():
        return f"{rates}, and for no model clearly too often."
    return f"{rates}: clearly too often for {'every model and asset' if is_off.all() else _listed(table[is_off])}."
