"""Finds the thing that a move is of: its subject, its object, or the noun that it describes."""

from softinfo.text.dictionary import word_classes
from softinfo.text.finance.entries import MOVES, cues
from softinfo.text.finance.sentence import Hit, Sentence

REACH_AHEAD, REACH_BACK = 4, 14  # words between a move and its thing
_MOST_HITS = 8  # looked through on either side
_PREPOSITIONS = frozenset(
    "of in on for from at to by with over into against about than that which before under".split()
)
_ADVERBS = frozenset("up down higher lower high low above below".split())
_NO_NOUNS = frozenset(("out", "red", "green", "short", "highs", "lows"))  # "ends in the red" is no end of it


def what_goes(sentence: Sentence, number: int, place: int) -> list[Hit] | None:
    hits, keys = sentence.clauses[number].hits, sentence.keys
    move = hits[place]
    if place + 1 < len(hits):
        is_noun = _is_noun(sentence, move)
        is_attribute = keys[move.start].endswith("ing") and sentence.tags[max(move.start - 1, 0)] != "AUX"
        has_object = (  # "drops its dividend", but not "drops 5% post results"
            move.kind == "object"
            and not _follows_thing(hits, place)
            and "NUM" not in sentence.tags[move.end : hits[place + 1].start]
        )
        if (is_noun or is_attribute or has_object) and (
            ahead := _thing_ahead(sentence, hits, place, is_noun)
        ):
            return ahead
        if (
            sentence.tags[move.start] == "NOUN"
            and hits[place + 1].start == move.end
            and hits[place + 1].kind == "contest"
        ):
            return None  # "the crash probe"
    return _thing_behind(sentence, number, place)


def what_is_moved(sentence: Sentence, number: int, place: int) -> list[Hit] | None:
    hits = sentence.clauses[number].hits
    move = hits[place]
    following = hits[place + 1] if place + 1 < len(hits) else None
    if following:
        if move.kind == "degree" and following.start == move.end and following.role in ("tone", "push"):
            return [following] if following.value else None  # "less profitable"
        is_compound = (
            _follows_thing(hits, place) and following.start == move.end and following.role != "thing"
        )
        is_noun = _is_noun(sentence, move) or (
            move.kind in ("win", "lose") and sentence.keys[move.end] == "in"
        )
        # In "the tax cut lifts shares", it is the tax that is cut.
        if not (is_compound and move.role == "push") and (
            ahead := _thing_ahead(sentence, hits, place, is_noun)
        ):
            if move.kind == "swing" and not ahead[-1].value:
                return None  # "turns to the market"
            if move.kind == "swing" and ahead[-1].kind == "result" and _follows_thing(hits, place):
                hits[place - 1].value = 0.0  # "the profit turned into a loss"
            return ahead
    if move.role == "take" or _describes_next(sentence, move):
        return None
    behind = _thing_behind(sentence, number, place)
    # "The strike ended" is an end of it. "Shares ended" is not.
    is_passive = sentence.keys[move.start - 1] in ("be", "been", "was", "were")
    return (
        behind if move.role == "push" or is_passive or (behind and (behind[-1].value or move.value)) else None
    )


def _follows_thing(hits: list[Hit], place: int) -> bool:
    return place > 0 and hits[place - 1].role == "thing" and hits[place - 1].end == hits[place].start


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
    is_noun = word not in _ADVERBS and word not in _NO_NOUNS and "noun" in word_classes(word)
    return (
        is_noun
        and hit.value != 0
        and (hit.role == "go" or (hit.role == "push" and sentence.tags[hit.start] != "ADJ"))
    )


def _thing_ahead(sentence: Sentence, hits: list[Hit], place: int, is_noun: bool) -> list[Hit] | None:
    start = hits[place].end + is_noun
    if (
        (amount := sentence.keys[start : start + REACH_AHEAD])
        and "of" in amount[1:]
        and hits[place].role == "push"
    ):
        is_amount = "NUM" in sentence.tags[start : start + 2]  # "cuts 2 billion of costs"
        start += amount.index("of") + 1 if is_amount else 0
    things: list[Hit] = []
    for hit in hits[place + 1 : place + _MOST_HITS]:
        if things:
            is_verb = hit.role != "thing" and sentence.tags[hit.start] != "NOUN"
            if hit.start > things[-1].end or is_verb or not _is_movable(sentence, hit):
                break
            things.append(hit)
        elif hit.start - hits[place].end - is_noun > REACH_AHEAD or not _PREPOSITIONS.isdisjoint(
            sentence.keys[start : hit.start]
        ):
            break
        elif _is_movable(sentence, hit) and (hit.role == "thing" or hit.start - start < 3):
            things.append(hit)
        elif hit.role in MOVES and hit.joined and hits[place].role != "push" and hits[place].role != "go":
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
    if not earlier or (
        sentence.keys[move.start - 1] in ("a", "an") and "of" in sentence.keys[earlier[-1].end : move.start]
    ):
        return None  # "the risk of a fall"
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
    if not found or not _is_subject(sentence, found[-1], move):
        return None
    is_object = any(hit.role in ("push", "take") and 0 <= found[0].start - hit.end < 2 for hit in earlier)
    is_purpose = is_object and "to" in sentence.keys[found[-1].end : move.start - 1]
    return None if is_purpose else found  # "pares its losses to end higher"


def _is_subject(sentence: Sentence, thing: Hit, move: Hit) -> bool:
    if move.start - thing.end > REACH_BACK:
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
            if verb not in cues()["linking"] and not _is_earlier_move(sentence, place):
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
