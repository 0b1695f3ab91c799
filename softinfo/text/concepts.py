"""Finds a lexicon's concepts in a sentence: left to right, longest first, as written and then by lemma."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from softinfo.text.dictionary import lemmas
from softinfo.text.word_list_tagger import Usage
from softinfo.text.words import key_of, plain

_NONE: frozenset[str] = frozenset()


@dataclass(slots=True, eq=False)
class Token:
    """All that is known of one word. It is worked out once for each distinct spelling."""

    concept: str  # what the word matches alone, or ""
    followers: Collection[str]  # second words of the phrases that it can start
    forms: tuple[str, ...]  # as written, then its lemmas; none where no phrase may run into it
    ends_phrase: bool
    key: str = ""
    usage: Usage = ("X", "", "", False)


Match = tuple[int, int, str]  # first token, the token after the last, concept


def concept_name(text: str) -> str:
    """Lexicons join a phrase's words with _ or with spaces."""
    return "_".join(plain(text).lower().replace("_", " ").split())


class ConceptFinder:
    def __init__(self, concepts: Collection[str]) -> None:
        self._concepts = concepts
        self._followers: dict[str, set[str]] = {}
        self._unfinished: set[str] = set()  # two or more words that a longer phrase starts with
        for concept in concepts:
            if "_" in concept:
                words = concept.split("_")
                self._followers.setdefault(words[0], set()).add(key_of(words[1]))
                for length in range(2, len(words)):
                    self._unfinished.add("_".join(words[:length]))

    def token(self, word: str) -> Token:
        """For a word in lower case."""
        key = key_of(word)
        forms = (key, *lemmas(key)) if key == word else (word, key, *lemmas(key))
        alone = [*forms, *(form.replace("-", "_") for form in forms)] if "-" in key else forms
        concept = next((form for form in alone if form in self._concepts), "")
        sets = [self._followers[form] for form in forms if form in self._followers]
        followers = sets[0] if len(sets) == 1 else set().union(*sets) if sets else _NONE
        return Token(concept, followers, forms, False, key)

    def find(self, tokens: Sequence[Token]) -> list[Match]:
        matches, free, last = [], 0, len(tokens) - 1
        for place, token in enumerate(tokens):
            concept, followers = token.concept, token.followers
            if not (concept or followers) or place < free:
                continue
            if followers and place < last:
                for form in tokens[place + 1].forms:
                    if form in followers:
                        if phrase := self._longest_phrase(tokens, place):
                            matches.append(phrase)
                            free, concept = phrase[1], ""
                        break
            if concept:
                matches.append((place, place + 1, concept))
        return matches

    def _longest_phrase(self, tokens: Sequence[Token], start: int) -> Match | None:
        found, stems = None, tokens[start].forms
        for place in range(start + 1, len(tokens)):
            phrases = [f"{stem}_{form}" for stem in stems for form in tokens[place].forms]
            if concept := next((phrase for phrase in phrases if phrase in self._concepts), None):
                found = (start, place + 1, concept)
            stems = tuple(phrase for phrase in phrases if phrase in self._unfinished)
            if not stems or tokens[place].ends_phrase:
                break
        return found
