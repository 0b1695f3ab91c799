"""Factiva's HTML, with or without field codes."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.formats.exports import factiva_fields
from connectors.formats.exports.lines import Record, unwrapped
from connectors.formats.xml_stream import too_much_markup

_ARTICLE = re.compile(r"""<div[^<>]{0,200}?class=["']article [a-zA-Z]{2,4}Article["']""", re.IGNORECASE)
_SIGN = re.compile(
    r"""(?i:<title>\s*Factiva\s*</title>)|class=["']articleParagraph [a-z]{2,4}articleParagraph"""
)


def matches(head: str) -> bool:
    return bool(_SIGN.search(head) or (_ARTICLE.search(head) and factiva_fields.ACCESSION.search(head)))


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    held, has_begun = "", False
    for chunk in chunks:
        held += chunk
        starts = [found.start() for found in _ARTICLE.finditer(held)]
        yield from (_record(held[start:end]) for start, end in itertools.pairwise(starts))
        held, has_begun = held[starts[-1] :] if starts else held[-300:], bool(starts)
        if len(held) > limits.MARKUP_CHARACTERS:
            raise too_much_markup(source)
    if not has_begun:
        raise InputError(
            f"{source} is a page of Factiva that holds no articles, such as a list of headlines. Save the "
            "results in Article Format."
        )
    yield _record(held)


def _record(markup: str) -> Record:
    from lxml import html

    article = html.document_fromstring(
        re.sub(r"(?i)<br\b", " <br", markup).encode(), html.HTMLParser(encoding="utf-8")
    )
    coded = {
        unwrapped(cell.text_content()): _paragraphs(cell.getnext()) or [cell.getnext().text_content()]
        for cell in article.find_class("index")
        if cell.tag == "td" and cell.getnext() is not None
    }
    if coded.keys() & {"HD", "PD"}:
        return factiva_fields.record(coded)
    titles = article.xpath(".//*[@id='hd' or contains(@class, 'Headline')]")
    lines = [div.text_content().strip() for div in article.xpath(".//div[not(.//div) and not(@id='hd')]")]
    others = (
        paragraph.text_content() for paragraph in article.xpath(".//p[not(contains(@class, 'Paragraph'))]")
    )
    return factiva_fields.record(
        factiva_fields.header_fields(list(filter(None, lines)))
        | {
            "HD": [title.text_content() for title in titles[:1]],
            "LP": _paragraphs(article),
            "AN": list(others),
        }
    )


def _paragraphs(element: Any) -> list[str]:
    return [found.text_content() for found in element.xpath(".//*[contains(@class, 'articleParagraph')]")]
