"""One sentence as the rules see it: its clauses, each with its hits in the lexicon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from softinfo.text.finance.clauses import OPENED_BY, Clauses
from softinfo.text.finance.entries import MOVES, OPENERS, SCORING, Entry
from softinfo.text.finance.matching import Lexicon, Matches
from softinfo.text.finance.passage import Passage
from softinfo.text.word_list_tagger import TAGS
from softinfo.text.words import chunks_of

_DEPENDENT = MOVES | {"aimed", "call", "strike", "short"}
_TAGS = np.array(TAGS, object)


class Hit:
    """A concept in a sentence. `value` starts as its polarity alone, and the rules change it."""

    __slots__ = ("alone", "concept", "end", "joined", "kind", "note", "role", "size", "start", "value")

    def __init__(self, start: int, end: int, concept: str, entry: Entry) -> None:
        self.start, self.end, self.concept = start, end, concept
        self.role, self.size, self.value, self.kind, _ = entry
        self.alone = self.value
        self.joined = ""  # the thing that this move is of
        self.note = ""


class Clause:
    __slots__ = ("end", "has_moves", "hits", "marks", "opener", "start", "weight")

    def __init__(self, start: int, end: int, opener: str, weight: float) -> None:
        self.start, self.end, self.opener, self.weight = start, end, opener, weight
        self.has_moves = False  # or anything else whose value depends on its neighbours
        self.hits: list[Hit] = []
        self.marks: list[Hit] = []  # negations, hedges and the like


@dataclass(slots=True)
class Sentence:
    chunks: Sequence[str]
    keys: Sequence[str]  # each word in lower case
    tags: Sequence[str]
    clauses: list[Clause]


def sentences_of(
    passage: Passage, matches: Matches, clauses: Clauses, lexicon: Lexicon, is_wanted: np.ndarray
) -> Iterator[tuple[int, Sentence]]:
    """The wanted sentences, with their numbers."""
    sentence = passage.sentence[clauses.start - 1]
    is_kept, offset = is_wanted[sentence], passage.starts[sentence]
    end = np.minimum(np.append(clauses.start[1:], passage.size), passage.ends[sentence])
    columns = (
        clauses.start - offset,
        end - offset,
        np.array(OPENED_BY, object)[clauses.opener],
        clauses.weight,
    )
    built = list(map(Clause, *(column[is_kept].tolist() for column in columns)))

    is_hit = is_kept[clauses.of_match] & ~lexicon.plays(*OPENERS)[matches.concept]
    owner, offset = (np.cumsum(is_kept) - 1)[clauses.of_match], offset[clauses.of_match]
    columns = (owner, matches.start - offset, matches.end - offset, matches.concept)
    for place, start, stop, concept in zip(*(column[is_hit].tolist() for column in columns), strict=True):
        hit, clause = Hit(start, stop, lexicon.names[concept], lexicon.entries[concept]), built[place]
        (clause.hits if hit.role in SCORING else clause.marks).append(hit)
        if hit.role in _DEPENDENT or hit.kind == "causal":
            clause.has_moves = True

    numbers, first = np.flatnonzero(is_wanted), 0
    lasts = np.cumsum(np.bincount(sentence, minlength=len(is_wanted))[numbers])
    is_inside = np.append(is_wanted, False)[passage.sentence]  # each sentence, after its gap
    keys, tags, start = passage.keys(is_inside), _TAGS[passage.tags[is_inside]].tolist(), 1
    for number, last in zip(numbers.tolist(), lasts.tolist(), strict=True):
        chunks = chunks_of(passage.sentences[number])
        stop = start + len(chunks)
        yield number, Sentence(chunks, keys[start:stop], tags[start:stop], built[first:last])
        first, start = last, stop + 1
