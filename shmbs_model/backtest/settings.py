"""What a backtest judges beyond each asset's next day. Light, since the command line reads it at start-up."""

from dataclasses import dataclass

from connectors.base.settings import Settings, option


@dataclass(frozen=True)
class RiskTestSettings(Settings):
    """What is judged"""

    weights: dict[str, float] | tuple[float, ...] | None = option(
        None, "Judge a portfolio with these weights, in the assets' order or as NAME=WEIGHT pairs."
    )
    horizon: int = option(1, "Also judge the return over this many days, from every day.")
    paths: int = option(5000, "Simulated paths from each day, for a portfolio or a horizon.")

    def check(self) -> None:
        self.require("horizon", 1 <= self.horizon <= 250, "between 1 and 250")
        self.require("paths", self.paths >= 200, "at least 200")
