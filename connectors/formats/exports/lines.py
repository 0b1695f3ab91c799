"""What the layouts of text share."""

import re
from collections.abc import Callable, Iterable, Iterator

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.parsing.decoding import split_lines

Record = dict[str, str]


def stripped_lines(source: str, chunks: Iterable[str]) -> Iterator[str]:
    for run in split_lines(chunks, source):
        for line in run:
            yield line.replace("\xa0", " ").strip()


def has_line(pattern: re.Pattern[str], head: str) -> bool:
    lines = re.split(r"[\r\n]+", head.replace("\xa0", " "))
    return any(pattern.match(line.strip()) for line in lines)


def split_after(source: str, lines: Iterable[str], is_last: Callable[[str], object]) -> Iterator[list[str]]:
    """Runs of lines, each up to and with one that `is_last`; then the rest."""
    held: list[str] = []
    size, count = 0, 1
    for line in lines:
        held.append(line)
        size += len(line) + 1
        if size > limits.ARTICLE_CHARACTERS:
            raise InputError(
                f"{source}, article {count}: the article is over the limit of {limits.ARTICLE_CHARACTERS:,} "
                "characters. Split it or leave it out."
            )
        if line and is_last(line):
            yield held
            held, size, count = [], 0, count + 1
    yield held


def paragraphs(lines: Iterable[str]) -> list[str]:
    """Parted by empty lines. The lines of one stay apart."""
    return [found.strip() for found in re.split(r"\n\n+", "\n".join(lines)) if found.strip()]


def unwrapped(paragraph: str) -> str:
    return " ".join(paragraph.split())


def story(found: Iterable[str]) -> str:
    return "\n\n".join(filter(None, map(unwrapped, found)))
