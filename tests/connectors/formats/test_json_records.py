import json

import pandas as pd
import pytest

from connectors import DataWarning, InputError, read_news

RECORDS = [{"date": "2020-03-13", "text": "Up"}, {"date": "2020-03-16", "text": "Down"}]
EXPECTED = [("2020-03-13", "", "Up"), ("2020-03-16", "", "Down")]
FIRST, SECOND = map(json.dumps, RECORDS)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("n.json", json.dumps(RECORDS, indent=2)),
        ("n.json", json.dumps({"count": 2, "stories": RECORDS})),
        ("n.json", f"[{FIRST},{SECOND},]"),
        ("n.json", f"{FIRST}\n{SECOND}\n"),
        ("n.jsonl", f"{FIRST}\r\n\r\n{SECOND}"),
        ("n.jsonl", f"{FIRST},\n{SECOND},\n"),
        ("n.txt", json.dumps(RECORDS)),
        *(
            ("n.json", pd.DataFrame(RECORDS).to_json(orient=way))
            for way in ("columns", "split", "index", "table")
        ),
    ],
)
def test_layouts_of_json(write, articles, name, content):
    assert articles(write(name, content)) == EXPECTED


def test_a_saved_reply_of_the_times(write):
    documents = [
        {
            "_id": "nyt://1",
            "headline": {"main": "Norvex Gains", "kicker": None},
            "abstract": "Sales rose.",
            "snippet": "Sales rose.",
            "lead_paragraph": "It was a good year.",
            "pub_date": "2020-03-13T21:05:00+0000",
            "keywords": [{"name": "subject", "value": "Sales"}],
        },
        {
            "_id": "nyt://2",
            "headline": {"main": "Talbo Falls"},
            "abstract": None,
            "pub_date": "1990-03-16T00:00:00Z",
        },
    ]
    path = write(
        "n.json", json.dumps({"copyright": "c", "response": {"docs": documents, "meta": {"hits": 2}}})
    )
    assert read_news(path).to_numpy().tolist() == [
        ["nyt://1", "2020-03-13T21:05:00+00:00", "Norvex Gains", "Sales rose.\n\nIt was a good year."],
        ["nyt://2", "1990-03-16", "Talbo Falls", ""],
    ]


def test_a_saved_reply_of_the_guardian(write, articles):
    result = {
        "id": "b/1",
        "webPublicationDate": "2020-03-13T09:00:00Z",
        "webTitle": "Up",
        "fields": {"body": "<p>Far.</p>"},
    }
    path = write("n.json", json.dumps({"response": {"status": "ok", "total": 1, "results": [result]}}))
    assert articles(path) == [("2020-03-13T09:00:00+00:00", "Up", "Far.")]


@pytest.mark.parametrize("description", ["In short.", None])
def test_a_saved_reply_of_newsapi(write, articles, description):
    article = {
        "source": {"id": None, "name": "Wire"},
        "title": "Up",
        "description": description,
        "publishedAt": "2020-03-13T09:00:00Z",
        "content": "At length… [+2051 chars]",
    }
    path = write("n.json", json.dumps({"status": "ok", "totalResults": 1, "articles": [article]}))
    text = "In short.\n\nAt length…" if description else "At length…"
    assert articles(path, where=["source=wire"]) == [("2020-03-13T09:00:00+00:00", "Up", text)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"fault": {"faultstring": "Invalid ApiKey"}}', "error reply.*Invalid ApiKey"),
        ('{"status": "error", "code": "rateLimited", "message": "Too many"}', "error reply"),
        (f"[{FIRST},\n{SECOND[:-5]}", "line 2: not valid JSON"),
        (f"[{FIRST}", "not valid JSON"),
    ],
)
def test_error_replies_and_cut_off_files_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_news(write("n.json", content))


def test_half_an_emoji_is_dropped(write):
    path = write("n.json", r'{"id": "a\ud83d", "date": "2020-03-13", "text": "Up \ud83d"}')
    assert read_news(path).to_numpy().tolist() == [["a", "2020-03-13", "", "Up"]]


def test_a_broken_line_loses_only_itself(write, articles):
    with pytest.warns(DataWarning, match="not valid JSON.*row 2"):
        assert articles(write("n.jsonl", f'{FIRST}\n{{"date": \n{SECOND}\n')) == EXPECTED
