import csv
import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors import InputError, read_news, write_table
from connectors.base.formulas import unguard

RISKY = ["=1+1", "+5% for Norvex", "-3% for Talbo", "@norvex gains", "'=already quoted"]


def cells(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def test_headlines_stay_text_in_a_spreadsheet_and_read_back(tmp_path):
    headlines = [*RISKY, "'Tis the season"]
    write_table(pd.DataFrame({"date": "2020-03-13", "headline": headlines}), tmp_path / "t.csv")
    assert [row[1] for row in cells(tmp_path / "t.csv")] == [
        *(f"'{text}" for text in RISKY),
        "'Tis the season",
    ]
    assert list(read_news(tmp_path / "t.csv")["headline"]) == headlines


@given(st.text("'=+-@\t\r\na ,\"", max_size=6))
def test_the_guard_is_undone_for_any_text(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "guarded.csv"
    write_table(pd.DataFrame({"n": [1], "text": [text]}), path)
    ((_, cell),) = cells(path)
    assert not cell.startswith(tuple("=+-@\t\r"))
    assert unguard(cell) == text


@pytest.mark.parametrize("kind", [float, object])
def test_negative_numbers_are_not_guarded(tmp_path, kind):
    write_table(pd.DataFrame({"score": [-0.5]}, dtype=kind), tmp_path / "t.csv")
    assert cells(tmp_path / "t.csv") == [["-0.5"]]


def test_json_lines_hold_plain_values(tmp_path):
    table = pd.DataFrame(
        {"date": pd.to_datetime(["2020-03-13"]), "text": "=1", "score": float("nan"), "n": 2}
    )
    write_table(table, tmp_path / "t.jsonl")
    assert json.loads((tmp_path / "t.jsonl").read_text()) == {
        "date": "2020-03-13",
        "text": "=1",
        "score": None,
        "n": 2,
    }


def test_a_time_of_day_is_not_lost(tmp_path):
    write_table(pd.DataFrame({"date": pd.to_datetime(["2020-03-13 21:05Z"])}), tmp_path / "t.csv")
    assert cells(tmp_path / "t.csv") == [["2020-03-13T21:05:00+0000"]]


@pytest.mark.parametrize(("name", "read"), [("t.csv", pd.read_csv), ("t.parquet", pd.read_parquet)])
def test_parts_make_one_table(tmp_path, name, read):
    write_table((pd.DataFrame({"n": [n]}) for n in (1, 2)), tmp_path / name)
    assert read(tmp_path / name).to_dict("list") == {"n": [1, 2]}


@pytest.mark.parametrize("name", ["t.csv", "t.jsonl", "t.parquet"])
def test_a_failure_half_way_leaves_the_earlier_output(write, tmp_path, name):
    def parts():
        yield pd.DataFrame({"n": [1]})
        raise InputError("a bad row")

    path = write(name, "earlier")
    with pytest.raises(InputError, match="a bad row"):
        write_table(parts(), path)
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "message"), [("t.doc", "End its name"), ("no/t.csv", "does not exist"), (".", "is a folder")]
)
def test_an_output_that_cannot_be_written(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_table(pd.DataFrame({"n": [1]}), tmp_path / name)
