"""Nexis and LexisNexis Academic: "1 of 3 DOCUMENTS", the source, the date, the headline, fields and the story."""

import re
from collections.abc import Iterable, Iterator

from connectors.formats.exports import nexis_fields as fields
from connectors.formats.exports.lines import (
    Record,
    has_line,
    paragraphs,
    split_after,
    story,
    stripped_lines,
    unwrapped,
)
from connectors.parsing.stamps import leading_date

_OF = r"\d+ (?:of|von|de|sur|van|di) \d+"
_START = re.compile(rf"(?:FOCUS - )?(?:{_OF} do[ck]ument\w*|do[ck]ument\w* {_OF})$", re.IGNORECASE)
_LENGTH = re.compile(rf"(?:{'|'.join(fields.LENGTH).upper()}) ?: *\d")
_LOADED = re.compile(r"(?:LOAD-DATE|DATE-CHARGEMENT|UPDATE|PUBLICATION-TYPE) ?:")
_EDITION = re.compile(
    r"(?:[\w&.,'-]+ ){0,3}(?:edition|édition|ausgabe|editie)(?: \d+)?(?: - \w+)?;?|correction appended|return to list",
    re.IGNORECASE,
)
_COPYRIGHT = re.compile(
    r"(?:copyright|\(c\)|©)(?s:.{0,200}?)(?:\d{4}|reserved)|all rights reserved|alle rechte|tous droits",
    re.IGNORECASE,
)
_INDEX_TERM = re.compile(r"\(\d\d%\)")
_HEADER_PARAGRAPHS = 14


def matches(head: str) -> bool:
    signs = sum(has_line(pattern, head) for pattern in (_START, _LENGTH, _LOADED))
    return signs >= 2 or (signs == 1 and len(re.findall(r"(?m)\d+ of \d+ DOCUMENTS\s*$", head)) >= 2)


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    for number, lines in enumerate(split_after(source, stripped_lines(source, chunks), _START.match)):
        found = paragraphs(lines[:-1] if lines and _START.match(lines[-1]) else lines)
        # Before the first count stands a cover page, unless a single article was saved without one.
        if number or (lines and not _START.match(lines[-1]) and any(map(_LENGTH.match, found))):
            yield _record(found)


def _record(found: list[str]) -> Record:
    names = [fields.field_name(paragraph, in_capitals=True) for paragraph in found]
    top = range(min(len(found), _HEADER_PARAGRAPHS))
    length = next((i for i in top if names[i] in fields.LENGTH), None)
    dated, date = _date(found[: length or _HEADER_PARAGRAPHS], names)
    # A headline can begin as a field does, such as "UPDATE: ...".
    first_field = next((i for i in top if i > dated and names[i] in fields.OPENING), None)
    if length is None and (first_field is None or first_field > dated + 3):
        first_field = start = dated + 2
    else:
        start = length if length is not None else first_field or 0
    while start < len(found) and names[start] in fields.OPENING | {"language"}:
        start += 1
    titles = _titles(found[dated + 1 : first_field]) if dated >= 0 else _titles(found[:first_field])[2:]
    titles = titles or _titles(found[:dated])[1:2]
    given = dict(zip(names[::-1], found[::-1], strict=True))
    headline = next(
        (fields.value_of(given[n]) for n in ("headline", "überschrift", "titre") if n in given), ""
    )
    body = [
        fields.value_of(found[i]) if names[i] == "body" else found[i]
        for i in range(start, _end(found, names, start))
    ]
    return {
        "date": date,
        "headline": headline or unwrapped(" ".join(titles)),
        "text": story(body),
        "source": next(map(unwrapped, _titles(found[: max(dated, 1)])), ""),
        **fields.described(given),
    }


def _date(header: list[str], names: list[str]) -> tuple[int, str]:
    """The paragraph of the date, or -1; and the date, or else what stands in its place."""
    for place, paragraph in enumerate(header):
        if names[place] in fields.OPENING:
            break
        lines = re.split("[\n\u2028]", paragraph)
        for start in range(min(len(lines), 4)):  # its time may be on the next line
            if date := leading_date(" ".join(lines[start : start + 2])):
                return place, date
    return -1, unwrapped(header[1]) if len(header) > 1 else ""


def _titles(found: list[str]) -> list[str]:
    """Without notices, and without the name of an edition, unless nothing else could be the headline."""
    kept = [each for each in found if not _is_copyright(each)]
    return [each for each in kept if not _EDITION.fullmatch(unwrapped(each))] or kept


def _is_copyright(paragraph: str) -> bool:
    """Not a headline such as "Copyright suit is settled"."""
    return bool(_COPYRIGHT.match(paragraph))


def _end(found: list[str], names: list[str], start: int) -> int:
    def closes(i: int) -> bool:
        if names[i] == "update":  # the German site's day of loading
            return len(found[i]) < 40 and bool(leading_date(fields.value_of(found[i])))
        return names[i] in fields.CLOSING or bool(names[i] and _INDEX_TERM.search(found[i]))

    end = next((i for i in range(start, len(found)) if closes(i)), len(found))
    while end > start and (names[end - 1] in fields.TRAILING or _is_copyright(found[end - 1])):
        end -= 1
    return end
