"""A summary that reads well in a terminal and in a notebook."""

import html
import textwrap
from collections.abc import Mapping, Sequence

import pandas as pd


class Summary(str):
    """Plain text that shows itself without quotes."""

    __slots__ = ()

    @classmethod
    def of(cls, heading: Sequence[str], sections: Mapping[str, Sequence[str] | pd.DataFrame]) -> "Summary":
        parts = ["\n".join(heading)]
        for title, body in sections.items():
            if isinstance(body, pd.DataFrame):
                text = body.to_string(index=False, float_format=lambda value: f"{value:.3g}", na_rep="-")
            else:
                text = "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in body)
            parts.append(f"{title}\n{textwrap.indent(text, '  ')}")
        return cls("\n\n".join(parts))

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self)}</pre>"


def interval(mean: float, low: float, high: float) -> str:
    return f"{mean:.3g} [{low:.3g}, {high:.3g}]"


def regime_lines(probability: pd.Series) -> list[str]:
    """Time in each regime, from each day's chance of regime 1."""
    share, likely = probability.mean(), probability > 0.5
    switches = int((likely != likely.shift()).iloc[1:].sum())
    unsure = probability.between(0.1, 0.9).mean()
    return [
        f"Regime 0 on {1 - share:.0%} of days and regime 1 on {share:.0%}, with {switches} switches.",
        f"The regime is uncertain (10% to 90%) on {unsure:.0%} of days.",
    ]
