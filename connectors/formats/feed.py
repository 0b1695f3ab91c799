"""RSS and Atom."""

import io
import re
from typing import Any

from connectors.base.errors import InputError
from connectors.formats.xml_stream import refuse_entities

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_REFERENCE = re.compile(r"&#([0-9]+|[xX][0-9a-fA-F]+);?")
_ENDING = re.compile(r"</(?:\w+:)?(?:rss|feed|RDF)\s*>|<(?:rss|feed)\b[^<>]*/>")
# What is left alone; the words that go with a picture, which feedparser takes for the article's; a bare &.
_MENDED = re.compile(
    r"(?P<kept><!\[CDATA\[(?:.*?\]\]>|.*))"
    r"|<(?P<caption>media:(?:description|title|text))\b[^<>]*(?<!/)>(?:.*?</(?P=caption)\s*>|.*)"
    r"|&(?!#\d+;|#[xX][\da-fA-F]+;|[A-Za-z][A-Za-z\d]+;)",
    re.DOTALL,
)


def is_feed(head: str) -> bool:
    return bool(re.search(r"<(?:\w+:)?(?:rss|feed|RDF)\b|<!ENTITY", head[:8192]))


def feed_records(source: str, text: str) -> list[dict[str, Any]]:
    import feedparser

    refuse_entities(source, text)
    if not _ENDING.search(text):
        raise InputError(f"{source} is not a whole RSS or Atom feed. Get a whole copy.")
    declaration = _DECLARATION.match(text)  # it may name an encoding that the text no longer has
    body = _REFERENCE.sub(_if_valid, text[declaration.end() if declaration else 0 :].lstrip())
    content = io.BytesIO(_MENDED.sub(_mended, body).encode())
    parsed = feedparser.parse(content, sanitize_html=False, resolve_relative_uris=False)
    return [_record(dict(entry)) for entry in parsed.entries]


def _mended(found: re.Match[str]) -> str:
    return found["kept"] or ("" if found["caption"] else "&amp;")


def _if_valid(reference: re.Match[str]) -> str:
    """Some feeds write an emoji as the two halves of its UTF-16 form, which feedparser cannot take."""
    digits = reference[1]
    code = int(digits[1:12], 16) if digits[0] in "xX" else int(digits[:12])
    return "" if len(digits) > 11 or code > 0x10FFFF or 0xD800 <= code <= 0xDFFF else reference[0]


def _record(entry: dict[str, Any]) -> dict[str, Any]:
    return {
        "id": entry.get("id") or entry.get("link"),
        "date": entry.get("published") or entry.get("updated"),
        "headline": entry.get("title"),
        "summary": entry.get("summary"),
        "text": [part.get("value") for part in entry.get("content", ())],
        "category": [tag.get("term") for tag in entry.get("tags", ())],
        "url": entry.get("link"),
    }
