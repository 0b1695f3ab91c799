"""The elements of a large XML document, one at a time."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from connectors.base import limits
from connectors.base.errors import InputError


def refuse_entities(source: str, text: str) -> None:
    if re.search(r"<!\s*ENTITY", text, re.IGNORECASE):
        raise InputError(f"{source} declares XML entities, which are never expanded. Remove its DOCTYPE.")


def xml_elements(source: str, chunks: Iterable[str], name: str) -> Iterator[Any]:
    """Each outermost element of this name, in any namespace. It is emptied when the next is asked for."""
    from lxml import etree

    tag = f"{{*}}{name}"
    parser = etree.XMLPullParser(tag=tag, encoding="utf-8", resolve_entities=False, no_network=True)
    held, is_first = 0, True
    try:
        for chunk in chunks:
            refuse_entities(source, chunk)
            parser.feed((chunk.lstrip() if is_first else chunk).encode(errors="ignore"))
            held, is_first = held + len(chunk), False
            for _, element in parser.read_events():
                if next(element.iterancestors(tag), None) is None:
                    yield element
                    _forget(element)
                    held = 0
            if held > limits.MARKUP_CHARACTERS:
                raise too_much_markup(source)
        parser.close()
    except etree.XMLSyntaxError as error:
        if "depth" in str(error).lower():
            raise InputError(
                f"{source} nests deeper than the limit of {limits.XML_DEPTH} levels. Check the file."
            ) from None
        if "XML_PARSE_HUGE" in str(error) or "huge" in str(error):
            raise too_much_markup(source) from None
        raise InputError(
            f"{source} is cut off or is not valid XML ({error.msg}). Get a whole copy."
        ) from None


def too_much_markup(source: str) -> InputError:
    return InputError(f"{source} holds an article or a paragraph that is over the limit of size. Split it.")


def _forget(element: Any) -> None:
    element.clear()
    for node in (element, *element.iterancestors()):
        while node.getparent() is not None and node.getprevious() is not None:
            del node.getparent()[0]
