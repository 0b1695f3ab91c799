"""`softinfo forecast`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from connectors.base.errors import InputError, warn
from connectors.base.options import PriceOptions
from shmbs_model.base.settings import Exchange, ForecastSettings, Period, RiskSettings
from shmbs_model.cli.arguments import ExogFile, HardFile, IndexFile
from shmbs_model.news.settings import NewsInputs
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
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Newer events, for a fit that was made with events.")
    ] = None,
    event_dates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Further dates that you know, for such a fit.")
    ] = None,
    holdings: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An asset, value table of money held. Adds the portfolio's rows."),
    ] = None,
    each_day: Annotated[
        bool,
        typer.Option("--each-day", help="Instead, list the one-day forecast of every day after the fit."),
    ] = False,
    output: TableOutput = None,
    settings: ForecastSettings,
    risk: RiskSettings,
    period: Period,
    exchange: Exchange,
    reading: PriceOptions,
) -> None:
    """Forecast the days after the last, with intervals, value at risk and expected shortfall."""
    from connectors.portfolio.holdings import read_holdings
    from shmbs_model.inputs.checks import day_label
    from shmbs_model.inputs.files import other_inputs
    from shmbs_model.load import load_fit
    from shmbs_model.news.files import beside, news_inputs
    from shmbs_model.risk.positions import positions
    from softinfo.cli.output import check_output, emit_table

    check_output(output)
    if each_day and (settings.horizon > 1 or risk != RiskSettings() or holdings):
        raise InputError(
            "--each-day lists plain one-day forecasts. Leave out --horizon and the risk options."
        )
    fitted, news = load_fit(fit, regime), news_inputs(NewsInputs(events, event_dates), reading)
    if news and fitted.events is None:
        raise InputError(f"{fit} was made without events, so it cannot take any. Fit again with --events.")
    held = read_holdings(holdings, **beside(reading).to_mapping()) if holdings else None
    positions(fitted.returns.columns, risk.weights, held)  # refuses a stray name before the work
    if exchange.calendar:
        fitted = fitted.with_calendar(exchange.calendar)
    if prices:
        fitted = _updated(fitted, prices, reading, period, other_inputs(index, hard, exog, reading) | news)
    else:
        fitted = fitted.update(**news) if news else fitted
        if index or hard or exog:
            warn("Without PRICES there are no new days, so the fit's own copy of its inputs is used.")
    if each_day:
        emit_table(fitted.forecast_each_day(), output)
        return
    predicted = fitted.predict(**settings.to_mapping())
    emit_table(predicted.table(**risk.to_mapping(), holdings=held), output)
    notes = [f"Forecast from the close of {day_label(fitted.returns.index[-1])}.", predicted.assumption]
    if settings.horizon > 1 and not risk.cumulative:
        notes.append("Each row is one day's risk; --cumulative gives the risk up to that day.")
    say(" ".join(filter(None, notes)))


def _updated(
    fitted: Any, prices: list[str], reading: PriceOptions, period: Period, others: dict[str, Any]
) -> Any:
    from connectors.prices.reader import read_bars
    from shmbs_model.inputs.files import closes_on, in_period, returns_in_period
    from shmbs_model.inputs.revisions import check_first_closes

    history = fitted._history
    if fitted.events is not None or fitted.kind == "news-garch":
        new = in_period(read_bars(prices, **reading.to_mapping()), period)
        returns = new["return"]
    else:
        new = returns = returns_in_period(prices, reading, period)
    if (then := history.last_closes) is not None:
        check_first_closes(
            history.returns, returns, then, closes_on(history.days[-1], prices, reading, history.assets)
        )
    return fitted.update(new, **others)
