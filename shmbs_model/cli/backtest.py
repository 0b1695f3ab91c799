"""`softinfo backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from connectors.base.options import PriceOptions
from connectors.base.settings import join_options
from shmbs_model.backtest.settings import RiskTestSettings
from shmbs_model.base.settings import BacktestSettings, Exchange, ModelSettings, Period, Priors
from shmbs_model.cli.arguments import Folder, IndexFile, Prices
from shmbs_model.news.settings import NewsInputs
from softinfo.cli.options import say
from softinfo.parallel import Workers

_MODELS_HELP = (
    "Any of zero, mean, arma-garch, garch-t, gjr-skewt, gjr-shrunk, ewma, fhs, har, har-garch, price-garch, "
    "news-garch, mbs-garch, mbs-sentiment, I, II, III, IV, NAME+news for mbs-garch and I to IV, and "
    "module:Name. Default: the GARCH baselines, mbs-garch and I to IV; with --events, gjr-skewt, price-garch "
    "and news-garch. A portfolio or a horizon adds ewma, fhs and gjr-shrunk."
)
_HOLDINGS_HELP = "Judge a portfolio: a table of asset and value, in money and below 0 for a short."


def backtest(
    *,
    prices: Prices,
    output: Folder,
    index: IndexFile = None,
    models: Annotated[str | None, typer.Option(metavar="LIST", help=_MODELS_HELP)] = None,
    holdings: Annotated[Path | None, typer.Option(metavar="FILE", help=_HOLDINGS_HELP)] = None,
    news: NewsInputs,
    period: Period,
    exchange: Exchange,
    settings: BacktestSettings,
    judging: RiskTestSettings,
    workers: Workers,
    model: ModelSettings,
    priors: Priors,
    reading: PriceOptions,
) -> None:
    """Find out whether news helps and the risk figures hold: refit on rolling windows, beside baselines."""
    from connectors import read_bars, read_holdings
    from shmbs_model.backtest.run import run_backtest
    from shmbs_model.inputs.files import in_period, read_index
    from shmbs_model.news.files import beside, news_inputs
    from shmbs_model.report.page import write_report

    bars = read_bars(list(prices), **reading.to_mapping())
    result = run_backtest(
        in_period(bars["return"], period),
        read_index(index, reading),
        models=models,
        folder=output,
        bars=bars,
        holdings=holdings and read_holdings(holdings, **beside(reading).to_mapping()),
        **news_inputs(news, reading),
        **join_options(settings, judging, exchange, workers, model, priors),
    )
    write_report(output / "report.html", backtest=result)
    say(f"Wrote forecasts.csv, summary.csv and report.html in {output}.\n\n{result.summary()}")
