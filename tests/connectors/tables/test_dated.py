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
