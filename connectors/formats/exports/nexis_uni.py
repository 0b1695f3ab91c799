"""Nexis Uni and Lexis Advance: the headline, the source, the date, fields, "Body", and "End of Document"."""

import re
from collections.abc import Iterable, Iterator

from connectors.formats.exports import nexis_fields as fields
from connectors.formats.exports.lines import Record, has_line, split_after, story, stripped_lines, unwrapped
from connectors.parsing.stamps import leading_date

_END = re.compile(
    r"(?:end of document|ende des dokuments|fin du document|einde van (?:het )?document|fine? del documento)$",
    re.IGNORECASE,
)
_BODY = re.compile(r"(?:Body|Textkörper|Corps|Hoofdtekst|Cuerpo)$")
_LENGTH = re.compile(rf"(?:{'|'.join(map(str.title, fields.LENGTH))}) ?: *\d")
_CONTENTS = re.compile(r"(?:Do[ck]ument\w* \(\d[\d,.]*\)|Client/Matter:.*|Job Number:.*)$")
_AFTER_STORY = re.compile(r"(?:Classification|Klassifi\w+|Classificatie|Graphic|Grafik|Notes|Correction)$")
_FURNITURE = re.compile(r"(?:Page \d+ of \d+|ABSTRACT|FULL TEXT|Link to PDF file|No Headline In Original)$")
_ENTRY = re.compile(r"\d+\.\s*(\S.*)")
_HEADER_LINES = 60


def matches(head: str) -> bool:
    signs = sum(has_line(pattern, head) for pattern in (_END, _BODY, _LENGTH))
    return signs >= 2 or ("Job Number:" in head and "Client/Matter:" in head and has_line(_CONTENTS, head))


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    lines = _without_contents(filter(None, stripped_lines(source, chunks)))
    for found in split_after(source, lines, _END.match):
        if found and _END.match(found[-1]):
            yield _record(found[:-1])
        elif any(map(_BODY.match, found)):
            yield _record(found)


def _without_contents(lines: Iterator[str]) -> Iterator[str]:
    """A cover page lists every article. Files that were joined have several."""
    held: list[str] = []  # the last lines since an article ended
    in_header, has_cover, first_title = True, False, ""
    for line in lines:
        if not in_header:
            in_header = bool(_END.match(line))
            yield line
            continue
        held = [*held[-_HEADER_LINES:], line]
        has_cover = has_cover or bool(_CONTENTS.match(line))
        if has_cover and not first_title and (entry := _ENTRY.match(line)):
            first_title = unwrapped(entry[1])
        if _BODY.match(line) or _LENGTH.match(line) or _END.match(line):
            yield from held[_start(held, first_title) if has_cover else 0 :]
            held, in_header, has_cover, first_title = [], bool(_END.match(line)), False, ""


def _start(lines: list[str], title: str) -> int:
    """Where the first article begins: at its title, or else two lines above its date."""
    places = range(len(lines) - 1, -1, -1)
    titled = next((i for i in places if unwrapped(lines[i]) == title), None)
    if titled is not None:
        return titled
    return max(next((i for i in places if leading_date(lines[i])), 2) - 2, 0)


def _record(given: list[str]) -> Record:
    lines = [line for line in given if not line.startswith("Page ") or not _FURNITURE.match(line)] or [""]
    names = [fields.field_name(line, in_capitals=False) for line in lines]
    start = next((i + 1 for i, line in enumerate(lines) if _BODY.match(line)), None)
    if start is None:
        start = next((i for i, line in enumerate(lines) if _LENGTH.match(line)), len(lines))
        while start < len(lines) and names[start] in fields.OPENING:
            start += 1
    closing = fields.CLOSING - {"update"}
    ends = (i for i in range(start, len(lines)) if names[i] in closing or _AFTER_STORY.match(lines[i]))
    end = next(ends, len(lines))
    dates = (leading_date(unwrapped(line)) for line in lines[1:start])
    named = {
        name: line
        for i, (name, line) in enumerate(zip(names, lines, strict=True))
        if i and not start <= i < end
    }
    return {
        "date": next(filter(None, dates), "".join(lines[2:3])),
        "headline": "" if _FURNITURE.match(lines[0]) else unwrapped(lines[0]),
        "text": story(line for line in lines[start:end] if not _FURNITURE.match(line)),
        "source": "".join(lines[1:2]),
        **fields.described(named),
    }
