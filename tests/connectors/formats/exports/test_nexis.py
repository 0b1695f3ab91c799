import tracemalloc

import pytest

from connectors import DataWarning, InputError, read_news
from connectors.base import limits
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

EXPECTED = [
    (
        "2021-06-07",
        "UPDATE: Norvex buys a yard",
        "Norvex paid in cash.\nNAME: is how a transcript names a speaker.\nIt ends.",
    ),
    ("2021-06-08T21:45:00+00:00", "Talbo shuts a mill for the summer", "It opened on May 2, 2015."),
    ("2021-06-10", "Copyright suit ends", "Both sides paid."),
]
COVER = [
    "Download Request: All\nTime Of Request: Friday, July 2, 2021  09:00:00",
    "Terms: (Norvex)",
    "Source: News",
]
CLASSIC = [
    *(
        "1 of 3 DOCUMENTS",
        "The Quay Post",
        "June 7, 2021 Monday",
        "UPDATE: Norvex buys a yard",
        "BYLINE: Ada Lin",
    ),
    *("SECTION: BUSINESS; Pg. 2", "LENGTH: 9 words", "DATELINE: QUAY", "Norvex paid\nin cash."),
    *("NAME: is how a transcript names a speaker.", "It ends.", "URL: http://example.com/a"),
    *(
        "SUBJECT: FRAUD (90%);\nLAYOFFS (61%)",
        "TICKER: NVX (NYSE) (92%); TLB (NASDAQ) (85%)",
        "LOAD-DATE: June 9, 2021",
    ),
    *("PUBLICATION-TYPE: Newspaper", "Copyright 2021 The Quay Post\nAll Rights Reserved"),
    *("2 of 3 DOCUMENTS", "Copyright 2021 Mill Wire", "Mill Wire", "June 8, 2021 Tuesday 9:45 PM GMT"),
    *(
        "Talbo shuts a mill\nfor the summer",
        "LENGTH: 6 words",
        "It opened on May 2, 2015.",
        "GRAPHIC: A mill",
    ),
    *("A second caption", "LOAD-DATE: June 9, 2021"),
    *("Dokument 3 von 3", "Kaiblatt", "Donnerstag 10. Juni 2021\nAusgabe 2", "Late Edition - Final"),
    *(
        "Copyright suit ends",
        "RUBRIK: WIRTSCHAFT",
        "LÄNGE: 3 Wörter",
        "Both sides paid.",
        "UPDATE: 1. Juli 2021",
    ),
    "SPRACHE: GERMAN",
]
CONTENTS = [
    *("Date and Time: Friday, July 2, 2021 9:00:00 AM EDT", "Job Number: 1", "Documents (3)"),
    *(
        line
        for n, row in enumerate(EXPECTED, 1)
        for line in (f"{n}. {row[1]}", "Client/Matter: -None-", "News")
    ),
]
UNI = [
    *(
        "UPDATE: Norvex buys a yard",
        "Quay Blogs",
        "The Quay Post",
        "June 7, 2021 Monday",
        "Copyright 2021 The Quay Post",
    ),
    *(
        "Section:\xa0BUSINESS; Pg. 2",
        "Length:\xa09 words",
        "Byline:\xa0Ada Lin",
        "Body",
        "Norvex paid in cash.",
    ),
    *("NAME: is how a transcript names a speaker.", "It ends.", "Classification", "Subject:\xa0FRAUD (90%)"),
    *("Ticker:\xa0NVX (NYSE) (92%); TLB (NASDAQ) (85%)", "Load-Date:\xa0June 9, 2021", "End of Document"),
    *(
        "Talbo shuts a mill for the summer",
        "Mill Wire",
        "June 8, 2021 Tuesday 9:45 PM GMT",
        "Length: 6 words",
        "Body",
    ),
    *("It opened on May 2, 2015.", "Graphic", "A mill", "Load-Date: June 9, 2021", "End of Document"),
    *(
        "Copyright suit ends",
        "Le Quai",
        "jeudi 10 juin 2021, Edition 2",
        "Length: 3 words",
        "Body",
        "Both sides paid.",
    ),
    *("Load-Date: July 1, 2021", "End of Document"),
]


def html(paragraphs):
    blocks = (
        f"<BR><DIV><P><SPAN>{text[:2]}</SPAN><SPAN>{text[2:]}</SPAN></P>\n</DIV>" for text in paragraphs
    )
    return "<HTML><STYLE><!-- .c0 {} --></STYLE><!-- <DOCFULL> -->" + "".join(blocks).replace("\nA", "<BR>A")


@pytest.fixture(params=["txt", "crlf", "cr", "html", "docx", "rtf"])
def saved(request, write, word, rtf):
    def save(paragraphs):
        text = "\n\n   ".join(paragraphs)
        content = {
            "txt": text,
            "crlf": ("\ufeff" + text).replace("\n", "\r\n"),
            "cr": text.replace("\n", "\r"),
            "html": html(paragraphs),
            "docx": word(paragraphs),
            "rtf": rtf([each.replace("\n", "\\line ") for each in paragraphs]),
        }
        return write("export", content[request.param])

    return save


@pytest.mark.parametrize("paragraphs", [CLASSIC, COVER + CLASSIC, UNI, CONTENTS + UNI], ids=range(4))
def test_the_story_alone_dated_by_publication(saved, articles, any_chunks, paragraphs):
    assert articles(saved(paragraphs)) == EXPECTED


@pytest.mark.parametrize("paragraphs", [COVER + CLASSIC, CONTENTS + UNI], ids=range(2))
def test_joined_downloads_their_sections_and_tickers(write, articles, paragraphs):
    path = write("n.txt", "\n\n".join(paragraphs * 2))
    assert articles(path) == EXPECTED * 2
    (found,) = iter_news(path, NewsOptions(where=("section=business",)), ReadReport())
    assert [article.tickers for article in found] == [("NVX", "TLB")] * 2


@pytest.mark.parametrize("paragraphs", [CLASSIC, UNI], ids=range(2))
def test_a_month_is_not_completed_by_the_day_of_loading(write, articles, paragraphs):
    text = "\n\n".join(paragraphs).replace("June 7, 2021 Monday", "June 2021")
    with pytest.warns(DataWarning, match="no date that can be read.*article 1"):
        assert articles(write("n.txt", text)) == EXPECTED[1:]


def test_one_article_with_no_count_and_a_named_headline(write, articles):
    parts = [
        "Mill Wire",
        "June 7, 2021",
        "LENGTH: 2 words",
        "HEADLINE: Up",
        "BODY:\nFar up.",
        "LOAD-DATE: July 1, 2021",
    ]
    assert articles(write("n.txt", "\n\n".join(parts))) == [("2021-06-07", "Up", "Far up.")]


def test_a_table_that_holds_an_export_in_a_cell_is_a_table(write):
    text = "\n\n".join(CLASSIC)
    assert list(read_news(write("n.txt", f'date,text\n2021-07-02,"{text}"\n'))["date"]) == ["2021-07-02"]


def test_a_folder_of_word_files(write, word, articles, tmp_path):
    write("news/1.DOCX", word(UNI[:17]))
    write("news/2.docx", word(UNI[17:]))
    assert articles(tmp_path / "news") == EXPECTED


@pytest.mark.parametrize("paragraphs", [CLASSIC, UNI], ids=range(2))
def test_an_article_past_the_limit(write, monkeypatch, paragraphs):
    monkeypatch.setattr(limits, "ARTICLE_CHARACTERS", 5000)
    with pytest.raises(InputError, match=r"article \d: the article is over the limit"):
        read_news(write("n.txt", "\n\n".join(paragraphs).replace("It ends.", "More.\n" * 1000)))


def test_memory_does_not_grow_with_the_export(write, monkeypatch):
    monkeypatch.setattr("connectors.parsing.decoding._CHUNK", 2**14)
    monkeypatch.setattr("connectors.formats.batch.BATCH_CHARACTERS", 2**14)
    three = "\n\n".join(CLASSIC).replace("It ends.", "It goes on. " * 1000) + "\n\n"

    def peak(copies):
        path = write("n.txt", three * copies)
        tracemalloc.start()
        assert sum(map(len, iter_news(path, NewsOptions(), ReadReport()))) == 3 * copies
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(10) * 2 > peak(150)
