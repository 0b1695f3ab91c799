"""The index D as an object and as a table. The table carries its raw columns and its whole recipe."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from connectors.base.errors import InputError, warn
from connectors.base.options import ReadOptions
from connectors.files.writing import write_table
from connectors.tables.dated import read_long_table
from connectors.tables.reader import is_frame
from softinfo.index.combine import combine
from softinfo.settings import DaySettings, Recipe

FORMAT_VERSION = 1
THIN_SHARE = 0.5  # of days with news
_RAW = ("epu", "news", "articles", "epu_weight", "news_weight")
_NUMBERS = (
    *_RAW[:3],
    "epu_z",
    "news_z",
    *_RAW[3:],
    "d",
    "news_lag",
    "epu_lag",
    "smoothing",
    "format_version",
)
_TEXTS = ("asset", "empty_days", "by_count", "calendar", "method", "asset_column", "train_start", "train_end")
_OPTIONS = ("news_lag", "epu_lag", "empty_days", "smoothing", "by_count")


@dataclass(frozen=True, repr=False, eq=False)
class SoftIndex:
    """`table` is long; `d` is dates x assets. Each row holds what was known at that day's close.

    `recipe` is None for a user's own signal, which is used as given.
    """

    table: pd.DataFrame
    recipe: Recipe | None

    @property
    def given(self) -> bool:
        return self.recipe is None

    @cached_property
    def d(self) -> pd.DataFrame:
        return self.wide("d")

    @property
    def calendar(self) -> str | None:
        return None if self.given else str(self.table["calendar"].iloc[0])

    def wide(self, column: str) -> pd.DataFrame:
        """Any column of the table as dates x assets."""
        frame = self.table.pivot(index="date", columns="asset", values=column)
        return frame[self.table["asset"].unique()].rename_axis(columns=None)

    def rebuild(self, train_start: Any = None, train_end: Any = None) -> "SoftIndex":
        """The same recipe with z-scores from other training days."""
        if self.recipe is None:
            return self
        dates = self.table["date"]
        start, end = pd.Timestamp(train_start or dates.iloc[0]), pd.Timestamp(train_end or dates.iloc[-1])
        scores = combine(self.table, self.recipe, start, end)
        used = dates[dates.between(start, end)]
        days = {"train_start": f"{used.iloc[0]:%Y-%m-%d}", "train_end": f"{used.iloc[-1]:%Y-%m-%d}"}
        return SoftIndex(self.table.assign(**dict(scores.items()), **days), self.recipe)

    def between(self, start: Any = None, end: Any = None) -> "SoftIndex":
        """The rows of these days, unchanged."""
        dates = self.table["date"]
        is_kept = dates.between(pd.Timestamp(start or dates.iloc[0]), pd.Timestamp(end or dates.iloc[-1]))
        return SoftIndex(self.table[is_kept].reset_index(drop=True), self.recipe)

    def coverage(self) -> pd.DataFrame:
        """For each asset, its articles and the share of days that have any."""
        if self.given:
            raise InputError("A table of only date, asset and d does not say how much news there was.")
        articles = self.wide("articles")
        return pd.DataFrame({"articles": articles.sum().astype(int), "days_with_news": (articles > 0).mean()})

    def summary(self) -> str:
        days = self.d.index
        lines = [
            f"Index D for {', '.join(self.d.columns)}: {len(days):,} days, {days[0]:%Y-%m-%d} to "
            f"{days[-1]:%Y-%m-%d}"
        ]
        if self.recipe is None:
            return f"{lines[0]}\nYour own signal, used as given."
        last, (epu_weight, news_weight) = self.table.iloc[-1], self.recipe.weights
        trained = (
            f", with z-scores from {last['train_start']} to {last['train_end']}" if last["train_end"] else ""
        )
        lines.append(
            f"d = {epu_weight:g} x epu_z {'-+'[news_weight >= 0]} {abs(news_weight):g} x news_z{trained}"
        )
        width = max(map(len, self.d.columns))
        for asset, articles, share in self.coverage().itertuples():
            lines.append(f"  {asset:{width}}  {articles:>7,} articles, news on {share:.0%} of days")
        return "\n".join(lines)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_table(self.table, path)

    def __repr__(self) -> str:
        return self.summary()


def recipe_columns(recipe: Recipe, calendar: str, method: str, asset_column: str) -> dict[str, Any]:
    """The columns after `d`."""
    options = {name: getattr(recipe, name) for name in _OPTIONS}
    return options | {
        "calendar": calendar,
        "method": method,
        **({"asset_column": asset_column} if asset_column else {}),
        "train_start": "",
        "train_end": "",
        "format_version": FORMAT_VERSION,
    }


def load_index(source: Any, **options: Any) -> SoftIndex:
    """Open an index table, or your own with the columns date, asset, d. It is a file or a DataFrame."""
    if isinstance(source, SoftIndex):
        return source
    name = "The index" if is_frame(source) else str(source)
    table = read_long_table(source, ("asset", "d"), _NUMBERS, _TEXTS, ReadOptions.from_mapping(options))
    if "format_version" in table and table["format_version"].max() > FORMAT_VERSION:
        raise InputError(f"{name} was written by a later softinfo. Upgrade softinfo.")
    table = _one_row_each(table, name)
    if not set(_RAW) <= set(table):
        return SoftIndex(table[["date", "asset", "d"]], None)

    def only(column: str, default: Any) -> Any:
        values = (
            [value for value in table[column].dropna().unique() if value != ""] if column in table else []
        )
        if len(values) > 1:
            raise InputError(
                f"{name} mixes recipes: '{column}' is both {values[0]} and {values[1]}. Build it in one run."
            )
        return values[0] if len(values) else default

    try:
        recipe = Recipe(
            (only("epu_weight", 1.0), only("news_weight", 1.0)),
            **{column: only(column, getattr(Recipe, column)) for column in _OPTIONS},
        )
    except InputError as error:
        raise InputError(str(error) if name in str(error) else f"{name}: {error}") from None
    described = recipe_columns(
        recipe, only("calendar", DaySettings.calendar), only("method", ""), only("asset_column", "")
    )
    trained = {column: table[column].str[:10] for column in ("train_start", "train_end") if column in table}
    table = table.reindex(columns=["date", "asset", *_NUMBERS[:8]]).assign(**described | trained)
    table["articles"] = table["articles"].fillna(0).astype(int)
    expected = table["epu_weight"] * table["epu_z"] + table["news_weight"] * table["news_z"]
    if ((table["d"] - expected).abs() > 0.02).any():
        warn(
            f"{name}: d is not the weighted sum of epu_z and news_z. Fits rebuild d from the raw columns; "
            "to use your own d, keep only the columns date, asset, d."
        )
    return SoftIndex(table, recipe)


def _one_row_each(table: pd.DataFrame, name: str) -> pd.DataFrame:
    if (table["asset"] == "").any():
        raise InputError(
            f"{name}: the row of {table['date'][table['asset'] == ''].iloc[0]:%Y-%m-%d} has no asset. Name "
            "it."
        )
    spelled = table.groupby(table["asset"].str.lower())["asset"].transform("first")
    table = table.assign(date=table["date"].dt.as_unit("ns"), asset=spelled).drop_duplicates()
    for date, asset in table.loc[table.duplicated(["date", "asset"]), ["date", "asset"]].to_numpy():
        raise InputError(f"{name} has two different rows for '{asset}' on {date:%Y-%m-%d}. Keep one.")
    return table.sort_values("date", kind="stable", ignore_index=True)
