"""`softinfo run` and `softinfo demo`."""

from pathlib import Path
from typing import Annotated

import typer

from softinfo.cli.options import say
from softinfo.parallel import Workers

_SYNTHETIC = (
    "This demo is synthetic: its companies, news, prices and EPU are made up, and its news is made to matter."
)


def run(
    *,
    study: Annotated[
        Path, typer.Argument(metavar="STUDY.toml", help="The settings; softinfo demo writes one to copy.")
    ],
    workers: Workers,
) -> None:
    """Run a study from one file: from news to risk, forecasts and a report."""
    from shmbs_model.study.run import run_study

    result = run_study(study, say, **workers.to_mapping())
    say(f"Open {result.folder / 'report.html'}. The tables are beside it.")


def demo(
    *,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(
        "softinfo-demo"
    ),
    workers: Workers,
) -> None:
    """Write a made-up study into a folder, then run it."""
    say(f"{_SYNTHETIC}\n")
    from shmbs_model.study.demo import recovery, write_demo
    from shmbs_model.study.run import run_study

    study = write_demo(folder)
    result = run_study(study, say, **workers.to_mapping())
    assert result.fit is not None
    say(f"{recovery(result.fit, folder)}\n{_SYNTHETIC}")
    say(f"Open {folder / 'results' / 'report.html'}. For your own files, copy and edit {study}.")
