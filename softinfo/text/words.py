"""What a word is: a run between spaces or long dashes that holds a letter or digit."""

import re
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")

DASH = "—"
_DOUBLE_HYPHEN = re.compile("--+")
_CHUNK = re.compile(r"[—–―]|--+|(?:(?!--)[^\s—–―])+")
_CORE = re.compile(r"[^\W_](?:.*[^\W_])?", re.DOTALL)
_APOSTROPHES, _HYPHENS = "’‘ʼ´", "‐‑−"
_MOST_REMEMBERED = 400_000
_SMALL_WORDS = frozenset(("with", "from", "into", "over", "than", "that", "amid"))


def chunks_of(sentence: str) -> list[str]:
    """The runs between spaces, with each long dash as a run of its own. Those with a `core` are words."""
    return spaced(sentence).split()


def spaced(text: str) -> str:
    """With each long dash as one character between spaces."""
    if "--" in text:
        text = _DOUBLE_HYPHEN.sub(DASH, text)
    if "—" in text or "–" in text or "―" in text:
        return text.replace("–", DASH).replace("―", DASH).replace(DASH, f" {DASH} ")
    return text


def count_words(sentence: str) -> int:
    return sum(any(map(str.isalnum, chunk)) for chunk in chunks_of(sentence))


def chunk_starts(sentence: str) -> list[int]:
    """Where each of `chunks_of` starts in the sentence."""
    return [found.start() for found in _CHUNK.finditer(sentence)]


def plain(text: str) -> str:
    """With straight apostrophes and hyphens, and the same length."""
    if not text.isascii():  # many times faster than str.translate
        for mark in _APOSTROPHES:
            text = text.replace(mark, "'")
        for mark in _HYPHENS:
            text = text.replace(mark, "-")
    return text


def split_chunk(chunk: str) -> tuple[str, str, str]:
    """The marks before a word, the word, and the marks after it."""
    if chunk.isalnum():
        return "", chunk, ""
    chunk = plain(chunk)
    core = _CORE.search(chunk)
    return (chunk[: core.start()], core[0], chunk[core.end() :]) if core else ("", "", chunk)


def key_of(core: str) -> str:
    """A word as lexicons hold it: in lower case, and without a possessive ending."""
    return core.lower().removesuffix("'s")


def is_headline_case(chunks: list[str]) -> bool:
    """Whether capitals say nothing here, because nearly every longer word has one."""
    longer = [word for word in chunks[1:] if len(word) > 3 and word[0].isalpha() and "/" not in word]
    return 4 * sum(word[0].islower() and word not in _SMALL_WORDS for word in longer) <= max(
        len(longer) - 1, 0
    )


class PerWord(dict[str, Value], Generic[Value]):
    """Remembers what `work` gave for each distinct run, so that it is done once."""

    def __init__(self, work: Callable[[str], Value]) -> None:
        self._work = work

    def __missing__(self, chunk: str) -> Value:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[chunk] = self._work(chunk)
        return value
