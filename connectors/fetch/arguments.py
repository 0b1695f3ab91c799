"""The tickers and the days that a download is asked for."""

import datetime
from collections.abc import Iterable
from typing import Any

from connectors.base.errors import InputError

TICKERS = {"djia": "^DJI", "nasdaq": "^IXIC", "sox": "^SOX"}


def day_range(start: Any, end: Any) -> tuple[datetime.date | None, datetime.date | None]:
    try:
        first, last = (datetime.date.fromisoformat(str(day)[:10]) if day else None for day in (start, end))
    except ValueError:
        raise InputError(
            f"The start and end must be dates as YYYY-MM-DD, not {start!r} and {end!r}."
        ) from None
    if first and last and first > last:
        raise InputError(f"--start {first} is after --end {last}. Swap them.")
    return first, last


def named_tickers(tickers: str | Iterable[str]) -> dict[str, str]:
    """The service's ticker by the asset's name. Each may be NAME=TICKER, djia, nasdaq or sox."""
    given = ",".join([tickers] if isinstance(tickers, str) else tickers).split(",")
    named = dict(_name_and_ticker(item.strip()) for item in given if item.strip())
    if not named:
        raise InputError("No ticker was given. Name one, such as IBM or ^DJI, or djia, nasdaq or sox.")
    return named


def _name_and_ticker(given: str) -> tuple[str, str]:
    name, _, ticker = (part.strip() for part in given.partition("="))
    # Yahoo's own tickers can hold "=": GC=F and gc=f are gold futures, while ford=F names Ford.
    if not ticker or (ticker.upper() in ("X", "F") and given in (given.upper(), given.lower())):
        name = ticker = given
    return name, TICKERS.get(ticker.lower(), ticker)
