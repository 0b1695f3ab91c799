"""The options of news risk. This module stays light, since the command line reads it at start-up."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from connectors.base.settings import Settings, option


@dataclass(frozen=True)
class NewsInputs(Settings):
    """News"""

    events: Path | None = option(None, "The table that softinfo events wrote.")
    event_dates: Path | None = option(
        None, "Dates that you know: asset, date, and optionally kind and when (before, after)."
    )
    as_of: str | None = option(
        None, "Also use the news up to this time before the open, by the exchange's clock.", metavar="HH:MM"
    )


@dataclass(frozen=True)
class RiskTable(Settings):
    """The table"""

    horizon: int = option(1, "Trading days to forecast, each in a row of its own.")
    cumulative: bool = option(False, "Give the risk up to each day, not that of the day alone.")
    holdings: Path | None = option(None, "Your positions in money: asset, value. Adds the portfolio.")
    weights: dict[str, float] | tuple[float, ...] | None = option(
        None, "Instead, a portfolio's weights, in the assets' order or as NAME=WEIGHT pairs."
    )
    risk: tuple[float, ...] = option((), "Further levels of value at risk and shortfall, as 0.005,0.1.")
    paths: int = option(20_000, "Simulated paths, for later days and for the portfolio.")
    seed: int = option(0, "Of the simulated paths.")

    def options(self) -> dict[str, Any]:
        """As `NewsFit.risk` takes them, but for the holdings, which must be read."""
        return {name: value for name, value in self.to_mapping().items() if name not in ("seed", "holdings")}
