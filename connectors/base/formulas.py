"""Keeps a spreadsheet from running text as a formula, by a leading apostrophe that reading removes."""

import re

# Text that already starts with apostrophes gets one more, so that reading gives back what was written.
RISKY_START = r"^('*[=+\-@\t\r])"
_GUARDED = re.compile(RISKY_START)


def unguard(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _GUARDED.match(cell) else cell
