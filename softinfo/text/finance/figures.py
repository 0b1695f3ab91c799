"""Sets a figure against an earlier or expected one: "a loss of 5 million, against 8 million" is good."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from softinfo.text.finance.clauses import Clause, Hit, Sentence
from softinfo.text.finance.entries import MOVES

_NUMBER = re.compile(
    r"(?P<open>\(?)(?P<sign>[-−]?)(?P<money>(?:[a-z]{0,2}[$€£¥₹]|eur|usd|gbp|sek|nok|dkk|chf|rs\.?|inr)?)(?P<inner>[-−(]?)"
    r"(?P<digits>\d{1,3}(?:,\d{2,3}){1,4}(?:\.\d{1,6})?|\d{1,15}(?:[.,]\d{1,6})?|\.\d{1,6})(?P<unit>[a-z%]{0,8})(?P<close>\)?)\W{0,3}"
)
_DECIMALS = re.compile(r"\.\d{1,6}[a-z]{0,3}\W?")
_SCALES = {
    **dict.fromkeys(("k", "thousand"), 1e3),
    **dict.fromkeys(("m", "mn", "mln", "mm", "million", "meur"), 1e6),
    **dict.fromkeys(("b", "bn", "bln", "billion"), 1e9),
    **dict.fromkeys(("cr", "crore"), 1e7),
    **dict.fromkeys(("c", "cent", "cents"), 0.01),
    **{"lakh": 1e5, "trillion": 1e12},
}
_PERCENT = frozenset(("%", "percent", "pct", "per", "pc"))
_TIMES = frozenset(
    "january february march april may june july august september october november december jan feb mar "
    "apr jun jul aug sep sept oct nov dec day days week weeks month months year years quarter am pm a.m "
    "p.m".split()
)
_STRENGTH = 0.8
_REACH_AHEAD, _REACH_BACK = 8, 25


class _Figure(NamedTuple):
    place: int
    amount: float
    scale: float | None
    is_percent: bool


def compare_figures(sentence: Sentence, number: int, mark: Hit) -> None:
    """`mark` is a word such as "from" or "versus". What follows it is the past, and counts for little."""
    clause = sentence.clauses[number]
    before = [
        hit
        for near in sentence.clauses[max(number - 3, 0) : number + 1]
        for hit in near.hits[-30:]
        if hit.start < mark.start
    ]
    past = [hit for hit in clause.hits[-30:] if 0 <= hit.start - mark.end < 5]
    if any(hit.value for hit in before):
        for hit in past:
            if hit.value and (hit.role not in ("tone", *MOVES) or sentence.tags[hit.end - 1] != "VERB"):
                hit.value *= mark.size
                hit.note += "; the earlier state"
    things = [hit for hit in before if hit.role == "thing"]
    if things and mark.concept != "off":
        moves = [
            hit for hit in before if hit.role in MOVES and hit.value and hit.start > things[-1].start - 3
        ]
        _compare(sentence, clause, mark, things, [hit for hit in past if hit.role == "thing"], moves)


def _compare(
    sentence: Sentence, clause: Clause, mark: Hit, things: list[Hit], past: list[Hit], moves: list[Hit]
) -> None:
    ahead = _figures(sentence, range(mark.end, min(mark.end + _REACH_AHEAD, len(sentence.keys))))
    if not ahead:
        return
    old = ahead[0]
    new = next((found for found in ahead[1:] if "to" in sentence.keys[old.place : found.place]), None)
    if new is None or mark.concept != "from":
        behind = _figures(sentence, range(max(mark.start - _REACH_BACK, 0), mark.start))
        new = next((found for found in reversed(behind) if found.is_percent == old.is_percent), None)
        if new and mark.concept == "from" and "to" not in sentence.keys[max(new.place - 4, 0) : new.place]:
            return  # "orders worth 5 million from 3 clients"
    if new is None:
        return
    named = [thing for thing in things if thing.start < new.place + 3] or things
    sense = min(thing.size for thing in named if named[-1].start - thing.start <= 2)
    old_sense = (
        min(thing.size for thing in past)
        if any(thing.concept in ("profit", "loss", "income") for thing in past)
        else sense
    )
    change = _signed(new, old, sense) - _signed(old, new, old_sense)
    if change and not (moves and sense == old_sense):
        mark.value = _STRENGTH if change > 0 else -_STRENGTH
        mark.note = f"'{named[-1].concept}' of {sentence.keys[new.place]} against {sentence.keys[old.place]}"
        # The figures overrule the words: "a loss of 1, down from a profit of 2" is no smaller loss.
        for hit in (*named[-2:], *past, *moves):
            hit.value = 0.0
        clause.hits.append(mark)


def _signed(figure: _Figure, other: _Figure, sense: float) -> float:
    """How good the figure is. "From 5 to 7 million" gives both one scale, and a loss of -5 is a loss of 5."""
    is_cents = other.scale == 0.01
    size = figure.amount * (
        figure.scale or (None if is_cents or figure.amount > 5000 else other.scale) or 1.0
    )
    return size if sense > 0 else -abs(size)


def _figures(sentence: Sentence, places: range) -> Sequence[_Figure]:
    found, depth = [], 0
    for place in places:
        chunk = sentence.chunks[place].lower()
        if chunk[-1].isdigit() and _DECIMALS.fullmatch(
            rest := "".join(sentence.chunks[place + 1 : place + 2])
        ):
            chunk += rest.lower()  # text that a tokeniser has been through: "EUR0 .25"
        elif place and _DECIMALS.fullmatch(chunk) and sentence.chunks[place - 1][-1].isdigit():
            continue
        parts = _NUMBER.fullmatch(chunk) if not depth and len(chunk) < 40 else None
        depth = max(
            depth + chunk.count("(") - chunk.count(")"), 0
        )  # a conversion in brackets is no new figure
        if not parts or depth:
            continue
        later = [
            word.lower().strip(",;")
            for word in sentence.chunks[place + 1 : place + 3]
            if not _DECIMALS.fullmatch(word)
        ]
        digits, following = parts["digits"], later[0].rstrip(".") if later else ""
        unit = parts["unit"] or following
        is_bare = not parts["money"] and unit not in _SCALES and unit not in _PERCENT and digits.isdigit()
        is_date = is_bare and (
            1900 < int(digits) < 2100 or unit in _TIMES or sentence.keys[place - 1] in _TIMES
        )
        if is_date or (parts["unit"] and unit not in _SCALES and unit not in _PERCENT and unit != "p"):
            continue
        amount = float(digits.replace(",", "." if re.fullmatch(r"\d+,\d\d?", digits) else ""))
        is_negative = (
            parts["sign"]
            or parts["inner"]
            or (parts["open"] and parts["close"])
            or sentence.keys[place - 1] == "negative"
        )
        is_percent = unit in _PERCENT and (unit != "per" or sentence.keys[place + 2 : place + 3] == ["cent"])
        found.append(_Figure(place, -amount if is_negative else amount, _SCALES.get(unit), is_percent))
    return found
