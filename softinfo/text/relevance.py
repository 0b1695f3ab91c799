"""Step 2: find where a sentence is about an asset. Names are sought in raw text, before any tokenising."""

import datetime
import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import ahocorasick

from softinfo.text import evidence
from softinfo.text.assets import Entity
from softinfo.text.evidence import Place, word_set
from softinfo.text.spellings import folded, spellings
from softinfo.text.types import Mention

Kind = Literal["name", "acronym", "ticker", "sector", "context", "exclude"]
_COMPANY_ENDING = re.compile(r",? (?:inc|corp|corporation|co|ltd|plc|group|holdings)\b\.?", re.IGNORECASE)


class _Pattern(NamedTuple):
    entity: Entity
    kind: Kind
    is_ambiguous: bool


class _Hit(NamedTuple):
    start: int
    end: int
    pattern: _Pattern


class AssetFinder:
    def __init__(self, entities: Sequence[Entity]) -> None:
        any_case: dict[str, list[_Pattern]] = {}
        as_written: dict[str, list[_Pattern]] = {}
        helpers: dict[str, list[_Pattern]] = {}
        for entity in entities:
            for word, pattern in _patterns(entity):
                for spelling in spellings(word):
                    if pattern.kind in ("ticker", "acronym"):
                        # One letter is far too common to seek bare.
                        for form in [spelling] if len(spelling) > 1 else _marked(spelling):
                            as_written.setdefault(form, []).append(pattern)
                        if pattern.kind == "ticker":
                            any_case.setdefault(f"${spelling.lower()}", []).append(pattern)
                    else:
                        group = helpers if pattern.kind in ("context", "exclude") else any_case
                        group.setdefault(folded(spelling), []).append(pattern)
        self._any_case, self._as_written, self._helpers = map(_automaton, (any_case, as_written, helpers))

    def may_concern(self, text: str) -> bool:
        """A quick look at a whole article. False means that no sentence of it has a mention."""
        for automaton, searched in ((self._any_case, folded(text)), (self._as_written, text)):
            for _ in _whole_words(automaton, searched, text):
                return True
        return False

    def mentions(self, sentences: Sequence[str], day: datetime.date | None) -> list[list[Mention]]:
        """For each sentence of one article. Members count on the days of their membership."""
        candidates, supported = [], set()
        for sentence in sentences:
            hits = [] if evidence.is_personal_notice(sentence) else list(self._hits(sentence))
            helpers = list(_whole_words(self._helpers, folded(sentence), sentence))
            barred = [hit for hit in helpers if hit.pattern.kind == "exclude"]
            hits = _longest([hit for hit in hits if not any(_bars(other, hit) for other in barred)])
            supported |= {hit.pattern.entity for hit in helpers if hit.pattern.kind == "context"}
            supported |= {
                hit.pattern.entity
                for hit in hits
                if not hit.pattern.is_ambiguous and hit.pattern.kind != "sector"
            }
            candidates.append(hits)
        return [
            [
                _mention(sentence, hit)
                for hit in hits
                if (day is None or hit.pattern.entity.since <= day <= hit.pattern.entity.until)
                and _is_meant(sentence, hit, hit.pattern.entity in supported)
            ]
            for sentence, hits in zip(sentences, candidates, strict=True)
        ]

    def _hits(self, text: str) -> Iterator[_Hit]:
        yield from _whole_words(self._any_case, folded(text), text)
        yield from _whole_words(self._as_written, text, text)


def _patterns(entity: Entity) -> Iterator[tuple[str, _Pattern]]:
    doubted = {word.lower() for word in entity.ambiguous}
    for name in (*entity.names, *entity.products):
        is_acronym = name.isupper() and sum(map(str.isalnum, name)) <= 3
        if is_acronym:
            bare = name.replace(".", "")
            is_ambiguous = (
                len(bare) < 2 or evidence.is_ordinary(bare.lower()) or bare.lower() in word_set("ambiguous")
            )
        else:
            is_ambiguous = evidence.is_ambiguous(name.rstrip("."))
        kind: Kind = "acronym" if is_acronym else "name"
        yield name, _Pattern(entity, kind, is_ambiguous or name.lower() in doubted)
    for ticker in entity.tickers:
        bare = ticker.removeprefix("$").upper()
        yield bare, _Pattern(entity, "ticker", evidence.is_ambiguous_ticker(bare) or bare.lower() in doubted)
    yield from (
        (word, _Pattern(entity, "sector", word.lower() in word_set("market_only"))) for word in entity.sector
    )
    yield from ((word, _Pattern(entity, "context", False)) for word in entity.context)
    yield from ((word, _Pattern(entity, "exclude", False)) for word in entity.exclude)


def _marked(letter: str) -> list[str]:
    return [f":{letter}", f": {letter}", f"({letter}"]


def _automaton(patterns: dict[str, list[_Pattern]]) -> ahocorasick.Automaton:
    automaton = ahocorasick.Automaton()
    for spelling, found in patterns.items():
        mark = len(spelling) - len(spelling.lstrip("$:( ")) if found[0].kind in ("ticker", "acronym") else 0
        automaton.add_word(spelling, (len(spelling) - mark, tuple(dict.fromkeys(found))))
    automaton.make_automaton()
    return automaton


def _whole_words(automaton: ahocorasick.Automaton, searched: str, text: str) -> Iterator[_Hit]:
    if not len(automaton):
        return
    for last, (length, patterns) in automaton.iter(searched):
        start, end = last + 1 - length, last + 1
        if not text[end : end + 1].isalnum() and not text[max(start - 1, 0) : start].isalnum():
            for pattern in patterns:
                yield _Hit(start, end, pattern)


def _bars(exclusion: _Hit, hit: _Hit) -> bool:
    covers = exclusion.start <= hit.start and hit.end <= exclusion.end
    return covers and exclusion.pattern.entity.asset == hit.pattern.entity.asset


def _longest(hits: list[_Hit]) -> list[_Hit]:
    """Without those inside a longer name: "Norvex" in "Norvex Labs", when that is another company."""
    kept: list[_Hit] = []
    outer: _Hit | None = None  # the name that reaches furthest so far
    for hit in sorted(dict.fromkeys(hits), key=lambda hit: (hit.start, -hit.end)):
        if outer and hit.end <= outer.end and hit[:2] != outer[:2]:
            continue
        kept.append(hit)
        if hit.pattern.kind != "sector" and not hit.pattern.is_ambiguous:
            outer = hit
    return kept


def _is_meant(sentence: str, hit: _Hit, has_support: bool) -> bool:
    start, end, (_, kind, is_ambiguous) = hit
    text = sentence[start:end]
    if kind == "ticker" and evidence.is_marked_ticker(sentence, start, end):
        return True
    is_inside_initials = sentence[max(start - 2, 0) : start].endswith(".") or re.match(
        r"\.[A-Z]\.", sentence[end : end + 3]
    )
    if kind in ("ticker", "acronym") and (
        is_inside_initials or (text[0].isdigit() and sentence[start - 1 : start] in ("$", "£", "€") and start)
    ):
        return False
    if (
        kind == "name"
        and text.lower() == "nasdaq"
        and re.match(r" ?: ?[A-Z]{1,5}\b", sentence[end : end + 10])
    ):
        return False  # the exchange of another company's ticker
    is_platform = text.lower() in word_set("platforms") or text.lower() in word_set("household")
    if not is_ambiguous and not is_platform and kind != "sector" and not (kind == "ticker" and "." in text):
        return True
    place = Place.at(sentence, start, end)
    if kind == "sector":
        return not evidence.is_someone_elses(place) and (not is_ambiguous or evidence.means_market(place))
    if kind == "ticker":
        return evidence.means_ticker(place) or (has_support and len(text) > 1 and not sentence.isupper())
    if is_platform and evidence.is_only_a_venue(place):
        return False
    return not is_ambiguous or evidence.means_name(place, has_support)


def _mention(sentence: str, hit: _Hit) -> Mention:
    entity, kind, _ = hit.pattern
    ending = _COMPANY_ENDING.match(sentence, hit.end) if kind != "sector" else None
    return Mention(entity.asset, hit.start, ending.end() if ending else hit.end, kind != "sector")
