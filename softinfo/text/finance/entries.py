"""The finance lexicon's entries, read from data/finance.txt and data/grammar.txt."""

import functools
import itertools
from collections.abc import Mapping
from typing import NamedTuple

from softinfo.text.assets import data_file
from softinfo.text.concepts import concept_name
from softinfo.text.dictionary import penn_tags

MOVES = frozenset(("go", "push", "take"))
SCORING = frozenset(("tone", "aimed", "rival", "call", "strike", "thing", *MOVES))
_FAINT = 0.5


class Entry(NamedTuple):
    role: str
    value: float  # a thing's sense, a move's size, or a grammar word's factor
    alone: float  # the polarity when it is joined to nothing


@functools.cache
def read_entries(name: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for line in map(str.strip, data_file(name).splitlines()):
        if line.startswith("["):
            role, *numbers = line.strip("[]").split()
            entry = Entry(role, float(numbers[0]), float(numbers[-1]) if role in SCORING else 0.0)
        elif line and not line.startswith("#"):
            for item in line.split(","):
                for words in itertools.product(*(word.split("|") for word in item.split())):
                    entries[concept_name(" ".join(words))] = entry
    return _derived(entries) | entries


def _derived(entries: dict[str, Entry]) -> dict[str, Entry]:
    """ "Cautiously" is as "cautious", and "unattractive" the opposite of "attractive"."""
    derived = {}
    for word, entry in entries.items():
        if entry.role == "tone" and abs(entry.alone) > _FAINT and penn_tags().get(word) in ("JJ", "VBN"):
            derived[f"{word}ly"] = entry
            if entry.alone > 0:
                derived[f"un{word}"] = Entry("tone", -entry.value, -entry.alone)
    return {word: entry for word, entry in derived.items() if word in penn_tags()}


def finance_entries(lexicon: Mapping[str, float] | None, overlay: Mapping[str, float]) -> dict[str, Entry]:
    """A user's lexicon replaces ours, and keeps the grammar. An overlay wins over both."""
    grammar = read_entries("grammar.txt")
    own = read_entries("finance.txt") | grammar if lexicon is None else grammar | _as_entries(lexicon)
    return own | _as_entries(overlay)


def _as_entries(polarities: Mapping[str, float]) -> dict[str, Entry]:
    """A noun can rise and fall, so that "glut eases" is good where "glut" is bad."""
    return {
        concept: Entry("thing", 1.0 if polarity > 0 else -1.0, polarity)
        if polarity and penn_tags().get(concept.rpartition("_")[2], "NN").startswith("NN")
        else Entry("tone", polarity, polarity)
        for concept, polarity in polarities.items()
    }
