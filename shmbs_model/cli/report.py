"""`softinfo report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from connectors.base.errors import InputError
from connectors.base.options import NewsOptions
from softinfo.cli.options import Assets, say
from softinfo.settings import DaySettings, ScoreSettings


def report(
    *,
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="INDEX.csv|FIT.nc|BACKTEST_DIR", help="What to report on; one of each may be given."
        ),
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE.html", help="The page to write.")],
    news: Annotated[
        list[str] | None,
        typer.Option(metavar="NEWS...", help="The index's news, to quote the sentences behind it."),
    ] = None,
    assets: Assets = None,
    title: Annotated[str, typer.Option(metavar="TEXT", help="The page's heading.")] = "softinfo report",
    scoring: ScoreSettings,
    days: DaySettings,
    reading: NewsOptions,
) -> None:
    """Write one HTML page, which opens offline, about an index, a fit or a backtest."""
    from shmbs_model.backtest.result import load_backtest
    from shmbs_model.load import load_fit
    from shmbs_model.report.page import write_report
    from softinfo.index.soft_index import load_index

    if news:  # a shell turns --news *.csv into one value and further arguments
        sources, news = sources[:1], [*news, *sources[1:]]
    subjects: dict[str, Any] = {}
    for source in sources:
        kind = "backtest" if Path(source).is_dir() else "fit" if _is_a_fit(Path(source)) else "index"
        if kind in subjects:
            raise InputError(
                f"{source} is a second {kind}. Give one index, one fit and one backtest at most."
            )
        subjects[kind] = {"backtest": load_backtest, "fit": load_fit, "index": load_index}[kind](source)  # type: ignore[operator]
    options = scoring.to_mapping() | days.to_mapping() | reading.to_mapping()
    write_report(output, **subjects, news=news or None, assets=assets, title=title, **options)
    say(f"Wrote {output}.")


def _is_a_fit(path: Path) -> bool:
    if path.suffix.lower() == ".nc" or not path.is_file():
        return path.suffix.lower() == ".nc"
    with path.open("rb") as file:
        return file.read(4) == b"\x89HDF"
