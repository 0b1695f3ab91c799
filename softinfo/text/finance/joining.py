"""Joins each move to what moved: profit up is good, costs up is bad, and a loss that narrows is good."""

from softinfo.text.finance.causes import damp_causes
from softinfo.text.finance.entries import MOVES
from softinfo.text.finance.idle import is_idle
from softinfo.text.finance.moved import what_goes, what_is_moved
from softinfo.text.finance.sentence import Clause, Hit, Sentence

_FAINT = 0.3  # for getting or ending a thing that is neither good nor bad in itself
# By the kinds of a move and of its thing. To win a lawsuit is not to get more of one.
_PAIRS = {("win", "contest"): 0.8, ("lose", "contest"): -0.8, ("lift", "restraint"): 0.7}
_DISPUTES = ("contest", "restraint")


def join_moves(sentence: Sentence, number: int) -> None:
    """Set the value of each hit in one clause. A thing that a move takes up scores nothing more itself."""
    clause = sentence.clauses[number]
    hits = clause.hits
    # "Growth" is settled before "slows" can act on it.
    for place, hit in enumerate(hits):
        if hit.role == "go":
            _join(sentence, number, hit, what_goes(sentence, number, place))
        if hit.role != "thing" and hit.value and is_idle(sentence, clause, place):
            hit.value = 0.0
    for place in reversed(range(len(hits))):
        if (hit := hits[place]).role in MOVES and hit.role != "go":
            _join(sentence, number, hit, what_is_moved(sentence, number, place))
    for mark in clause.marks:
        if mark.role == "short":
            _fall_short(clause, mark)
    if len(hits) > 1:
        damp_causes(sentence, clause)


def _join(sentence: Sentence, number: int, move: Hit, things: list[Hit] | None) -> None:
    if not things:
        return
    last, is_bad = things[-1], _is_bad(things)
    if move.size < 0 < move.alone and not is_bad:
        return  # only what is bad can be resolved or cured
    what = " ".join(sentence.keys[things[0].start : last.end])
    if paired := _PAIRS.get((move.kind, last.kind)):
        move.value, move.note = paired, f"the {'good' if paired > 0 else 'bad'} end of '{what}'"
    else:
        move.value = -move.size if is_bad else move.size
        move.note = (
            f"{'more' if move.size > 0 else 'less'} of '{what}', which is {'bad' if is_bad else 'good'}"
        )
        if not move.alone and not any(thing.value for thing in things):
            move.value *= _FAINT
    move.joined = what
    for thing in things:
        thing.value = 0.0
    if last.kind in _DISPUTES and move.value > 0:
        _close_dispute(sentence, number, last)


def _is_bad(things: list[Hit]) -> bool:
    """A compound goes by its last word, as "tax benefit" does, unless that only measures the one before."""
    last = things[-1]
    if last.role != "thing":
        return last.value < 0
    if last.kind == "measure" and len(things) > 1:
        return _is_bad(things[:-1])
    return last.size < 0 if last.alone else any(thing.size < 0 for thing in things)


def _close_dispute(sentence: Sentence, number: int, dispute: Hit) -> None:
    """In "drops its probe into fraud", the fraud is only what the probe was about."""
    for clause in sentence.clauses[number : number + 2]:
        if clause.start <= dispute.start or sentence.keys[clause.start] in ("on", "over"):
            for hit in clause.hits[:50]:
                if hit.start >= dispute.start - 3 and hit.role in ("thing", "tone") and hit.value < 0:
                    hit.value = 0.0


def _fall_short(clause: Clause, mark: Hit) -> None:
    """Markets answer the surprise: a profit that fell less than expected is good news."""
    near = [hit for hit in clause.hits if hit.role in MOVES and hit.value and abs(hit.start - mark.start) < 6]
    for move in near[:1]:
        move.value *= -mark.size
        move.note += "; less than expected"
    if not near:
        mark.value = (
            mark.size if any(hit.role == "thing" and hit.size < 0 for hit in clause.hits) else -mark.size
        )
        for hit in clause.hits:
            hit.value = 0.0 if hit.role == "thing" else hit.value
