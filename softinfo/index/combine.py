"""D from the raw columns: z-scores of the training days, and their weighted sum. Nothing here looks ahead."""

import numpy as np
import pandas as pd

from connectors.base.errors import InputError, warn
from softinfo.settings import Recipe

FEWEST_DAYS = 2


def combine(rows: pd.DataFrame, recipe: Recipe, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
    """`rows` is long and sorted by date, with epu, news and articles. Returns epu_z, news_z and d."""
    parts = []
    for asset, own in rows.groupby("asset", sort=False):
        is_training = own["date"].between(start, end)
        if is_training.sum() < FEWEST_DAYS:
            raise InputError(
                f"The index has {is_training.sum()} day(s) for '{asset}' from {start:%Y-%m-%d} to "
                f"{end:%Y-%m-%d}, too few to train on. It runs from {own['date'].min():%Y-%m-%d} to "
                f"{own['date'].max():%Y-%m-%d}: change --train-end or the period."
            )
        epu_z, news_z = _epu_z(own["epu"], is_training, recipe), _news_z(own, is_training, recipe, str(asset))
        part = pd.DataFrame({"epu_z": epu_z, "news_z": news_z})
        parts.append(part.ewm(halflife=recipe.smoothing, adjust=False).mean() if recipe.smoothing else part)
    scores = pd.concat(parts).reindex(rows.index)
    epu_weight, news_weight = recipe.weights
    return scores.assign(d=epu_weight * scores["epu_z"] + news_weight * scores["news_z"])


def _varies(values: pd.Series) -> bool:
    return bool(values.count() >= FEWEST_DAYS and values.std() > 1e-12 * values.abs().max())


def _epu_z(epu: pd.Series, is_training: pd.Series, recipe: Recipe) -> pd.Series:
    training = epu[is_training]
    if _varies(training):
        z = (epu - training.mean()) / training.std()
        return z if recipe.weights[0] else z.fillna(0.0)
    if recipe.weights[0]:
        warn("EPU does not vary on the training days, so epu_z is 0 throughout. Check the EPU file.")
    return pd.Series(0.0, epu.index)


def _news_z(own: pd.DataFrame, is_training: pd.Series, recipe: Recipe, asset: str) -> pd.Series:
    news = own["news"]
    training = news[is_training].dropna()
    if not _varies(training):
        if recipe.weights[1]:
            warn(
                f"'{asset}' has {len(training)} scored training day(s), too few or too alike to normalise, "
                "so its news_z is 0 throughout. Add news, or more names for it."
            )
        return pd.Series(0.0, news.index)
    if recipe.by_count:
        # The mean of n articles is sqrt(n) times as precise as one article.
        counts = own["articles"].clip(lower=1)
        spread = (news - np.average(training, weights=counts[training.index])) * np.sqrt(counts)
        z = spread / np.sqrt(np.square(spread[training.index]).sum() / (len(training) - 1))
    else:
        z = (news - training.mean()) / training.std()
    return (z.ffill() if recipe.empty_days == "last" else z).fillna(0.0)
