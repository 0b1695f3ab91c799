"""What the steps of scoring hand to each other."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

ALL = "all"  # the asset that every sentence belongs to when none are given


class Mention(NamedTuple):
    """A place in a sentence that is about an asset."""

    asset: str
    start: int  # offsets of characters in the sentence
    end: int
    is_name: bool  # a name, ticker or product; false for a sector word such as "stocks"


SentenceScore = tuple[float, int, bool]  # the score, the count of words, and whether it is negated


class Term(NamedTuple):
    """One part of a sentence's sum: it adds polarity x weight."""

    text: str  # as written
    concept: str  # the lexicon's entry
    polarity: float
    tag: str
    weight: float
    note: str = ""  # the rule that set the polarity, where there is one
    joined: str = ""  # what moved, where the concept is a move


class Explanation(NamedTuple):
    """The arithmetic of one sentence for one asset: score = sign x sum(polarity x weight) / words."""

    terms: tuple[Term, ...]
    negations: tuple[str, ...]
    sign: int
    words: int
    score: float

    @classmethod
    def of(cls, terms: Sequence[Term], negations: Sequence[str], sign: int, words: int) -> "Explanation":
        total = sum(term.polarity * term.weight for term in terms)
        return cls(tuple(terms), tuple(negations), sign, words, sign * total / words if total else 0.0)


class Method(Protocol):
    """Step 3. Both calls answer for each asset in `mentions`, or for `ALL` when there are none."""

    def score(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, SentenceScore]: ...

    def explain(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, Explanation]: ...
