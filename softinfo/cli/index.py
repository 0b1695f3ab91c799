"""`softinfo index` and `softinfo trace`."""

from pathlib import Path
from typing import Annotated

import typer

from connectors.base.options import EpuOptions, NewsOptions
from softinfo.cli.options import Assets, News, TableOutput, say, with_settings
from softinfo.parallel import Workers
from softinfo.settings import DaySettings, IndexDays, Recipe, ScoreSettings


def index(
    *,
    news: News,
    assets: Assets = None,
    epu: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The daily EPU index; downloaded when left out.")
    ] = None,
    output: TableOutput = None,
    period: IndexDays,
    recipe: Recipe,
    scoring: ScoreSettings,
    days: DaySettings,
    workers: Workers,
    reading: NewsOptions,
    epu_reading: EpuOptions,
) -> None:
    """Build the daily index D from news and EPU."""
    from softinfo.cli.output import check_output, emit_table
    from softinfo.index.build import index_from_news
    from softinfo.text.corpus import Scoring
    from softinfo.text.scorer import Plan

    check_output(output)
    run = Scoring(news, Plan.of(assets, scoring, reading.encoding), days, reading, workers)
    built = index_from_news(run, epu, recipe, period, epu_reading)
    emit_table(built.table, output)
    say("\n".join([*run.tally.lines(), built.summary()]))


def trace(
    *,
    index: Annotated[Path, typer.Argument(metavar="INDEX.csv", help="The index.", show_default=False)],
    date: Annotated[str, typer.Argument(metavar="DATE", help="The trading day.", show_default=False)],
    news: News,
    assets: Assets = None,
    asset: Annotated[str | None, typer.Option(metavar="NAME", help="Show this asset alone.")] = None,
    output: TableOutput = None,
    scoring: ScoreSettings,
    days: DaySettings,
    reading: NewsOptions,
) -> None:
    """Go from one day's D to the articles and sentences that made it."""
    from softinfo.cli.output import check_output, emit_table
    from softinfo.index.trace import trace_day

    check_output(output)
    options = scoring.to_mapping() | days.to_mapping() | reading.to_mapping()
    found = trace_day(index, date, news, assets, asset, **options)
    if output:
        emit_table(found.sentences, output)
    else:
        print(found)


def register(app: typer.Typer) -> None:
    for command in (index, trace):
        app.command()(with_settings(command))
