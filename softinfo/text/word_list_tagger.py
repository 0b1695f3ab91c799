"""The default tagger: each word's most frequent tag, corrected by its neighbours. It ignores capitals."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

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


@functools.cache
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
_MARK: Usage = ("PUNCT", "", "stop", False)

TAGS = tuple("ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split())
_EXPECTS = ("", "noun", "verb", "verb+s", "plural verb", "stop")
_USAGES: list[Usage] = list(itertools.product(TAGS, ("", "base", "s", "ing"), _EXPECTS, (False, True)))
_NUMBERS = {usage: number for number, usage in enumerate(_USAGES)}
_TAG_OF = np.array([TAGS.index(usage[0]) for usage in _USAGES], np.int8)
_IS_EITHER = np.array([bool(usage[1]) for usage in _USAGES])
_OPENS = np.array([usage[_OPENS_OBJECT] for usage in _USAGES], np.intp)
BEFORE_STOP = np.array([_NUMBERS[tag, either, "stop", opens] for tag, either, _, opens in _USAGES])
_SETTLED = np.full((len(_USAGES), len(_USAGES), 2), -1, np.int16)  # what `settled` gave, as cases turn up


def _penn_tag(key: str) -> str:
    tags = penn_tags()
    found = tags.get(key) or tags.get(key.capitalize()) or tags.get(key.upper())
    if found:
        return found
    if key[0].isdigit():
        return "CD"
    if key.endswith(_ADJECTIVE_ENDINGS) or ("-" in key and not key.endswith("s")):
        return "JJ"
    for ending, tag in _BY_ENDING:
        if key.endswith(ending):
            return tag
    return "NNP"


def usage_of(core: str, after: str) -> Usage:
    """Of a word and the marks after it."""
    if not core:
        return _MARK
    key = key_of(core)
    if key.endswith("n't"):
        return "AUX", "", "verb", False
    is_fused = "'" in key and key.endswith(("'ll", "'ve", "'re", "'d", "'m"))
    key, _, clitic = key.partition("'") if is_fused else (key, "", "")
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


@functools.cache
def settled(previous: Usage, usage: Usage, is_before_object: bool) -> Usage:
    """The usage of a word that can be a noun or a verb, once its neighbours have decided."""
    tag, either, expects, opens_object = usage
    expected = previous[2]
    if expected == "noun":
        tag = tag if either == "ing" and not previous[_OPENS_OBJECT] else "NOUN"
    elif (
        (expected == "verb" and (either == "base" or previous[0] == "PRON"))
        or (either != "ing" and expected == ("plural verb" if either == "base" else "verb+s"))
        or (expects != "stop" and is_before_object)
    ):
        tag = "VERB"
    elif either == "ing" and not expected and previous[0] == "NOUN":
        tag = "NOUN"  # "a profit warning"
    return tag, "", "noun" if tag == "VERB" and expects == "plural verb" else expects, opens_object


def tags_in_context(usages: Sequence[Usage]) -> list[str]:
    tags: list[str] = []
    previous, last = _MARK, len(usages) - 1
    for usage in usages:
        if usage[1]:
            usage = settled(previous, usage, len(tags) < last and usages[len(tags) + 1][_OPENS_OBJECT])
        tags.append(usage[0])
        previous = usage
    return tags


def usage_number(core: str) -> int:
    return _NUMBERS[usage_of(core, "")]


def tag_numbers(usages: np.ndarray) -> np.ndarray:
    """`tags_in_context` for many sentences at once, from `usage_number`s to places in `TAGS`.

    A mark must stand first, last, and between sentences.
    """
    now = usages.copy()
    places = np.flatnonzero(_IS_EITHER.take(usages))
    while len(places):
        cases = now[places - 1], usages[places], _OPENS[usages[places + 1]]
        is_new = _SETTLED[cases] < 0
        for before, usage, opens in set(zip(*(part[is_new].tolist() for part in cases), strict=True)):
            _SETTLED[before, usage, opens] = _NUMBERS[settled(_USAGES[before], _USAGES[usage], bool(opens))]
        found = _SETTLED[cases]
        following = places[found != now[places]] + 1  # these were judged by a neighbour that has now changed
        now[places] = found
        places = following[_IS_EITHER[usages[following]]]
    return _TAG_OF.take(now)


class WordListTagger:
    def split(self, text: str) -> list[str]:
        return split_sentences(text)

    def tag(self, words: Sequence[str]) -> list[str]:
        return tags_in_context([usage_of(*split_chunk(word)[1:]) for word in words])
