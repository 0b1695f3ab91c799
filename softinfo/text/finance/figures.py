"""Sets a figure against an earlier or expected one: "a loss of 5 million, against 8 million" is good."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from softinfo.text.finance.entries import MOVES, cues
from softinfo.text.finance.sentence import Hit, Sentence
from softinfo.text.finance.vocabulary import MONEY

_NUMBER = re.compile(
    rf"(?P<open>\(?)(?P<sign>[-−]?)(?P<money>{MONEY}?)(?P<inner>[-−(]?)"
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
FIGURE_REACH, _REACH_BACK, PAST_REACH = 8, 25, 6
_MOST_TIMES = 30
_RANGE = re.compile(rf"(?<=[\dkmb%)])[-–](?={MONEY}?\(?\d)")
_ONLY_A_FIGURE = re.compile(
    rf"(?:{MONEY} ?)?[-−]? ?[\d., ]+(?:%|[a-z]{{1,7}}|per cent)?(?: euros)?(?: (?:in \S+|a year \w+|last year))?"
)


class _Figure(NamedTuple):
    place: int
    amount: float
    scale: float | None
    is_percent: bool
    money: str  # its currency, where it gives one


def compare_figures(sentence: Sentence, number: int, mark: Hit) -> None:
    """`mark` is a word such as "from" or "versus". What follows it is the past, and counts for little."""
    clause = sentence.clauses[number]
    if mark.kind == "opening" and (
        clause.opener not in ("comma", "contrast") or mark.start > clause.start + 2
    ):
        return
    if any(
        other.value and 0 < mark.start - other.start < PAST_REACH
        for other in clause.marks[:20]
        if other.role == "earlier"
    ):
        return  # "compared with the consensus" is one comparison
    before = [
        hit
        for near in sentence.clauses[max(number - 3, 0) : number + 1]
        for hit in near.hits[-30:]
        if hit.start < mark.start
    ]
    past = [hit for hit in clause.hits[-30:] if 0 <= hit.start - mark.end < PAST_REACH]
    if mark.concept == "from":  # in "from a loss to a profit", the profit is not past
        past = [hit for hit in past if "to" not in sentence.keys[mark.end : hit.start]]
    is_result = any(hit.kind == "result" for hit in past)
    if mark.kind != "bracket" and (
        any(hit.value for hit in before) or (is_result and mark.concept == "from")
    ):
        for hit in past:
            if hit.value and (hit.role not in ("tone", *MOVES) or sentence.tags[hit.end - 1] != "VERB"):
                hit.value *= mark.size
                hit.note += "; the earlier state"
    things = [hit for hit in before if hit.role == "thing"]
    if things and mark.concept != "off":
        moves = [
            hit for hit in before if hit.role in MOVES and hit.value and hit.start > things[-1].start - 3
        ]
        _compare(sentence, mark, things, [hit for hit in past if hit.role == "thing"], moves)


def _compare(sentence: Sentence, mark: Hit, things: list[Hit], past: list[Hit], moves: list[Hit]) -> None:
    is_result = any(thing.kind == "result" for thing in past)
    pair = _in_brackets(sentence, mark) if mark.kind == "bracket" else _pair(sentence, mark, is_result)
    named = [thing for thing in things if pair and thing.start < pair[0].place + 3] or things
    sense = min(thing.size for thing in named if named[-1].start - thing.start <= 2)
    old_sense = min((thing.size for thing in past if thing.kind == "result"), default=sense)
    if pair:
        new, old = pair
        change = _signed(new, old, sense) - _signed(old, new, old_sense)
        note = f"'{named[-1].concept}' of {sentence.keys[new.place]} against {sentence.keys[old.place]}"
    elif sense != old_sense and named[-1].kind == "result":
        change, note = sense - old_sense, f"a swing to '{named[-1].concept}'"
    else:
        return
    is_surprise = pair and mark.concept != "from" and _is_expected(sentence, mark, pair[1])
    if change and (is_surprise or not moves or sense != old_sense):
        mark.value, mark.note = _STRENGTH if change > 0 else -_STRENGTH, note
        # The figures overrule the words: "a loss of 1, down from a profit of 2" is no smaller loss.
        for hit in (*named[-2:], *past, *moves):
            hit.value = 0.0


def _pair(sentence: Sentence, mark: Hit, is_result: bool) -> tuple[_Figure, _Figure] | None:
    """The new figure and the old."""
    ahead = _figures(sentence, range(mark.start + 1, min(mark.end + FIGURE_REACH, len(sentence.keys))))
    if not ahead:
        return None
    old = ahead[0]
    new = next((found for found in ahead[1:] if "to" in sentence.keys[old.place : found.place]), None)
    if new and mark.concept == "from":
        is_range = sentence.keys[mark.start - 1].startswith(("rang", "var"))
        # In "to 9 from 5 to 7", the earlier figure is a range.
        if is_range or "to" not in sentence.keys[max(mark.start - 4, 0) : mark.start - 1]:
            return None if is_range else (new, old)
    behind = _figures(sentence, range(max(mark.start - _REACH_BACK, 0), mark.start))
    alike = [found for found in behind if found.is_percent == old.is_percent]
    alike = [found for found in alike if "from" not in sentence.keys[max(found.place - 2, 0) : found.place]]
    # In "5 million, or 9 cents a share, against 4 million", the millions go together.
    new = next(
        (found for found in reversed(alike) if _is_large(found) == _is_large(old)),
        alike[-1] if alike else None,
    )
    if (
        new
        and mark.concept == "from"
        and not is_result
        and "to" not in sentence.keys[max(new.place - 4, 0) : new.place]
    ):
        return None  # "orders worth 5 million from 3 clients"
    return new and (new, old)


def _in_brackets(sentence: Sentence, mark: Hit) -> tuple[_Figure, _Figure] | None:
    """Reports put last year's figure in brackets: "EUR 5.2 million (4.1)". A conversion is not one."""
    text = " ".join(sentence.chunks[mark.start : mark.start + 8])
    inside, closes, _ = text[1:].partition(")")
    words = inside.lower().split()
    olds = _figures(Sentence(words, words, (), []), range(min(len(words), 2)))
    news = _figures(sentence, range(max(mark.start - 4, 0), mark.start))
    if not (closes and olds and news and _ONLY_A_FIGURE.fullmatch(" ".join(words))):
        return None
    new, old = news[-1], olds[0]
    is_same_unit = (
        old.money in ("", new.money) and old.scale in (None, new.scale) and old.is_percent <= new.is_percent
    )
    is_comparable = abs(new.amount) < _MOST_TIMES * abs(old.amount) < _MOST_TIMES**2 * abs(new.amount)
    place = mark.start + old.place + (sentence.chunks[mark.start] == "(")
    return (new, old._replace(place=place)) if is_same_unit and is_comparable else None


def _is_large(figure: _Figure) -> bool:
    return abs(figure.amount) * (figure.scale or 1.0) >= 1000


def _is_expected(sentence: Sentence, mark: Hit, old: _Figure) -> bool:
    return not cues()["expected"].isdisjoint(sentence.keys[mark.start : old.place + 4])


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
        ends = _RANGE.split(chunk, 1) if "-" in chunk[1:] and len(chunk) < 40 else [chunk]
        parts = _NUMBER.fullmatch(ends[-1]) if not depth and len(chunk) < 40 else None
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
        amount = _amount(digits)
        if len(ends) > 1 and (low := _NUMBER.fullmatch(ends[0])):  # a range counts as its middle
            scale = _SCALES.get(low["unit"], _SCALES.get(unit, 1.0)) / _SCALES.get(unit, 1.0)
            amount = (amount + _amount(low["digits"]) * scale) / 2
        is_negative = (
            parts["sign"]
            or parts["inner"]
            or (parts["open"] and parts["close"])
            or sentence.keys[place - 1] == "negative"
        )
        is_percent = unit in _PERCENT and (unit != "per" or sentence.keys[place + 2 : place + 3] == ["cent"])
        sign = sentence.chunks[place - 1].lower() if place else ""
        money = parts["money"] or (sign if re.fullmatch(MONEY, sign) else "")
        found.append(_Figure(place, -amount if is_negative else amount, _SCALES.get(unit), is_percent, money))
    return found


def _amount(digits: str) -> float:
    return float(digits.replace(",", "." if re.fullmatch(r"\d+,\d\d?", digits) else ""))
