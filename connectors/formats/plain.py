"""Plain text: an article on each dated line, or one article in the whole file."""

import re
from collections.abc import Iterator
from pathlib import PurePath

from connectors.parsing.stamps import readings

_DATE_IN_NAME = re.compile(r"(?<!\d)(\d{4})[-_./\\]?(\d\d)[-_./\\]?(\d\d)(?!\d)")
_BREAK = re.compile(r"\s*[\t|;]\s*|[:,]? +(?:[-–—] +)?|,")
_MOST_DATE_WORDS = 8


def plain_records(source: str, text: str) -> Iterator[tuple[int, dict[str, str]]]:
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    dated = [_split_date(line) for _, line in lines[:20]]
    if 2 * sum(bool(date and rest) for date, rest in dated) > len(dated):
        for number, line in lines:
            date, words = _split_date(line)
            yield number, {"date": date, "text": words}
        return
    stated = next((line for _, line in lines[:4] if readings(line) and not line.isdigit()), "")
    path = PurePath(source)
    in_name = _DATE_IN_NAME.search(path.name) or _DATE_IN_NAME.search("/".join(path.parts[-4:]))
    body = text.replace(stated, "", 1).strip() if stated else text.strip()
    headline, *rest = re.split(r"\n\s*\n", body, maxsplit=1)
    if not rest or "\n" in headline.strip():
        headline, rest = "", [body]
    date = stated or ("-".join(in_name.groups()) if in_name else "")
    if lines:
        yield 1, {"date": date, "headline": headline, "text": rest[0]}


def _split_date(line: str) -> tuple[str, str]:
    """The longest start of the line that is a date, and the rest."""
    breaks = list(_BREAK.finditer(line[:100]))[:_MOST_DATE_WORDS]
    for found in reversed(breaks):
        start = line[: found.start()].strip("[]")
        # A date must not end in a word such as "On" or "Sun", which belongs to the text.
        if readings(start) and re.search(r"(\d|[AP]M|[A-Z]{1,3}T|UTC|Z)$", start):
            return start, line[found.end() :]
    return "", line
