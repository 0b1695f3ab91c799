"""What the steps of scoring hand to each other."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

ALL = "all"  # the asset that every sentence belongs to when none are given


class Mention(NamedTuple):
    """A place in a sentence that is about an asset."""

    asset: str
    start: int  # offsets of characters in the sentence
    end: int
    is_name: bool  # a name, ticker or product; false for a sector word such as "stocks"


Kept = tuple[str, Sequence[Mention]]  # a sentence, and its mentions
# A sentence's place, an asset, the score, the count of words, and whether it is negated.
SentenceScore = tuple[int, str, float, int, bool]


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
    """Step 3. Both calls answer, in order, for each asset mentioned, or for `ALL` where there is none."""

    def score(self, sentences: Sequence[Kept]) -> list[SentenceScore]: ...

    def explain(self, sentences: Sequence[Kept]) -> Iterator[dict[str, Explanation]]: ...


def assets_of(mentions: Sequence[Mention]) -> Iterable[str]:
    return dict.fromkeys(mention.asset for mention in mentions) if mentions else (ALL,)
