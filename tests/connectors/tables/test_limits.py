import gzip
import json
import zipfile

import pytest

from connectors import InputError, read_news
from connectors.base import limits

MEGABYTE = 2**20


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("n.csv", "date,text\n2020-03-02,%s"),
        ("n.jsonl", '{"date": "2020-03-02", "text": "%s"}'),
        ("2020-03-02.txt", "%s"),
    ],
)
def test_an_article_past_the_limit_is_refused(write, name, layout):
    with pytest.raises(InputError, match=r"row \d.*limit of 5,000,000"):
        read_news(write(name, layout % ("a" * 5_000_001)))


def test_the_limit_is_on_each_article_as_a_whole(write, monkeypatch):
    monkeypatch.setattr(limits, "ARTICLE_CHARACTERS", 10)
    content = "date,headline,text\n2020-03-02,aaaaaaaa,b\n2020-03-02,a,bbbbbbbb\n"
    assert len(read_news(write("n.csv", content))) == 2
    with pytest.raises(InputError, match="row 4"):
        read_news(write("n.csv", content + "2020-03-02,aaaaaa,bbbbbb\n"))


# Work that grew with the square of the length would not finish on any of these.
@pytest.mark.parametrize("unit", ["word ", "a", "<", "<a ", "&", "&#", "<!--", "<script>", '" ', "1,", " \n"])
def test_a_megabyte_with_no_full_stop_is_read(write, unit):
    text = f"Start {unit * (MEGABYTE // len(unit))} end"
    (found,) = read_news(write("n.json", json.dumps([{"date": "2020-03-02", "text": text}])))["text"]
    assert found.startswith("Start") and found.endswith("end")


@pytest.mark.parametrize("name", ["n.json", "n.jsonl"])
@pytest.mark.parametrize("depth", [101, 100_000])
def test_deep_json_is_refused(write, name, depth):
    with pytest.raises(InputError, match="limit of 100 levels"):
        read_news(write(name, '{"a":' * depth + "1" + "}" * depth))


def test_json_within_the_depth_is_read(write):
    content = '{"date": "2020-03-02", "text": "Up", "more":' + '{"a":' * 90 + "1" + "}" * 91
    assert list(read_news(write("n.json", content))["text"]) == ["Up"]


def test_a_file_that_unpacks_too_far_is_refused(write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", MEGABYTE)
    content = b"date,text\n2020-03-02," + b"a" * 4 * MEGABYTE
    with zipfile.ZipFile(tmp_path / "n.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("n.csv", content)
    once, twice = (
        write("once.gz", gzip.compress(content)),
        write("twice.gz", gzip.compress(gzip.compress(content))),
    )
    for path in (once, twice, tmp_path / "n.zip", write("n.xlsx", (tmp_path / "n.zip").read_bytes())):
        with pytest.raises(InputError, match="unpacks to over 200 times"):
            read_news(path)


@pytest.mark.parametrize(
    ("name", "start"), [("n.json", '{"text": "'), ("n.csv", "date,text\n"), ("n.xml", "<rss>")]
)
def test_what_must_be_held_whole_has_a_limit(write, monkeypatch, name, start):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", MEGABYTE)
    with pytest.raises(InputError, match="over the limit"):
        read_news(write(name, start + "a" * 4 * MEGABYTE))
