"""Nexis's HTML, which shows the same text as its plain downloads."""

import itertools
import re
from collections.abc import Iterable, Iterator

from connectors.formats.documents import html_text
from connectors.formats.exports import nexis, nexis_uni
from connectors.formats.exports.lines import Record

_SIGN = re.compile(r"LXNComment|<DOCFULL>|\d+ (?:of|von|de) \d+ DO[CK]UMENT|LOAD-DATE:|LENGTH:|Load-Date:")


def matches(head: str) -> bool:
    text = "".join(html_text("", [head])) if _SIGN.search(head) else ""
    return nexis_uni.matches(text) or nexis.matches(text)


def records(source: str, chunks: Iterable[str]) -> Iterator[Record]:
    texts, head = html_text(source, chunks), ""
    for text in texts:
        head += text
        if len(head) > 2**18:
            break
    layout = nexis_uni if nexis_uni.matches(head) else nexis
    return layout.records(source, itertools.chain([head], texts))
