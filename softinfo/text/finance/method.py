"""The finance method: find the hits, cut clauses, join moves to things, negate, and credit each company."""

import bisect
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from softinfo.text.concepts import ConceptFinder, Match, Token
from softinfo.text.finance.clauses import Hit, Sentence, apply_marks, find_clauses
from softinfo.text.finance.credit import Named, credited
from softinfo.text.finance.entries import MOVES, Entry, finance_entries
from softinfo.text.finance.figures import compare_figures
from softinfo.text.finance.joining import join_moves
from softinfo.text.negation import is_negation
from softinfo.text.reader import WordReader
from softinfo.text.taggers import HEAVY, HEAVY_WEIGHT, Tagger, heaviest
from softinfo.text.types import ALL, Explanation, Mention, SentenceScore, Term
from softinfo.text.words import chunk_starts, chunks_of, key_of

_SIGNED = re.compile(r"\(?([+−-])\d[\d.,]*(?:%|pc|pct|bps?)\W*")
_SIGNS = {
    "+x%": Entry("go", 0.7, 0.7),
    "-x%": Entry("go", -0.7, -0.7),
    "(negation)": Entry("negation", 1.0, 0.0),
}
_RUNNING_TEXT = 0.6  # the least share of words in lower case
_SPANS = frozenset("day week month year decade time record".split())
_UNREAD = Sentence((), (), (), [])
Credit = dict[str, list[tuple[Hit, float]]]


class FinanceMethod:
    def __init__(
        self, lexicon: Mapping[str, float] | None, overlay: Mapping[str, float], tagger: Tagger
    ) -> None:
        self._entries = finance_entries(lexicon, overlay) | _SIGNS
        self._has_signs = lexicon is None
        self._finder = ConceptFinder(self._entries)
        self._reader = WordReader(self._token, tagger)
        # A sentence needs a further look only with a telling word, or with a thing and an earlier figure.
        self._telling = {
            name for name, entry in self._entries.items() if entry.alone or entry.role == "short"
        }
        self._things = {name for name, entry in self._entries.items() if entry.role == "thing"}
        self._earlier = {name for name, entry in self._entries.items() if entry.role == "earlier"}

    def score(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, SentenceScore]:
        read, words, credit, _ = self._read(sentence, mentions)
        scores = {}
        for asset, hits in credit.items():
            total, negated = 0.0, False
            for hit, factor in hits:
                is_light = HEAVY.isdisjoint(read.tags[hit.start : hit.end])
                total += hit.value * factor * (1.0 if is_light else HEAVY_WEIGHT)
                negated = negated or "negated" in hit.note
            scores[asset] = total / words if total else 0.0, words, negated
        return scores

    def explain(self, sentence: str, mentions: Sequence[Mention]) -> dict[str, Explanation]:
        read, words, credit, negations = self._read(sentence, mentions)
        explanations = {}
        for asset, hits in credit.items():
            terms = [
                Term(
                    " ".join(read.chunks[hit.start : hit.end]),
                    hit.concept,
                    hit.value * factor,
                    *heaviest(read.tags[hit.start : hit.end]),
                    (
                        hit.note + (f"; x {factor:.2g} for its clause and party" if factor != 1 else "")
                    ).removeprefix("; "),
                    hit.joined,
                )
                for hit, factor in hits
            ]
            acted = [
                word
                for word in dict.fromkeys(negations)
                if any(f"by '{word}'" in term.note for term in terms)
            ]
            explanations[asset] = Explanation.of(terms, acted, 1, words)
        return explanations

    def _read(self, text: str, mentions: Sequence[Mention]) -> tuple[Sentence, int, Credit, list[str]]:
        tokens, words = self._reader.read(text)
        named = _hide_names(text, mentions, tokens) if mentions else []
        matches = self._finder.find(tokens)
        concepts = {match[2] for match in matches}
        if self._telling.isdisjoint(concepts) and (
            self._things.isdisjoint(concepts) or self._earlier.isdisjoint(concepts)
        ):
            return _UNREAD, words, {name.asset: [] for name in named} if named else {ALL: []}, []

        chunks = chunks_of(text)
        clauses = find_clauses(tokens, self._outside_names(chunks, matches), self._entries)
        sentence = Sentence(chunks, [token.key for token in tokens], self._reader.tags(text, tokens), clauses)
        negations: list[str] = []
        for number, clause in enumerate(clauses):
            if clause.has_moves:
                join_moves(sentence, number)
            for mark in clause.marks:
                if mark.role == "earlier":
                    compare_figures(sentence, number, mark)
            if clause.hits and (clause.marks or "?" in text):
                negations += apply_marks(sentence, clause)
        if named:
            return sentence, words, credited(sentence, named), negations
        hits = [(hit, clause.weight) for clause in clauses for hit in clause.hits if hit.value]
        return sentence, words, {ALL: hits}, negations

    def _outside_names(self, chunks: list[str], matches: list[Match]) -> list[Match]:
        """In running text, a capital beside another marks a name, as in "the Great Lakes Recovery Fund"."""
        for start, _, _ in matches:
            if start and chunks[start].istitle():
                break
        else:
            return matches
        if sum(map(str.islower, chunks)) < _RUNNING_TEXT * len(chunks):
            return matches

        def is_in_name(start: int, end: int, concept: str) -> bool:
            neighbours = (*chunks[max(start - 1, 1) : start], *chunks[end : end + 1])
            is_beside = any(word.istitle() and word.isalpha() for word in neighbours)
            return is_beside and self._entries[concept].role in ("tone", *MOVES)

        return [
            match for match in matches if not (match[0] and chunks[match[0]].istitle() and is_in_name(*match))
        ]

    def _token(self, before: str, core: str, after: str) -> Token:
        key = key_of(core)
        if self._has_signs and (signed := _SIGNED.fullmatch(before + core + after)) and core.strip("0."):
            return Token("+x%" if signed[1] == "+" else "-x%", frozenset(), (key,), False, key)
        token = self._finder.token(core)
        if is_negation(key):
            return replace(token, concept="(negation)")
        if before.endswith(("$", "@")) or "://" in key:
            return replace(token, concept="", followers=frozenset())
        if "-" in key and not token.concept:
            return replace(token, concept=self._part_that_tells(key.split("-")))
        return token

    def _part_that_tells(self, parts: list[str]) -> str:
        """ "Better-than-expected" is "better", and "three-year-low" is "low". "Start-up" is nothing."""
        is_comparison = "than" in parts[1:]
        part = parts[parts.index("than", 1) - 1] if is_comparison else parts[-1]
        concept = self._finder.token(part).concept if part and parts[0] not in ("anti", "non", "no") else ""
        role = self._entries[concept].role if concept else ""
        is_extreme = concept in ("high", "low") and parts[-2].removesuffix("s") in _SPANS
        return (
            concept
            if role in ("tone", "thing", "strike") or (role in MOVES and (is_comparison or is_extreme))
            else ""
        )


def _hide_names(text: str, mentions: Sequence[Mention], tokens: list[Token]) -> list[Named]:
    """A company's own name adds nothing, even when it is "Best Buy"."""
    starts, named = chunk_starts(text), []
    for mention in mentions:
        start, end = bisect.bisect_right(starts, mention.start) - 1, bisect.bisect_left(starts, mention.end)
        named.append(Named(start, end, mention.asset))
        if mention.is_name:
            tokens[start:end] = [
                Token("", (), (), token.ends_phrase, token.key, token.usage, token.stop)
                for token in tokens[start:end]
            ]
    return named
