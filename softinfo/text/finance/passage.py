"""Many sentences as one run of words, so that work on every word is done by NumPy."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from softinfo.text.finance import vocabulary
from softinfo.text.finance.vocabulary import GAP, Vocabulary
from softinfo.text.taggers import Tagger
from softinfo.text.types import Mention
from softinfo.text.word_list_tagger import TAGS, WordListTagger, tag_numbers
from softinfo.text.words import chunk_starts, chunks_of, key_of, spaced, split_chunk

_TAG_NUMBERS = {tag: number for number, tag in enumerate(TAGS)}


class Named(NamedTuple):
    """A mention, in words of its sentence."""

    start: int
    end: int
    asset: str


class Passage:
    """Each array has an item for each chunk. A gap stands before every sentence, and after the last.

    The sentences have been through `clean_text`, so they hold no gap and no space but the plain one.
    """

    def __init__(self, sentences: Sequence[str], words: Vocabulary, tagger: Tagger) -> None:
        self.sentences = sentences
        text = f" {GAP} ".encode().join([b"", *map(str.encode, map(spaced, sentences)), b""])
        # Arrow makes no object for each word.
        chunks = pc.ascii_split_whitespace(
            pa.array([text[1:-1]], pa.large_string())
        ).values.dictionary_encode()
        columns, self._spellings = words.read(chunks.dictionary)
        self._distinct = chunks.indices.to_numpy()
        columns = columns.take(self._distinct, axis=1)
        self.size = len(chunks)
        self.concept, usages, self.flags, self.cues = columns[: vocabulary.FORMS]
        self.forms = columns[vocabulary.FORMS :]
        gaps = np.flatnonzero(self.has(vocabulary.IS_GAP))
        self.starts, self.ends = gaps[:-1] + 1, gaps[1:]
        # A gap belongs to the sentence after it.
        self.sentence = np.repeat(np.arange(len(gaps)), np.diff(gaps, append=self.size))
        self.tags = tag_numbers(usages) if type(tagger) is WordListTagger else self._tags_from(tagger)

    def has(self, flag: int) -> np.ndarray:
        return (self.flags & flag).astype(bool)

    def count(self, flag: int) -> np.ndarray:
        """How many chunks of each sentence have the flag."""
        return np.add.reduceat(self.has(flag), self.starts, dtype=np.intp)

    def keys(self, is_wanted: np.ndarray) -> list[str]:
        """The wanted words, in lower case and without marks."""
        wanted, keys = self._distinct[is_wanted], self._spellings.copy()
        used = np.flatnonzero(np.bincount(wanted))
        keys[used] = [
            word if word.isalnum() else key_of(split_chunk(word)[1]) for word in keys[used].tolist()
        ]
        return list(keys[wanted].tolist())

    def hide_names(self, number: int, mentions: Sequence[Mention]) -> list[Named]:
        """A company's own name adds nothing, even when it is "Best Buy"."""
        starts, first, named = chunk_starts(self.sentences[number]), int(self.starts[number]), []
        for mention in mentions:
            start = bisect.bisect_right(starts, mention.start) - 1
            end = bisect.bisect_left(starts, mention.end)
            named.append(Named(start, end, mention.asset))
            if mention.is_name:
                self.concept[first + start : first + end] = 0
                self.forms[:, first + start : first + end] = 0
        return named

    def _tags_from(self, tagger: Tagger) -> np.ndarray:
        tags = np.full(self.size, _TAG_NUMBERS["PUNCT"])
        for sentence, start, end in zip(
            self.sentences, self.starts.tolist(), self.ends.tolist(), strict=True
        ):
            found = tagger.tag(chunks_of(sentence)) if start < end else []
            tags[start:end] = [_TAG_NUMBERS.get(tag, _TAG_NUMBERS["X"]) for tag in found]
        return tags
