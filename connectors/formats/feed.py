"""RSS and Atom."""

import io
import re
from typing import Any

from connectors.errors import InputError

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_ENDING = re.compile(r"</(?:\w+:)?(?:rss|feed|RDF)\s*>|<(?:rss|feed)\b[^<>]*/>")


def is_feed(head: str) -> bool:
    return bool(re.search(r"<(?:\w+:)?(?:rss|feed|RDF)\b|<!ENTITY", head[:8192]))


def feed_records(source: str, text: str) -> list[dict[str, Any]]:
    import feedparser

    if re.search(r"<!\s*ENTITY", text, re.IGNORECASE):
        raise InputError(f"{source} declares XML entities, which are never expanded. Remove its DOCTYPE.")
    if not _ENDING.search(text):
        raise InputError(f"{source} is not a whole RSS or Atom feed. Get a whole copy.")
    declaration = _DECLARATION.match(text)  # it may name an encoding that the text no longer has
    content = io.BytesIO(text[declaration.end() if declaration else 0 :].lstrip().encode())
    parsed = feedparser.parse(content, sanitize_html=False, resolve_relative_uris=False)
    return [_record(dict(entry)) for entry in parsed.entries]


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
