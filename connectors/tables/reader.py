"""The one way in for tables. News, prices, EPU, lexicons and our own outputs all come through here."""

import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from connectors.base.errors import InputError
from connectors.files.sources import Source, read_whole
from connectors.formats import (
    delimited,
    documents,
    exports,
    feed,
    frames,
    json_records,
    page,
    plain,
    spaced,
    workbook,
)
from connectors.formats.batch import Batch, Reading, key, record_batches
from connectors.parsing.decoding import text_chunks, whole_text

_JSON_START = re.compile(r'\s*(```\w*\s*)?(\{\s*["}]|\[\s*[\[\]{])')
_MARKUP_START = re.compile(
    r"\s*<(\?xml|!doctype|!--|html|head|body|rss|feed|rdf|article|meta|p\b|div|h1|pps)", re.IGNORECASE
)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")


def is_frame(data: Any) -> bool:
    return hasattr(data, "iloc")


def keys(*groups: Iterable[str | None]) -> frozenset[str]:
    return frozenset(key(name) for group in groups for name in group if name) - {""}


def read_batches(source: Any, reading: Reading) -> Iterator[Batch]:
    """The rows of a `Source` or a DataFrame, as text. The content tells the format; the name only hints."""
    reading.report.files += 1
    if is_frame(source):
        yield from frames.frame_batches("the DataFrame", source)
        return
    with source.open() as stream:
        magic = stream.peek(8)
        if magic.startswith((b"PAR1", b"PK\x03\x04")):
            on_disk = source.suffix == Path(source.name).suffix.lower() and Path(source.name).is_file()
            with source.raw() if on_disk else io.BytesIO(read_whole(stream, source.name)) as file:
                yield from _archive_batches(source, magic, file, reading)
        elif magic.startswith(b"%PDF") or (magic.startswith(_OLD_OFFICE) and source.suffix == ".doc"):
            kind = "a PDF file" if magic.startswith(b"%PDF") else "an old Word file"
            raise InputError(
                f"{source.name} is {kind}, which is not read. Save it as .docx, RTF, HTML or CSV."
            )
        elif magic.startswith(_OLD_OFFICE):
            yield from workbook.workbook_batches(source.name, read_whole(stream, source.name), reading)
        elif magic.startswith(b"{\\rtf"):
            text = documents.rtf_text(
                source.name, text_chunks(stream, source.name, "latin-1", reading.report)
            )
            yield from _document_batches(source.name, text, reading)
        else:
            chunks = text_chunks(stream, source.name, reading.options.encoding, reading.report)
            head = next(chunks, "")
            yield from _text_batches(source, head, itertools.chain([head], chunks), reading)


def _archive_batches(source: Source, magic: bytes, file: Any, reading: Reading) -> Iterator[Batch]:
    if magic.startswith(b"PAR1"):
        return frames.parquet_batches(source.name, file)
    if documents.is_word(file):
        return _document_batches(source.name, documents.word_text(source.name, file, reading.report), reading)
    if source.suffix == ".docx":
        raise InputError(
            f"{source.name} is damaged or cut off, and cannot be read as Word. Get a whole copy."
        )
    file.seek(0)
    return workbook.workbook_batches(source.name, read_whole(file, source.name), reading)


def _document_batches(name: str, chunks: Iterator[str], reading: Reading) -> Iterator[Batch]:
    if not reading.prose:
        raise InputError(f"{name} is a text document, not a table. Save the table as CSV or .xlsx.")
    head = next(chunks, "")
    chunks = itertools.chain([head], chunks)
    return _export_batches(name, head, chunks, exports.TEXT) or _plain_batches(name, chunks)


def _export_batches(name: str, head: str, chunks: Iterator[str], layouts: Any) -> Iterator[Batch] | None:
    layout = next((layout for layout in layouts if layout.matches(head)), None)
    return layout and record_batches(name, enumerate(layout.records(name, chunks), 1), "article")


def _plain_batches(name: str, chunks: Iterator[str]) -> Iterator[Batch]:
    return record_batches(name, plain.plain_records(name, whole_text(chunks, name)), "row")


def _text_batches(source: Source, head: str, chunks: Iterator[str], reading: Reading) -> Iterator[Batch]:
    name = source.name
    if source.suffix in (".jsonl", ".ndjson") and not head.lstrip().startswith("["):
        return json_records.json_lines_batches(name, chunks, reading)
    if source.suffix == ".json" or _JSON_START.match(head):
        read = (
            json_records.json_lines_batches if json_records.is_json_lines(head) else json_records.json_batches
        )
        return read(name, chunks, reading)
    may_be_prose = bool(reading.prose) and source.suffix not in _TABLE_SUFFIXES
    if _MARKUP_START.match(head) or source.suffix in (".html", ".htm", ".xml", ".rss", ".atom"):
        if not may_be_prose:
            raise InputError(
                f"{name} holds a web page or XML, not a table. Its download may have failed: get it again."
            )
        if not feed.is_feed(head) and (found := _export_batches(name, head, chunks, exports.MARKUP)):
            return found
        text = whole_text(chunks, name)
        is_feed = feed.is_feed(head) or source.suffix in (".xml", ".rss", ".atom")
        records = feed.feed_records(name, text) if is_feed else [page.page_record(text)]
        return record_batches(name, enumerate(records, 1), "item")
    if may_be_prose:
        # A table may hold whole exports in its cells, but then it begins with a header.
        has_header = (
            delimited.best_delimiter(re.split(r"[\r\n]", head.lstrip(), maxsplit=1)[0], reading)[1] >= 2
        )
        if not has_header and (found := _export_batches(name, head, chunks, exports.TEXT)):
            return found
        if delimited.best_delimiter(head, reading)[1] < 1:
            return _plain_batches(name, chunks)
    if not reading.prose and not reading.options.delimiter and spaced.is_spaced(head):
        return spaced.spaced_batches(name, chunks, reading)
    return delimited.delimited_batches(name, head, chunks, reading)


def no_rows(source: Any, reading: Reading) -> InputError:
    name = "The DataFrame" if is_frame(source) else source.name
    return InputError(f"{name} has no rows of data.{reading.report.first_fault()} Check the file.")


def read_table(source: Any, reading: Reading, may_be_empty: bool = False) -> Batch:
    """A whole table as one batch."""
    batches = list(read_batches(source, reading))
    if not batches or not (may_be_empty or any(batch.rows for batch in batches)):
        raise no_rows(source, reading)
    whole = batches[0]
    if any(batch.columns != whole.columns for batch in batches):
        columns = list({name: None for batch in batches for name in batch.columns})
        for batch in batches:
            by_name = [dict(zip(batch.columns, row, strict=True)) for row in batch.rows]
            batch.columns, batch.rows = columns, [[row.get(name, "") for name in columns] for row in by_name]
    whole.rows = [row for batch in batches for row in batch.rows]
    whole.numbers = [number for batch in batches for number in batch.numbers]
    return whole
