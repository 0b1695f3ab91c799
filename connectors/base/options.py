"""Options for reading files. This module stays light, since the command line reads it at start-up."""

import datetime
import re
from dataclasses import dataclass
from typing import Literal

from connectors.base.settings import Settings, option


@dataclass(frozen=True)
class ReadOptions(Settings):
    """Reading files"""

    strict: bool = option(False, "Stop at a row that cannot be used, instead of reporting it.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        None, "How to read 03/04/2020 where its column does not tell."
    )
    decimal: Literal["point", "comma"] | None = option(
        None, "The decimal mark of 1,234 or 1.234 where its column does not tell."
    )
    encoding: str | None = option(None, "The encoding of text that is not Unicode, such as cp1251.")
    delimiter: str | None = option(None, "The character between cells, or 'tab'.", metavar="CHAR")
    sheet: str | None = option(None, "The sheet of a workbook.", metavar="NAME")

    def check(self) -> None:
        is_delimiter = re.fullmatch(r'tab|[^"\r\n]', "," if self.delimiter is None else self.delimiter)
        self.require("delimiter", bool(is_delimiter), "one character other than a quote, or 'tab'")
        try:
            is_known = bool(" ".encode(self.encoding or "utf-8"))
        except (LookupError, ValueError):
            is_known = False
        self.require("encoding", is_known, "the name of an encoding, such as cp1252")


@dataclass(frozen=True)
class NewsOptions(ReadOptions):
    """Reading files"""

    date_column: str | None = option(None, "The column of publication dates.", metavar="NAME")
    headline_column: str | None = option(None, "The column of headlines, or 'none'.", metavar="NAME")
    text_column: tuple[str, ...] = option((), "The columns of text, or 'none'.", metavar="NAMES")
    id_column: str | None = option(None, "The column of article ids, or 'none'.", metavar="NAME")
    asset_column: str | None = option(
        None, "The column of each article's tickers, or 'none'.", metavar="NAME"
    )
    score_column: str | None = option(
        None, "Take each article's score from this column, such as a vendor's.", metavar="NAME"
    )
    where: tuple[str, ...] = option(
        (),
        "Keep articles whose column has a value, as section=Business|Technology; != leaves them out.",
        metavar="COLUMN=VALUE",
        repeat=True,
    )
    undated: datetime.date | None = option(None, "The date of articles that have none.")

    def check(self) -> None:
        super().check()
        self.require("where", all("=" in rule[1:] for rule in self.where), "COLUMN=VALUE or COLUMN!=VALUE")


@dataclass(frozen=True)
class PriceOptions(ReadOptions):
    """Reading files"""

    date_column: str | None = option(None, "The column of dates.", metavar="NAME")
    price_column: str | None = option(None, "The column of prices, or of returns.", metavar="NAME")
    asset_column: str | None = option(
        None, "The column that names the asset in a long table.", metavar="NAME"
    )
    returns: bool = option(False, "The files hold log returns, to be used as they are.")
    simple_returns: bool = option(False, "The files hold simple returns, to be turned into log returns.")

    def check(self) -> None:
        super().check()
        self.require("simple_returns", not (self.returns and self.simple_returns), "left out with --returns")


@dataclass(frozen=True)
class EpuOptions(ReadOptions):
    """Reading files"""

    epu_column: str | None = option(None, "The column of the EPU file that holds the values.", metavar="NAME")
