"""`softinfo fit`."""

from typing import Annotated

import typer

from connectors.base.atomic import check_writable
from connectors.base.options import PriceOptions
from shmbs_model.base.settings import ModelSettings, Period, Priors, SamplerSettings
from shmbs_model.cli.arguments import ExogFile, FitOutput, HardFile, IndexFile, Prices
from softinfo.cli.options import say
from softinfo.parallel import Workers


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
    period: Period,
    model: ModelSettings,
    sampling: SamplerSettings,
    workers: Workers,
    priors: Priors,
    reading: PriceOptions,
) -> None:
    """Fit the model to returns, and save the posterior."""
    from shmbs_model.inputs.files import other_inputs, returns_in_period
    from shmbs_model.structural.model import SHMBSGARCH

    check_writable(output)
    returns, others = returns_in_period(prices, reading, period), other_inputs(index, hard, exog, reading)
    options = model.to_mapping() | priors.to_mapping()
    fitted = SHMBSGARCH(returns, regime=regime, **others, **options).fit(
        **sampling.to_mapping(), **workers.to_mapping()
    )
    fitted.save(output)
    say(f"{fitted.summary()}\n\nWrote {output}. Next: softinfo forecast {output}")
