"""`softinfo forecast`."""

from pathlib import Path
from typing import Annotated

import typer

from connectors.base.errors import InputError, warn
from connectors.base.options import PriceOptions
from shmbs_model.base.settings import ForecastSettings, Period, RiskSettings
from shmbs_model.cli.arguments import ExogFile, HardFile, IndexFile
from softinfo.cli.options import TableOutput, say


def forecast(
    *,
    fit: Annotated[Path, typer.Argument(metavar="FIT.nc", help="A saved fit.", show_default=False)],
    prices: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PRICES]...", help="Prices whose later days are taken in, without refitting."
        ),
    ] = None,
    index: IndexFile = None,
    hard: HardFile = None,
    exog: ExogFile = None,
    regime: Annotated[
        str | None, typer.Option(metavar="NAME", help="Where your own indicator now is, as module:Name.")
    ] = None,
    each_day: Annotated[
        bool,
        typer.Option("--each-day", help="Instead, list the one-day forecast of every day after the fit."),
    ] = False,
    output: TableOutput = None,
    settings: ForecastSettings,
    risk: RiskSettings,
    period: Period,
    reading: PriceOptions,
) -> None:
    """Forecast the days after the last, with intervals, value at risk and expected shortfall."""
    from shmbs_model.inputs.checks import day_label
    from shmbs_model.inputs.files import other_inputs, returns_in_period
    from shmbs_model.load import load_fit
    from softinfo.cli.output import check_output, emit_table

    check_output(output)
    if each_day and (settings.horizon > 1 or risk != RiskSettings()):
        raise InputError(
            "--each-day lists plain one-day forecasts. Leave out --horizon and the risk options."
        )
    fitted = load_fit(fit, regime)
    if prices:
        fitted = fitted.update(
            returns_in_period(prices, reading, period), **other_inputs(index, hard, exog, reading)
        )
    elif index or hard or exog:
        warn("Without PRICES there are no new days, so the fit's own copy of its inputs is used.")
    if each_day:
        emit_table(fitted.one_step().table(), output)
        return
    predicted = fitted.predict(**settings.to_mapping())
    emit_table(predicted.table(**risk.to_mapping()), output)
    say(f"Forecast from the close of {day_label(fitted.returns.index[-1])}. {predicted.assumption}".rstrip())
