"""`softinfo fit`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from connectors.base.atomic import check_writable
from connectors.base.options import PriceOptions
from shmbs_model.base.settings import Exchange, ModelSettings, Period, Priors, SamplerSettings
from shmbs_model.cli.arguments import ExogFile, FitOutput, HardFile, IndexFile, Prices
from shmbs_model.news.settings import NewsInputs
from softinfo.cli.options import say
from softinfo.parallel import Workers

if TYPE_CHECKING:
    from shmbs_model.results.base_fit import BaseFit


def fit(
    *,
    prices: Prices,
    output: FitOutput,
    index: IndexFile = None,
    regime: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            show_default=False,
            help="none, I, II, III, IV, or your own as module:Name. Default: III with an index, I without.",
        ),
    ] = "auto",
    hard: HardFile = None,
    exog: ExogFile = None,
    news: NewsInputs,
    period: Period,
    exchange: Exchange,
    model: ModelSettings,
    sampling: SamplerSettings,
    workers: Workers,
    priors: Priors,
    reading: PriceOptions,
) -> None:
    """Fit the model to returns, and save the posterior."""
    from connectors.prices.reader import read_bars
    from shmbs_model.base.ahead import start_compiling
    from shmbs_model.inputs.files import in_period, other_inputs, returns_in_period
    from shmbs_model.news.files import news_inputs
    from shmbs_model.structural.model import SHMBSGARCH

    check_writable(output)
    start_compiling(workers)
    others = other_inputs(index, hard, exog, reading) | news_inputs(news, reading)
    if news.events or news.event_dates:
        others["bars"] = read_bars(prices, **reading.to_mapping())
        returns = in_period(others["bars"]["return"], period)
    else:
        returns = returns_in_period(prices, reading, period)
    options = model.to_mapping() | priors.to_mapping() | exchange.to_mapping()
    fitted = SHMBSGARCH(returns, regime=regime, **others, **options).fit(
        **sampling.to_mapping(), **workers.to_mapping()
    )
    save_fit(fitted, output, prices, reading)


def save_fit(fitted: "BaseFit", output: Path, prices: list[str], reading: PriceOptions) -> None:
    """With the last closes, by which `forecast` can tell that later prices have revised them."""
    from shmbs_model.inputs.files import closes_on

    history = fitted._history
    closes = closes_on(history.days[-1], prices, reading, history.assets)
    fitted._with_history(dataclasses.replace(history, last_closes=closes)).save(output)
    say(f"{fitted.summary()}\n\nWrote {output}. Next: softinfo forecast {output}")
