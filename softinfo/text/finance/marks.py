"""Negations and hedges act on the rest of their clause."""

from softinfo.text.finance.sentence import Clause, Hit, Sentence
from softinfo.text.negation import negates

NEGATION_REACH = 5  # words
_NEGATED_GOOD, _NEGATED_BAD = -0.7, -0.1  # "not bad" is fainter praise than "good"
_FAINT = 0.3
_DOUBLED = frozenset(("done", "finished", "stop", "stopped"))  # "is not done rising" still rises


def apply_marks(sentence: Sentence, clause: Clause) -> list[str]:
    """Returns the negations that acted."""
    acted = []
    for mark in clause.marks[:20]:
        if mark.role == "hedge":
            for hit in clause.hits:
                if hit.start > mark.start and (hit.value > 0 or (hit.value and mark.kind != "wish")):
                    hit.value *= mark.size
                    hit.note += f"; hedged by '{mark.concept}'"
        elif mark.role == "negation" and _negate(sentence, clause, mark):
            acted.append(" ".join(sentence.keys[mark.start : mark.end]))
    clause.hits += [mark for mark in clause.marks if mark.value and mark not in clause.hits[-20:]]
    return acted


def _negate(sentence: Sentence, clause: Clause, mark: Hit) -> bool:
    """A negation with a tone of its own, such as "fails to", keeps it only where it finds nothing to turn."""
    if not negates(sentence.chunks, mark.start) or not _DOUBLED.isdisjoint(
        sentence.keys[mark.end : mark.end + 1]
    ):
        return False
    reached = [hit for hit in clause.hits if 0 <= hit.start - mark.end < NEGATION_REACH and hit.value]
    if mark.kind == "failure":  # to fail to warn is no good thing
        reached = [hit for hit in reached if hit.value > 0]
    for previous, hit in zip([None, *reached], reached, strict=False):
        # It stops at what it negates: "not good at cutting costs". Faint words do not stop it.
        is_joined = (
            not previous or hit.start - previous.end < 2 or "or" in sentence.keys[previous.end : hit.start]
        )
        if not is_joined and previous and abs(previous.alone) > _FAINT:
            break
        hit.value *= _NEGATED_GOOD if hit.value > 0 else _NEGATED_BAD
        hit.note += f"; negated by '{' '.join(sentence.keys[mark.start : mark.end])}'"
        mark.value = 0.0
    return bool(reached)
