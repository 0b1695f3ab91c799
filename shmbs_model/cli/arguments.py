"""Arguments that several of the model's commands take."""

from pathlib import Path
from typing import Annotated

import typer

PRICES_HELP = "Price files: one asset each (named after the file, or NAME=PATH), or a column for each."
Prices = Annotated[list[str], typer.Argument(metavar="PRICES...", help=PRICES_HELP, show_default=False)]
IndexFile = Annotated[
    Path | None,
    typer.Option("--index", metavar="FILE", help="The index D, or your own date, asset, d table."),
]
HardFile = Annotated[
    Path | None,
    typer.Option("--hard", metavar="FILE", help="A dates x assets table to replace the de-GARCHed returns."),
]
ExogFile = Annotated[
    Path | None, typer.Option("--exog", metavar="FILE", help="A dated table of extra predictors, not lagged.")
]
Folder = Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write.")]
FitOutput = Annotated[Path, typer.Option("-o", "--output", metavar="FIT.nc", help="The fit to write.")]
