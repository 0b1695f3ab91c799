"""The model's commands. softinfo finds `register` through an entry point."""

import typer

from shmbs_model.cli.fit import fit
from shmbs_model.cli.forecast import forecast
from shmbs_model.cli.simulate import simulate
from softinfo.cli.options import with_settings


def register(app: typer.Typer) -> None:
    for command in (fit, forecast, simulate):
        app.command()(with_settings(command))
