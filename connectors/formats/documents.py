"""Word, RTF and HTML as plain text, with an empty line after each paragraph."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from typing import Any

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.base.report import ReadReport
from connectors.files.sources import Source
from connectors.formats.xml_stream import too_much_markup, xml_elements
from connectors.parsing.decoding import text_chunks, whole_text

LINE_BREAK = "\u2028"  # inside a paragraph
_WORD_PART = re.compile(r"word/document\d*\.xml")
_WORD_MARKS = {"br": LINE_BREAK, "cr": LINE_BREAK, "tab": "\t", "noBreakHyphen": "-"}
_HTML_BLOCKS = frozenset(("p", "div", "tr", "li", "h1", "h2", "h3", "h4", "table", "pre", "blockquote"))
_CHUNK = 2**20


def is_word(file: Any) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return any(map(_WORD_PART.fullmatch, archive.namelist()))
    except zipfile.BadZipFile:
        return False


def word_text(source: str, file: Any, report: ReadReport) -> Iterator[str]:
    with zipfile.ZipFile(file) as archive:
        part = next(member for member in archive.infolist() if _WORD_PART.fullmatch(member.filename))
        with Source(source, lambda: archive.open(part), part.compress_size).open() as stream:
            paragraphs = xml_elements(source, text_chunks(stream, source, None, report), "p")
            yield from _gathered(f"{_word_paragraph(paragraph)}\n\n" for paragraph in paragraphs)


def _word_paragraph(paragraph: Any) -> str:
    nodes = paragraph.iter("{*}t", *(f"{{*}}{name}" for name in _WORD_MARKS))
    return "".join(_WORD_MARKS.get(node.tag.rpartition("}")[2], node.text or "") for node in nodes)


def _gathered(parts: Iterable[str]) -> Iterator[str]:
    """In large chunks, since the first must be enough to tell the vendor."""
    held, size = [], 0
    for part in parts:
        held.append(part)
        size += len(part)
        if size > _CHUNK:
            yield "".join(held)
            held, size = [], 0
    yield "".join(held)


def rtf_text(source: str, chunks: Iterable[str]) -> Iterator[str]:
    from striprtf.striprtf import rtf_to_text

    text = whole_text(chunks, source)
    if not text.rstrip("\0 \t\r\n").endswith("}"):
        raise InputError(f"{source} is an RTF file that is cut off. Get a whole copy.")
    # The library would spell out the addresses of links, and walk through pictures a digit at a time.
    text = re.sub(r"[0-9a-fA-F]{64,}", "", re.sub("(?i)HYPERLINK", "LINK", text))
    text = re.sub(r"\\line(?![a-z]) ?", r"{\\uc0\\u8232 }", re.sub(r"\\cell(?![a-z])", r"\\tab", text))
    try:
        yield rtf_to_text(text, errors="replace").replace("\n", "\n\n")
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise InputError(f"{source} cannot be read as RTF ({error}). Save it as .docx or text.") from None


def html_text(source: str, chunks: Iterable[str]) -> Iterator[str]:
    parser = _Text()
    for chunk in chunks:
        parser.feed(chunk)
        if len(parser.rawdata) > limits.MARKUP_CHARACTERS:
            raise too_much_markup(source)
        yield "".join(parser.parts)
        parser.parts.clear()
    parser.close()
    yield "".join(parser.parts)


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._is_hidden = False

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        self._is_hidden = tag in ("script", "style", "title")
        self.parts.append("\n\n" if tag in _HTML_BLOCKS else {"br": "\n", "td": " "}.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        self._is_hidden = False
        if tag in _HTML_BLOCKS:
            self.parts.append("\n\n")

    def handle_data(self, data: str) -> None:
        if not self._is_hidden:
            self.parts.append(data.replace("\r", " ").replace("\n", " "))

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        """The parser's own raises on a section that it does not know."""
        return self.parse_bogus_comment(i)
