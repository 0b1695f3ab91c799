"""From a day's D back to the articles and sentences that made it."""

import collections
import html
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from connectors.base.errors import InputError, suggest, warn
from softinfo.api import start_scoring
from softinfo.calendar import lagged_sessions
from softinfo.index.soft_index import SoftIndex, load_index
from softinfo.settings import METHODS
from softinfo.text.assets import data_table
from softinfo.text.corpus import Scoring
from softinfo.text.outside.classifier import PREFIX
from softinfo.text.scorer import COLUMN, Story, scorer_for
from softinfo.text.types import ALL, Kept

_SHOWN = 15


@dataclass(frozen=True, repr=False)
class Trace:
    """`rows` are the index's rows of the day. In `sentences`, `part` is what each adds to the day's score."""

    rows: pd.DataFrame
    sentences: pd.DataFrame

    def __repr__(self) -> str:
        lines = []
        for row in self.rows.itertuples():
            own = self.sentences[self.sentences["asset"] == row.asset]
            news = f"news {row.news:+.4f} from {row.articles} article(s)" if row.articles else "no articles"
            lines += [
                f"{row.asset} on {row.date:%Y-%m-%d}: d = {row.epu_weight:g} x {row.epu_z:.3f} (epu_z) + "
                f"{row.news_weight:g} x {row.news_z:.3f} (news_z) = {row.d:.3f}",
                f"  EPU {row.epu:.1f}; {news}",
                *(
                    f"  {found.part:+.4f}  [{found.id}]  {found.sentence}"
                    for found in own[:_SHOWN].itertuples()
                ),
                *([f"  ... and {len(own) - _SHOWN} more sentences"] if len(own) > _SHOWN else []),
                "",
            ]
        return "\n".join(lines).rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def trace_day(
    index: Any, date: Any, news: Any, assets: Any = None, asset: str | None = None, **options: Any
) -> Trace:
    """The arithmetic of one day's D, and its sentences, the weightiest first.

    Give the news, assets and scoring options that the index was built with. It knows its own method,
    calendar and built-in lists. `asset` narrows the answer to one.
    """
    index = load_index(index)
    try:
        day = pd.Timestamp(str(date)).normalize()
    except ValueError:
        raise InputError(f"The day to trace must be a date as YYYY-MM-DD, not {date!r}.") from None
    days, names = index.d.index, index.d.columns
    if day not in days:
        nearest = days[min(days.searchsorted(day), len(days) - 1)]
        raise InputError(
            f"The index has no row for {day:%Y-%m-%d}. The nearest trading day in it is {nearest:%Y-%m-%d}."
        )
    if asset and asset.lower() not in names.str.lower():
        raise InputError(f"The index has no asset '{asset}'. {suggest(asset, names)}")
    sentences = sentences_behind(index, scoring_like(index, news, assets, options), [day])
    rows = index.between(day, day).table
    if asset:
        rows, sentences = (table[table["asset"].str.lower() == asset.lower()] for table in (rows, sentences))
    return Trace(rows.reset_index(drop=True), sentences.reset_index(drop=True))


def scoring_like(index: SoftIndex, news: Any, assets: Any, options: dict[str, Any]) -> Scoring:
    """A pass over the news with what the index knows of how it was scored."""
    if index.given:
        raise InputError("This is your own signal, with only date, asset and d, so no news stands behind it.")
    names, first = list(index.d.columns), index.table.iloc[0]
    recorded = {"calendar": index.calendar, "asset_column": first.get("asset_column")}
    recorded |= _recorded_scorer(first["method"], options.get("method"))
    if assets is None and names != [ALL]:
        unknown = [name for name in names if name.lower() not in data_table("assets.toml")]
        if unknown and not recorded["asset_column"]:
            raise InputError(
                f"'{unknown[0]}' is not a built-in list. Give the file that defines it with --assets."
            )
        assets = None if unknown else names
    return start_scoring(news, assets, options | {name: value for name, value in recorded.items() if value})


def _recorded_scorer(recorded: str, given: Any) -> dict[str, Any]:
    if recorded.startswith(COLUMN):
        return {"score_column": recorded.removeprefix(COLUMN)}
    if given is not None and not (isinstance(given, str) and given.lower() in METHODS):
        return {}
    if ":" in recorded and not recorded.startswith(PREFIX):
        raise InputError(
            f"The index was scored by {recorded}, and code is not run because a table names it. To run it, "
            f"give --method {recorded}."
        )
    return {"method": recorded}


def moving_words(index: Any, news: Any, assets: Any = None, **options: Any) -> pd.Series:
    """What each concept added to the index's daily scores, over all its days. The arguments are `trace_day`'s."""
    index = load_index(index)
    scoring = scoring_like(index, news, assets, options)
    return word_totals(sentences_behind(index, scoring), scoring)


def word_totals(sentences: pd.DataFrame, scoring: Scoring) -> pd.Series:
    """What each concept added to the daily scores, summed over the rows of `sentences_behind`.

    It is empty for an outside scorer or a column of scores, which have no concepts.
    """
    if scoring.plan.method not in METHODS:
        return pd.Series(dtype=float)
    scorer = scorer_for(scoring.plan.packed())
    totals: dict[str, float] = collections.defaultdict(float)
    rows = list(sentences[sentences["score"] != 0].itertuples())
    kept: list[Kept] = []
    for row in rows:
        tagged = () if scoring.plan.entities or row.asset == ALL else (row.asset,)
        mentions = next((found for _, found in scorer.kept(Story(None, row.sentence, (), tagged))), ())
        # Out of its article, an ambiguous name may have lost its evidence.
        kept.append((row.sentence, mentions if any(each.asset == row.asset for each in mentions) else ()))
    for row, by_asset in zip(rows, scorer.method.explain(kept), strict=True):
        found = by_asset.get(row.asset) or by_asset[ALL]
        for term in found.terms:
            totals[f"{term.joined}: {term.concept}" if term.joined else term.concept] += (
                found.sign * term.polarity * term.weight / found.words * row.part / row.score
            )
    return pd.Series(totals, dtype=float).sort_values()


def sentences_behind(
    index: SoftIndex, scoring: Scoring, days: Iterable[pd.Timestamp] | None = None
) -> pd.DataFrame:
    """The sentences of some or all of the index's days. `date` is the index's day, after any lag."""
    lag, known = index.recipe.news_lag if index.recipe else 0, index.d.index
    sources = lagged_sessions(str(index.calendar), known, lag)
    day_of_source = pd.Series(known, sources)
    if days is not None:
        day_of_source = day_of_source[day_of_source.isin(list(days))]
    scoring.only_days = set(day_of_source.index.date)
    found = scoring.table("sentence")
    found["date"] = day_of_source.reindex(found["date"]).to_numpy()
    rows = index.table[index.table["date"].isin(day_of_source)].set_index(["date", "asset"])
    counts = rows["articles"].reindex(pd.MultiIndex.from_frame(found[["date", "asset"]])).to_numpy()
    found = found.assign(part=found["score"] / counts)[counts > 0]
    totals = found.groupby(["date", "asset"])["part"].agg(math.fsum).reindex(rows.index)
    if ((totals.fillna(0) - rows["news"].fillna(0)).abs() > 1e-6).any():
        warn(
            "These sentences do not add up to the index's scores. Give the news, assets and lexicon that "
            "built it."
        )
    return found.sort_values("part", key=lambda part: -part.abs(), kind="stable", ignore_index=True)
