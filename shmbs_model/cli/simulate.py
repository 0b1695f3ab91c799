"""`softinfo simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from shmbs_model.base.settings import SimulationSettings
from shmbs_model.cli.arguments import Folder
from softinfo.cli.options import say


def simulate(
    *,
    regime: Annotated[str, typer.Option(metavar="NAME", help="none, I, II, III, IV or module:Name.")] = "I",
    output: Folder = Path("softinfo-simulation"),
    settings: SimulationSettings,
) -> None:
    """Draw series from the model, with their true regimes and parameters."""
    from shmbs_model import simulation

    drawn = simulation.simulate(regime, **settings.to_mapping())
    drawn.save(output)
    paper = f" --hard {output / 'hard.csv'} --lags 3 --no-cross-lags" if settings.design == "paper" else ""
    how = f"har {output / 'returns.csv'} --returns" + " --garch" * (settings.design == "har-garch")
    if drawn.soft is not None:
        how = (
            f"fit {output / 'returns.csv'} --returns --index {output / 'index.csv'} --regime {regime}{paper}"
        )
    say(
        f"Wrote {settings.days:,} simulated days to {output} (seed {drawn.truth['seed']}). Fit them with:\n"
        f"  softinfo {how} -o fit.nc"
    )
