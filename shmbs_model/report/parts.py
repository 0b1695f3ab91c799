"""What a page is made of. Every string is plain text, and the template escapes it."""

import base64
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from shmbs_model.plots.style import MOST_ASSETS, Plot


@dataclass(frozen=True)
class Block:
    """A heading and a sentence on how to read it, then a figure, a table, quotes or preformatted text."""

    heading: str
    caption: str
    figure: Plot | None = None
    table: pd.DataFrame | None = None
    quotes: list[tuple[str, list[tuple[str, str]]]] = field(
        default_factory=list
    )  # a lead, then (score, sentence)
    text: str = ""
    is_folded: bool = False

    @property
    def image(self) -> str:
        return base64.b64encode(self.figure.rendered("svg")).decode() if self.figure else ""

    @property
    def rows(self) -> list[list[Any]]:
        if self.table is None:
            return []
        cells = self.table.map(lambda v: "–" if pd.isna(v) else f"{v:.4g}" if isinstance(v, float) else v)
        return list(cells.to_numpy().tolist())


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    findings: list[str]
    warnings: list[str]
    blocks: list[Block]


def shown_assets(count: int) -> str:
    return f" The figures show the first {MOST_ASSETS} of {count} assets." if count > MOST_ASSETS else ""
