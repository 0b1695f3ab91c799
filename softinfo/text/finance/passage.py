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
from softinfo.text.words import chunk_starts, chunks_of, spaced

_TAG_NUMBERS = {tag: number for number, tag in enumerate(TAGS)}


class Named(NamedTuple):
    """A mention, in words of its sentence."""

    start: int
    end: int
    asset: str


class Passage:
    """Each array has an item for each chunk. A gap stands before every sentence, and after the last."""

    def __init__(self, sentences: Sequence[str], words: Vocabulary, tagger: Tagger) -> None:
        self.sentences = sentences
        text = f" {GAP} ".join(sentences)
        if text.count(GAP) >= len(sentences):
            text = f" {GAP} ".join(sentence.replace(GAP, "\1") for sentence in sentences)
        # Arrow splits as Python does, and makes no object for each word.
        whole = pa.array([f"{GAP} {spaced(text)} {GAP}".encode(errors="replace")], pa.large_string())
        chunks = pc.utf8_split_whitespace(whole).values.dictionary_encode()
        distinct = chunks.dictionary.to_numpy(zero_copy_only=False).tolist()
        columns = words.columns(distinct).take(chunks.indices.to_numpy(), axis=1)
        self.size = len(chunks)
        self.concept, usages, self.flags, self.cues = columns[: vocabulary.FORMS]
        self.forms = columns[vocabulary.FORMS :]
        is_gap = self.has(vocabulary.IS_GAP)
        gaps = np.flatnonzero(is_gap)
        self.starts, self.ends = gaps[:-1] + 1, gaps[1:]
        self.sentence = np.cumsum(is_gap) - 1  # a gap belongs to the sentence after it
        self.tags = tag_numbers(usages) if type(tagger) is WordListTagger else self._tags_from(tagger)

    def has(self, flag: int) -> np.ndarray:
        return (self.flags & flag).astype(bool)

    def count(self, flag: int) -> np.ndarray:
        """How many chunks of each sentence have the flag."""
        return np.add.reduceat(self.has(flag), self.starts, dtype=np.intp)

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
