"""`softinfo fetch`."""

from typing import Annotated

import typer

from connectors.fetch.options import CompanyNewsOptions, FeedOptions, FetchOptions
from softinfo.cli.options import TableOutput, say, with_settings


def epu(*, output: TableOutput = None, options: FetchOptions) -> None:
    """The daily Economic Policy Uncertainty index, from its publisher or from FRED."""
    from connectors.fetch.epu import fetch_epu
    from softinfo.cli.output import check_output, emit_table

    check_output(output)
    series = fetch_epu(**options.to_mapping())
    emit_table(series.reset_index(), output)
    first, last = series.index[[0, -1]]
    say(f"EPU from {first:%Y-%m-%d} to {last:%Y-%m-%d}. Its newest values will be revised.")


def nyt(
    *,
    start: Annotated[str, typer.Option(metavar="YYYY-MM", help="The first month.")],
    end: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month; else the first.")
    ] = None,
    output: TableOutput = None,
    options: FetchOptions,
) -> None:
    """Months of the New York Times' archive. The key is read from NYT_API_KEY."""
    from connectors.fetch.nyt import iter_months, month_range
    from softinfo.cli.output import check_output, emit_table
    from softinfo.progress import tracked

    check_output(output)
    months = month_range(start, end)
    emit_table(tracked(iter_months(months, options), "Fetching months", len(months)), output)
    say(f"Fetched {len(months)} month(s), {months[0]} to {months[-1]}.")


def feed(
    *,
    urls: Annotated[list[str] | None, typer.Argument(metavar="URL...", help="RSS or Atom feeds.")] = None,
    output: TableOutput = None,
    options: FeedOptions,
) -> None:
    """RSS and Atom feeds. Only articles that the output file lacks are added to it."""
    from connectors.fetch.feeds import fetch_feed
    from softinfo.cli.output import emit_table

    to_file = output is not None and str(output) != "-"
    new = fetch_feed(urls or [], output if to_file else None, **options.to_mapping())
    if not to_file:
        emit_table(new, output)
    say(f"{len(new):,} new article(s)" + (f" added to {output}." if to_file else "."))


def news(
    *,
    tickers: Annotated[list[str], typer.Argument(metavar="TICKER...", help="Tickers, or NAME=TICKER.")],
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="The first day; else the earliest.")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last day; else today.")] = None,
    output: TableOutput = None,
    options: CompanyNewsOptions,
) -> None:
    """Company news by ticker, for `events`. Only articles that the output file lacks are added to it."""
    from connectors.fetch.company_news import fetch_news, service_of
    from softinfo.cli.output import emit_table

    to_file = output is not None and str(output) != "-"
    new = fetch_news(tickers, output if to_file else None, start, end, **options.to_mapping())
    if not to_file:
        emit_table(new, output)
    service = "Yahoo's feeds" if service_of(options) == "yahoo" else "Alpha Vantage"
    say(f"{len(new):,} new article(s) from {service}" + (f" added to {output}." if to_file else "."))
    if options.source is None and service_of(options) == "yahoo":
        say("They hold only the latest news. For earlier news, set ALPHAVANTAGE_API_KEY.")


def prices(
    *,
    tickers: Annotated[
        list[str],
        typer.Argument(metavar="TICKER...", help="Yahoo's tickers, NAME=TICKER, or djia, nasdaq, sox."),
    ],
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last day.")] = None,
    bars: Annotated[
        bool, typer.Option("--bars", help="Keep the open, high, low and volume, in a long table.")
    ] = False,
    output: TableOutput = None,
    options: FetchOptions,
) -> None:
    """Adjusted daily closes or bars, through yfinance (the 'prices' extra)."""
    from connectors.fetch.yahoo import fetch_prices
    from softinfo.cli.output import check_output, emit_table

    check_output(output)
    table = fetch_prices(tickers, start, end, bars=bars, **options.to_mapping())
    emit_table(table.reset_index(), output)
    count = table["ticker"].nunique() if bars else table.shape[1]
    say(f"{count} asset(s), {table.index.min():%Y-%m-%d} to {table.index.max():%Y-%m-%d}.")


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Download EPU, news or prices.", no_args_is_help=True)
    for command in (epu, nyt, feed, news, prices):
        group.command()(with_settings(command))
    app.add_typer(group, name="fetch")
