"""What the figures share. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import pandas as pd
from matplotlib import dates
from matplotlib.figure import Figure

from connectors.base.errors import InputError, suggest

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#888888"
_COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK)
MOST_ASSETS = 6  # drawn when none are named
_WIDTH = 8.0


class Plot(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def rendered(self, kind: str) -> bytes:
        buffer = io.BytesIO()
        with (
            matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "softinfo"}),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "Glyph")  # the browser has the fonts that Matplotlib lacks
            self.savefig(
                buffer,
                format=kind,
                dpi=130,
                metadata=dict.fromkeys(("Date", "Creator")) if kind == "svg" else None,
            )
        return buffer.getvalue()

    def _repr_png_(self) -> bytes:
        return self.rendered("png")


def panels(rows: int, columns: int = 1, height: float = 1.7, **sharing: Any) -> tuple[Plot, Any]:
    """A figure, and its axes as rows x columns."""
    figure = Plot(figsize=(_WIDTH, 0.7 + rows * height), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=9)
    return figure, axes


def grid(count: int, height: float = 2.5, **sharing: Any) -> tuple[Plot, list[Any]]:
    """`count` panels, three to a row."""
    figure, axes = panels(-(-count // 3), min(count, 3), height, **sharing)
    for unused in axes.ravel()[count:]:
        unused.set_visible(False)
    return figure, list(axes.ravel()[:count])


def text(name: Any) -> str:
    """A user's name as a label: short, and never taken for mathematics."""
    name = str(name)
    return (name if len(name) <= 30 else f"{name[:29]}…").replace("$", r"\$")


def title(panel: Any, name: Any) -> None:
    panel.set_title(text(name), loc="left", fontsize=10, fontweight="bold")


def day_axis(panel: Any, days: Any) -> None:
    if pd.Index(days).dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=2, maxticks=7)
        panel.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    else:
        panel.set_xlabel("day")


def legend(figure: Plot, panel: Any) -> None:
    handles, labels = panel.get_legend_handles_labels()
    if handles:
        figure.legend(
            handles, labels, loc="outside upper center", ncols=min(len(labels), 5), frameon=False, fontsize=9
        )


def line_style(number: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": ("-", "--", ":")[number // len(_COLOURS) % 3],
    }


def chosen_assets(known: Any, assets: Sequence[str] | str | None) -> list[str]:
    names = list(dict.fromkeys(known))
    wanted = names[:MOST_ASSETS] if assets is None else [assets] if isinstance(assets, str) else list(assets)
    for name in set(wanted) - set(names):
        raise InputError(f"There is no asset '{name}' to draw. {suggest(name, names)}")
    return wanted


def band(panel: Any, low: pd.Series, high: pd.Series, colour: str, label: str) -> None:
    panel.fill_between(low.index, low, high, step="mid", color=colour, alpha=0.6, linewidth=0, label=label)
