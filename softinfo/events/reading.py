"""One article, read for one company."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

from softinfo.events.announced import announced_day, announced_time, looks_ahead
from softinfo.events.kinds import OTHER, RESULTS_DUE, RESULTS_OUT, Finding, classify
from softinfo.events.moves import is_list, stated_move
from softinfo.events.names import US, Company, is_proper_name, opens_with_name

LEAD_CHARACTERS = 600  # of the text. What an article is about stands at its start.
_LONGEST_SENTENCE = 400
_SENTENCE_END = re.compile(r"(?<=[a-z0-9)%]{2}[.!?])(?<!Inc\.)(?<!Corp\.)(?<!Ltd\.)\s+(?=[A-Z§])|\n")
_DATELINE = re.compile(r"^[^\n]{0,90}?(?:/|\)|20\d\d) ?(?:--?|–|—) ")
# A diary of who reports names few of them, so there the tag is the evidence.
_DIARY = re.compile(
    r"(?i)^(?:earnings (?:to watch|scheduled|this week|next week|before|after))\b|\b(?:earnings (?:week|calendar)"
    r"|week ahead\b.*\bearnings"
    r"|(?:notable|major|key|upcoming) earnings|(?:stocks|companies) (?:reporting|to report))\b"
)
_OWNER = re.compile(
    r"(?:^|\W)([\w&.-]+|§\)?)(?:'s?)?(?: (?i:stock|strong|weak|mixed|solid|upbeat|fiscal|q[1-4]|quarterly"
    r"|reports|posts|to|will|report))* (?i:earnings|results|q[1-4]|profit)\b"
)


class Event(NamedTuple):
    finding: Finding
    is_about: bool
    expected_date: datetime.date | None = None
    when: str = ""
    move: float = 0.0


def read_event(
    headline: str, lead: str, today: datetime.date, company: Company | None, is_named: bool = False
) -> Event:
    """`today` is the article's own date. `is_named` says that an asset list found the company in it."""
    lead = _DATELINE.sub("", lead)
    sentences = [part[:_LONGEST_SENTENCE] for part in (headline, *_SENTENCE_END.split(lead)) if part.strip()]
    if not sentences:
        return Event(Finding(OTHER), False)
    masked = [company.masked(sentence) for sentence in sentences] if company else sentences
    own = [sentence for sentence in masked if US in sentence]
    if company is None or US in masked[0] or (not own and company.may_be_subject(sentences[0], is_named)):
        own = [masked[0], *(sentence for sentence in masked[1:] if US in sentence or not own)]
    if company and _DIARY.search(sentences[0]):
        diary = Finding(RESULTS_DUE, "a diary of results", sentences[0])
        return Event(diary, US in masked[0], *_announced(sentences[:1], today))
    if not own:
        return Event(Finding(OTHER), False, move=stated_move(masked[0]) if is_list(masked[0]) else 0.0)

    findings = [_own_finding(sentence) for sentence in own]
    finding = findings[0]
    if own[0] is not masked[0] or finding.kind == OTHER:
        # The text under a headline recalls old events too.
        later = [each for each in findings if each.kind == RESULTS_DUE or each.is_plain]
        finding = later[0]._replace(is_plain=False) if later else Finding(OTHER)
    finding = _due_if_dated(finding, own[0], today)
    if finding.kind == RESULTS_DUE:
        dated = [
            own[0],
            *(text for text, each in zip(own, findings, strict=True) if each.kind == RESULTS_DUE),
        ]
        dated += [text for text in masked[1:] if US not in text and classify(text).kind == RESULTS_DUE]
    else:
        dated = [text for text in own[:1] if finding.kind not in (RESULTS_OUT, OTHER) and looks_ahead(text)]
    day, when = _announced(dated, today)
    if finding.kind == RESULTS_OUT:
        when = announced_time(own[0])
    return Event(finding, True, day, when, stated_move(masked[0]))


def _own_finding(masked: str) -> Finding:
    finding = classify(masked)
    if finding.kind in (RESULTS_DUE, RESULTS_OUT) and US in masked:
        owners = [found for found in _OWNER.finditer(masked) if US in found[1] or is_proper_name(found[1])]
        if owners and not any(_is_ours(masked, found) for found in owners):
            return Finding(OTHER, "the results are another company's", owners[0][0].strip())
        if finding.kind == RESULTS_OUT and US not in masked[: finding.end]:
            if opens_with_name(masked):
                return Finding(OTHER, "the results are another company's", finding.words)
            return finding._replace(is_plain=False)
    return finding


def _is_ours(masked: str, owner: re.Match[str]) -> bool:
    """Also as the rest of a long name, or as one of a list: "§ Motor results", "§ and Talbo results"."""
    before = masked[: owner.end(1)]
    return bool(re.search(r"§\)?(?:(?:,| and| &)? [A-Z(][\w&.():-]*)?(?:(?:,| and) [A-Z][\w&.-]*)*$", before))


def _due_if_dated(finding: Finding, sentence: str, today: datetime.date) -> Finding:
    """ "Earnings on May 4" are due, when May 4 is soon."""
    if finding.kind != RESULTS_OUT or finding.is_plain or finding.rule != "results are mentioned":
        return finding
    day = announced_day(sentence[finding.end :], today)
    if day and 0 < (day - today).days < (5 if re.search(r"day\b", sentence) else 60):
        return Finding(RESULTS_DUE, "results on a coming day", finding.words, True)
    return finding


def _announced(sentences: Sequence[str], today: datetime.date) -> tuple[datetime.date | None, str]:
    days = (announced_day(sentence, today) for sentence in sentences)
    return next(filter(None, days), None), next(filter(None, map(announced_time, sentences)), "")
