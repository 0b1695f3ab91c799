import pytest

from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.files.sources import one_source
from connectors.formats.batch import Reading
from connectors.tables.packed import read_packed
from connectors.tables.reader import read_table

ROWS = "date,ticker,close\n" + "2020-03-02,NA,5\n" * 2100


@pytest.mark.parametrize(
    "late",
    [
        *("", "\n", ",,\n", "date,ticker,close\n", '2020-03-03,"0700",6\n', "2020-03-03, TLB,6\n"),
        *("2020-03-03,TLB\n", "2020-03-03,TLB,6,7\n", "\ufeff2020-03-03,TLB,6\r\n", "2020-03-03,\udce9,6\n"),
    ],
)
def test_a_long_file_by_column_is_the_same_as_by_row(write, late):
    path = write("p.csv", f"{ROWS}{late}2020-03-04,,7\n".encode(errors="surrogateescape"))
    found = []
    for read in (read_packed, read_table):
        report = ReadReport()
        table = read(one_source(path, report), Reading(ReadOptions(), report, frozenset(["date", "close"])))
        found.append((table.columns, list(table.rows), list(table.numbers), report.dropped, report.notes))
    assert found[0] == found[1]
