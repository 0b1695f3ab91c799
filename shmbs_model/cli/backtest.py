"""`softinfo backtest`."""

from typing import Annotated

import typer

from connectors.base.options import PriceOptions
from connectors.base.settings import join_options
from shmbs_model.base.settings import BacktestSettings, ModelSettings, Period, Priors
from shmbs_model.cli.arguments import Folder, IndexFile, Prices
from softinfo.cli.options import say
from softinfo.parallel import Workers

_MODELS_HELP = (
    "Any of zero, mean, arma-garch, garch-t, gjr-skewt, har, har-garch, mbs-garch, mbs-sentiment, I, II, "
    "III, IV and module:Name. Default: the GARCH baselines, mbs-garch and I to IV."
)


def backtest(
    *,
    prices: Prices,
    output: Folder,
    index: IndexFile = None,
    models: Annotated[str | None, typer.Option(metavar="LIST", help=_MODELS_HELP)] = None,
    period: Period,
    settings: BacktestSettings,
    workers: Workers,
    model: ModelSettings,
    priors: Priors,
    reading: PriceOptions,
) -> None:
    """Find out whether D helps: refit on rolling windows, and compare the forecasts with baselines."""
    from shmbs_model.backtest.run import run_backtest
    from shmbs_model.inputs.files import read_index, returns_in_period
    from shmbs_model.report.page import write_report

    returns, soft = returns_in_period(prices, reading, period), read_index(index, reading)
    options = join_options(settings, workers, model, priors)
    result = run_backtest(returns, soft, models=models, folder=output, **options)
    write_report(output / "report.html", backtest=result)
    say(f"Wrote forecasts.csv, summary.csv and report.html in {output}.\n\n{result.summary()}")
