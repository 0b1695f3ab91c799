import pytest

from connectors import InputError, read_news, read_prices
from connectors.base import limits

ARTICLE = ["7 June 2021", "Norvex gains", "Sales rose."]


def test_any_other_document_is_plain_text(write, word, rtf, articles):
    link = '{\\field{\\*\\fldinst{HYPERLINK "http://example.com"}}{\\fldrslt{\\ul Sales}}} rose.'
    for content in (word(ARTICLE), rtf([*ARTICLE[:2], link])):
        assert articles(write("a.doc", content)) == [("2021-06-07", "Norvex gains", "Sales rose.")]


def test_the_limits_hold_inside_a_word_file(write, word, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    cases = {
        "unpacks to over": word(["a" * 2**22]),
        "limit of 256 levels": word(body="<w:r>" * 5000 + "</w:r>" * 5000),
        "entities": word(ARTICLE, prolog='<!DOCTYPE a [<!ENTITY e "x">]>'),
        "cannot be read as Word": word(ARTICLE)[:-40],
        "not valid XML": word(body="<w:p>"),
    }
    for message, content in cases.items():
        with pytest.raises(InputError, match=message):
            read_news(write("a.docx", content))


def test_the_true_cause_is_named(write, word, rtf):
    with pytest.raises(InputError, match="is a PDF file"):
        read_news(write("a.pdf", "%PDF-1.4\n"))
    with pytest.raises(InputError, match="RTF file that is cut off"):
        read_news(write("a.rtf", rtf(ARTICLE)[:-9]))
    with pytest.raises(InputError, match="text document, not a table"):
        read_prices(write("a.docx", word(ARTICLE)))
