"""Step 3 as the paper has it: the weighted sum of polarities over the words, flipped by a negation."""

import copy
from collections.abc import Mapping, Sequence

from softinfo.text.concepts import NOTHING, ConceptFinder, Token
from softinfo.text.taggers import HEAVY, HEAVY_WEIGHT, Tagger, heaviest
from softinfo.text.types import ALL, Explanation, Mention, SentenceScore, Term
from softinfo.text.words import PerWord, chunks_of, key_of, split_chunk

NEGATIONS = frozenset("not no never cannot neither nor none nobody nothing nowhere without".split())
_WITHOUT_APOSTROPHE = frozenset(
    "isnt arent wasnt werent dont doesnt didnt hasnt havent hadnt cant couldnt shouldnt wouldnt aint".split()
)

# Two tokens that match nothing, told from each other by identity.
_NEGATION, _NOT_A_WORD = copy.copy(NOTHING), copy.copy(NOTHING)


def is_negation(key: str) -> bool:
    return key in NEGATIONS or key.endswith("n't") or key in _WITHOUT_APOSTROPHE


def negates(chunks: Sequence[str], place: int) -> bool:
    """False for the negations of "not only" and "No. 1"."""
    word = chunks[place].lstrip("\"'“‘([")
    following = split_chunk(chunks[place + 1])[1].lower() if place + 1 < len(chunks) else ""
    if word.lower() == "not":
        return following != "only"
    return not (
        following[:1].isdigit() and (word.lower() == "no." or (word.lower() == "no" and following == "1"))
    )


class PaperMethod:
    def __init__(self, polarities: Mapping[str, float], tagger: Tagger) -> None:
        self._polarities, self._tagger = polarities, tagger
        self._finder = ConceptFinder(polarities)
        self._tokens = PerWord(self._token)

    def score(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, SentenceScore]:
        chunks, tokens, words, negations = self._read(sentence)
        total, polarities = 0.0, self._polarities
        if matches := self._finder.find(tokens):
            tags = self._tagger.tag(chunks)
            for start, end, concept in matches:
                is_heavy = tags[start] in HEAVY or (end - start > 1 and not HEAVY.isdisjoint(tags[start:end]))
                total += polarities[concept] * HEAVY_WEIGHT if is_heavy else polarities[concept]
        score = (-total if negations else total) / words if total else 0.0
        return dict.fromkeys(_assets(mentions), SentenceScore(score, words, bool(negations)))

    def explain(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, Explanation]:
        chunks, tokens, words, negations = self._read(sentence)
        tags = self._tagger.tag(chunks)
        terms = [
            Term(" ".join(chunks[start:end]), concept, self._polarities[concept], *heaviest(tags[start:end]))
            for start, end, concept in self._finder.find(tokens)
        ]
        found = Explanation.of(terms, negations, -1 if negations else 1, words)
        return dict.fromkeys(_assets(mentions), found)

    def _read(self, sentence: str) -> tuple[list[str], list[Token], int, list[str]]:
        chunks = chunks_of(sentence)
        tokens = list(map(self._tokens.__getitem__, chunks))
        words, negations = len(tokens), []
        if _NEGATION in tokens or _NOT_A_WORD in tokens:
            for place, token in enumerate(tokens):
                if token is _NOT_A_WORD:
                    words -= 1
                elif token is _NEGATION and negates(chunks, place):
                    negations.append(split_chunk(chunks[place])[1])
        return chunks, tokens, words, negations

    def _token(self, chunk: str) -> Token:
        _, core, after = split_chunk(chunk)
        if not core:
            return _NOT_A_WORD
        # A negation is in no phrase, or "not good" would be flipped twice.
        return _NEGATION if is_negation(key_of(core)) else self._finder.token(core, after)


def _assets(mentions: Sequence[Mention]) -> Sequence[str]:
    return [mention.asset for mention in mentions] or (ALL,)
