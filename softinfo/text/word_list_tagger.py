"""The default tagger: each word's most frequent tag, corrected by its neighbours. It ignores capitals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from softinfo.text.dictionary import penn_tags, word_classes
from softinfo.text.sentences import split_sentences
from softinfo.text.words import PerWord, key_of, split_chunk

_UNIVERSAL = {
    **{"NN": "NOUN", "VB": "VERB", "JJ": "ADJ", "RB": "ADV", "MD": "AUX", "PR": "PRON", "WP": "PRON"},
    **{"DT": "DET", "WD": "DET", "PD": "DET", "IN": "ADP", "TO": "PART", "RP": "ADP", "CC": "CCONJ"},
    **{"CD": "NUM", "WR": "ADV", "EX": "PRON", "UH": "INTJ", "PO": "PART"},
}
_BY_ENDING = (
    ("ly", "RB"),
    ("ing", "VBG"),
    ("ed", "VBN"),
    ("ize", "VB"),
    ("ss", "NN"),
    ("ous", "JJ"),
    ("s", "NNS"),
)
_ADJECTIVE_ENDINGS = ("able", "ible", "ful", "less", "ive", "ish", "ical")
_SUBJECTS = frozenset("i we you they he she who".split())
_BEFORE_VERBS = frozenset("do does did please let never also".split())
_CLOSED = {"not": "PART", "please": "INTJ", "yes": "INTJ", "i": "PRON", "cannot": "AUX", "out": "ADP"}
_CLOSED |= dict.fromkeys(("up", "off"), "ADP") | dict.fromkeys(("am", "is", "are", "was", "were"), "AUX")


def universal(penn: str) -> str:
    return "PROPN" if penn.startswith("NNP") else _UNIVERSAL.get(penn[:2], "X")


class _Entry(NamedTuple):
    tag: str
    either: str  # for a word that can be a noun or a verb: "base", "s" or "ing"
    expects: str  # what usually follows it: "noun", "verb", "verb+s" or "plural verb"
    opens_object: bool  # it usually starts a verb's object


_OPENS_OBJECT = _Entry._fields.index("opens_object")


def _penn_tag(key: str) -> str:
    tags = penn_tags()
    found = tags.get(key) or tags.get(key.capitalize()) or tags.get(key.upper())
    if found:
        return found
    if key[0].isdigit():
        return "CD"
    if key.endswith(_ADJECTIVE_ENDINGS) or ("-" in key and not key.endswith("s")):
        return "JJ"
    return next((tag for ending, tag in _BY_ENDING if key.endswith(ending)), "NNP")


def _entry(chunk: str) -> _Entry:
    _, core, after = split_chunk(chunk)
    if not core:
        return _Entry("PUNCT", "", "", False)
    key = key_of(core)
    if key.endswith("n't"):
        return _Entry("AUX", "", "verb", False)
    key, _, clitic = key.partition("'") if key.endswith(("'ll", "'ve", "'re", "'d", "'m")) else (key, "", "")
    penn, classes = _penn_tag(key), word_classes(key)
    tag = _CLOSED.get(key) or universal(penn)
    either = ""
    if "verb" in classes and "aux" not in classes and tag in ("NOUN", "VERB"):
        if penn == "VBG":
            either = "ing" if "noun" in classes else ""
        elif "noun" in classes:
            either = "base" if classes["verb"] == key else "s" if key.endswith("s") else ""

    is_possessive = core.lower().endswith("'s") and tag in ("NOUN", "PROPN")
    if after.strip("'") or key in ("that", "this", "these", "those", "all", "her"):
        expects = ""
    elif penn in ("MD", "TO") or key in _SUBJECTS or key in _BEFORE_VERBS or clitic in ("ll", "d"):
        expects = "verb"
    elif is_possessive or penn in ("DT", "PRP$", "JJ", "JJS", "IN"):
        expects = "noun"
    else:
        expects = "verb+s" if penn == "NNP" or key == "it" else "plural verb" if penn == "NNS" else ""
    return _Entry(
        tag, either, expects, key in ("the", "a", "an", "me", "us", "them", "him") or penn == "PRP$"
    )


class WordListTagger:
    def __init__(self) -> None:
        # There are few distinct entries. Sharing them, as plain tuples, makes the loop below much faster.
        shared: dict[_Entry, tuple[Any, ...]] = {}
        self._entries = PerWord(lambda chunk: shared.setdefault(entry := _entry(chunk), tuple(entry)))

    def split(self, text: str) -> list[str]:
        return split_sentences(text)

    def tag(self, words: Sequence[str]) -> list[str]:
        entries = list(map(self._entries.__getitem__, words))
        tags: list[str] = []
        expected, last = "", len(entries) - 1
        for tag, either, expects, _ in entries:
            if either:
                place = len(tags)
                if expected == "noun":
                    tag = tag if either == "ing" and not entries[place - 1][_OPENS_OBJECT] else "NOUN"
                elif expected == "verb" and (either == "base" or tags[-1] == "PRON"):  # noqa: SIM114
                    tag = "VERB"
                elif (expected == ("plural verb" if either == "base" else "verb+s") and either != "ing") or (
                    place < last and entries[place + 1][_OPENS_OBJECT] and words[place][-1].isalpha()
                ):
                    tag = "VERB"
                elif either == "ing" and place and tags[-1] == "NOUN" and not expected:
                    tag = "NOUN"  # "a profit warning"
                if tag == "VERB" and expects == "plural verb":
                    expects = "noun"
            tags.append(tag)
            expected = expects
        return tags
