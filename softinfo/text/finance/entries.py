"""The finance lexicon's entries, read from the files in data/finance."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from softinfo.text.assets import data_file
from softinfo.text.concepts import concept_name
from softinfo.text.dictionary import penn_tags

MOVES = frozenset(("go", "push", "take", "end"))
SCORING = frozenset(("tone", "aimed", "rival", "call", "strike", "excess", "thing", *MOVES))
OPENERS = frozenset(("cause", "contrast", "turn", "and"))
FIGURE, YEAR = "(figure)", "(year)"  # in a phrase or among cues, these stand for any
CASHTAG = "(cashtag)"
BRACKET = "(bracket)"  # one that opens before a figure
NEGATION = "(negation)"
SIGNED = {"+": "+x%", "-": "-x%", "−": "-x%"}
_WORDS = ("things", "moves", "tones", "idle")  # in this order, since a later entry holds
_FAINT = 0.5

Condition = tuple[str, str]  # such as ("as", "verb") or ("before", "yardstick")


class Entry(NamedTuple):
    role: str
    value: float  # a thing's sense, a move's size, or a grammar word's factor
    alone: float  # the polarity when it is joined to nothing
    kind: str = ""  # a finer class, for the rules that need one
    conditions: tuple[Condition, ...] = ()  # where one fails, the word means something else


_MARKS = {
    SIGNED["+"]: Entry("go", 0.7, 0.7),
    SIGNED["-"]: Entry("go", -0.7, -0.7),
    NEGATION: Entry("negation", 1.0, 0.0),
    BRACKET: Entry("earlier", 1.0, 0.0, "bracket", (("after", "figure"),)),
}


def _sections(name: str) -> Iterator[tuple[list[str], list[str]]]:
    """The words of each line in brackets, and the concepts of each line below it."""
    header: list[str] = []
    for line in map(str.strip, data_file(f"finance/{name}.txt").splitlines()):
        if line.startswith("["):
            header = line.strip("[]").split()
        elif line and not line.startswith("#"):
            choices = ([word.split("|") for word in item.split()] for item in line.split(","))
            phrases = itertools.chain.from_iterable(itertools.product(*words) for words in choices)
            yield header, [concept_name(" ".join(words)) for words in phrases]


@functools.cache
def read_entries(*names: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for (role, *rest), concepts in itertools.chain.from_iterable(map(_sections, names)):
        numbers = [float(word) for word in rest if "=" not in word]
        named = {key: value for key, _, value in (word.partition("=") for word in rest if "=" in word)}
        alone = numbers[-1] if role in SCORING or len(numbers) > 1 else 0.0
        kind = named.pop("kind", "")
        entries |= dict.fromkeys(concepts, Entry(role, numbers[0], alone, kind, tuple(named.items())))
    return _derived(entries) | entries


@functools.cache
def cues() -> dict[str, frozenset[str]]:
    """The sets of words that conditions look for."""
    found: dict[str, frozenset[str]] = {}
    for (name,), words in _sections("cues"):
        found[name] = found.get(name, frozenset()).union(words)
    return found


def _derived(entries: dict[str, Entry]) -> dict[str, Entry]:
    """ "Cautiously" is as "cautious", and "unattractive" the opposite of "attractive"."""
    derived, tags = {}, penn_tags()
    for word, entry in entries.items():
        is_plain = entry.role == "tone" and not entry.conditions
        if is_plain and abs(entry.alone) > _FAINT and tags.get(word) in ("JJ", "VBN"):
            derived[f"{word}ly"] = entry
            if entry.alone > 0:
                derived[f"un{word}"] = Entry("tone", -entry.value, -entry.alone)
    return {word: entry for word, entry in derived.items() if word in tags}


def finance_entries(lexicon: Mapping[str, float] | None, overlay: Mapping[str, float]) -> dict[str, Entry]:
    """A user's lexicon replaces ours, and keeps the grammar. An overlay wins over both."""
    grammar = read_entries("grammar")
    if lexicon is None:
        own = read_entries(*_WORDS) | grammar
    else:
        own = {name: entry._replace(alone=0.0) for name, entry in grammar.items()} | _as_entries(lexicon)
    return own | _as_entries(overlay) | _MARKS


def _as_entries(polarities: Mapping[str, float]) -> dict[str, Entry]:
    """A noun can rise and fall, so that "glut eases" is good where "glut" is bad."""
    return {
        concept: Entry("thing", 1.0 if polarity > 0 else -1.0, polarity)
        if polarity and penn_tags().get(concept.rpartition("_")[2], "NN").startswith("NN")
        else Entry("tone", polarity, polarity)
        for concept, polarity in polarities.items()
    }
