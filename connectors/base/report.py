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

    def drop(self, place: str, cause: str, value: str = "") -> None:
        """Record a row that cannot be used, or refuse it under `strict`."""
        detail = f" ({shown(value)})" if value else ""
        if self.strict:
            raise InputError(f"{place}: {cause}{detail}. Mend the row, or leave out --strict to skip it.")
        self.dropped[cause] += 1
        examples = self.examples.setdefault(cause, [])
        if len(examples) < _EXAMPLES:
            examples.append(place + detail)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self) -> None:
        for message in self.notes:
            warn(message)
        for cause, count in self.dropped.items():
            warn(f"Left out {count:,} row(s): {cause}. See {'; '.join(self.examples[cause])}.")

    def first_fault(self) -> str:
        """A sentence on why rows were left out, for an error about there being none."""
        for cause, _ in self.dropped.most_common(1):
            return f" {self.examples[cause][0]}: {cause}."
        return ""
