"""The report's section on each company's risk."""

import pandas as pd

from shmbs_model.inputs.checks import day_label
from shmbs_model.news_garch.fit import NewsFit
from shmbs_model.news_garch.table import findings
from shmbs_model.plots.risk import BAND_DAYS, risk_bands
from shmbs_model.plots.style import MOST_ASSETS
from shmbs_model.report.parts import Block, Section
from shmbs_model.risk.positions import PORTFOLIO
from softinfo.events.kinds import OTHER

_FIRST_ROWS, _MOST_ROWS, _QUOTED_DAYS, _QUOTES = 12, 600, 3, 3
_SHOWN = {"sd": "sd", "var01": "VaR 1%", "es025": "ES 2.5%"}


def risk_section(fit: NewsFit, table: pd.DataFrame | None) -> Section:
    table = fit.risk() if table is None or "reason" not in table else table
    own, total = (table[(table["asset"] == PORTFOLIO) == is_total] for is_total in (False, True))
    drawn = list(own["asset"].unique()[:MOST_ASSETS])
    first = own.drop_duplicates("asset")[:_FIRST_ROWS]
    caption = "Each asset's riskiest day against prices alone. Losses are shares of the position."
    blocks = [Block("What needs attention", caption, table=_readable(first))]
    if len(total):
        blocks += _portfolio_blocks(own, total)
    blocks.append(
        Block(
            "Risk bands",
            "Each day's 1% to 99% range, from what was known before it. Dots are the returns.",
            risk_bands(fit, drawn),
        )
    )
    if quotes := _quotes(fit, drawn):
        blocks.append(
            Block("The headlines behind them", "The days on which news warned most.", quotes=quotes)
        )
    whole = table[:_MOST_ROWS].assign(date=table["date"].map(day_label)).drop(columns="format_version")
    blocks.append(
        Block(
            "The risk table", f"Its first {len(whole):,} of {len(table):,} rows.", table=whole, is_folded=True
        )
    )
    summary = fit.summary()
    blocks.append(Block("The full summary", "", text=summary, is_folded=True))
    lead = ". ".join(summary.splitlines()[:2]) + "."
    return Section("Risk", lead, [line.strip() for line in findings(table)], fit.problems(), blocks)


def _readable(rows: pd.DataFrame) -> pd.DataFrame:
    shares = {title: rows[name].map("{:.1%}".format) for name, title in _SHOWN.items()}
    return pd.DataFrame(
        {"asset": rows["asset"], "reason": rows["reason"], "date": rows["date"].map(day_label), **shares}
    )


def _portfolio_blocks(own: pd.DataFrame, total: pd.DataFrame) -> list[Block]:
    shown = ("{:,.0f}" if "value" in total else "{:.2%}").format
    figures = {title: total[name].map(shown) for name, title in _SHOWN.items()}
    by_day = pd.DataFrame({"date": total["date"].map(day_label), **figures, "reason": total["reason"]})
    parts = own[own["horizon"] == 1].nlargest(_FIRST_ROWS, "es025_contribution")
    shares = {
        title: parts[f"{name}_contribution"].map(shown) for name, title in _SHOWN.items() if name != "sd"
    }
    return [
        Block("The portfolio", "Its losses on each row of the risk table.", table=by_day),
        Block(
            "The largest contributions",
            "On the first day. Those of all positions sum to the portfolio's figure.",
            table=pd.DataFrame({"asset": parts["asset"], **shares}),
        ),
    ]


def _quotes(fit: NewsFit, assets: list[str]) -> list[tuple[str, list[tuple[str, str]]]]:
    if fit.events is None:
        return []
    days, quotes = fit.daily(BAND_DAYS), []
    for asset in assets:
        events = fit.events[(fit.events["asset"] == asset) & (fit.events["kind"] != OTHER)]
        flagged = days[(days["asset"] == asset) & (days["news_factor"] > 1.3)].nlargest(
            _QUOTED_DAYS, "news_factor"
        )
        for day in flagged.sort_values("date").itertuples():
            known = events[events["time"].between(day.cut_off - pd.Timedelta(days=14), day.cut_off)]
            of_results = known[known["kind"].str.startswith("results")]
            known = (
                (of_results if day.results_chance > 0.1 else known).drop_duplicates("headline").tail(_QUOTES)
            )
            lead = f"{asset}, {day_label(day.date)}: {day.news_factor:.1f} times usual; it moved {day.actual:+.1%}"
            lines = [(f"{row.time:%b %d}", row.headline) for row in known.itertuples()]
            quotes.append(
                (lead, lines or [("", "No recent event: the rhythm of results, or a date that you gave.")])
            )
    return quotes
