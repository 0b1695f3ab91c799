"""Factiva's XML."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from connectors.formats.exports.lines import Record, story, unwrapped
from connectors.formats.xml_stream import xml_elements

_SIGN = re.compile(r"<(?:\w+:)?(?:ppsarticle|ppsArticleResponse|accessionNo)\b")


def matches(head: str) -> bool:
    return bool(_SIGN.search(head))


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    for article in xml_elements(source, chunks, "article"):
        yield {
            "id": _words(article, "accessionNo"),
            "date": "".join(_parts(article, "publicationDate")[-1:]).strip(),
            "headline": _words(article, "headline"),
            "text": story([*_parts(article, "leadParagraph"), *_parts(article, "tailParagraphs")]),
            "source": _words(article, "sourceName"),
            "section": _words(article, "sectionName"),
        }


def _parts(article: Any, name: str) -> list[str]:
    field = article.find(f"{{*}}{name}")
    parts = (
        [] if field is None else list(field.iterchildren("{*}paragraph", "{*}date", "{*}dateTime")) or [field]
    )
    return ["".join(part.itertext()) for part in parts]


def _words(article: Any, name: str) -> str:
    return unwrapped(" ".join(_parts(article, name)))
