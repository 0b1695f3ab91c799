"""The default tagger: each word's most frequent tag, corrected by its neighbours. It ignores capitals."""

import functools
from collections.abc import Sequence

from softinfo.text.dictionary import penn_tags, word_classes
from softinfo.text.sentences import split_sentences
from softinfo.text.words import key_of, split_chunk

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


# A plain tuple, which unpacks fastest:
#   the word's usual tag;
#   "base", "s" or "ing" if it can be a noun or a verb;
#   what usually follows it: "noun", "verb", "verb+s", "plural verb", "stop" or nothing in particular;
#   whether it usually starts a verb's object.
Usage = tuple[str, str, str, bool]
_OPENS_OBJECT = 3
_SHARED: dict[Usage, Usage] = {}  # there are few, and one copy of each stays in the processor's cache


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


def usage_of(core: str, after: str) -> Usage:
    """Of a word and the marks after it."""
    if not core:
        return "PUNCT", "", "stop", False
    key = key_of(core)
    if key.endswith("n't"):
        return "AUX", "", "verb", False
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
    if key in ("that", "this", "these", "those", "all", "her"):
        expects = ""
    elif penn in ("MD", "TO") or key in _SUBJECTS or key in _BEFORE_VERBS or clitic in ("ll", "d"):
        expects = "verb"
    elif is_possessive or penn in ("DT", "PRP$", "JJ", "JJS", "IN"):
        expects = "noun"
    else:
        expects = "verb+s" if penn == "NNP" or key == "it" else "plural verb" if penn == "NNS" else ""
    usage = tag, either, expects, key in ("the", "a", "an", "me", "us", "them", "him") or penn == "PRP$"
    return before_stop(usage) if after.strip("'") else _SHARED.setdefault(usage, usage)


@functools.cache
def before_stop(usage: Usage) -> Usage:
    return usage[0], usage[1], "stop", usage[3]


def tags_in_context(usages: Sequence[Usage]) -> list[str]:
    tags: list[str] = []
    expected, last = "stop", len(usages) - 1
    for tag, either, expects, _ in usages:
        if either:
            place = len(tags)
            if expected == "noun":
                tag = tag if either == "ing" and not usages[place - 1][_OPENS_OBJECT] else "NOUN"
            elif (
                (expected == "verb" and (either == "base" or tags[-1] == "PRON"))
                or (either != "ing" and expected == ("plural verb" if either == "base" else "verb+s"))
                or (place < last and expects != "stop" and usages[place + 1][_OPENS_OBJECT])
            ):
                tag = "VERB"
            elif either == "ing" and not expected and tags[-1] == "NOUN":
                tag = "NOUN"  # "a profit warning"
            if tag == "VERB" and expects == "plural verb":
                expects = "noun"
        tags.append(tag)
        expected = expects
    return tags


class WordListTagger:
    def split(self, text: str) -> list[str]:
        return split_sentences(text)

    def tag(self, words: Sequence[str]) -> list[str]:
        return tags_in_context([usage_of(*split_chunk(word)[1:]) for word in words])
