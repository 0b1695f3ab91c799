import io
import zipfile
from xml.sax.saxutils import escape

import pytest

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


@pytest.fixture
def word():
    """A Word file of these paragraphs, or with this body. Word splits its runs of text anywhere."""

    def build(paragraphs=(), body="", prolog=""):
        for text in paragraphs:
            runs = (escape(part).replace("\n", "</w:t><w:br/><w:t>") for part in (text[:3], text[3:]))
            body += "<w:p>" + "".join(f"<w:r><w:t>{run}</w:t></w:r>" for run in runs) + "</w:p>"
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(
                "word/document.xml",
                f'{prolog}<w:document xmlns:w="{WORD}"><w:body>{body}</w:body></w:document>',
            )
        return content.getvalue()

    return build


@pytest.fixture
def rtf():
    def build(paragraphs):
        text = "\\par\n".join(paragraphs).replace("\t", "\\cell ")
        text = "".join(letter if letter.isascii() else f"\\u{ord(letter)}?" for letter in text)
        return "{\\rtf1\\ansi{\\fonttbl{\\f0 Arial;}}{\\footer Page 1}" + text + "\\par}"

    return build


@pytest.fixture(params=[2**20, 700], ids=["whole", "in small chunks"])
def any_chunks(request, monkeypatch):
    """After a first chunk that tells the layout, the text may be cut anywhere."""
    from connectors.tables import reader

    whole = reader._export_batches

    def cut(name, head, chunks, layouts):
        parts = (
            chunk[i : i + request.param] for chunk in chunks for i in range(0, len(chunk), request.param)
        )
        return whole(name, head, parts, layouts)

    monkeypatch.setattr(reader, "_export_batches", cut)
