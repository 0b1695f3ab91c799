"""Numbers each distinct spelling, and works out once all that the rules need to know of it."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from softinfo.text.dictionary import lemmas
from softinfo.text.finance.entries import BRACKET, CASHTAG, FIGURE, MOVES, NEGATION, SIGNED, YEAR, Entry, cues
from softinfo.text.negation import is_negation
from softinfo.text.word_list_tagger import BEFORE_STOP, usage_number
from softinfo.text.words import key_of, split_chunk

GAP = "\0"  # stands between sentences
MOST_FORMS = 3
# The columns of a word's row. Its forms follow: those that some phrase holds, as written and then by lemma.
CONCEPT, USAGE, FLAGS, CUES, FORMS = range(5)
WORD, ENDS_PHRASE, COMMA, STOP, ASKS, TITLE, LOWER, DIGITS, IS_GAP = (1 << bit for bit in range(9))

_SIGNED = re.compile(r"\(?([+−-])\d[\d.,]*(?:%|pc|pct|bps?)\W*")
_CURRENCIES = "eur usd gbp sek nok dkk chf inr rs".split()
MONEY = rf"(?:[a-z]{{0,2}}[$€£¥₹]|rs\.|{'|'.join(_CURRENCIES)})"
_FIGURE = re.compile(rf"[(+−-]*(?:{MONEY}$|{MONEY}?[(−-]?\.?\d(?![\d.,]*(?:st|nd|rd|th|q|-[a-z])))")
_YEAR = re.compile(r"(?:19|20)\d\d(?:'s)?")
_PLAIN_MARKS = frozenset(",;:.!?()[]\"'“”…")  # these change nothing in the word beside them
_CLOSING = ',;:.!?)"”'
_LONGEST_ABBREVIATION = 5
_BREAKS = frozenset(",;:.!?()[]|")  # no phrase runs past one
_SPANS = frozenset("day week month year yr wk decade time record session".split())
_NO_FORMS = (0,) * MOST_FORMS
_NO_CUES = (0, *_NO_FORMS)
_MOST_REMEMBERED = 400_000

Row = tuple[int, ...]


class Vocabulary(dict[str, int]):
    """From a spelling in lower case to its number. Concepts and the words of phrases are numbered from 1."""

    def __init__(self, entries: Mapping[str, Entry], has_signs: bool) -> None:
        self._entries, self._has_signs = entries, has_signs
        self.concepts = ["", *entries]
        self._concepts = {concept: number for number, concept in enumerate(self.concepts)}
        in_phrases = dict.fromkeys(word for name in entries if "_" in name for word in name.split("_"))
        self.forms = {word: number for number, word in enumerate(in_phrases, 1)}
        self.cue_bits = {name: 1 << bit for bit, name in enumerate(cues())}
        self._cues: dict[str, int] = {}
        for name, words in cues().items():
            self._cues |= {word: self._cues.get(word, 0) | self.cue_bits[name] for word in words}
        self._known = {*entries, *self.forms, *self._cues, *_CURRENCIES}
        self._forget()

    def _forget(self) -> None:
        self.clear()
        self[GAP] = 0
        # Most spellings are alike to the rules, so each distinct row is kept once.
        self._rows: dict[Row, int] = {(0, usage_number(""), ENDS_PHRASE | IS_GAP, *_NO_CUES): 0}
        self._listed: list[Row] = list(self._rows)
        self._table = np.empty((FORMS + MOST_FORMS, 0), np.int32)

    def read(self, chunks: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """A column and a spelling for each chunk. Capitals, quotes and a plain stop make no new spelling."""
        lower = pc.utf8_lower(chunks)
        opened = pc.utf8_ltrim(lower, '“‘"')
        bare = pc.utf8_rtrim(opened, _CLOSING)
        length = _array(pc.utf8_length(bare))
        marks = _array(pc.utf8_length(opened)) - length
        is_plain = _array(pc.utf8_is_alpha(bare)) & (marks < 2)
        encoded = pc.if_else(is_plain, bare, lower).dictionary_encode()
        spellings, places = _array(encoded.dictionary), _array(encoded.indices)
        numbers = self._numbers(spellings.tolist())
        columns = self._table.take(numbers[places], axis=1)

        closed = np.flatnonzero(is_plain & (marks == 1))
        last = pc.index_in(pc.utf8_slice_codeunits(lower.take(closed), -1), pa.array(list(_CLOSING)))
        is_long = (length[closed] > _LONGEST_ABBREVIATION).astype(int)
        columns[FLAGS, closed] |= _CLOSED[_array(last), is_long]
        columns[USAGE, closed] = BEFORE_STOP[columns[USAGE, closed]]
        columns[FLAGS] |= TITLE * _array(pc.utf8_is_title(chunks)) | LOWER * _array(pc.utf8_is_lower(chunks))
        return columns, spellings[places]

    def _numbers(self, spellings: list[str]) -> np.ndarray:
        if len(self) > _MOST_REMEMBERED:
            self._forget()
        numbers = np.fromiter(map(self.__getitem__, spellings), np.intp, len(spellings))
        if added := self._listed[self._table.shape[1] :]:
            self._table = np.hstack([self._table, np.array(added, np.int32).T])
        return numbers

    def __missing__(self, chunk: str) -> int:
        row = self._word("", chunk, "") if chunk.isalnum() else self._with_marks(chunk)
        number = self[chunk] = self._numbered(row)
        return number

    def _numbered(self, row: Row) -> int:
        number = self._rows.setdefault(row, len(self._rows))
        if number == len(self._listed):
            self._listed.append(row)
        return number

    def _with_marks(self, chunk: str) -> Row:
        before, core, after = split_chunk(chunk)
        if not core:
            is_money = chunk in "$€£¥₹"  # a tokeniser has cut it from its figure
            flags = 0 if is_money else ENDS_PHRASE | STOP * (chunk == "-")
            row = (0, usage_number(""), flags, *(self._word("", "1", "")[CUES:] if is_money else _NO_CUES))
        elif core != chunk and _PLAIN_MARKS.issuperset(before + after):
            row = self._listed[self[core]]
        else:
            row = self._word(before, core, after)
        concept, usage, flags = row[:CUES]
        if after.strip("'"):
            word = chunk.partition(".")[0]
            is_long = chunk.count(".") == 1 and (len(word) > _LONGEST_ABBREVIATION or not word[-1:].isalpha())
            flags |= _flags_of(after, is_long)
            usage = int(BEFORE_STOP[usage])
        if chunk == "(" or (before.startswith("(") and not concept and _FIGURE.match(chunk)):
            concept = self._concepts[BRACKET]
        return concept, usage, flags, *row[CUES:]

    def _word(self, before: str, core: str, after: str) -> Row:
        key = key_of(core)
        forms = (key, *lemmas(key)) if key == core else (core, key, *lemmas(key))
        is_unknown = not before and self._known.isdisjoint(forms) and not is_negation(key)
        if is_unknown and key.isalpha():
            return 0, usage_number(core), WORD, *_NO_CUES
        concept, flags = self._concept(forms), WORD
        if not core.isalpha() or before or len(core) < 4:
            chunk = before + core + after
            flags |= DIGITS if any(map(str.isdigit, core)) else 0
            if _FIGURE.match(chunk):
                forms = (*forms, YEAR if not before and _YEAR.fullmatch(core) else FIGURE)
            if self._has_signs and (signed := _SIGNED.fullmatch(chunk)) and core.strip("0."):
                concept = SIGNED[signed[1]]
            elif before.endswith(("$", "@")) or "://" in key:
                concept, forms = "", (FIGURE,) if FIGURE in forms else (CASHTAG,) * before.endswith("$")
            elif "-" in key and not concept:
                concept = self._concept(tuple(form.replace("-", "_") for form in forms))
                concept = concept or self._part_that_tells(key.split("-"))
        if is_negation(key) and not (concept and self._entries[concept].role == "negation"):
            concept = NEGATION
        bits, numbers = 0, []
        for form in forms:
            bits |= self._cues.get(form, 0)
            if form in self.forms:
                numbers.append(self.forms[form])
        return self._concepts[concept], usage_number(core), flags, bits, *(*numbers, *_NO_FORMS)[:MOST_FORMS]

    def _concept(self, forms: tuple[str, ...]) -> str:
        for form in forms:
            if entry := self._entries.get(form):
                is_quantity = entry.role == "thing" and not entry.alone
                # "Marketing" is no market, "priced" no price, and "selling" no advice to sell.
                if form == forms[0] or not (
                    entry.role == "call" or (is_quantity and forms[0].endswith(("ing", "ed")))
                ):
                    return form
        return ""

    def _part_that_tells(self, parts: list[str]) -> str:
        """ "Better-than-expected" is "better", and "three-year-low" is "low". "Start-up" is nothing."""
        is_comparison = "than" in parts[1:]
        part = parts[parts.index("than", 1) - 1] if is_comparison else parts[-1]
        concept = (
            self._concept((part, *lemmas(part))) if part and parts[0] not in ("anti", "non", "no") else ""
        )
        role = self._entries[concept].role if concept else ""
        is_extreme = concept in ("high", "low") and parts[-2].removesuffix("s") in _SPANS
        is_move = role in MOVES and (is_comparison or is_extreme)
        return concept if role in ("tone", "thing", "strike") or is_move else ""


def _array(values: pa.Array) -> np.ndarray:
    return np.asarray(values.to_numpy(zero_copy_only=False))


def _flags_of(after: str, is_long: bool) -> int:
    """For the marks after a word. The stop of "Corp." or "U.S." and a closing bracket end no clause."""
    marks, flags = after.rstrip("\"'”’)]"), 0 if _BREAKS.isdisjoint(after) else ENDS_PHRASE
    if marks.endswith(","):
        return flags | COMMA
    if marks.endswith((";", ":", "!", "?", "—", "|", "..")):
        return flags | STOP | (ASKS if "?" in marks else 0)
    return flags | STOP if marks.endswith(".") and is_long else flags


_CLOSED = np.array([[_flags_of(mark, is_long) for is_long in (False, True)] for mark in _CLOSING], np.int32)
