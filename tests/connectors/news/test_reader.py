import json
from datetime import UTC, date, datetime

import pandas as pd
import pytest

from connectors import DataWarning, InputError, read_news
from connectors.base.options import NewsOptions
from connectors.base.report import ReadReport
from connectors.news.reader import iter_news

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

FAULTY = "date,text\n2020-07-17,Up\n,Undated\nJul-18,Partly dated\n2020-07-20,\n2020-07-21,Down\n"
SECTIONS = "date,section_name,text\n2020-03-02,Business,A\n2020-03-02,Sports,B\n2020-03-02,Technology,C\n"


def test_articles_keep_the_precision_of_their_dates(write):
    path = write("n.csv", "id,date,headline,text\nx,2024-03-08,Up,Far up.\ny,2024-03-08T20:30Z,Down,\n")
    (batch,) = iter_news(path, NewsOptions(), ReadReport())
    assert [article[:4] for article in batch] == [
        ("x", date(2024, 3, 8), "Up", ("Far up.",)),
        ("y", datetime(2024, 3, 8, 20, 30, tzinfo=UTC), "Down", ()),
    ]


def test_unusable_rows_are_left_out_and_reported_with_their_rows(write, articles):
    with pytest.warns(DataWarning) as caught:
        assert articles(write("n.csv", FAULTY)) == [("2020-07-17", "", "Up"), ("2020-07-21", "", "Down")]
    undated, partly, empty = (str(warning.message) for warning in caught)
    assert "1 row(s): no date" in undated and "n.csv, row 3" in undated
    assert "n.csv, row 4 ('Jul-18')" in partly
    assert "no headline or text" in empty and "row 5" in empty


def test_strict_stops_at_the_first_unusable_row(write):
    with pytest.raises(InputError, match=r"n\.csv, row 3: no date.*--strict"):
        read_news(write("n.csv", FAULTY), strict=True)


def test_the_report_counts_every_fault_and_keeps_a_few_examples(write):
    report = ReadReport()
    list(
        iter_news(
            write("n.csv", "Time,Headlines\n2020-07-17,Up\n,\n" + "Jul-18,Down\n" * 9), NewsOptions(), report
        )
    )
    assert (report.files, report.kept, report.blank, report.dropped.total()) == (1, 1, 1, 9)
    assert len(report.examples["no date that can be read"]) == 3
    assert report.columns == {"date: Time, headline: Headlines": 1}


def test_a_late_row_settles_the_order_for_earlier_batches(write, articles):
    path = write("n.csv", "date,text\n" + "03/04/2020,Up\n" * 4500 + "25/04/2020,Down\n")
    assert [day for day, _, _ in articles(path)] == ["2020-04-03"] * 4500 + ["2020-04-25"]


def test_unclear_dates_need_the_option(write, articles):
    path = write("n.csv", "date,text\n03/04/2020,Up\n")
    with pytest.raises(InputError, match="--date-order"):
        read_news(path)
    assert articles(path, date_order="mdy") == [("2020-03-04", "", "Up")]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Published At,Title,Body\n2020-03-02,Up,Far", ("2020-03-02", "Up", "Far")),
        ("date,time,headline\n2020-03-02,4:05 PM,Up", ("2020-03-02T16:05:00", "Up", "")),
        ("date_download,when,title\n2021-01-01,2020-03-02,Up", ("2020-03-02", "Up", "")),
        ("2020-03-02,Norvex is up", ("2020-03-02", "", "Norvex is up")),
        ("date,headline,title\n2020-03-02,,Up", ("2020-03-02", "Up", "")),
        ("date,headline,text\n2020-03-02,Up,nan", ("2020-03-02", "Up", "")),
        ("date,headline,text\n2020-03-02,Up,Up", ("2020-03-02", "Up", "")),
        ("date,snippet,text\n2020-03-02,It rose f...,It rose far.", ("2020-03-02", "", "It rose far.")),
        ("date,summary,text\n2020-03-02,In short.,At length.", ("2020-03-02", "", "In short.\n\nAt length.")),
    ],
)
def test_columns_are_found_by_their_usual_names(write, articles, content, expected):
    assert articles(write("n.csv", content)) == [expected]


def test_options_override_the_columns(write):
    path = write("n.csv", "ref,date,seen,title,words\nr1,2020-03-02,2020-03-05,Up,Far\n")
    found = read_news(path, date_column="Seen", headline_column="none", text_column="words", id_column="ref")
    assert found.to_numpy().tolist() == [["r1", "2020-03-05", "", "Far"]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("date,size\n2020-03-02,4", {}, "'date', 'size'.*--text-column"),
        ("title,text\nUp,Far", {}, "--date-column"),
        ("date,text\n2020-03-02,Up", {"text_column": "txet"}, "Did you mean 'text'"),
        ("date,text\n", {}, "No usable article"),
        ("", {}, "No usable article"),
        (SECTIONS, {"where": ["section=Arts"]}, "--where left out all 3"),
    ],
)
def test_a_table_without_news_is_refused(write, content, options, message):
    with pytest.raises(InputError, match=message):
        read_news(write("n.csv", content), **options)


def test_undated_gives_a_date(write, articles):
    assert articles(write("n.csv", "title\nUp\n"), undated="2020-03-02") == [("2020-03-02", "Up", "")]


@pytest.mark.parametrize(
    ("rule", "kept"),
    [("section=business", "A"), ("section=Business|Technology", "AC"), ("section!=Business", "BC")],
)
def test_where_filters_by_a_column(write, rule, kept):
    assert "".join(read_news(write("n.csv", SECTIONS), where=[rule])["text"]) == kept


def test_rows_keep_their_numbers_under_a_filter(write):
    with pytest.raises(InputError, match="row 5"):
        read_news(write("n.csv", SECTIONS + ",Business,D\n"), where=["section=Business"], strict=True)


def test_a_made_id_depends_on_the_article_alone(write):
    first = read_news(write("a.csv", "date,text\n2020-03-02T15:00Z,Up\n2020-03-02T15:00Z,Down\n"))
    second = read_news(write("b.json", json.dumps([{"date": "2020-03-02T10:00-05:00", "text": "Down"}])))
    assert first["id"][0] != first["id"][1] == second["id"][0]


def test_frames_and_records_are_read_like_files(articles):
    frame = pd.DataFrame({"text": ["Up"]}, pd.to_datetime(["2020-03-02"]))
    expected = [("2020-03-02", "", "Up")]
    assert articles(frame) == articles([{"date": date(2020, 3, 2), "text": "Up"}]) == expected
