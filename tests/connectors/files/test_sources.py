import bz2
import gzip
import io
import lzma
import zipfile

import pyarrow
import pytest

from connectors import DataWarning, InputError, read_news
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news


def table(text):
    return f"date,text\n2020-03-02,{text}\n".encode()


def texts(source):
    return list(read_news(source)["text"])


def pipe(monkeypatch, content):
    stream = io.BytesIO(content)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(stream))
    return stream


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("n.csv.gz", gzip.compress),
        ("n.csv.bz2", bz2.compress),
        ("n.csv.xz", lzma.compress),
        ("n.csv.zst", lambda content: pyarrow.compress(content, "zstd", asbytes=True)),
        ("misnamed.csv", gzip.compress),
        ("unpacked.csv.gz", bytes),
    ],
)
def test_compression_is_told_by_the_content(write, name, pack):
    assert texts(write(name, pack(table("Up")))) == ["Up"]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_cut_off_archive_is_refused(write, pack):
    with pytest.raises(InputError, match="damaged or cut off"):
        read_news(write("n.csv", pack(table("Up"))[:-12]))


def test_a_zip_archive_is_a_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "n.zip", "w") as archive:
        archive.writestr("b.csv", table("B"))
        archive.writestr("a.csv", table("A"))
        archive.writestr("__MACOSX/._a.csv", b"\0\0")
    assert texts(tmp_path / "n.zip") == ["A", "B"]


def test_folders_patterns_and_lists(write, tmp_path):
    second, first = write("news/sub/b.csv", table("B")), write("news/a.csv", table("A"))
    for clutter in ("README.txt", ".DS_Store", "~$a.xlsx"):
        write(f"news/{clutter}", "not news")
    assert texts(tmp_path / "news") == texts(f"{tmp_path}/**/*.csv") == ["A", "B"]
    assert texts([second, first]) == ["B", "A"]


def test_a_file_of_unknown_kind_in_a_folder_is_named(write, tmp_path):
    write("a.csv", table("A"))
    write("b.dat", table("B"))
    with pytest.warns(DataWarning, match=r"b\.dat"):
        assert texts(tmp_path) == ["A"]


@pytest.mark.parametrize(
    "content", [table("Up"), gzip.compress(table("Up"), mtime=0), b'{"date": "2020-03-02", "text": "Up"}']
)
def test_standard_input(monkeypatch, content):
    pipe(monkeypatch, content)
    assert texts("-") == ["Up"]


@pytest.mark.parametrize(
    ("start", "row"),
    [
        ("date,text\n", "2020-03-02,%s\n"),
        ("", '{"date": "2020-03-02", "text": "%s"}\n'),
        ("[", '{"date": "2020-03-02", "text": "%s"},'),
    ],
    ids=["csv", "jsonl", "json"],
)
def test_articles_come_before_the_input_has_all_been_read(monkeypatch, start, row):
    content = (start + row % ("word " * 40) * 30_000).encode()
    stream = pipe(monkeypatch, content)
    assert next(iter_news("-", NewsOptions(), ReadReport()))
    assert stream.tell() < len(content) / 2


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("absent.csv", "does not exist"),
        ("*.csv", "does not exist"),
        (".", "holds no data"),
        ("http://a.test/n", "fetch"),
        ([], "No file"),
    ],
)
def test_a_source_that_is_not_there(location, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        read_news(location)
