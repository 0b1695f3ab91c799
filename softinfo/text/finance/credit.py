"""Credits each clause to the companies that it is about."""

import bisect
from collections.abc import Sequence

from softinfo.text.dictionary import is_ordinary
from softinfo.text.finance.passage import Named
from softinfo.text.finance.sentence import Clause, Hit, Sentence

_VIEWS = frozenset(
    "buy sell bullish bearish overweight underweight positive negative cautious upbeat".split()
)
_FAINT = 0.25  # a clause with nothing stronger has said nothing of its names yet
_NEW_SUBJECT = frozenset(("contrast", "turn", "stop"))


def credited(sentence: Sentence, named: Sequence[Named]) -> dict[str, list[tuple[Hit, float]]]:
    """For each asset, its hits and the factor that each is taken with."""
    clauses = sentence.clauses
    starts = [clause.start for clause in clauses]
    inside: list[list[Named]] = [[] for _ in clauses]
    for name in named:
        inside[bisect.bisect_right(starts, name.start) - 1].append(name)
    result: dict[str, list[tuple[Hit, float]]] = {name.asset: [] for name in named}
    for clause, own, owners in zip(clauses, inside, _owners(sentence, inside), strict=True):
        for hit in clause.hits:
            if hit.value:
                for asset in owners:
                    if share := _share(sentence, hit, asset, own):
                        result[asset].append((hit, share * clause.weight))
    return result


def _owners(sentence: Sentence, inside: list[list[Named]]) -> list[dict[str, None]]:
    clauses = sentence.clauses
    owners = [dict.fromkeys(name.asset for name in names) for names in inside]
    has_terms = [any(abs(hit.value) > _FAINT for hit in clause.hits) for clause in clauses]
    is_foreign = [
        not own and _has_other_subject(sentence, clause) for clause, own in zip(clauses, owners, strict=True)
    ]

    # Names with nothing said of them yet, as in "Norvex, Talbo and Quill gain", wait for what follows.
    waiting: dict[str, None] = {}
    last_said = None
    for number, clause in enumerate(clauses):
        is_break = clause.opener == "stop" and (bool(owners[number]) or last_said is not None)
        if waiting and (is_break or clause.opener in ("contrast", "turn")):
            _lend(owners, last_said, waiting, sentence)
            waiting = {}
        if has_terms[number]:
            if not (is_foreign[number] and clause.opener in ("contrast", "turn")):
                owners[number] |= waiting
            waiting, last_said = {}, number
        else:
            is_source = clause.opener == "stop" and last_said is not None and bool(owners[last_said])
            last_said = None if is_source else last_said
            waiting |= owners[number]
    _lend(owners, last_said, waiting, sentence)

    # A clause that names nobody goes on about the last one named, or leads up to the first.
    current = next((own for own in owners if own), {})
    first = next((number for number, own in enumerate(owners) if own), 0)
    for number, clause in enumerate(clauses):
        if owners[number]:
            is_aside = clause.opener == "cause" and number > first
            if is_aside and has_terms[number] and not has_terms[number - 1]:
                owners[number] |= current
            current = owners[number]
        elif number < first:
            is_apart = is_foreign[number] and any(
                c.opener in _NEW_SUBJECT for c in clauses[number + 1 : first + 1][:8]
            )
            owners[number] = {} if is_apart and has_terms[first] else current
        elif (
            is_foreign[number]
            and clause.opener in _NEW_SUBJECT
            and any(has_terms[max(number - 8, 0) : number])
        ):
            current = {}
        else:
            owners[number] = current
    return owners


def _lend(
    owners: list[dict[str, None]], said: int | None, waiting: dict[str, None], sentence: Sentence
) -> None:
    """Give names that have nothing of their own what was said before them, where it was said of them."""
    if said is None or not waiting or said + 1 == len(sentence.clauses):
        return
    clause, following = sentence.clauses[said : said + 2]
    is_view = any(not _VIEWS.isdisjoint(hit.concept.split("_")) for hit in clause.hits)
    if is_view and sentence.keys[following.start] == "on":
        owners[said] = waiting  # "Talbo is bullish on Norvex"
    elif following.opener in ("comma", "and") or (
        not owners[said] and following.opener not in ("contrast", "turn")
    ):
        owners[said] |= waiting  # "stocks rally, led by Norvex", but not "Norvex is weak: Talbo"


def _has_other_subject(sentence: Sentence, clause: Clause) -> bool:
    """Whether the clause opens with a name that is no asset's."""
    start = clause.start + (clause.opener in ("contrast", "turn", "cause", "and"))
    if start >= clause.end or any(hit.start <= start for hit in clause.hits[:1]):
        return False
    key = sentence.keys[start]
    return key.isalpha() and sentence.chunks[start][0].isupper() and not is_ordinary(key)


def _share(sentence: Sentence, hit: Hit, asset: str, names: list[Named]) -> float:
    """1, unless the hit stands between two parties."""
    if hit.role not in ("aimed", "rival") or not names or len(names) > 20:
        return 1.0
    is_before = any(name.asset == asset and name.end <= hit.start for name in names)
    is_after = any(name.asset == asset and 0 <= name.start - hit.end < 4 for name in names)
    following = sentence.keys[hit.end] if hit.end < len(sentence.keys) else ""
    if is_before == is_after:
        return 1.0
    is_passive = following == "by"
    if hit.role == "rival":
        return -1.0 if is_after != is_passive else 1.0
    has_object = any(0 <= name.start - hit.end < 2 for name in names) or (
        following.isalpha() and not is_ordinary(following)
    )
    has_object |= sentence.keys[hit.end - 1].endswith("grades") and following in (
        "",
        "to",
        "it",
    )  # "Talbo downgrades"
    if is_passive:
        return 1.0 if is_before else 0.0
    return 0.0 if is_before and has_object else 1.0
