"""Step 3 as the paper has it: the weighted sum of polarities over the words, flipped by a negation."""

from collections.abc import Iterator, Mapping, Sequence

from softinfo.text.concepts import ConceptFinder, Token
from softinfo.text.negation import is_negation, negates
from softinfo.text.reader import WordReader
from softinfo.text.taggers import HEAVY, HEAVY_WEIGHT, Tagger, heaviest
from softinfo.text.types import Explanation, Kept, SentenceScore, Term, assets_of
from softinfo.text.words import chunks_of, key_of

_NEGATION = "a negation"  # no concept has a space


class PaperMethod:
    def __init__(self, polarities: Mapping[str, float], tagger: Tagger) -> None:
        self._polarities = polarities
        self._finder = ConceptFinder(polarities)
        self._reader = WordReader(self._token, tagger)

    def score(self, sentences: Sequence[Kept]) -> list[SentenceScore]:
        return [
            (place, asset, *found)
            for place, (sentence, mentions) in enumerate(sentences)
            for found in (self._score(sentence),)
            for asset in assets_of(mentions)
        ]

    def explain(self, sentences: Sequence[Kept]) -> Iterator[dict[str, Explanation]]:
        return (dict.fromkeys(assets_of(mentions), self._explain(text)) for text, mentions in sentences)

    def _score(self, sentence: str) -> tuple[float, int, bool]:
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
        return (-total if negated else total) / words if total else 0.0, words, negated

    def _explain(self, sentence: str) -> Explanation:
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
        return Explanation.of(terms, negations, -1 if negations else 1, words)

    def _token(self, before: str, word: str, after: str) -> Token:
        if is_negation(key := key_of(word)):
            return Token(_NEGATION, (), (), True, key)  # in no phrase, or "not good" would be flipped twice
        return self._finder.token(word)
