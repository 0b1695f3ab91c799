"""`softinfo events`."""

import typer

from connectors.base.options import NewsOptions
from softinfo.cli.options import Assets, News, TableOutput, say, with_settings
from softinfo.parallel import Workers
from softinfo.settings import DaySettings, ScoreSettings


def events(
    *,
    news: News,
    assets: Assets = None,
    output: TableOutput = None,
    scoring: ScoreSettings,
    days: DaySettings,
    workers: Workers,
    reading: NewsOptions,
) -> None:
    """Find each company's events in its news: results, deals, courts and more."""
    from softinfo.cli.output import check_output, emit_table
    from softinfo.events.find import EventFinder

    check_output(output)
    finder = EventFinder.of(news, assets, scoring, days, reading, workers)
    emit_table(finder.parts(), output)
    say("\n".join(finder.lines()))


def register(app: typer.Typer) -> None:
    app.command()(with_settings(events))
