"""The risk table: what needs attention first, and why."""

import numpy as np
import pandas as pd

from connectors.base.errors import warn
from shmbs_model.base.compiled import Array
from shmbs_model.news.feed import listed
from shmbs_model.news.outlook import Outlook
from shmbs_model.news_garch.paths import Sources
from shmbs_model.news_garch.reasons import NOTABLE, Reasons
from shmbs_model.risk.positions import PORTFOLIO
from shmbs_model.risk.predictive import long_table
from shmbs_model.volatility.correlation import Correlation

FORMAT_VERSION = 1
_FIRST = ["date", "asset", "horizon", "sd", "sd_prices", "news_factor"]
_LEFT_OUT = r"mean|q\d+|p_regime"
_STALE_DAYS, _MOST_NAMED = 5, 5


def risk_table(
    forecasts: pd.DataFrame, outlook: Outlook, correlation: Correlation, held: Array | None, cumulative: bool
) -> pd.DataFrame:
    """From the forecast table of the days after the last. `held` is the portfolio's positions."""
    origin, horizon, assets = len(outlook.evidence.bars), forecasts["horizon"].max(), outlook.evidence.assets
    days = pd.DatetimeIndex(forecasts["date"].unique())
    ahead, plain = outlook.ahead(origin, horizon), outlook.ahead(origin, horizon, with_news=False)
    is_open = forecasts.loc[forecasts["asset"] != PORTFOLIO, "sd"].to_numpy().reshape(horizon, -1) > 0

    def summed(values: Array) -> Array:
        return np.cumsum(values, axis=0) if cumulative else values

    variance, of_prices = (summed(each.variance() * is_open) for each in (ahead, plain))
    factor = np.sqrt(np.divide(variance, of_prices, out=np.ones(variance.shape), where=of_prices > 0))
    reasons, added = Reasons(outlook, origin), ahead.variance() - plain.variance()

    def reason(day: int, column: int) -> tuple[str, str]:
        step = int(added[: day + 1, column].argmax()) if cumulative else day
        return reasons.of(column, step, factor[day, column], ahead)

    words = np.array(
        [[reason(day, column) for column in range(len(assets))] for day in range(horizon)], dtype=object
    )
    own = long_table(
        days,
        assets,
        sd=np.sqrt(variance),
        news_factor=factor,
        results_chance=summed(ahead.chance).clip(0, 1).round(4),
        reason=words[..., 0],
        headline=words[..., 1],
    )
    table = forecasts.drop(columns=forecasts.filter(regex=f"^({_LEFT_OUT})$").columns)
    table = table.merge(own, how="left", on=["date", "asset"], suffixes=("_simulated", ""))
    is_total = table["asset"] == PORTFOLIO
    if held is not None:
        with_news, without = (
            summed(_portfolio_variance(each, correlation, held * is_open))
            for each in (
                Sources.of(outlook, origin, ahead),
                Sources(plain.everyday, plain.chance, plain.jump),
            )
        )
        table.loc[is_total, "sd"] = table.loc[is_total, "sd_simulated"]
        table.loc[is_total, "news_factor"] = np.sqrt(
            np.divide(with_news, without, out=np.ones(horizon), where=without > 0)
        )
        table.loc[is_total, "reason"] = [_flagged(assets, each, held) for each in factor]
    table = table.drop(columns="sd_simulated").assign(sd_prices=table["sd"] / table["news_factor"])
    table = _without_stale(table, outlook, held).assign(is_total=is_total)
    table = table.sort_values(
        ["is_total", "news_factor", "horizon"], ascending=[True, False, True], kind="stable"
    )
    table = pd.concat(
        [table[~table["is_total"]], table[table["is_total"]].sort_values("horizon")], ignore_index=True
    )
    table = table[[*_FIRST, *table.columns.drop([*_FIRST, "is_total"])]]
    return (
        table.fillna({"headline": ""})
        .astype({"reason": str, "headline": str})
        .assign(cumulative=cumulative, format_version=FORMAT_VERSION)
    )


def findings(table: pd.DataFrame) -> list[str]:
    """The risk table in a few lines."""
    cumulative = bool(table["cumulative"].iloc[0])
    own, total = (table[(table["asset"] == PORTFOLIO) == is_total] for is_total in (False, True))
    first, last = own["date"].min(), own["date"].max()
    days = f"{first:%A %Y-%m-%d}" + ("" if first == last else f" to {last:%Y-%m-%d}")
    flagged = own[own["news_factor"] >= NOTABLE].drop_duplicates("asset")
    assets = f"{own['asset'].nunique()} asset(s)"
    if np.allclose(own["news_factor"], 1, rtol=1e-9):
        riskiest = own.iloc[own["sd"].argmax()]
        lines = [
            f"{days}: no news bears on the {assets}. By its prices, {riskiest['asset']} is the riskiest."
        ]
    else:
        lines = [f"{days}: news raises the risk of {len(flagged) or 'none'} of {assets}."]
    for row in flagged[:_MOST_NAMED].itertuples():
        day = "" if first == last else f", {'up to ' * cumulative}{row.date:%Y-%m-%d}"
        lines.append(f"  {row.asset}{day}: {row.reason}")
    for row in (total[-1:] if cumulative else total[:1]).itertuples():
        shown = "{:,.0f}".format if "value" in table else "{:.2%}".format
        lines.append(
            f"Portfolio, {'up to' if cumulative else 'on'} {row.date:%Y-%m-%d}: 1% value at risk "
            f"{shown(row.var01)} (simulation error {shown(row.var01_error)}), 2.5% expected shortfall "
            f"{shown(row.es025)}."
        )
    return lines


def _portfolio_variance(sources: Sources, correlation: Correlation, held: Array) -> Array:
    exposures = held * np.sqrt(sources.shared)
    shared = [each @ correlation.ahead(day) @ each for day, each in enumerate(exposures)]
    return np.asarray(shared + (held**2 * sources.chance * sources.jump).sum(axis=1))


def _flagged(assets: pd.Index, factor: Array, held: Array) -> str:
    order = np.argsort(-np.abs(held) * (factor - 1), kind="stable")
    flagged = [assets[i] for i in order if factor[i] >= NOTABLE and held[i]]
    return f"news raises the risk of {listed(flagged)}" if flagged else "as usual"


def _without_stale(table: pd.DataFrame, outlook: Outlook, held: Array | None) -> pd.DataFrame:
    returns = outlook.evidence.bars["return"]
    is_stale = returns.iloc[-_STALE_DAYS:].isna().all().to_numpy()
    if not is_stale.any():
        return table
    dropped = is_stale if held is None else is_stale & (held == 0)
    fate = (
        "They are left out"
        if dropped[is_stale].all()
        else "Those that you hold are forecast from their last prices"
    )
    warn(
        f"{listed(returns.columns[is_stale])} had no price in the last {_STALE_DAYS} days. {fate}. Give newer prices."
    )
    return table[~table["asset"].isin(returns.columns[dropped])]
