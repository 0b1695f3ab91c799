"""What a reader needs beside the verdict on news: the headlines behind it, and what the prior had seen."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shmbs_model.backtest.pooled import paired
from shmbs_model.news.feed import Feed
from softinfo.calendar import exchange_zone
from softinfo.events.kinds import OTHER, RESULTS_DUE, RESULTS_OUT

_RECENT, _ANNOUNCED = pd.Timedelta(days=7), pd.Timedelta(days=60)
_HEADLINES = 3  # for each flagged day


def flagged_headlines(forecasts: pd.DataFrame, without_news: Mapping[str, str], feed: Feed) -> pd.DataFrame:
    """For each flagged day, events known by its cut-off: those that announce it, those of results, the latest."""
    flagged = pd.concat([paired(forecasts, *pair).query("is_flagged") for pair in without_news.items()])
    flagged = flagged[["date", "asset"]].drop_duplicates()
    days = pd.DatetimeIndex(
        np.unique(np.concatenate([forecasts["cutoff"].unique(), forecasts["date"].unique()]))
    )
    cut_offs = pd.Series(pd.to_datetime(feed.cut_offs(days), unit="s", utc=True), days)
    day_before = pd.Series(days, days).shift()

    events = feed.events[
        feed.events["about"] & (feed.events["kind"] != OTHER) & (feed.events["headline"] != "")
    ]
    by_asset = dict(iter(events[["asset", "time", "expected_date", "kind", "headline"]].groupby("asset")))
    parts = [events[:0].assign(date=days[0])]
    for asset, own in flagged.groupby("asset"):
        if asset in by_asset:
            rows = own[["date"]].merge(by_asset[asset], how="cross")
            age = cut_offs[rows["date"]].array - rows["time"]
            announces = rows["expected_date"].between(day_before[rows["date"]].to_numpy(), rows["date"])
            is_behind = (age >= pd.Timedelta(0)) & ((age <= _RECENT) | (announces & (age <= _ANNOUNCED)))
            rows = rows.assign(announces=announces, of_results=rows["kind"].isin([RESULTS_DUE, RESULTS_OUT]))
            ranked = rows[is_behind].sort_values(["announces", "of_results", "time"], ascending=False)
            parts.append(ranked.drop_duplicates(["date", "headline"]).groupby("date").head(_HEADLINES))
    table = pd.concat(parts).sort_values(["date", "asset"], kind="stable", ignore_index=True)
    local = table["time"].dt.tz_convert(exchange_zone(feed.calendar)).dt.tz_localize(None)
    return table.assign(published=local.dt.normalize())[["date", "asset", "published", "kind", "headline"]]


def prior_notes(forecasts: pd.DataFrame, seen_by_models: Iterable[Mapping[str, Any]]) -> list[str]:
    """A sentence for each set of prior weights that was fitted to some of the days that are tested."""
    days, assets, notes = pd.Series(forecasts["date"].unique()), forecasts["asset"].unique(), []
    for seen in seen_by_models:
        if shared_days := int(days.between(seen["first"], seen["last"]).sum()):
            shared = sum(asset.upper() in seen["assets"] for asset in assets)
            notes.append(
                f"The prior weights were fitted to {seen['first']} to {seen['last']}, which overlaps "
                f"{shared_days:,} of these {len(days):,} days and {shared or 'none'} of these {len(assets)} "
                "asset(s), so the models that start from them are not tested wholly out of sample."
            )
    return list(dict.fromkeys(notes))
