import pytest

from connectors import InputError, read_news

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

STORIES = [
    {
        "SE": "Business",
        "HD": "Norvex buys a yard",
        "BY": "By Ada Lin and Bo Ek of the city desk",
        "WC": "9 words",
    }
    | {
        "PD": "7 June 2021",
        "SN": "The Quay Post",
        "SC": "QP",
        "LA": "English",
        "CY": "(c) 2021 The Quay Post",
    }
    | {"LP": "Norvex paid on 1 May 2021.", "TD": "IN the end it won.", "CO": "nrvx : Norvex | tlbo : Talbo"}
    | {"AN": "Document QP00000020210609eh6900001"},
    {
        "HD": "Talbo schließt ein Werk",
        "WC": "1,204 Wörter",
        "PD": "8 März 2021",
        "ET": "09:45 PM",
        "SN": "Kaiblatt",
    }
    | {
        "SC": "KB",
        "LA": "Deutsch",
        "CY": "Copyright 2021",
        "LP": "Es ruht.",
        "AN": "Dokument KB00000020210308eh3800002",
    },
]
EXPECTED = [
    [
        "QP00000020210609eh6900001",
        "2021-06-07",
        "Norvex buys a yard",
        "Norvex paid on 1 May 2021.\nIN the end it won.",
    ],
    ["KB00000020210308eh3800002", "2021-03-08T21:45:00", "Talbo schließt ein Werk", "Es ruht."],
]
SUMMARY = ["Search Summary", "Timestamp", "2 July 2021 09:00"]
PARAGRAPH = '<p class="articleParagraph enarticleParagraph">{}</p>'


def page(inner):
    articles = (
        f'<div class="article"><div class="article enArticle">{inner(story)}</div></div>' for story in STORIES
    )
    summary = "".join(f"<td>{line}</td>" for line in SUMMARY)
    return f"<html><title>Factiva</title><body>{''.join(articles)}<table><tr>{summary}</tr></table></body></html>"


def with_codes(story):
    cells = {code: PARAGRAPH.format(text) if code in ("LP", "TD") else text for code, text in story.items()}
    rows = (
        f'<tr><td class="index"><b>{code}</b>&nbsp;</td><td>{cell}</td></tr>' for code, cell in cells.items()
    )
    return f"<table>{''.join(rows)}</table>"


def without_codes(story):
    forms = {
        "HD": "<div id='hd'><span class='enHeadline'>{}</span></div>",
        "LP": PARAGRAPH,
        "TD": PARAGRAPH,
        "AN": "<p>{}</p>",
    }
    return "<p>" + "".join(forms.get(code, "<div>{}</div>").format(text) for code, text in story.items())


@pytest.mark.parametrize("inner", [with_codes, without_codes])
def test_html(write, any_chunks, inner):
    assert read_news(write("f.html", page(inner))).to_numpy().tolist() == EXPECTED


@pytest.mark.parametrize("form", ["{1}", "{0}\t{1}", "{0} {1}", "{0}\n\n{1}"])
@pytest.mark.parametrize("kind", ["txt", "rtf", "docx"])
def test_text(write, rtf, word, kind, form):
    lines = [form.format(*field) for story in STORIES for field in story.items()] + SUMMARY
    lines = "\n".join(lines).split("\n")
    content = {"txt": "\n".join(lines), "rtf": rtf(lines), "docx": word(lines)}[kind]
    assert read_news(write(f"f.{kind}", content)).to_numpy().tolist() == EXPECTED


XML = """<?xml version="1.0" encoding="utf-8"?><PPSResponse><r xmlns="urn:made-up"><ppsarticle><article>
<accessionNo>Q1</accessionNo><copyright>(c) 2021</copyright>
<headline><paragraph><hlt>Norvex</hlt> buys a yard</paragraph></headline>
<tailParagraphs><paragraph>Two.</paragraph><paragraph>Three.</paragraph></tailParagraphs>
<leadParagraph><paragraph>One.</paragraph></leadParagraph><newsSubject><name>Fraud</name></newsSubject>
<publicationDate> <dateTime>2021-06-07T21:45:00Z</dateTime> </publicationDate>
</article></ppsarticle></r></PPSResponse>"""


def test_xml(write, any_chunks):
    found = read_news(write("f.xml", XML)).to_numpy().tolist()
    assert found == [["Q1", "2021-06-07T21:45:00+00:00", "Norvex buys a yard", "One.\nTwo.\nThree."]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (XML[:-30], "cut off"),
        (XML.replace("?>", '?><!DOCTYPE a [<!ENTITY e "x">]>'), "entities"),
        (XML.replace("One.", "<a>" * 5000 + "</a>" * 5000), "limit of 256 levels"),
        ("<html><title>Factiva</title><tr class='headline'>Up</tr></html>", "list of headlines"),
    ],
    ids=range(4),
)
def test_what_cannot_be_read_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_news(write("f.xml", content))
