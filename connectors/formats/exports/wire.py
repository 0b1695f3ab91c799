"""Reuters's and Bloomberg's wire text: the headline, byline, time and address, each after "--"; then the story."""

import re
from collections.abc import Iterable, Iterator

from connectors.formats.exports.lines import Record, paragraphs, split_after, story, stripped_lines, unwrapped
from connectors.parsing.stamps import leading_date

_ADDRESS = re.compile(r"--\s*https?://\S+$")
_MOST_HEADER_LINES = 16


def matches(head: str) -> bool:
    lines = [line.strip() for line in head[:4000].strip().splitlines()[:_MOST_HEADER_LINES]]
    return (
        sum(line.startswith("--") for line in lines) >= 3
        and lines[0][:2] == "--"
        and any(map(_ADDRESS.match, lines))
    )


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    header = None
    for lines in split_after(source, stripped_lines(source, chunks), _ADDRESS.match):
        marks = [
            i
            for i, line in enumerate(lines)
            if line.startswith("--") and i >= len(lines) - _MOST_HEADER_LINES
        ]
        start = marks[-4:][0] if lines and _ADDRESS.match(lines[-1]) and marks else len(lines)
        if header:
            yield header | {"text": story(paragraphs(lines[:start]))}
        parts = [unwrapped(part) for part in re.split(r"(?m)^--", "\n".join(lines[start:]))[1:]]
        date = next(filter(None, map(leading_date, parts[1:])), "")
        header = {"date": date, "headline": parts[0], "url": parts[-1]} if parts else None
