"""Options for downloads. This module stays light, since the command line reads it at start-up."""

from dataclasses import dataclass
from typing import Literal

from connectors.base.options import ReadOptions
from connectors.base.settings import Settings, option


@dataclass(frozen=True)
class FetchOptions(Settings):
    """Downloading"""

    url: str | None = option(None, "Another address for the service, the only one then tried.", metavar="URL")
    timeout: float = option(
        30.0, "Seconds to wait for a silent server; a whole reply may take ten times this."
    )
    retries: int = option(3, "Further tries after a failure that may pass.")
    pause: float | None = option(None, "Seconds between requests: 12 for the Times, 1 for the others.")
    refresh: bool = option(False, "Download again, even what is freshly cached.")
    offline: bool = option(False, "Use the cache alone.")

    def check(self) -> None:
        self.require("timeout", self.timeout > 0, "above 0")
        self.require("retries", 0 <= self.retries <= 10, "between 0 and 10")
        self.require("pause", (self.pause or 0) >= 0, "0 or more")


@dataclass(frozen=True)
class GatherOptions(FetchOptions):
    """Downloading"""

    encoding: str | None = option(None, "The encoding of the file that is added to, if it is not Unicode.")

    def check(self) -> None:
        super().check()
        ReadOptions(encoding=self.encoding)


@dataclass(frozen=True)
class CompanyNewsOptions(GatherOptions):
    """Downloading"""

    source: Literal["alphavantage", "yahoo"] | None = option(
        None, "The service: Alpha Vantage if ALPHAVANTAGE_API_KEY is set, else Yahoo's feeds."
    )


@dataclass(frozen=True)
class FeedOptions(GatherOptions):
    """Downloading"""

    full_text: bool = option(False, "Follow each new item's link for the article's text.")
    allow_private: bool = option(False, "Follow links to private and local addresses too.")
