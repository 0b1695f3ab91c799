"""Joins each move to what moved: profit up is good, costs up is bad, and a loss that narrows is good."""

import re

from softinfo.text.dictionary import word_classes
from softinfo.text.finance.clauses import Clause, Hit, Sentence
from softinfo.text.finance.entries import MOVES

_REACH_AHEAD, _REACH_BACK = 4, 14  # words between a move and its thing
_MOST_HITS = 8  # looked through on either side
_PREPOSITIONS = frozenset(
    "of in on for from at to by with over into against about than that which before under".split()
)
_LINKING_VERBS = frozenset(
    "be have total amount stand come reach expect see continue forecast estimate say report set seem "
    "appear keep remain start begin go do relate operate adjust tend project predict edge inch tick "
    "move creep close end open trade head turn stay run hit touch revise look get".split()
)
_ADVERBS = frozenset("up down higher lower high low above below".split())
_BEFORE_RATING = frozenset("to at with a as rated".split())
_RATING_VERBS = frozenset("raise lift initiate start resume maintain reiterate keep rate".split())
_TRADES = frozenset(("long", "short", "calls", "puts"))  # these need a ticker beside them
_CASHTAG = re.compile(r"\$[A-Za-z]")
_EXTREMES = frozenset(
    "high highs low lows record peak highest lowest milestone target mark level circuit".split()
)


def join_moves(sentence: Sentence, number: int) -> None:
    """Set the value of each hit in one clause. A thing that a move takes up scores nothing more itself."""
    hits = sentence.clauses[number].hits
    # "Growth" is settled before "slows" can act on it.
    for place, hit in enumerate(hits):
        if hit.role == "go":
            is_noun = _is_noun(sentence, hit)
            is_attribute = (
                sentence.keys[hit.start].endswith("ing") and sentence.tags[max(hit.start - 1, 0)] != "AUX"
            )
            ahead = _thing_ahead(sentence, hits, place, is_noun) if is_noun or is_attribute else None
            _join(sentence, hit, ahead or _thing_behind(sentence, number, place))
        if hit.value and _says_nothing(sentence, sentence.clauses[number], place):
            hit.value = 0.0
    for place in reversed(range(len(hits))):
        hit = hits[place]
        if hit.role == "push" or hit.role == "take":
            ahead = _thing_ahead(sentence, hits, place, _is_noun(sentence, hit))
            looks_back = hit.role == "push" and not ahead and not _describes_next(sentence, hit)
            _join(sentence, hit, _thing_behind(sentence, number, place) if looks_back else ahead)
    for mark in sentence.clauses[number].marks:
        if mark.role == "short":
            _fall_short(sentence.clauses[number], mark)


def _says_nothing(sentence: Sentence, clause: Clause, place: int) -> bool:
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


def _describes_next(sentence: Sentence, move: Hit) -> bool:
    """As in "weak markets", and not "markets were weak"."""
    is_open = move.end < len(sentence.keys) and sentence.chunks[move.end - 1].isalpha()
    if (
        not is_open
        or sentence.tags[move.start] != "ADJ"
        or sentence.keys[move.end] in ("last", "next", "this")
    ):
        return False
    return sentence.tags[move.end] in ("NOUN", "ADJ") and not sentence.keys[move.end].endswith(
        ("day", "year", "quarter")
    )


def _join(sentence: Sentence, move: Hit, things: list[Hit] | None) -> None:
    if not things:
        return
    last = things[-1]
    # In a compound such as "loss forecast", one bad part makes the whole bad.
    is_bad = last.value < 0 if last.role in MOVES else any(thing.size < 0 for thing in things)
    if move.role == "take" and not move.value and not any(thing.value for thing in things):
        return  # "gets", "big" and "ends" act only on what is good or bad already
    move.value = -move.size if is_bad else move.size
    what = move.joined = " ".join(sentence.keys[things[0].start : last.end])
    move.note = f"{'more' if move.size > 0 else 'less'} of '{what}', which is {'bad' if is_bad else 'good'}"
    for thing in things:
        thing.value = 0.0


def _is_noun(sentence: Sentence, move: Hit) -> bool:
    """As in "a rise in costs", and not "stocks rise in London"."""
    keys = sentence.keys
    if move.end >= len(keys) or keys[move.end] not in ("in", "of"):
        return False
    word, before = keys[move.end - 1], keys[move.start - 1] if move.start else ""
    classes = word_classes(word)
    if "noun" not in classes or word in _ADVERBS:
        return False
    if "verb" not in classes or not before or before[-1].isdigit():
        return True
    is_base = classes["verb"] == word
    tag = sentence.tags[move.start - 1]
    return tag in ("DET", "ADJ", "ADP", "VERB", "NUM") or (is_base and not before.endswith("s"))


def _is_movable(sentence: Sentence, hit: Hit) -> bool:
    if hit.role == "thing":
        return True
    word = sentence.keys[hit.end - 1]
    is_noun = word not in _ADVERBS and word != "out" and "noun" in word_classes(word)
    return (
        is_noun
        and hit.value != 0
        and (hit.role == "go" or (hit.role == "push" and sentence.tags[hit.start] != "ADJ"))
    )


def _thing_ahead(sentence: Sentence, hits: list[Hit], place: int, is_noun: bool) -> list[Hit] | None:
    start = hits[place].end + is_noun
    things: list[Hit] = []
    for hit in hits[place + 1 : place + _MOST_HITS]:
        if things:
            is_verb = hit.role != "thing" and sentence.tags[hit.start] != "NOUN"
            if hit.start > things[-1].end or is_verb or not _is_movable(sentence, hit):
                break
            things.append(hit)
        elif hit.start - start > _REACH_AHEAD or not _PREPOSITIONS.isdisjoint(
            sentence.keys[start : hit.start]
        ):
            break
        elif _is_movable(sentence, hit) and (hit.role == "thing" or hit.start - start < 3):
            things.append(hit)
        elif hit.role in MOVES and hit.joined and hits[place].role == "take":
            is_attribute = hit.value and any(later.role == "thing" for later in hits[place + 2 : place + 4])
            return [hit] if is_attribute else None  # "avoids higher costs"
    return things


def _thing_behind(sentence: Sentence, number: int, place: int) -> list[Hit] | None:
    clause = sentence.clauses[number]
    move, earlier = clause.hits[place], clause.hits[max(place - _MOST_HITS, 0) : place]
    # "Costs, before tax, rose" and "the loss was 5, down from 7" reach back past a comma.
    for before in reversed(sentence.clauses[max(number - 2, 0) : number]):
        has_no_subject = {"NOUN", "PROPN"}.isdisjoint(sentence.tags[clause.start : move.start][:4])
        continues = clause.opener in ("comma", "and") and move.start - clause.start < 4 and has_no_subject
        is_phrase = sentence.keys[clause.start] in ("on", "over") and not any(
            hit.role in MOVES for hit in before.hits
        )
        if any(hit.role == "thing" for hit in earlier) or not (continues or is_phrase):
            break
        earlier = before.hits[-_MOST_HITS:] + earlier

    if earlier and earlier[-1].role in MOVES and _is_movable(sentence, last := earlier[-1]):
        is_verb = sentence.keys[move.start] not in _ADVERBS and "verb" in word_classes(
            sentence.keys[move.start]
        )
        is_noun = "verb" not in word_classes(sentence.keys[last.end - 1]) and last.end == last.start + 1
        if (is_verb and last.end == move.start) or (
            is_noun and last.start >= clause.start and _is_subject(sentence, last, move)
        ):
            return [last]  # "the rally fades", "growth was weak"
    found: list[Hit] = []
    for hit in reversed(earlier):
        if hit.role != "thing":
            if found and hit.value:
                break
        elif not found or hit.end == found[0].start:
            found.insert(0, hit)
        elif hit.end < len(sentence.keys) and sentence.keys[hit.end] in _PREPOSITIONS:
            found = [hit]  # in "the cost of sales", it is the cost that moves
        else:
            break
    return found if found and _is_subject(sentence, found[-1], move) else None


def _is_subject(sentence: Sentence, thing: Hit, move: Hit) -> bool:
    if move.start - thing.end > _REACH_BACK:
        return False
    if (
        thing.end < move.start
        and sentence.tags[thing.end] in ("NOUN", "PROPN")
        and sentence.chunks[thing.end - 1][-1].isalpha()
    ):
        word = sentence.keys[thing.end]
        if word.isalpha() and "verb" not in word_classes(word):
            return False  # "debt specialists gain"
    for place in range(thing.end, move.start):
        if sentence.tags[place] == "VERB":
            verb = word_classes(sentence.keys[place]).get("verb")
            if verb not in _LINKING_VERBS and not _is_earlier_move(sentence, place):
                return False  # "fears send Norvex down"
    return True


def _is_earlier_move(sentence: Sentence, place: int) -> bool:
    """In "costs fell to a low", both moves are the costs'."""
    clause = (
        next(clause for clause in sentence.clauses if place < clause.end)
        if len(sentence.clauses) < 50
        else None
    )
    return clause is not None and any(hit.start == place and hit.role == "go" for hit in clause.hits[:50])


def _is_a_call(sentence: Sentence, clause: Clause, hit: Hit) -> bool:
    """ "Buy Norvex" and "raised to buy", but not "agrees to buy"."""
    if sentence.keys[hit.start] != hit.concept:
        return False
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
        clause.hits.append(mark)
