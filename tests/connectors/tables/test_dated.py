import pandas as pd
import pytest

from connectors import InputError, write_table
from connectors.base.options import ReadOptions
from connectors.tables.dated import read_long_table, read_wide_table

TABLE = pd.DataFrame(
    {
        "date": pd.to_datetime(["2020-03-12", "2020-03-13"]),
        "asset": ["norvex", "=talbo"],
        "d": [-1 / 3, 1e-300],
    }
)


@pytest.mark.parametrize("name", ["t.csv", "t.tsv", "t.jsonl", "t.parquet", "t.csv.gz", "t.jsonl.xz"])
def test_our_own_tables_read_back_exactly(tmp_path, name):
    write_table(TABLE, tmp_path / name)
    assert read_long_table(tmp_path / name, ["asset"], ["d"], ["asset"]).to_dict("list") == TABLE.to_dict(
        "list"
    )


def test_our_own_table_saved_again_by_a_spreadsheet(write):
    path = write("t.csv", "Date;Asset;D\r\n13.03.2020;norvex;-0,5\r\n", "utf-8-sig")
    found = read_long_table(path, ["asset"], ["d", "epu"], ["asset"])
    assert found.to_dict("records") == [{"date": pd.Timestamp("2020-03-13"), "asset": "norvex", "d": -0.5}]


def test_a_missing_column_is_named(write):
    with pytest.raises(InputError, match="no column of 'd'"):
        read_long_table(write("t.csv", "date,asset\n2020-03-13,norvex\n"), ["asset", "d"], ["d"], ["asset"])


def test_a_wide_table_keeps_its_numbers_oldest_first(write):
    path = write("t.csv", "date,rate,note,spread\n2020-03-13,-1,low,0\n2020-03-12,2,high,3\n")
    assert read_wide_table(path, ReadOptions()).to_dict("list") == {"rate": [2, -1], "spread": [3, 0]}


@pytest.mark.parametrize("name", ["e.csv", "e.jsonl", "e.parquet"])
def test_a_table_of_events_written_in_parts_reads_back(tmp_path, name):
    times = ["2020-03-12T00:00:00Z", None, "2020-03-13T21:45:00.25Z"]
    events = pd.DataFrame(
        {
            "date": pd.to_datetime(["2020-03-12", "2020-03-13", "2020-03-16"]).as_unit("ns"),
            "asset": ["NA", "TRUE", "0700"],
            "headline": ['=1, "two"', "", "null"],
            "score": [0.1, -2.0, 0.0],
            "expected_date": pd.to_datetime([None, None, "2020-04-23"]).as_unit("ns"),
            "time": pd.to_datetime(times, format="ISO8601").as_unit("ns"),
        }
    )
    for parts in ([events[:0], events[:1], events[1:2], events[2:]], [events[:0]]):
        write_table(iter(parts), tmp_path / name)
        found = read_long_table(
            tmp_path / name,
            ["asset"],
            ["score"],
            ["asset", "headline"],
            dates=["expected_date"],
            times=["time"],
            may_be_empty=True,
        )
        pd.testing.assert_frame_equal(found, pd.concat(parts), check_index_type=False)
