"""`softinfo har`."""

from typing import Annotated

import typer

from connectors.base.atomic import check_writable
from connectors.base.options import PriceOptions
from shmbs_model.base.settings import Exchange, HarSettings, Period, SamplerSettings
from shmbs_model.cli.arguments import FitOutput, IndexFile, Prices
from shmbs_model.cli.fit import save_fit
from softinfo.parallel import Workers


def har(
    *,
    prices: Prices,
    output: FitOutput,
    garch: Annotated[
        bool, typer.Option("--garch", help="Fit HAR-GARCH: a GARCH equation for each regime.")
    ] = False,
    index: IndexFile = None,
    period: Period,
    exchange: Exchange,
    model: HarSettings,
    sampling: SamplerSettings,
    workers: Workers,
    reading: PriceOptions,
) -> None:
    """Fit HAR or HAR-GARCH to one series. With --index, D drives the regime."""
    from shmbs_model.har.model import HAR, HARGARCH
    from shmbs_model.inputs.files import read_index, returns_in_period

    check_writable(output)
    series, driver = returns_in_period(prices, reading, period), read_index(index, reading)
    built = (HARGARCH if garch else HAR)(series, driver=driver, **model.to_mapping())
    fitted = built.fit(**sampling.to_mapping(), **workers.to_mapping())
    save_fit(
        fitted.with_calendar(exchange.calendar) if exchange.calendar else fitted, output, prices, reading
    )
