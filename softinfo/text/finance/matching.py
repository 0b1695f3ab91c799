"""Finds the lexicon's concepts in a passage: left to right, longest first, and only in the sense meant."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from softinfo.text.finance.entries import MOVES, Condition, Entry
from softinfo.text.finance.passage import Passage
from softinfo.text.finance.vocabulary import COMMA, ENDS_PHRASE, LOWER, STOP, TITLE, Vocabulary
from softinfo.text.word_list_tagger import TAGS

_RUNNING_TEXT = 0.6  # the least share of words in lower case
_CUE_REACH = 4  # words
_CLASSES = {"verb": ("VERB",), "noun": ("NOUN", "PROPN"), "modifier": ("ADJ", "ADV")}


class Matches(NamedTuple):
    """In the order of the passage."""

    start: np.ndarray
    end: np.ndarray
    concept: np.ndarray

    def where(self, is_kept: np.ndarray) -> "Matches":
        return Matches(self.start[is_kept], self.end[is_kept], self.concept[is_kept])


class Lexicon:
    """The entries as arrays, by the vocabulary's numbers."""

    def __init__(self, entries: Mapping[str, Entry], words: Vocabulary) -> None:
        self.names = words.concepts
        self.entries = [Entry("", 0.0, 0.0), *entries.values()]
        self.value = np.array([entry.value for entry in self.entries])
        self.alone = np.array([entry.alone for entry in self.entries])
        self._roles = np.array([entry.role for entry in self.entries])
        self._kinds = np.array([entry.kind for entry in self.entries])
        self._by_kinds: dict[tuple[str, ...], np.ndarray] = {}
        self._by_roles: dict[tuple[str, ...], np.ndarray] = {}

    def plays(self, *roles: str) -> np.ndarray:
        """Whether each concept has one of the roles."""
        if roles not in self._by_roles:
            self._by_roles[roles] = np.isin(self._roles, roles)
        return self._by_roles[roles]

    def is_kind(self, *kinds: str) -> np.ndarray:
        if kinds not in self._by_kinds:
            self._by_kinds[kinds] = np.isin(self._kinds, kinds)
        return self._by_kinds[kinds]


class Matcher:
    def __init__(self, lexicon: Lexicon, words: Vocabulary) -> None:
        self._lexicon, self._cue_bits = lexicon, words.cue_bits
        # The phrases form a tree. A first word's node has the number of its form.
        self._width = len(words.forms) + 1
        edges: dict[int, int] = {}
        ends: dict[int, int] = {}
        self._conditions: dict[Condition, np.ndarray] = {}
        for concept, (name, entry) in enumerate(zip(lexicon.names, lexicon.entries, strict=True)):
            if "_" in name:
                node, *rest = (words.forms[word] for word in name.split("_"))
                for form in rest:
                    node = edges.setdefault(node * self._width + form, self._width + len(edges))
                ends[node] = concept
            for condition in entry.conditions:
                self._conditions.setdefault(condition, np.zeros(len(lexicon.names), bool))[concept] = True
        self._edges = np.array([*sorted(edges), np.iinfo(np.int64).max])
        self._children = np.array([*(edges[edge] for edge in sorted(edges)), 0])
        self._ends = np.zeros(self._width + len(edges), np.int32)
        self._ends[list(ends)] = list(ends.values())
        self._goes_on = np.isin(np.arange(len(self._ends)), self._edges[:-1] // self._width)
        self._follows = np.isin(np.arange(self._width), self._edges[:-1] % self._width)

    def find(self, passage: Passage) -> Matches:
        concept, end = passage.concept.copy(), np.arange(1, passage.size + 1)
        phrases = self._phrases(passage)
        for offset in range(1, int((phrases.end - phrases.start).max(initial=0))):
            inside = phrases.start + offset
            concept[inside[inside < phrases.end]] = 0
        concept[phrases.start], end[phrases.start] = phrases.concept, phrases.end
        start = np.flatnonzero(concept)
        matches = Matches(start, end[start], concept[start])
        is_meant = ~self._in_names(passage, matches)
        for condition, applies in self._conditions.items():
            if len(asked := np.flatnonzero(applies[matches.concept])):
                is_meant[asked] &= self._holds(condition, passage, matches.where(asked))
        # In "too optimistic", the second word is no praise.
        is_excess = self._lexicon.plays("excess")[matches.concept] & is_meant
        is_meant[1:] &= ~(is_excess[:-1] & (matches.start[1:] == matches.end[:-1]))
        return matches.where(is_meant)

    def _phrases(self, passage: Passage) -> Matches:
        forms, is_open = passage.forms, ~passage.has(ENDS_PHRASE)
        start = np.flatnonzero(is_open[:-1] & (forms[0, :-1] > 0) & (forms[0, 1:] > 0))
        firsts = forms[:, start].T
        branch, form = np.nonzero(self._goes_on[firsts])
        start, node = start[branch], firsts[branch, form].astype(np.int64)
        concept, length = np.zeros((2, len(is_open)), np.int32)
        depth = 1
        while len(start):
            following = forms[:, start + depth].T
            branch, form = np.nonzero(self._follows[following])
            sought = node[branch] * self._width + following[branch, form]
            edge = self._edges.searchsorted(sought)
            is_there = self._edges[edge] == sought
            start, node = start[branch[is_there]], self._children[edge[is_there]]
            whole = np.flatnonzero(self._ends[node])
            first, places = np.unique(start[whole], return_index=True)  # as written, before by lemma
            concept[first], length[first] = self._ends[node[whole[places]]], depth + 1
            is_alive = self._goes_on[node] & is_open[start + depth]
            start, node, depth = start[is_alive], node[is_alive], depth + 1
        start = np.flatnonzero(concept)
        found = Matches(start, start + length[start], concept[start])
        is_clear, free = [], 0
        for first_word, after_last in zip(found.start.tolist(), found.end.tolist(), strict=True):
            is_clear.append(first_word >= free)
            free = after_last if first_word >= free else free
        return found.where(np.array(is_clear, bool))

    def _in_names(self, passage: Passage, matches: Matches) -> np.ndarray:
        """In running text, a capital beside another marks a name, as in "the Great Lakes Recovery Fund"."""
        is_title = passage.has(TITLE)
        start, end, concept = matches
        sentence = passage.sentence[start]
        is_running = passage.count(LOWER) >= _RUNNING_TEXT * (passage.ends - passage.starts)
        is_joined = is_title & ~passage.has(COMMA | STOP)
        is_after = is_joined[start - 1] & (start - 1 > passage.starts[sentence])
        is_before = is_joined[end - 1] & is_title[end]
        # A sentence's first word always has a capital, so it needs two more.
        is_before &= (start > passage.starts[sentence]) | (
            is_joined[end] & is_title.take(end + 1, mode="clip")
        )
        could_be = self._lexicon.plays("tone", *MOVES)[concept]
        return could_be & is_running[sentence] & is_title[start] & (is_after | is_before)

    def _holds(self, condition: Condition, passage: Passage, matches: Matches) -> np.ndarray:
        (test, name), (start, end, _) = condition, matches
        if condition == ("as", "adverb"):  # "sales were up" and "it shot up 5%", but not "they dreamt up"
            is_particle = _is_class(passage, start - 1, "verb") & (passage.concept[start - 1] == 0)
            is_particle &= ~passage.has(COMMA | STOP)[start - 1]
            is_linked = self._has_cue(passage, start, -1, "linking", 1)
            return ~is_particle | is_linked | self._has_cue(passage, end - 1, 1, "figure", 3)
        if test == "as":
            return _is_class(passage, start, name)
        if test == "on":
            return _is_class(passage, end, name) & ~passage.has(ENDS_PHRASE)[end - 1]
        ahead = self._has_cue(passage, end - 1, 1, name, _CUE_REACH)
        behind = self._has_cue(passage, start, -1, name, _CUE_REACH)
        return {"before": ahead, "after": behind, "near": ahead | behind, "unless": ~(ahead | behind)}[test]

    def _has_cue(self, passage: Passage, places: np.ndarray, step: int, name: str, reach: int) -> np.ndarray:
        around = np.clip(places[:, None] + step * np.arange(1, reach + 1), 0, passage.size - 1)
        is_inside = passage.sentence[around] == passage.sentence[places, None]
        return np.any(is_inside & (passage.cues[around] & self._cue_bits[name] > 0), axis=1)


def _is_class(passage: Passage, places: np.ndarray, name: str) -> np.ndarray:
    return np.array([tag in _CLASSES[name] for tag in TAGS])[passage.tags[places]]
