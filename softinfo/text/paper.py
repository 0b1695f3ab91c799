"""Step 3 as the paper has it: the weighted sum of polarities over the words, flipped by a negation."""

from collections.abc import Mapping, Sequence

from softinfo.text.concepts import ConceptFinder, Token
from softinfo.text.negation import is_negation, negates
from softinfo.text.reader import WordReader
from softinfo.text.taggers import HEAVY, HEAVY_WEIGHT, Tagger, heaviest
from softinfo.text.types import ALL, Explanation, Mention, SentenceScore, Term
from softinfo.text.words import chunks_of, key_of

_NEGATION = "a negation"  # no concept has a space


class PaperMethod:
    def __init__(self, polarities: Mapping[str, float], tagger: Tagger) -> None:
        self._polarities = polarities
        self._finder = ConceptFinder(polarities)
        self._reader = WordReader(self._token, tagger)

    def score(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, SentenceScore]:
        tokens, words = self._reader.read(sentence)
        total, negated, polarities, chunks = 0.0, False, self._polarities, None
        if matches := self._finder.find(tokens):
            tags = self._reader.tags(sentence, tokens)
            for start, end, concept in matches:
                if concept is _NEGATION:
                    negated = negated or negates(chunks := chunks or chunks_of(sentence), start)
                elif tags[start] in HEAVY or (end - start > 1 and not HEAVY.isdisjoint(tags[start:end])):
                    total += polarities[concept] * HEAVY_WEIGHT
                else:
                    total += polarities[concept]
        found = ((-total if negated else total) / words if total else 0.0, words, negated)
        return {mention.asset: found for mention in mentions} if mentions else {ALL: found}

    def explain(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, Explanation]:
        tokens, words = self._reader.read(sentence)
        chunks, tags, matches = (
            chunks_of(sentence),
            self._reader.tags(sentence, tokens),
            self._finder.find(tokens),
        )
        terms = [
            Term(" ".join(chunks[start:end]), concept, self._polarities[concept], *heaviest(tags[start:end]))
            for start, end, concept in matches
            if concept is not _NEGATION
        ]
        negations = [
            tokens[at].key for at, _, concept in matches if concept is _NEGATION and negates(chunks, at)
        ]
        found = Explanation.of(terms, negations, -1 if negations else 1, words)
        return dict.fromkeys([mention.asset for mention in mentions] or [ALL], found)

    def _token(self, before: str, word: str, after: str) -> Token:
        if is_negation(key := key_of(word)):
            return Token(_NEGATION, (), (), True, key)  # in no phrase, or "not good" would be flipped twice
        return self._finder.token(word)
