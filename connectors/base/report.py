"""What was read and what was left out, so that nothing is dropped in silence."""

from collections import Counter
from dataclasses import dataclass, field

from connectors.base.errors import InputError, warn

_EXAMPLES = 3


def shown(value: str, most: int = 50) -> str:
    """A cell, short enough for a message."""
    return repr(value if len(value) <= most else value[:most] + "...")


@dataclass
class ReadReport:
    strict: bool = False
    files: int = 0
    kept: int = 0
    blank: int = 0
    filtered: int = 0
    dropped: Counter[str] = field(default_factory=Counter)  # by cause
    examples: dict[str, list[str]] = field(default_factory=dict)
    columns: Counter[str] = field(default_factory=Counter)  # each choice of columns, and its number of files
    notes: list[str] = field(default_factory=list)
    asset_column: str | None = None  # the first column of tickers that was found
    passing_mentions: int = 0  # tickers that their vendor gave little relevance
    in_future: int = 0  # rows dated after the present
    first_in_future: str = ""
    zoneless: int = 0  # articles whose time has no zone
    stated_zones: dict[str, str] = field(default_factory=dict)  # a zone, by the column whose name gave it

    def drop(self, place: str, cause: str, value: str = "") -> None:
        """Record a row that cannot be used, or refuse it under `strict`."""
        detail = f" ({shown(value)})" if value else ""
        if self.strict:
            raise InputError(f"{place}: {cause}{detail}. Mend the row, or leave out --strict to skip it.")
        self.dropped[cause] += 1
        examples = self.examples.setdefault(cause, [])
        if len(examples) < _EXAMPLES:
            examples.append(place + detail)

    def future(self, place: str, value: str, count: int = 1) -> None:
        self.in_future += count
        self.first_in_future = self.first_in_future or f"{place} ({shown(value)})"

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self) -> None:
        for message in self.notes:
            warn(message)
        if self.in_future:
            warn(
                f"{self.in_future:,} row(s) are dated in the future, such as {self.first_in_future}. They are "
                "kept: check the dates, their zone and the order of day and month."
            )
        for cause, count in self.dropped.items():
            warn(f"Left out {count:,} row(s): {cause}. See {'; '.join(self.examples[cause])}.")

    def summary_lines(self, zone: str) -> list[str]:
        """What was assumed about the news. `zone` is the one in which times without a zone were taken."""
        lines = [
            f"Times in '{where}' are in {stated}, as the column or its vendor states."
            for where, stated in list(self.stated_zones.items())[:3]
        ]
        if self.zoneless:
            lines.append(
                f"{self.zoneless:,} time(s) have no zone, and were taken as {zone}. If that is wrong, set "
                "--timezone."
            )
        if self.passing_mentions:
            lines.append(f"Passed over {self.passing_mentions:,} ticker tag(s) of low relevance.")
        return lines

    def first_fault(self) -> str:
        """A sentence on why rows were left out, for an error about there being none."""
        for cause, _ in self.dropped.most_common(1):
            return f" {self.examples[cause][0]}: {cause}."
        return ""
