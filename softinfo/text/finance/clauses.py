"""Cuts a passage into clauses, and gives each its weight."""

from typing import NamedTuple

import numpy as np

from softinfo.text.finance.entries import OPENERS
from softinfo.text.finance.matching import Lexicon, Matches
from softinfo.text.finance.passage import Passage
from softinfo.text.finance.vocabulary import ASKS, COMMA, IS_GAP, STOP

OPENED_BY = ("stop", "comma", *sorted(OPENERS))
_STOP, _COMMA, _AND, _TURN = map(OPENED_BY.index, ("stop", "comma", "and", "turn"))
_LATER = 0.85  # news leads with its point, so each further clause counts for less
_BEFORE_TURN = 0.6
# "Why is it falling?" takes the fall as given. "Is it falling?" says next to nothing.
_OPEN_QUESTION, _YES_OR_NO = 0.5, 0.05


class Clauses(NamedTuple):
    """In the order of the passage. Every sentence has at least one."""

    start: np.ndarray
    opener: np.ndarray  # a place in OPENED_BY
    weight: np.ndarray
    of_match: np.ndarray  # the clause that each match is in


def find_clauses(passage: Passage, matches: Matches, lexicon: Lexicon, cue_bits: dict[str, int]) -> Clauses:
    opener, factor = np.full(passage.size, -1, np.int8), np.ones(passage.size)
    opener[1:][passage.has(STOP)[:-1]] = _STOP
    opener[1:][passage.has(COMMA)[:-1]] = _COMMA
    opener[passage.has(IS_GAP)] = -1
    opener[passage.starts] = _STOP
    is_after_mark = opener >= 0
    for role in OPENERS:
        found = matches.where(np.flatnonzero(lexicon.plays(role)[matches.concept]))
        start = found.start[~is_after_mark[found.start]] if role == "and" else found.start
        opener[start], factor[found.start] = OPENED_BY.index(role), lexicon.value[found.concept]

    start = np.flatnonzero(opener >= 0)
    opener, sentence = opener[start], passage.sentence[start - 1]
    of_match = start.searchsorted(matches.start, "right") - 1
    is_first = start == passage.starts[sentence]
    is_turn = opener == _TURN
    says_something = np.bincount(of_match, lexicon.alone[matches.concept] != 0, len(start)) > 0
    factor = factor[start][_latest(opener != _AND)]  # "and" goes on with the clause before it

    is_later = is_after_mark[start] & np.roll(says_something & (factor >= 1), 1)
    later = np.cumsum(is_later)
    later -= later[_latest(is_first | is_turn)]
    turns = np.cumsum(is_turn)
    turns = turns[_soonest(np.roll(is_first, -1))] - turns
    weight = factor * _LATER**later * _BEFORE_TURN**turns
    return Clauses(start, opener, weight * _question_factors(passage, start, sentence, cue_bits), of_match)


def _question_factors(
    passage: Passage, start: np.ndarray, sentence: np.ndarray, cue_bits: dict[str, int]
) -> np.ndarray:
    """A question runs from the last stop. Without a word that opens it, it runs from the last comma."""
    is_first = start == passage.starts[sentence]
    is_opening = is_first | passage.has(STOP)[start - 1]
    end = np.minimum(np.append(start[1:], passage.size), passage.ends[sentence])
    ends_asking = passage.has(ASKS)[end - 1]
    asks = ends_asking[_soonest(np.roll(is_opening, -1))]
    is_last_part = ends_asking[_soonest(np.roll(is_opening | passage.has(COMMA)[start - 1], -1))]
    opening = _latest(is_opening)
    is_open, is_inverted, is_plain = (
        passage.cues[start[opening]] & cue_bits[name] > 0 for name in ("wondering", "auxiliary", "asking")
    )
    is_closed = is_last_part | (asks & is_inverted) | (is_plain & is_first[opening])
    return np.where(asks & is_open, _OPEN_QUESTION, np.where(is_closed, _YES_OR_NO, 1.0))


def _latest(is_marked: np.ndarray) -> np.ndarray:
    """For each place, the last marked one at or before it."""
    return np.maximum.accumulate(np.where(is_marked, np.arange(len(is_marked)), 0))


def _soonest(is_marked: np.ndarray) -> np.ndarray:
    return len(is_marked) - 1 - _latest(is_marked[::-1])[::-1]
