"""`softinfo risk`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from connectors.base.options import PriceOptions
from shmbs_model.base.settings import Exchange, Period
from shmbs_model.cli.arguments import Prices
from shmbs_model.news.settings import NewsInputs, RiskTable
from softinfo.cli.options import TableOutput, say

_ON_SCREEN = ["date", "asset", "sd", "var01", "es025", "reason"]


def risk(
    *,
    prices: Prices,
    output: TableOutput = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a page with the bands and headlines.")
    ] = None,
    save: Annotated[Path | None, typer.Option(metavar="FIT.nc", help="Also save the fit.")] = None,
    news: NewsInputs,
    table: RiskTable,
    period: Period,
    exchange: Exchange,
    reading: PriceOptions,
) -> None:
    """Forecast each company's risk from its prices and its news, and say why."""
    from connectors.base.atomic import check_writable
    from connectors.portfolio.holdings import read_holdings
    from connectors.prices.reader import read_bars
    from shmbs_model.inputs.files import in_period
    from shmbs_model.news.files import beside, news_inputs
    from shmbs_model.news_garch.model import NewsGARCH
    from shmbs_model.news_garch.table import findings
    from softinfo.cli.output import check_output, emit_table

    check_output(output)
    for path in filter(None, (report, save)):
        check_writable(path)
    held = read_holdings(table.holdings, **beside(reading).to_mapping()) if table.holdings else None
    bars = read_bars(prices, **reading.to_mapping())
    days = in_period(bars["return"], period).index
    model = NewsGARCH(
        bars.loc[: days[-1]], **news_inputs(news, reading), calendar=exchange.calendar, train_start=days[0]
    )
    fit = model.fit(seed=table.seed)
    found = fit.risk(**table.options(), holdings=held)
    emit_table(found[_ON_SCREEN] if output is None and sys.stdout.isatty() else found, output)
    if save:
        fit.save(save)
    if report:
        from shmbs_model.report.page import write_report

        write_report(report, fit=fit, forecast=found, title="Risk")
    say("\n".join([*findings(found), *fit.hints()]))
