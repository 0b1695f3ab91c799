"""What a fit found, as tables and sentences."""

import numpy as np
import pandas as pd

from shmbs_model.news.outlook import Outlook
from shmbs_model.news.record import NewsRecord
from shmbs_model.risk.predictive import long_table

_MOST_ASSETS = 30


def daily(outlook: Outlook, rows: slice) -> pd.DataFrame:
    evidence = outlook.evidence
    mixture, prices = outlook.mixture.rows(rows), outlook.of_prices.rows(rows)
    sd, sd_prices = np.sqrt(mixture.variance()), np.sqrt(prices.variance())
    table = long_table(
        evidence.days[rows],
        evidence.assets,
        actual=evidence.moves.returns[rows],
        sd=sd,
        sd_prices=sd_prices,
        news_factor=sd / sd_prices,
        results_chance=mixture.chances[2],
        was_results=outlook.results[rows],
    )
    return table.dropna(subset=["actual", "sd"], ignore_index=True)


def sections(record: NewsRecord, outlook: Outlook, training: slice) -> dict[str, list[str] | pd.DataFrame]:
    found: dict[str, list[str] | pd.DataFrame] = {}
    table = _by_asset(record, outlook, training)
    if record.feed is not None:
        days = daily(outlook, training)
        results = days[days["was_results"] > 0.5]
        lines = [
            f"{len(record.feed.events):,} events. {len(results):,} days of results or known events were found."
        ]
        if len(results):
            size = np.sqrt(np.square(results["actual"] / results["sd_prices"]).mean())
            lines.append(
                f"Those days moved {size:.1f} times what prices alone expected, and "
                f"{(results['results_chance'] > 0.5).mean():.0%} of them were foreseen. That is in sample; "
                "a backtest shows whether it forecasts."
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
