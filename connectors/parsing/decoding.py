"""Bytes to text: the one place that knows about encodings and line ends."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.base.report import ReadReport

_CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(
    rb"""(?:<\?xml[^>]{0,80}encoding|<meta[^>]{0,80}charset)=["']?([\w-]+)""", re.IGNORECASE
)
_STRAY = re.compile("[\udc80-\udcff]")
_OTHER_ALPHABET = re.compile("[\udc80-\udcff]{4}")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") for byte in range(0x80, 0x100)}


def text_chunks(stream: io.BufferedReader, name: str, given: str | None, report: ReadReport) -> Iterator[str]:
    """The stream as text. What the file marks outranks `given`; stray bytes are taken as Windows-1252."""
    encoding = _encoding(stream.peek(4096)[:4096], name, given)
    is_utf8 = codecs.lookup(encoding).name.startswith("utf-8")
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if is_utf8 else "strict")
    lines_before = 0
    while True:
        block = stream.read(_CHUNK)
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError as error:
            raise InputError(f"{name} is not {encoding} text ({error}). Set --encoding.") from None
        if is_utf8 and not _is_sound(text):
            if foreign := _OTHER_ALPHABET.search(text):
                line = lines_before + text.count("\n", 0, foreign.start()) + 1
                raise InputError(
                    f"{name}, row {line}: the text is not UTF-8, and its code page cannot be told. Set "
                    "--encoding, such as cp1251, gbk or shift_jis, or save the file as UTF-8."
                )
            report.note(
                f"{name} is not all UTF-8; the rest was read as Windows-1252. If that is wrong, set "
                "--encoding."
            )
            text = text.translate(_WESTERN)
        text = text.replace("\ufeff", "")  # files that were joined end to end have marks inside
        lines_before += text.count("\n")
        if text:
            yield text
        if not block:
            return


def _is_sound(text: str) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        return not _STRAY.search(text)
    return True


def _encoding(head: bytes, name: str, given: str | None) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    if not given and len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head) / 20:
        raise InputError(f"{name} is not text, nor a format that softinfo reads. Save it as CSV.")
    declared = _DECLARED.search(head) if head.lstrip().startswith(b"<") else None
    try:
        encoding = codecs.lookup(given or (declared[1].decode() if declared else "utf-8")).name
        " ".encode(encoding)  # fails for codecs such as hex, which are not for text
    except (LookupError, UnicodeError):
        return "utf-8"
    if not given and encoding.startswith(("ascii", "utf-")):
        return "utf-8"  # the bytes showed that it is not UTF-16, whatever it declares
    return (
        "cp1252" if encoding == "iso8859-1" and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", head) else encoding
    )


def split_lines(chunks: Iterable[str], name: str) -> Iterator[list[str]]:
    """Runs of whole lines, each with its ending, whether that is CR, LF or both."""
    pending: list[str] = []
    for chunk in chunks:
        cut = max(chunk.rfind("\n"), chunk.rfind("\r", 0, -1)) + 1
        if cut:
            yield io.StringIO("".join([*pending, chunk[:cut]]), newline="").readlines()
            pending = []
        pending.append(chunk[cut:])
        if sum(map(len, pending)) > limits.DOCUMENT_BYTES:
            raise InputError(
                f"{name} has a line over the limit of {limits.DOCUMENT_BYTES >> 20} MB. Split it."
            )
    yield io.StringIO("".join(pending), newline="").readlines()


def whole_text(chunks: Iterable[str], name: str, most: int | None = None) -> str:
    parts, size, most = [], 0, most or limits.DOCUMENT_BYTES
    for chunk in chunks:
        parts.append(chunk)
        size += len(chunk)
        if size > most:
            raise InputError(f"{name} is over the limit of {most:,} characters for its format. Split it.")
    return "".join(parts)
