"""Options of scoring and of the index. This module stays light, since the command line reads it at start-up."""

import datetime
import zoneinfo
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from connectors.base.options import ReadOptions
from connectors.base.settings import Settings, option

Level = Literal["day", "article", "sentence"]
METHODS = ("paper", "finance")


@dataclass(frozen=True)
class ScoreSettings(Settings):
    """Scoring"""

    method: Any = option(
        "paper",
        "paper (its SenticNet sum), finance (our rules, recommended), hf:OWNER/MODEL, or your own module:Name.",
        metavar="NAME",
    )
    lexicon: Any = option(None, "A lexicon that replaces the method's own.", metavar="FILE")
    overlay: tuple[Path, ...] = option((), "A lexicon to lay over the rest.", metavar="FILE", repeat=True)
    tagger: Any = option(
        "default", "default, nltk, a spaCy pipeline's name or folder, or module:Name.", metavar="NAME"
    )

    def check(self) -> None:
        if isinstance(self.method, str) and self.method.strip().lower() in METHODS:
            object.__setattr__(self, "method", self.method.strip().lower())
        elif self.lexicon is not None or self.overlay:
            self.require("method", False, "paper or finance when --lexicon or --overlay is given")


@dataclass(frozen=True)
class LevelSettings(Settings):
    """Scoring"""

    level: Level = option("day", "A row for each day, article or sentence.")


@dataclass(frozen=True)
class ExplainSettings(Settings):
    """Scoring"""

    date: datetime.date | None = option(
        None, "The day of the text. It sets an index's members, and what 'on Thursday' means."
    )
    encoding: str | None = option(None, "The encoding of asset lists and lexicons that are not Unicode.")

    def check(self) -> None:
        ReadOptions(encoding=self.encoding)


@dataclass(frozen=True)
class DaySettings(Settings):
    """Trading days"""

    calendar: str = option(
        "XNYS", "The exchange whose days are used, or 'none' for every day.", metavar="NAME"
    )
    timezone: str | None = option(
        None, "The zone of times that give none; the exchange's when left out.", metavar="ZONE"
    )

    def check(self) -> None:
        try:
            zoneinfo.ZoneInfo(self.timezone or "UTC")
        except (KeyError, ValueError, OSError):
            self.require("timezone", False, "a zone such as UTC or Europe/London")


@dataclass(frozen=True)
class Recipe(Settings):
    """How D is made"""

    weights: tuple[float, float] = option(
        (1.0, 1.0), "The weights of EPU and news. Either may be 0 or negative.", metavar="EPU,NEWS"
    )
    news_lag: int = option(0, "Use the news of this many trading days before.")
    epu_lag: int = option(0, "Use the EPU of this many trading days before.")
    empty_days: Literal["zero", "last"] = option("zero", "What a day without articles gets for news_z.")
    smoothing: float = option(0.0, "The half-life of exponential smoothing, in trading days; 0 for none.")
    by_count: bool = option(False, "Weigh each day by its number of articles.")

    def check(self) -> None:
        for name in ("news_lag", "epu_lag"):
            self.require(
                name, 0 <= getattr(self, name) <= 1000, "from 0 to 1000; below 0 it would look ahead"
            )
        self.require("smoothing", self.smoothing >= 0, "0 or more")
        self.require("weights", any(self.weights), "other than 0 for EPU or for news")


@dataclass(frozen=True)
class IndexDays(Settings):
    """Days of the index"""

    start: datetime.date | None = option(None, "The first day; that of the news when left out.")
    end: datetime.date | None = option(None, "The last day; that of the news when left out.")
    train_start: datetime.date | None = option(None, "The first day that sets the z-scores.")
    train_end: datetime.date | None = option(None, "The last day that sets the z-scores; all when left out.")

    def check(self) -> None:
        if self.start and self.end:
            self.require("end", self.start <= self.end, "on or after the start")
