"""Cuts a sentence into clauses, each with its hits in the lexicon and its weight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from softinfo.text.concepts import Match, Token
from softinfo.text.finance.entries import SCORING, Entry
from softinfo.text.negation import negates

_OPENERS = frozenset(("cause", "contrast", "turn", "and"))
_DEPENDENT = SCORING - {"tone", "thing"} | {"short"}
_LATER = 0.8  # news leads with its point, so each further clause counts for less
_NEGATION_REACH = 7  # words
_NEGATED_GOOD, _NEGATED_BAD = -0.8, -0.4  # "not bad" is fainter praise than "good"
_DOUBLED = frozenset(("done", "finished", "stop", "stopped"))  # "is not done rising" still rises
_QUESTION = 0.5


class Hit:
    """A concept in a sentence. `value` starts as its polarity alone, and joining changes it."""

    __slots__ = ("concept", "end", "joined", "note", "role", "size", "start", "value")

    def __init__(self, start: int, end: int, concept: str, entry: Entry) -> None:
        self.start, self.end, self.concept = start, end, concept
        self.role, self.size, self.value = entry
        self.joined = ""  # the thing that this move is of
        self.note = ""


class Clause:
    __slots__ = ("end", "has_moves", "hits", "marks", "opener", "start", "weight")

    def __init__(self, start: int, opener: str, weight: float) -> None:
        self.start, self.end, self.opener, self.weight = start, start, opener, weight
        self.has_moves = False  # or anything else whose value depends on its neighbours
        self.hits: list[Hit] = []
        self.marks: list[Hit] = []  # negations, hedges and the like


@dataclass(slots=True)
class Sentence:
    chunks: Sequence[str]
    keys: Sequence[str]  # each word in lower case
    tags: Sequence[str]
    clauses: list[Clause]


def find_clauses(
    tokens: Sequence[Token], matches: Sequence[Match], entries: Mapping[str, Entry]
) -> list[Clause]:
    stops = [place for place, token in enumerate(tokens[:-1], 1) if token.stop]
    stops.append(len(tokens) + 1)
    clause = Clause(0, "stop", 1.0)
    clauses, main, next_stop = [clause], 1.0, 0
    for start, end, concept in (*matches, (len(tokens), 0, "")):
        while stops[next_stop] <= start:
            place = stops[next_stop]
            next_stop += 1
            main *= _LATER if clause.hits and clause.weight >= main else 1.0
            clause.end = place
            clause = Clause(place, tokens[place - 1].stop, main)
            clauses.append(clause)
        if not concept:
            break
        entry = entries[concept]
        role = entry.role
        clause.has_moves |= role in _DEPENDENT
        if role in SCORING:
            clause.hits.append(Hit(start, end, concept, entry))
        elif role not in _OPENERS:
            clause.marks.append(Hit(start, end, concept, entry))
        else:
            if role == "turn":
                main = 1.0
                for earlier in clauses[-8:]:
                    earlier.weight *= entry.value
            weight = clause.weight if role == "and" else main if role == "turn" else main * entry.value
            if clause.start == start:
                clause.opener, clause.weight = clause.opener if role == "and" else role, weight
            else:
                clause.end = start
                clause = Clause(start, role, weight)
                clauses.append(clause)
    clause.end = len(tokens)
    return clauses


def apply_marks(sentence: Sentence, clause: Clause) -> list[str]:
    """Let negations and hedges act on the rest of their clause. Returns the negations that did."""
    acted = []
    for mark in clause.marks[:20]:
        if mark.role == "hedge":
            for hit in clause.hits:
                if hit.start > mark.start and hit.value:
                    hit.value *= mark.size
                    hit.note += f"; hedged by '{mark.concept}'"
        elif mark.role == "negation" and negates(sentence.chunks, mark.start):
            word = " ".join(sentence.keys[mark.start : mark.end])
            if not _DOUBLED.isdisjoint(sentence.keys[mark.end : mark.end + 1]):
                continue
            for hit in clause.hits:
                if 0 <= hit.start - mark.end < _NEGATION_REACH and hit.value:
                    hit.value *= _NEGATED_GOOD if hit.value > 0 else _NEGATED_BAD
                    hit.note += f"; negated by '{word}'"
                    acted.append(word)
    if clause.end > clause.start and sentence.chunks[clause.end - 1].endswith("?"):
        clause.weight *= _QUESTION
    return acted
