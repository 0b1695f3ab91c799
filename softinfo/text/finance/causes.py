"""A cause counts for little against its effect: a weak dollar that lifts gold is good news for gold."""

from softinfo.text.finance.sentence import Clause, Hit, Sentence

CAUSAL = ("causal", "lift")  # the kinds of verbs that lead from a cause to its effect
_AGAINST = 0.2


def damp_causes(sentence: Sentence, clause: Clause) -> None:
    """Within a clause, as in "a weak dollar lifts gold" or "gold is hurt by a strong dollar"."""
    for verb in clause.hits:
        if verb.kind in CAUSAL:
            is_passive = "by" in sentence.keys[verb.end : verb.end + 2]
            causes = [
                hit for hit in clause.hits if hit is not verb and (hit.start > verb.start) == is_passive
            ]
            effect = verb.value or sum(hit.value for hit in clause.hits) - sum(hit.value for hit in causes)
            _damp(causes, effect, verb)
            return


def damp_reasons(sentence: Sentence) -> None:
    """In the clauses that explain a move, as in "gold rises as stocks tumble on fears of a recession"."""
    move, is_reason = None, False
    for clause in sentence.clauses:
        if clause.opener in ("stop", "turn", "contrast"):
            move, is_reason = None, False
        if move and (is_reason := is_reason or clause.opener == "cause"):
            _damp(clause.hits, move.value, move)
        elif clause.has_moves and clause.opener != "cause":
            for hit in clause.hits:
                if hit.joined and hit.value and hit.role in ("go", "push"):
                    move = hit


def _damp(causes: list[Hit], effect: float, word: Hit) -> None:
    for hit in causes:
        if hit.value * effect < 0:
            hit.value *= _AGAINST
            hit.note += f"; only a cause of '{word.concept}'"
