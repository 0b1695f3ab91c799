"""Finds the sentences in which one hit may act on another. In the rest, each just has its own polarity.

Every rule that changes a hit's value needs a case here. A test compares the scores with `explain`, which
applies the rules to all sentences.
"""

import numpy as np

from softinfo.text.finance.causes import CAUSAL
from softinfo.text.finance.clauses import OPENED_BY, Clauses
from softinfo.text.finance.entries import MOVES
from softinfo.text.finance.figures import FIGURE_REACH, PAST_REACH
from softinfo.text.finance.marks import NEGATION_REACH
from softinfo.text.finance.matching import Lexicon, Matches
from softinfo.text.finance.moved import REACH_AHEAD, REACH_BACK
from softinfo.text.finance.passage import Passage
from softinfo.text.finance.vocabulary import DIGITS


def entangled(passage: Passage, matches: Matches, clauses: Clauses, lexicon: Lexicon) -> np.ndarray:
    start, end, concept = matches
    sentence, clause = passage.sentence[start], clauses.of_match
    first, last = passage.starts[sentence], passage.ends[sentence]
    clause_start = clauses.start[clause]
    clause_end = np.minimum(np.append(clauses.start[1:], passage.size)[clause], last)

    def plays(*roles: str) -> np.ndarray:
        return lexicon.plays(*roles)[concept]

    def ahead(is_sought: np.ndarray, reach: int) -> np.ndarray:
        """Whether one starts in the same clause, with at most so many words between."""
        following = np.append(np.where(is_sought, start, passage.size)[1:], passage.size)
        return np.minimum.accumulate(following[::-1])[::-1] < np.minimum(end + reach + 1, clause_end)

    def behind(is_sought: np.ndarray, earliest: np.ndarray) -> np.ndarray:
        """Whether one ends after this place."""
        return np.maximum.accumulate(np.append(0, np.where(is_sought, end, 0)[:-1])) > earliest

    is_thing, has_value = plays("thing"), lexicon.alone[concept] != 0
    is_movable = is_thing | plays("go", "push")
    could_tell = has_value | plays(*MOVES)
    reaches_back = (clauses.opener[clause] == OPENED_BY.index("cause")) | (
        (clauses.opener[clause] != OPENED_BY.index("stop")) & (start - clause_start < 4)
    )
    subject_from = np.maximum(start - REACH_BACK - 1, np.where(reaches_back, first, clause_start))
    digits = np.cumsum(passage.has(DIGITS))
    is_by_figure = digits[np.minimum(end + FIGURE_REACH, last)] > digits[start - 1]
    is_past = ahead(has_value, PAST_REACH) & behind(could_tell, first)
    is_compared = is_by_figure & behind(is_thing, first)

    good, bad = (np.bincount(clause, sign * lexicon.alone[concept] > 0) > 0 for sign in (1, -1))
    is_mixed = good & bad
    is_acting = (
        plays("call", "strike", "short")
        | (plays("aimed") & ahead(could_tell, passage.size))
        | (plays(*MOVES) & ahead(is_movable, REACH_AHEAD + 1))
        | (lexicon.is_kind("degree")[concept] & ahead(has_value, 0))
        | (plays("go", "push", "end") & behind(is_movable, subject_from))
        | (lexicon.is_kind(*CAUSAL)[concept] & is_mixed[clause])
        | (plays("negation") & ahead(could_tell, NEGATION_REACH))
        | (plays("hedge") & ahead(could_tell, passage.size))
        | (plays("earlier") & (is_past | is_compared | ahead(lexicon.is_kind("result")[concept], PAST_REACH)))
    )
    return np.bincount(sentence[is_acting], minlength=len(passage.starts)) > 0
