"""What the backtest found, in plain sentences."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from shmbs_model.backtest.models import CONSTANT, ZERO
from shmbs_model.backtest.pooled import FLAGGED_SHARE
from shmbs_model.backtest.scores import garch_baseline
from shmbs_model.backtest.statistics import BASEL_DAYS, holm

if TYPE_CHECKING:
    from shmbs_model.backtest.result import Backtest

SIGNIFICANCE = 0.05
SET_SIZE = 0.1  # the confidence set holds the best model with 90% confidence
FEW_ASSETS = 6  # with more, a sentence or a table speaks of them all at once
_TOO_GOOD = 0.05  # an R-squared that daily returns rarely allow
_NO_GAIN = 5e-5  # differences of rounding can be steady enough to pass a test
_FEW_DAYS = 250
_MOST_NAMED = 6


def findings(result: "Backtest") -> list[str]:
    table = result.table[~result.is_portfolio(result.table)]
    others = table[table["model"] != ZERO]
    if others.empty:
        return ["Only the forecast of zero was run, so there is nothing to compare."]
    is_few, assets = table["asset"].nunique() <= FEW_ASSETS, result.pooled_rows()
    sentences = [
        *_about_news(result.news_table),
        *result.notes,
        _about_d(others, result),
        _about_zero(others),
        _about_garch(table) if is_few else "",
        _about_best(assets),
        _about_risk(others) if is_few else _about_tails("Over all assets", assets),
        _about_shortfall(assets) if is_few else "",
        *_about_portfolio_and_horizon(result),
    ]
    if others["days"].max() < _FEW_DAYS:
        sentences.append(
            f"With only {others['days'].max()} forecast days, these tests can see only large gains."
        )
    return [sentence for sentence in sentences if sentence]


def in_words(names: Any) -> str:
    names = [str(name) for name in names]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _listed(rows: pd.DataFrame) -> str:
    by_model = rows.groupby("model", sort=False)["asset"].agg(
        lambda names: ", ".join(names[:_MOST_NAMED]) + (" and more" if len(names) > _MOST_NAMED else "")
    )
    return "; ".join(f"{model} on {assets}" for model, assets in by_model.items())


def _allowing(count: int) -> str:
    return f"at the {SIGNIFICANCE:.0%} level" + (f", allowing for {count} comparisons" if count > 1 else "")


def _about_news(news: pd.DataFrame) -> list[str]:
    if news.empty:
        return []
    tested = news[news["p"].notna() & (news["gain"].abs() >= _NO_GAIN)]
    if tested.empty:
        if (news["gain"].abs() < _NO_GAIN).any():
            return ["News does not help: the log score is the same with it and without, to four decimals."]
        return ["News could not be tested: too few days have forecasts both with and without it."]
    better, best = tested[tested["holm"] < SIGNIFICANCE], tested.loc[tested["dm"].idxmax()]
    over = f"over {best['assets']} asset{'s' if best['assets'] > 1 else ''} and {best['days']:,} days"
    if better.empty:
        verdict = (
            f"News does not help: {best['model']} did not beat {best['partner']}, the same model without it, "
            f"{_allowing(len(tested))}. Its log score differs by {best['gain']:+.4f} a day "
            f"(t = {best['dm']:.1f}), {over}."
        )
    else:
        gains = (
            f"{row.model} beat {row.partner} by {row.gain:.4f} (t = {row.dm:.1f})"
            for row in better.itertuples()
        )
        verdict = (
            f"News helps to forecast risk: in log score a day, {in_words(gains)}, {over}, "
            f"{_allowing(len(tested))}."
        )
    if not best["flagged"]:
        return [verdict]
    return [
        verdict,
        f"On the {FLAGGED_SHARE:.0%} of days that {best['model']} flagged most ({best['flagged']:,} of them), the "
        f"1% value at risk was breached on {best['flagged_hit01_partner']:.1%} without news and "
        f"{best['flagged_hit01']:.1%} with it; on all days, on {best['hit01_partner']:.1%} and {best['hit01']:.1%}.",
    ]


def _about_d(table: pd.DataFrame, result: "Backtest") -> str:
    if not any(result.models.values()):
        has_other_question = result.without_news or result.positions or result.horizon > 1
        return "" if has_other_question else "No model here reads D, so this backtest says nothing about it."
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
    if not (count := int(table["p_zero"].count())):
        return ""
    better, best = table[table["holm_zero"] < SIGNIFICANCE], table.loc[table["r2"].idxmax()]
    highest = f"The highest R-squared is {best['r2']:.1%} ({best['model']} on {best['asset']})."
    if better.empty:
        return f"No model beat a forecast of zero, {_allowing(count)}. {highest}"
    caution = " On real daily returns, a gain this large usually means that an input was not yet known."
    highest += caution if best["r2"] > _TOO_GOOD else ""
    return f"These beat a forecast of zero, {_allowing(count)}: {_listed(better)}. {highest}"


def _about_garch(table: pd.DataFrame) -> str:
    if not (count := int(table["p_garch_log"].count())):
        return ""
    better, baseline = table[table["holm_garch_log"] < SIGNIFICANCE], garch_baseline(table["model"])
    if better.empty:
        return f"No model had a better log score than {baseline}, {_allowing(count)}."
    return f"These had a better log score than {baseline}, {_allowing(count)}: {_listed(better)}."


def _rates(rows: pd.DataFrame) -> str:
    return " to ".join(dict.fromkeys(f"{rate:.1%}" for rate in (rows["hit01"].min(), rows["hit01"].max())))


def _about_risk(table: pd.DataFrame) -> str:
    is_off = (holm(table["kupiec_p01"].to_numpy()) < SIGNIFICANCE) & (table["hit01"] > 0.01)
    rates = f"The 1% value at risk was breached on {_rates(table)} of days"
    if not is_off.any():
        return f"{rates}, and for no model clearly too often."
    return f"{rates}: clearly too often for {'every model and asset' if is_off.all() else _listed(table[is_off])}."


def _contenders(pooled: pd.DataFrame) -> pd.DataFrame:
    """A constant spread is a yardstick for the mean, and nobody's model of risk."""
    varying = pooled[~pooled["model"].isin(CONSTANT)]
    return varying if len(varying) else pooled


def _failing(pooled: pd.DataFrame, column: str) -> str:
    if column not in pooled:
        return ""
    is_off = holm(pooled[column].to_numpy()) < SIGNIFICANCE
    return in_words(pooled["model"][is_off]) if is_off.any() else ""


def _best(pooled: pd.DataFrame, loss: str) -> str:
    """Such as "fhs, and the confidence set cannot rule out ewma"."""
    ranked = pooled.dropna(subset=f"mcs_{loss}").sort_values(f"mcs_{loss}", ascending=False, kind="stable")
    if len(_contenders(ranked)) < 2:
        return ""
    rest = ranked["model"][ranked[f"mcs_{loss}"] >= SET_SIZE].iloc[1:]
    others = f"cannot rule out {in_words(rest)}" if len(rest) else "rules out every other model"
    return f"{ranked['model'].iloc[0]}, and the {1 - SET_SIZE:.0%} confidence set {others}"


def _about_best(pooled: pd.DataFrame) -> str:
    best = _best(pooled, "log_score")
    return best and f"The best log score over all assets is that of {best}."


def _about_shortfall(pooled: pd.DataFrame) -> str:
    small = _failing(_contenders(pooled), "es_p025")
    return small and f"The expected shortfall at 2.5% was clearly too small for {small}."


def _about_tails(subject: str, pooled: pd.DataFrame, unit: str = "days") -> str:
    rows = _contenders(pooled)
    often = _failing(rows, "too_often_p01")
    verdict = f"clearly too often for {often}" if often else "for no model clearly too often"
    breaches = f"{subject}, the 1% value at risk was breached on {_rates(rows)} of {unit}, {verdict}."
    return f"{breaches} {_about_shortfall(rows)}".rstrip()


def _about_portfolio_and_horizon(result: "Backtest") -> list[str]:
    """One finding for the next day and one for the horizon: of the portfolio where there is one."""
    sentences, of_portfolio = [], bool(result.positions)
    for horizon in sorted({result.horizon, 1} if of_portfolio else {result.horizon} - {1}):
        rows = result.pooled_rows(of_portfolio, horizon)
        if rows.empty:
            continue
        subject = ("For the portfolio" if of_portfolio else "For the assets") + f" over {horizon} days" * (
            horizon > 1
        )
        parts = [_about_tails(subject, rows, "days" if horizon == 1 else "spans")]
        if best := _best(rows, "quantile_loss01"):
            parts.append(f"The lowest quantile loss is that of {best}.")
        if horizon == 1:
            parts.append(_about_traffic_light(_contenders(result.table[result.is_portfolio(result.table)])))
        sentences.append(" ".join(parts))
    return sentences


def _about_traffic_light(rows: pd.DataFrame) -> str:
    zones = [
        f"{zone} for {in_words(models)}"
        for zone in ("red", "yellow")
        if len(models := rows["model"][rows["basel_zone"] == zone])
    ]
    days = min(rows["days"].max(), BASEL_DAYS)
    return (
        f"Over the last {days} days the Basel traffic light is {', and '.join(zones) or 'green throughout'}."
    )
