"""`softinfo score` and `softinfo explain`."""

import sys
from typing import Annotated

import typer

from connectors.base.options import NewsOptions
from softinfo.cli.options import Assets, News, TableOutput, say, with_settings
from softinfo.parallel import Workers
from softinfo.settings import DaySettings, ExplainSettings, LevelSettings, ScoreSettings


def score(
    *,
    news: News,
    assets: Assets = None,
    output: TableOutput = None,
    level: LevelSettings,
    scoring: ScoreSettings,
    days: DaySettings,
    workers: Workers,
    reading: NewsOptions,
) -> None:
    """Score news by day, article or sentence."""
    from softinfo.cli.output import check_output, emit_table
    from softinfo.text.corpus import Scoring
    from softinfo.text.scorer import Plan

    check_output(output)
    run = Scoring(news, Plan.of(assets, scoring, reading.encoding), days, reading, workers)
    emit_table(run.parts(level.level), output)
    say("\n".join(run.tally.lines()))


def explain(
    *,
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="The text, or - for standard input.")],
    assets: Assets = None,
    output: TableOutput = None,
    scoring: ScoreSettings,
    settings: ExplainSettings,
) -> None:
    """Show how a text gets its score: each concept, the negation and the arithmetic."""
    from softinfo import api
    from softinfo.cli.output import emit_table

    given = sys.stdin.read() if text == ["-"] else " ".join(text)
    explanation = api.explain(given, assets, **scoring.to_mapping(), **settings.to_mapping())
    if output:
        emit_table(explanation.table(), output)
    else:
        print(explanation)


def register(app: typer.Typer) -> None:
    for command in (score, explain):
        app.command()(with_settings(command))
