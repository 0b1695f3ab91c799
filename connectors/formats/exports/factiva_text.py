"""Factiva's RTF, and text or Word saved from it. Each article ends with "Document" and its number."""

import re
from collections.abc import Iterable, Iterator

from connectors.formats.exports import factiva_fields
from connectors.formats.exports.lines import Record, has_line, split_after, stripped_lines, unwrapped

_END = re.compile(rf"(?:AN\s+)?[^\W\d]{{2,12}} {factiva_fields.ACCESSION.pattern}$")
_CODE = re.compile(
    r"(SE|CLM|HD|BY|CR|WC|PD|ET|SN|SC|ED|PG|VOL|NGC|GC|LA|CY|LP|TD|CT|RF|ART|CO|IN|NS|RE|IPC|IPD|PUB|AN)"
)
_CODED = re.compile(rf"{_CODE.pattern}(?:\s+|$)(.*)")
_COUNT = re.compile(r"\d[\d,. ]* ?[^\W\d]+")  # of words, in any language
_BYLINE = re.compile(r"(?:By|Von|Par|Por|Di|Door) ")
_COPYRIGHT = re.compile(r"copyright|\(c\)|©|rights reserved", re.IGNORECASE)
_LANGUAGE = re.compile(
    r"English|Anglais|Englisch|Inglés|Deutsch|German|Français|French|Español|Spanish|Italiano?"
)
_INDEX_TERMS = re.compile(r"\w{2,12} ?: [^|]+(?:\| ?\w{2,12} ?: [^|]+)+|[a-z\d]{2,12} : .{1,80}")
_PAGE = re.compile(r"(?:Page|Seite) \d+ \w+ \d+\b.*Factiva")


def matches(head: str) -> bool:
    return bool(factiva_fields.ACCESSION.search(head)) and has_line(_END, head)


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    lines = (line for line in stripped_lines(source, chunks) if line and not _PAGE.match(line))
    for found in split_after(source, lines, _END.match):
        is_whole = bool(found and _END.match(found[-1]))
        codes = {coded[1] for coded in map(_CODED.match, found) if coded}
        fields = _coded(found) if {"HD", "PD"} <= codes else _plain(found[:-1] if is_whole else found)
        if is_whole or "PD" in fields:  # what follows the last article is a summary of the search
            yield factiva_fields.record(fields | {"AN": found[-1:]})


def _coded(lines: list[str]) -> dict[str, list[str]]:
    fields: dict[str, list[str]] = {}
    code = ""
    for line in lines:
        found = _CODED.match(line)
        # A paragraph can begin with a word such as IN or BY.
        is_prose = found and code in ("LP", "TD") and line[len(found[1]) :][:1] == " " and _is_prose(found)
        if found and found[1] not in fields and not is_prose:
            code, line = found[1], found[2]
        fields.setdefault(code, []).append(line)
    return fields


def _is_prose(coded: re.Match[str]) -> bool:
    return coded[1] in ("BY", "IN", "RE", "CO", "LA", "ET", "SE", "AN", "ED") and not (
        _INDEX_TERMS.fullmatch(coded[2]) or _END.match(coded[0])
    )


def _plain(lines: list[str]) -> dict[str, list[str]]:
    for count, line in enumerate(lines):
        if _COUNT.fullmatch(line) and factiva_fields.header_fields(lines[count + 1 : count + 2]):
            break
    else:
        return {"HD": lines[:1]}
    header = range(count + 2, min(count + 14, len(lines)))
    language = next((i for i in header if _LANGUAGE.fullmatch(lines[i])), None)
    last = next((i for i in header if _COPYRIGHT.search(lines[i])), None)
    if last is None or (language is not None and last > language + 1):
        last = language or count + 2
    end = next((i for i in range(last + 1, len(lines)) if _INDEX_TERMS.fullmatch(lines[i])), len(lines))
    # Above the count stand the headline, and perhaps a section and a byline, which are shorter.
    above = lines[max(count - 3, 0) : count]
    above = above[:-1] if len(above) > 1 and _BYLINE.match(above[-1]) else above
    above = above[1:] if len(above) == 3 else above[-2:]
    headline = max(above, key=lambda line: len(unwrapped(line).split()) - 2 * line.count(","), default="")
    return factiva_fields.header_fields(lines[count + 1 : count + 4]) | {
        "HD": [headline],
        "LP": lines[last + 1 : end],
    }
