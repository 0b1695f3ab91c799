"""What a fit found, as tables and sentences."""

import dataclasses

import numpy as np
import pandas as pd

from shmbs_model.news.outlook import Outlook
from shmbs_model.news.record import NewsRecord
from shmbs_model.risk.predictive import long_table

_MOST_ASSETS = 30


def daily(outlook: Outlook, rows: slice) -> pd.DataFrame:
    evidence, days = outlook.evidence, outlook.evidence.days[rows]
    news, prices = outlook.predictive(rows), dataclasses.replace(outlook, news_parts=None).predictive(rows)
    columns = {"actual": evidence.moves.returns[rows]}
    for suffix, found in (("", news), ("_prices", prices)):
        columns |= {
            f"sd{suffix}": found.sd(),
            f"q01{suffix}": found.quantile(0.01),
            f"q99{suffix}": found.quantile(0.99),
        }
    columns |= {
        "news_factor": columns["sd"] / columns["sd_prices"],
        "results_chance": outlook.mixture.chances[2, rows],
    }
    table = long_table(days, evidence.assets, **columns, was_results=outlook.results[rows])
    if evidence.feed:
        cut_offs = evidence.feed.cut_offs(evidence.days)[rows].repeat(len(evidence.assets))
        table["cut_off"] = pd.to_datetime(cut_offs, unit="s", utc=True)
    return table.dropna(subset=["actual", "sd"], ignore_index=True)


def sections(record: NewsRecord, outlook: Outlook, training: slice) -> dict[str, list[str] | pd.DataFrame]:
    found: dict[str, list[str] | pd.DataFrame] = {}
    table = _by_asset(record, outlook, training)
    if record.feed is not None:
        sizes = (outlook.evidence.moves.returns / np.sqrt(outlook.of_prices.variance()))[training]
        is_results = (outlook.results[training] > 0.5) & np.isfinite(sizes)
        lines = [
            f"{len(record.feed.events):,} events. {is_results.sum():,} days of results or known events were found."
        ]
        if is_results.any():
            foreseen = (outlook.mixture.chances[2, training][is_results] > 0.5).mean()
            lines.append(
                f"Those days moved {np.sqrt(np.square(sizes[is_results]).mean()):.1f} times what prices alone "
                f"expected, and {foreseen:.0%} of them were foreseen. That is in sample; a backtest shows whether "
                "it forecasts."
            )
        found["What the news showed"] = lines
    found["Each asset" if len(table) <= _MOST_ASSETS else f"The first {_MOST_ASSETS} assets"] = table[
        :_MOST_ASSETS
    ]
    seen = record.variance.prior.seen
    found["Weights"] = [
        f"They start from a prior fitted to {len(seen['assets'])} companies, {seen['first']} to {seen['last']}, "
        "and these days have moved them. `diagnostics` lists each with its interval."
    ]
    return found


def _by_asset(record: NewsRecord, outlook: Outlook, training: slice) -> pd.DataFrame:
    evidence, origin = outlook.evidence, len(outlook.evidence.bars)
    table = pd.DataFrame(
        {
            "asset": evidence.assets,
            "usual_sd": np.exp(evidence.of_prices.usual[origin]),
            "next_sd": np.sqrt(outlook.mixture.variance()[origin]),
            "tail_df": outlook.mixture.df[0, origin],
        }
    )
    if record.feed is None:
        return table
    is_results = outlook.results[:origin] > 0.5
    last = [
        f"{evidence.days[np.flatnonzero(own)[-1]]:%Y-%m-%d}" if own.any() else "-" for own in is_results.T
    ]
    return table.assign(
        events=record.feed.events["asset"].value_counts().reindex(evidence.assets, fill_value=0).to_numpy(),
        results=is_results[training].sum(axis=0),
        last_results=last,
        results_sd=outlook.mixture.sds[2, origin],
    )
