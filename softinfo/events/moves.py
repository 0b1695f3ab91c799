"""Whether a headline says that the company's price is moving, and by how much."""

import re

from softinfo.events.names import US

UNSTATED = 0.03  # stands for a move whose size is not given
_SHARP = (
    r"(?:soar|surg|plung|tumbl|jump|sink|plummet|tank|spik|crater|rocket|skyrocket|slump|slid|div|rall|pop|crash"
    r"|drop|fall|leap|swoon|sag|skid)(?:s|e|es|ed|ing|ies|ied|ps|ped|ping)?|sank|fell|slid|sells? off"
)
_MILD = r"(?:ris|gain|climb|slip|dip|advanc|declin|edg)(?:s|e|es|ed|ing|ps|ped)?|rose|up|down|higher|lower"
_SHARES = rf"(?:{US}(?:'s)?(?: \(.{{1,16}}\))?(?: stock| shares)?|\bshares(?: of {US})?|\bstock)"
_MOVE = re.compile(
    rf"{_SHARES}(?: (?:is|are|just|trading|trades|moves?|moving)){{0,2}} (?:(?P<sharp>{_SHARP})|{_MILD}|(?=[+-]\d))"
    r"(?![a-z])(?:(?: [a-z]+){0,3} ?[+-]?(?P<size>\d\d?(?:\.\d+)?) ?(?:%|pct|per ?cent))?"
)
_MOVERS = re.compile(
    r"\b(?:pre-? ?market|after[- ]hours|extended trading|movers|gainers|losers|stocks (?:moving|on the move|making))\b"
)
_NOT_NOW = re.compile(r"\b(?:could|may|might|will|would|can|if|year|ytd|month|since)\b")


def stated_move(masked: str) -> float:
    """A fraction above 0 whichever way the price goes, or 0. `masked` has US in place of the company's name."""
    text = masked.lower()
    found = _MOVE.search(text)
    if not found or _NOT_NOW.search(text):
        # A list of movers names some of them, and is tagged with all.
        return 0.0 if not _MOVERS.search(text) else UNSTATED if US in text else UNSTATED / 3
    return float(found["size"]) / 100 if found["size"] else UNSTATED if found["sharp"] else UNSTATED / 3


def is_list(headline: str) -> bool:
    return bool(_MOVERS.search(headline.lower())) and not _MOVE.search(headline.lower())
