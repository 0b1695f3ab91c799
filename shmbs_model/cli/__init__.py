"""The model's commands. softinfo finds `register` through an entry point."""

import typer

from shmbs_model.cli.backtest import backtest
from shmbs_model.cli.fit import fit
from shmbs_model.cli.forecast import forecast
from shmbs_model.cli.guides import GUIDES, WAITS
from shmbs_model.cli.har import har
from shmbs_model.cli.report import report
from shmbs_model.cli.risk import risk
from shmbs_model.cli.simulate import simulate
from shmbs_model.cli.study import demo, run
from softinfo.cli.help import add_guides
from softinfo.cli.options import with_settings
from softinfo.cli.waits import add_waits


def register(app: typer.Typer) -> None:
    add_guides(GUIDES)
    add_waits(WAITS)
    for command in (risk, fit, forecast, backtest, har, simulate, report, run, demo):
        app.command()(with_settings(command))
