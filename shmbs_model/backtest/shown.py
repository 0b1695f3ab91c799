"""The backtest's main figures as text, for the summary and the report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from shmbs_model.backtest.findings import FEW_ASSETS
from shmbs_model.backtest.pooled import FLAGGED_SHARE

if TYPE_CHECKING:
    from shmbs_model.backtest.result import Backtest

_BY_ASSET = {
    "paper_in_sample": ("in-sample", "{:.3f}"),
    "paper_forecast": ("forecast", "{:.3f}"),
    "r2": ("R2", "{:.1%}"),
    "log_score": ("log score", "{:.3f}"),
    "hit01": ("hit 1%", "{:.1%}"),
    "hit05": ("hit 5%", "{:.1%}"),
    "dm_zero": ("DM zero", "{:.2f}"),
    "dm_without_d": ("DM no D", "{:.2f}"),
}
_POOLED = {
    "log_score": ("log score", "{:.4f}"),
    "mcs_log_score": ("MCS p", "{:.2f}"),
    "qlike": ("QLIKE", "{:.3f}"),
    "hit01": ("hit 1%", "{:.2%}"),
    "hit025": ("hit 2.5%", "{:.2%}"),
    "es_ratio025": ("loss/ES", "{:.2f}"),
    "es_p025": ("ES p", "{:.3f}"),
    "pit_p": ("PIT p", "{:.3f}"),
    "quantile_loss01": ("loss at 1%", "{:.4g}"),
    "mcs_quantile_loss01": ("MCS p 1%", "{:.2f}"),
    "basel_zone": ("Basel", "{}"),
}
_NEWS = {
    "gain": ("gain", "{:+.4f}"),
    "dm": ("t", "{:.1f}"),
    "flagged": ("flagged", "{:,}"),
    "flagged_hit01": ("hit flagged", "{:.1%}"),
    "flagged_hit01_partner": ("without news", "{:.1%}"),
    "hit01": ("hit all", "{:.2%}"),
    "hit01_partner": ("without", "{:.2%}"),
}
BY_ASSET_CAPTION = (
    "In-sample and forecast are the paper's figure, exp(1000 × mean squared error): lower is better. "
    "R2 is against a forecast of zero. Hit rates should be 1% and 5%. A Diebold-Mariano (DM) statistic "
    "above 2 favours the model."
)
_POOLED_CAPTION = (
    "A higher log score is better, and a lower QLIKE or quantile loss. A model with an MCS p of 0.1 or more may be "
    "the best by the figure to its left. Loss/ES is the loss on the days beyond the 2.5% value at risk over the "
    "shortfall forecast for them, and should be 1. Any other p under 0.05 counts against the model."
)
_NEWS_CAPTION = (
    f"Gain is in log score a day, over the same model without news. Flagged are the {FLAGGED_SHARE:.0%} of days on "
    "which news raised the sd most. Hit is the share of days beyond the 1% value at risk."
)


class Shown(NamedTuple):
    title: str
    caption: str
    cells: pd.DataFrame


def by_asset(result: "Backtest") -> pd.DataFrame:
    table = _as_text(result.table[~result.is_portfolio(result.table)], ["asset", "model"], _BY_ASSET)
    order = {asset: place for place, asset in enumerate(table["asset"].unique())}
    return table.sort_values("asset", key=lambda names: names.map(order), kind="stable")


def main_tables(result: "Backtest") -> list[Shown]:
    """Few enough to read at once: with many assets, there is no row for each."""
    tables = []
    if result.asset_forecasts["asset"].nunique() <= FEW_ASSETS:
        title = "Figures (a positive Diebold-Mariano statistic favours the model)"
        tables.append(Shown(title, BY_ASSET_CAPTION, by_asset(result)))
    for (_, horizon), rows in result.pooled.groupby(["asset", "horizon"], sort=False):
        title, own = "All assets", result.table if horizon == 1 else result.horizon_table
        if result.is_portfolio(rows).any() and own is not None:
            title = f"The portfolio, {'in money' if result.settings['weights'] is None else 'by its weights'}"
            rows = rows.merge(own.filter(["model", "asset", "pit_p", "basel_zone"]))
        title += f", over {horizon} days" if horizon > 1 else ", one day ahead"
        filled = {name: form for name, form in _POOLED.items() if name in rows and rows[name].notna().any()}
        tables.append(Shown(title, _POOLED_CAPTION, _as_text(rows, ["model"], filled)))
    if result.without_news:
        cells = _as_text(result.news_table, ["model", "partner"], _NEWS)
        tables.append(Shown("With news and without", _NEWS_CAPTION, cells))
    return tables


def _as_text(table: pd.DataFrame, labels: list[str], forms: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    cells = {title: table[name].map(form.format, na_action="ignore") for name, (title, form) in forms.items()}
    return table[labels].assign(**cells).astype(object).fillna("-")
