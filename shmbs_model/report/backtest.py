"""The report's section on a backtest."""

import pandas as pd

from shmbs_model.backtest import shown
from shmbs_model.backtest.findings import FEW_ASSETS
from shmbs_model.backtest.result import Backtest
from shmbs_model.inputs.checks import day_label
from shmbs_model.plots import backtest as plots
from shmbs_model.report.parts import Block, Section
from shmbs_model.risk.positions import PORTFOLIO

_MOST_ROWS = 300  # of a folded table; the rest are in the folder
_QUOTED_DAYS, _LONGEST_QUOTE = 12, 300


def backtest_section(result: Backtest) -> Section:
    blocks = [Block(table.title, table.caption, table=table.cells) for table in shown.main_tables(result)]
    is_few = result.asset_forecasts["asset"].nunique() <= FEW_ASSETS
    blocks += _news_blocks(result) + _portfolio_blocks(result)
    blocks += _each_asset_blocks(result) if is_few else _all_assets_blocks(result)
    blocks.append(_folded("Every figure and test", "As in summary.csv.", result.table))
    if result.horizon_table is not None:
        blocks.append(
            _folded(
                f"The same over {result.horizon} days", "As in horizon_summary.csv.", result.horizon_table
            )
        )
    return Section("Backtest", f"{result.heading()}.", result.findings(), result.problems(), blocks)


def _folded(heading: str, caption: str, table: pd.DataFrame) -> Block:
    if len(table) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(table):,} rows."
    return Block(heading, caption, table=table[:_MOST_ROWS], is_folded=True)


def _news_blocks(result: Backtest) -> list[Block]:
    if not result.news_table["days"].any():
        return []
    model, rows = plots.news_rows(result)
    blocks = [
        Block(
            "What news gained",
            "Over the same model without news. A real gain builds steadily, and is shared by most assets.",
            plots.news_gain(result, model),
        ),
        Block(
            "Risk bands",
            f"The 1% to 99% range that {model} and {result.without_news[model]} forecast on the latest days, "
            "for the assets that news flagged most often. Dots are the returns.",
            plots.news_bands(result, model),
        ),
    ]
    if result.headlines is not None and rows["is_flagged"].any():
        flagged = rows[rows["is_flagged"]].nlargest(_QUOTED_DAYS, "news_factor")
        caption = "The days on which news raised the sd most, and what had been published by then."
        blocks.append(Block("The headlines behind them", caption, quotes=_quotes(flagged, result.headlines)))
    return blocks


def _quotes(flagged: pd.DataFrame, headlines: pd.DataFrame) -> list[tuple[str, list[tuple[str, str]]]]:
    quotes = []
    for day in flagged.itertuples():
        own = headlines[(headlines["date"] == day.date) & (headlines["asset"] == day.asset)]
        lead = (
            f"{day.asset}, {day_label(day.date)}: {day.news_factor:.1f} times the sd; the return was "
            f"{day.actual:+.1%}"
        )
        lines = [(f"{row.published:%b %d}", row.headline[:_LONGEST_QUOTE]) for row in own.itertuples()]
        quotes.append(
            (lead, lines or [("", "No recent event: the rhythm of results, or a date that you gave.")])
        )
    return quotes


def _portfolio_blocks(result: Backtest) -> list[Block]:
    rows = result.table[result.is_portfolio(result.table)]
    if rows.empty:
        return []
    model = rows.loc[rows["quantile_loss01"].idxmin(), "model"]
    return [
        Block(
            "The portfolio's breaches",
            "For the model with the lowest quantile loss at 1%.",
            plots.breaches(result, model, [PORTFOLIO]),
        )
    ]


def _each_asset_blocks(result: Backtest) -> list[Block]:
    blocks = []
    if result.table["model"].nunique() > 1:
        blocks += [
            Block("Error by window", "Below 100 beats a forecast of zero.", plots.window_errors(result)),
            Block(
                "Cumulative gain",
                "A real gain builds steadily. A jump comes from a few days.",
                plots.cumulative_gain(result),
            ),
        ]
    return [
        *blocks,
        Block("Breaches of value at risk", "For the model with the best log score.", plots.breaches(result)),
        _calibration(result),
    ]


def _all_assets_blocks(result: Backtest) -> list[Block]:
    blocks = []
    # With one pair of models, the figure of what news gained has shown it.
    if len(result.models) > (3 if result.without_news else 1):
        caption = "The mean over the assets. A real gain builds steadily. A jump comes from a few days."
        blocks.append(Block("Cumulative gain", caption, plots.pooled_gain(result)))
    return [
        *blocks,
        Block(
            "Breaches of value at risk",
            "One asset in 20 may leave the grey band.",
            plots.breach_rates(result),
        ),
        _calibration(result, f" These are the first {FEW_ASSETS} assets."),
        _folded("Each asset", shown.BY_ASSET_CAPTION, result.short_table()),
    ]


def _calibration(result: Backtest, note: str = "") -> Block:
    caption = f"A line outside the grey band has quantiles that are off.{note}"
    return Block("Calibration", caption, plots.calibration(result))
