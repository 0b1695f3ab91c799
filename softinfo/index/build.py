"""Lines up daily scores and EPU on trading days, and builds the index from them."""

import dataclasses
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.options import EpuOptions, ReadOptions
from connectors.base.settings import split_options
from connectors.epu import read_epu
from connectors.tables.dated import read_long_table
from softinfo.calendar import TradingDays, lagged_sessions, sessions
from softinfo.index.soft_index import THIN_SHARE, SoftIndex, recipe_columns
from softinfo.settings import DaySettings, IndexDays, Recipe

if TYPE_CHECKING:
    from softinfo.text.corpus import Scoring

LONGEST_EPU_GAP = 5  # days


def build_index(scores: Any, epu: Any = None, **options: Any) -> SoftIndex:
    """Join scores and EPU into D.

    `scores` is a table from `score_news` at any level, or its file. `epu` is a file or a dated Series; left
    out, it is downloaded. The keywords are the flags of `softinfo index`: `start`, `end`, `train_end`,
    `weights`, `news_lag`, `epu_lag`, `empty_days`, `smoothing`, `by_count` and `calendar`.
    """
    known = _what_scoring_knew(scores)
    options.setdefault("calendar", known.get("calendar", DaySettings.calendar))
    recipe, period, settings, reading = split_options(options, Recipe, IndexDays, DaySettings, EpuOptions)
    return _joined(
        scores, _load_epu(epu, recipe, reading), recipe, period, settings.calendar, reading.encoding
    )


def _joined(
    scores: Any,
    series: pd.Series | None,
    recipe: Recipe,
    period: IndexDays,
    calendar: str,
    encoding: str | None = None,
) -> SoftIndex:
    known, daily = _what_scoring_knew(scores), _daily_scores(scores, calendar, encoding)
    assets = known.get("assets") or list(daily["asset"].unique())
    if not assets:
        raise InputError("The scores are empty. Check the assets' names against the news.")
    days = _days(daily, known, period, calendar)

    rows = pd.MultiIndex.from_product([days, assets], names=["date", "asset"]).to_frame(index=False)
    epu_days, news_days = (lagged_sessions(calendar, days, lag) for lag in (recipe.epu_lag, recipe.news_lag))
    news = daily.set_index(["date", "asset"]).reindex(pd.MultiIndex.from_product([news_days, assets]))
    table = rows.assign(
        epu=_epu_on(series, epu_days, is_used=recipe.weights[0] != 0).repeat(len(assets)),
        news=news["score"].to_numpy(dtype=float),
        articles=news["articles"].fillna(0).to_numpy(dtype=int),
        epu_z=np.nan,
        news_z=np.nan,
        epu_weight=recipe.weights[0],
        news_weight=recipe.weights[1],
        d=np.nan,
        **recipe_columns(recipe, calendar, known.get("method", ""), known.get("asset_column", "")),
    )
    index = SoftIndex(table, recipe).rebuild(period.train_start, period.train_end)
    for asset, share in index.coverage()["days_with_news"].items():
        if recipe.weights[1] and 0 < share < THIN_SHARE:
            warn(
                f"News for '{asset}' is thin: {share:.0%} of days have any, so D is mostly EPU there. Add "
                "news or names, or try --empty-days last."
            )
    return index


def index_from_news(
    run: "Scoring", epu: Any, recipe: Recipe, period: IndexDays, reading: EpuOptions
) -> SoftIndex:
    # How the news is laid out says nothing of the EPU file.
    series = _load_epu(epu, recipe, dataclasses.replace(reading, delimiter=None, sheet=None))
    scores = run.table("day")
    return _joined(scores, series, recipe, period, scores.attrs["calendar"])


def _load_epu(epu: Any, recipe: Recipe, reading: EpuOptions) -> pd.Series | None:
    if epu is not None:
        return read_epu(epu, **reading.to_mapping())
    if not recipe.weights[0]:
        return None
    from connectors.fetch.epu import fetch_epu

    return fetch_epu()


def _what_scoring_knew(scores: Any) -> dict[str, Any]:
    """The assets sought and the span of all the news hold only while no row has been cut or renamed."""
    known = dict(getattr(scores, "attrs", {}))
    if (
        known.get("rows") is not None
        and known["rows"] == len(scores)
        and set(scores["asset"]) <= set(known["assets"])
    ):
        return known
    return {name: known[name] for name in ("calendar", "method", "asset_column") if name in known}


def _daily_scores(scores: Any, calendar: str, encoding: str | None) -> pd.DataFrame:
    if getattr(scores, "empty", False):
        return pd.DataFrame({"date": pd.DatetimeIndex([]), "asset": [], "score": [], "articles": []})
    reading = ReadOptions(encoding=encoding)
    table = read_long_table(scores, ("asset", "score"), ("score", "articles"), ("asset", "id"), reading)
    table = table.dropna(subset="score")
    day_of = TradingDays(calendar).day_of
    table["date"] = pd.DatetimeIndex([day_of(date) for date in table["date"].dt.date]).as_unit("ns")
    if "articles" not in table:
        if "id" in table:
            table = table.groupby(["date", "asset", "id"], sort=False, as_index=False)["score"].sum()
        table["articles"] = 1.0
    if not table.duplicated(["date", "asset"]).any():
        return table
    # Such as a weekend's rows, which join Monday's.
    totals = table.assign(score=table["score"] * table["articles"])
    totals = totals.groupby(["date", "asset"], sort=False, as_index=False)[["score", "articles"]].sum()
    return totals.assign(score=totals["score"] / totals["articles"])


def _days(daily: pd.DataFrame, known: dict[str, Any], period: IndexDays, calendar: str) -> pd.DatetimeIndex:
    start = period.start or known.get("first_day") or daily["date"].min()
    end = period.end or known.get("last_day") or daily["date"].max()
    if pd.isna(start) or pd.isna(end):
        raise InputError("There is no news to take the period from. Give --start and --end.")
    days = sessions(calendar, start, end)
    if days.empty:
        raise InputError(
            f"There is no trading day from {pd.Timestamp(start):%Y-%m-%d} to {pd.Timestamp(end):%Y-%m-%d}. "
            "Check --start and --end against the dates of the news."
        )
    return days


def _epu_on(series: pd.Series | None, days: pd.DatetimeIndex, is_used: bool) -> np.ndarray:
    if series is None:
        return np.full(len(days), np.nan)
    series = series.set_axis(pd.DatetimeIndex(series.index).as_unit("ns"))
    values = series.reindex(days, method="ffill", tolerance=pd.Timedelta(days=LONGEST_EPU_GAP))
    lacking, carried = days[values.isna()], days[~days.isin(series.index)]
    if is_used and len(lacking):
        raise InputError(
            f"EPU has no value within {LONGEST_EPU_GAP} days for {len(lacking):,} trading day(s), from "
            f"{lacking[0]:%Y-%m-%d} to {lacking[-1]:%Y-%m-%d}. It runs from {series.index[0]:%Y-%m-%d} to "
            f"{series.index[-1]:%Y-%m-%d}. Give a fuller daily file, or set --start and --end."
        )
    if is_used and len(carried):
        warn(
            f"EPU lacks {len(carried):,} trading day(s), the first on {carried[0]:%Y-%m-%d}. The last value "
            "is carried forward."
        )
    return values.to_numpy()
