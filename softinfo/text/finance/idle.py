"""Hits whose neighbours show that they say nothing here."""

import re

from softinfo.text.dictionary import word_classes
from softinfo.text.finance.sentence import Clause, Hit, Sentence

_BEFORE_RATING = frozenset("to at with a as rated".split())
_RATING_VERBS = frozenset("raise lift initiate start resume maintain reiterate keep rate".split())
_TRADES = frozenset(("long", "short", "calls", "puts"))  # these need a ticker beside them
_CASHTAG = re.compile(r"\$[A-Za-z]")
_EXTREMES = frozenset(
    "high highs low lows record peak highest lowest milestone target mark level circuit".split()
)


def is_idle(sentence: Sentence, clause: Clause, place: int) -> bool:
    hit, keys = clause.hits[place], sentence.keys
    if hit.role == "strike":  # "hits a record"
        ahead = keys[hit.end : hit.end + 5]
        is_figure = bool(ahead) and ahead[0][:1].isdigit()
        return is_figure or any(key.rpartition("-")[2] in _EXTREMES for key in ahead if ahead[0] != "by")
    if hit.role == "go":  # "growth worries"
        is_bad_next = any(
            h.start == hit.end and h.role == "thing" and h.value < -0.3
            for h in clause.hits[place : place + 2]
        )
        return is_bad_next and hit.value > 0 and not hit.joined and sentence.tags[hit.start] == "NOUN"
    if place and clause.hits[0].role == "aimed" and hit.start and keys[hit.start - 1] == "to":
        return True  # "downgraded to buy"
    return hit.role == "call" and not _is_a_call(sentence, clause, hit)


def _is_a_call(sentence: Sentence, clause: Clause, hit: Hit) -> bool:
    """ "Buy Norvex" and "raised to buy", but not "agrees to buy"."""
    is_beside_ticker = any(
        _CASHTAG.match(chunk) for chunk in sentence.chunks[max(hit.start - 2, 0) : hit.end + 1]
    )
    if is_beside_ticker or hit.concept in _TRADES:
        return is_beside_ticker and sentence.keys[hit.start - 1] != "to"
    if (
        hit.start == clause.start
        or hit.concept.endswith("weight")
        or sentence.chunks[hit.start][0] in "'‘\"“"
    ):
        return True
    before = sentence.keys[max(clause.start, hit.start - 6) : hit.start]
    is_rated = any(word_classes(key).get("verb") in _RATING_VERBS for key in before)
    return before[-1] in ("can", "should") or (is_rated and before[-1] in _BEFORE_RATING)
