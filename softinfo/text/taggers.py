"""Taggers: the protocol, spaCy and NLTK behind it, and how one is found by name."""

import bisect
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from connectors.base.errors import InputError
from softinfo.plugins import import_object
from softinfo.text.word_list_tagger import WordListTagger, universal
from softinfo.text.words import is_headline_case, plain, split_chunk

HEAVY = frozenset(("ADJ", "ADV", "VERB", "AUX"))
HEAVY_WEIGHT = 1.5
_LONGEST_PIECE = 50_000  # characters; spaCy's parser needs about a gigabyte for twice as many


@runtime_checkable
class Tagger(Protocol):
    def split(self, text: str) -> list[str]:
        """The sentences of one paragraph."""

    def tag(self, words: Sequence[str]) -> list[str]:
        """One Universal Dependencies tag for each word of a sentence. Words come with their punctuation."""


def heaviest(tags: Sequence[str]) -> tuple[str, float]:
    """The tag and weight of a concept: 1.5 if any of its words is an adjective, adverb or verb."""
    for tag in tags:
        if tag in HEAVY:
            return tag, HEAVY_WEIGHT
    return tags[-1], 1.0


def _as_prose(words: Sequence[str]) -> list[str]:
    """Trained taggers call nearly every word of a headline a proper noun."""
    return (
        [plain(word.lower()) for word in words] if is_headline_case(list(words)) else list(map(plain, words))
    )


class SpacyTagger:
    def __init__(self, name: str) -> None:
        import spacy

        try:
            self._nlp = spacy.load(name, exclude=["ner", "lemmatizer"])
        except OSError:
            raise InputError(
                f"No tagger or spaCy pipeline named '{name}' is installed. Choose default or nltk, or run: "
                f"python -m spacy download {name if '_' in name else 'en_core_web_sm'}"
            ) from None
        self._splitters = [
            pipe for pipe in ("parser", "senter", "sentencizer") if pipe in self._nlp.pipe_names
        ]
        if not self._splitters:
            self._splitters = ["sentencizer"]
            self._nlp.add_pipe("sentencizer")
        if not any(token.pos_ or token.tag_ for token in self._nlp("Prices rose.")):
            raise InputError(f"The spaCy pipeline '{name}' gives no tags. Use one that has a tagger.")

    def split(self, text: str) -> list[str]:
        found = (sentence.text.strip() for piece in _pieces(text) for sentence in self._nlp(piece).sents)
        return list(filter(None, found))

    def tag(self, words: Sequence[str]) -> list[str]:
        words = _as_prose(words)
        starts = list(itertools.accumulate((len(word) + 1 for word in words), initial=0))
        best, offset = [(0, "PUNCT")] * len(words), 0
        for piece in _pieces(" ".join(words)):
            for token in self._nlp(piece, disable=self._splitters):
                # spaCy splits "isn't" and "year-end". The longest part speaks for the word.
                place = bisect.bisect_right(starts, offset + token.idx) - 1
                size = sum(map(str.isalnum, token.text.replace("n't", "")))
                if size > best[place][0]:
                    best[place] = size, token.pos_ or universal(token.tag_)
            offset += len(piece)
        return [tag for _, tag in best]


def _pieces(text: str) -> list[str]:
    pieces, start = [], 0
    while len(text) - start > _LONGEST_PIECE:
        limit = start + _LONGEST_PIECE
        end = text.rfind(". ", start, limit) + 1 or text.rfind(" ", start + 1, limit) + 1 or limit
        pieces.append(text[start:end])
        start = end
    return [*pieces, text[start:]]


class NltkTagger:
    def __init__(self) -> None:
        from nltk.tag import PerceptronTagger
        from nltk.tokenize import PunktTokenizer

        try:
            self._splitter, self._tagger = PunktTokenizer(), PerceptronTagger()
        except (LookupError, OSError):
            raise InputError(
                "NLTK's models are not installed. Run: python -m nltk.downloader punkt_tab "
                "averaged_perceptron_tagger_eng"
            ) from None

    def split(self, text: str) -> list[str]:
        return list(self._splitter.tokenize(text))

    def tag(self, words: Sequence[str]) -> list[str]:
        tokens: list[str] = []
        places = []
        for word in _as_prose(words):
            _, core, after = split_chunk(word)
            clitic = next((end for end in ("n't", "'s") if core.endswith(end) and core != end), "")
            places.append(len(tokens))
            tokens += filter(None, (core.removesuffix(clitic), clitic, after[:1]))
        tagged = self._tagger.tag(tokens)
        return [universal(tagged[place][1]) for place in places]


def is_reference(choice: Any) -> bool:
    """Whether this is `module:Name`, and not a spaCy pipeline's name or folder."""
    return (
        isinstance(choice, str)
        and ":" in choice
        and not choice.startswith("spacy:")
        and not Path(choice).is_dir()
    )


def find_tagger(choice: Any) -> Tagger:
    """The tagger for an object, a class, `module:Name`, "default", "nltk", or a spaCy pipeline."""
    if isinstance(choice, str | Path):
        name = str(choice)
        if name.lower() in ("default", "nltk"):
            return WordListTagger() if name.lower() == "default" else NltkTagger()
        if not is_reference(name):
            return SpacyTagger("en_core_web_sm" if name.lower() == "spacy" else name.removeprefix("spacy:"))
        choice = import_object(name)
    tagger = choice() if isinstance(choice, type) else choice
    if not isinstance(tagger, Tagger):
        raise InputError(f"{choice!r} is not a tagger: it needs the methods split(text) and tag(words).")
    if len(tagger.tag(["Prices", "rose."])) != 2:
        raise InputError(f"{type(tagger).__name__}.tag must return one tag for each word.")
    return tagger
