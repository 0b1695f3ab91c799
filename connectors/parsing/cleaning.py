"""Turns a field of news into plain text: no markup, no entities, and a line end only at a true break."""

import html
import re
import unicodedata

_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|[A-Za-z]{2,10}\d{0,2});")
_BLOCKS = "p|div|br|hr|li|ul|ol|h[1-6]|tr|td|th|table|blockquote|section|article|figure|figcaption"
# Capitals in angle brackets are usually a ticker, so only well-known tags may be in capitals.
_TAG = re.compile(
    rf"</?(?:(?P<block>(?i:{_BLOCKS}))|[a-z][a-z\d:-]*|(?:[BIUA]|EM|STRONG|SPAN|FONT|IMG))(?:\s[^<>]*|/)?>|<![^<>]*>"
)
_HIDDEN = re.compile(r"<(script|style)\b[^<>]*>|<!--", re.IGNORECASE)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200c\u200e\u200f\u2060\ufeff\ud800-\udfff]")
_MISREAD_UTF8 = re.compile("â€.|[ÂÃ][\xa0-\xbf]")
_PARAGRAPHS = re.compile(r"\n[^\S\n]*\n|[\u2029\f]")
_ESCAPE = re.compile(rb"""\\(x[0-9a-f]{2}|[nrt'"\\])""")
_WIDEST_WRAP = 200


def clean_text(text: str) -> str:
    if text.startswith(("b'", 'b"')):
        text = _without_bytes_literal(text)
    if "&" in text or "<" in text:
        text = _without_markup(text)
    if not text.isascii():
        if "â" in text or "Ã" in text or "Â" in text:
            text = _MISREAD_UTF8.sub(_repaired, text)
        text = unicodedata.normalize("NFC", text)
    if text.isprintable():
        return " ".join(text.split()) if "  " in text else text.strip()
    text = _INVISIBLE.sub("", _COLOUR_CODE.sub("", text)).replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n")
    # In text wrapped to a width, only an empty line ends a paragraph.
    paragraphs = lines if max(map(len, lines)) > _WIDEST_WRAP else _PARAGRAPHS.split(text)
    return "\n".join(filter(None, (" ".join(paragraph.split()) for paragraph in paragraphs)))


def _without_bytes_literal(text: str) -> str:
    """Python prints bytes as b'...', with escapes. A text that was cut short lacks the last quote."""
    inner = text.rstrip()[2:].removesuffix(text[1]).encode(errors="ignore")
    return _ESCAPE.sub(_unescaped, inner).decode(errors="ignore")


def _unescaped(escape: re.Match[bytes]) -> bytes:
    if escape[1].startswith(b"x"):
        return bytes.fromhex(escape[1][1:].decode())
    return b" " if escape[1].isalpha() else escape[1]


def _without_markup(text: str) -> str:
    for _ in range(4):  # feeds escape their markup, sometimes more than once
        before = text
        if "<" in text:
            text = _TAG.sub(lambda tag: "\n\n" if tag["block"] else "", _without_hidden(text))
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
        if text == before:
            break
    return text


def _without_hidden(text: str) -> str:
    parts, start = [], 0
    while opening := _HIDDEN.search(text, start):
        ending = re.compile(f"</{opening[1]}>" if opening[1] else "-->", re.IGNORECASE).search(
            text, opening.end()
        )
        if not ending:
            break
        parts.append(text[start : opening.start()])
        start = ending.end()
    return " ".join([*parts, text[start:]])


def _repaired(found: re.Match[str]) -> str:
    """UTF-8 that an earlier program read as Windows-1252."""
    try:
        return (
            found[0].replace("\x9d", "").encode("cp1252").ljust(3 if "€" in found[0] else 2, b"\x9d").decode()
        )
    except UnicodeError:
        return found[0]
