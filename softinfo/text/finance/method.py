"""The finance method: find the hits, cut clauses, join moves to things, negate, and credit each company."""

import itertools
import operator
import threading
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from softinfo.text.finance.causes import damp_reasons
from softinfo.text.finance.clauses import Clauses, find_clauses
from softinfo.text.finance.credit import credited
from softinfo.text.finance.entangled import entangled
from softinfo.text.finance.entries import finance_entries
from softinfo.text.finance.figures import compare_figures
from softinfo.text.finance.joining import join_moves
from softinfo.text.finance.marks import apply_marks
from softinfo.text.finance.matching import Lexicon, Matcher, Matches
from softinfo.text.finance.passage import Named, Passage
from softinfo.text.finance.sentence import Hit, Sentence, sentences_of
from softinfo.text.finance.vocabulary import WORD, Vocabulary
from softinfo.text.taggers import HEAVY, HEAVY_WEIGHT, Tagger, heaviest
from softinfo.text.types import ALL, Explanation, Kept, SentenceScore, Term
from softinfo.text.word_list_tagger import TAGS

_AT_ONCE = 30_000  # sentences
_IS_HEAVY = np.array([tag in HEAVY for tag in TAGS])
Credit = dict[str, list[tuple[Hit, float]]]


class FinanceMethod:
    def __init__(
        self, lexicon: Mapping[str, float] | None, overlay: Mapping[str, float], tagger: Tagger
    ) -> None:
        entries = finance_entries(lexicon, overlay)
        self._tagger, self._words = tagger, Vocabulary(entries, has_signs=lexicon is None)
        self._lexicon = Lexicon(entries, self._words)
        self._matcher = Matcher(self._lexicon, self._words)
        self._numbering = threading.Lock()  # a Dask worker's threads share the vocabulary

    def score(self, sentences: Sequence[Kept]) -> list[SentenceScore]:
        rows: list[SentenceScore] = []
        for first in range(0, len(sentences), _AT_ONCE):
            passage, matches, clauses, named = self._read(sentences[first : first + _AT_ONCE])
            is_wanted = entangled(passage, matches, clauses, self._lexicon)
            is_wanted[list(named)] = True
            counts = passage.count(WORD)
            words, scores = (
                counts.tolist(),
                (self._sums(passage, matches, clauses) / np.maximum(counts, 1)).tolist(),
            )
            places = range(first, first + len(words))
            plain = list(zip(places, itertools.repeat(ALL), scores, words, itertools.repeat(False)))
            done = 0
            for number, sentence in sentences_of(passage, matches, clauses, self._lexicon, is_wanted):
                rows += plain[done:number]
                done = number + 1
                for asset, hits in _settled(sentence, named.get(number))[0].items():
                    total, negated = 0.0, False
                    for hit, factor in hits:
                        is_light = HEAVY.isdisjoint(sentence.tags[hit.start : hit.end])
                        total += hit.value * factor * (1.0 if is_light else HEAVY_WEIGHT)
                        negated = negated or "negated" in hit.note
                    rows.append(
                        (first + number, asset, total and total / words[number], words[number], negated)
                    )
            rows += plain[done:]
        return rows

    def explain(self, sentences: Sequence[Kept]) -> Iterator[dict[str, Explanation]]:
        for first in range(0, len(sentences), _AT_ONCE):
            passage, matches, clauses, named = self._read(sentences[first : first + _AT_ONCE])
            words = passage.count(WORD).tolist()
            for number, sentence in sentences_of(
                passage, matches, clauses, self._lexicon, np.ones(len(words), bool)
            ):
                credit, negations = _settled(sentence, named.get(number))
                yield {
                    asset: _explanation(sentence, hits, negations, words[number])
                    for asset, hits in credit.items()
                }

    def _read(self, sentences: Sequence[Kept]) -> tuple[Passage, Matches, Clauses, dict[int, list[Named]]]:
        with self._numbering:
            passage = Passage(list(map(operator.itemgetter(0), sentences)), self._words, self._tagger)
        with_mentions = itertools.compress(itertools.count(), map(operator.itemgetter(1), sentences))
        named = {number: passage.hide_names(number, sentences[number][1]) for number in with_mentions}
        matches = self._matcher.find(passage)
        return passage, matches, find_clauses(passage, matches, self._lexicon, self._words.cue_bits), named

    def _sums(self, passage: Passage, matches: Matches, clauses: Clauses) -> np.ndarray:
        """For each sentence, if no hit acts on another."""
        heavy = np.cumsum(_IS_HEAVY.take(passage.tags), dtype=np.int32)
        weights = np.where(heavy[matches.end - 1] > heavy[matches.start - 1], HEAVY_WEIGHT, 1.0)
        parts = self._lexicon.alone[matches.concept] * clauses.weight[clauses.of_match] * weights
        return np.bincount(passage.sentence[matches.start], parts, len(passage.starts))


def _settled(sentence: Sentence, named: list[Named] | None) -> tuple[Credit, list[str]]:
    """Applies the rules. Returns each asset's hits, and the negations that acted."""
    negations: list[str] = []
    for number, clause in enumerate(sentence.clauses):
        if clause.has_moves:
            join_moves(sentence, number)
        if clause.marks:
            for mark in clause.marks[:20]:
                if mark.role == "earlier":
                    compare_figures(sentence, number, mark)
            negations += apply_marks(sentence, clause)
    if len(sentence.clauses) > 1:
        damp_reasons(sentence)
    if named:
        return credited(sentence, named), negations
    return {
        ALL: [(hit, clause.weight) for clause in sentence.clauses for hit in clause.hits if hit.value]
    }, negations


def _explanation(
    sentence: Sentence, hits: list[tuple[Hit, float]], negations: list[str], words: int
) -> Explanation:
    terms = [
        Term(
            " ".join(sentence.chunks[hit.start : hit.end]),
            hit.concept,
            hit.value * factor + 0.0,
            *heaviest(sentence.tags[hit.start : hit.end]),
            (hit.note + (f"; x {factor:.2g} for its clause and party" if factor != 1 else "")).removeprefix(
                "; "
            ),
            hit.joined,
        )
        for hit, factor in hits
    ]
    acted = [word for word in dict.fromkeys(negations) if any(f"by '{word}'" in term.note for term in terms)]
    return Explanation.of(terms, acted, 1, words)
