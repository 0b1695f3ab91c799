import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors import DataWarning, InputError, read_news
from connectors.base.options import ReadOptions
from connectors.base.report import ReadReport
from connectors.formats.batch import Reading
from connectors.formats.delimited import delimited_batches

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

MESSY = {
    "clean": 'date,text\n2020-03-13,"Up, far"\n2020-03-16,Down\n',
    "tabs": "date\ttext\n2020-03-13\tUp, far\n2020-03-16\tDown\n",
    "semicolons": "date;text\n13.03.2020;Up, far\n16.03.2020;Down\n",
    "bars": "date|text\n2020-03-13|Up, far\n2020-03-16|Down",
    "declared": "sep=~\ndate~text\n2020-03-13~Up, far\n2020-03-16~Down\n",
    "capitals and spaces": ' DATE , TEXT \n 2020-03-13 , "Up, far" \n2020-03-16, Down \n',
    "blank rows": '\n\ndate,text\n\n2020-03-13,"Up, far"\n,\n  \n2020-03-16,Down\n\n',
    "title": 'News export\nMade,2021-01-01\n\ndate,text\n2020-03-13,"Up, far"\n2020-03-16,Down\n',
    "footer": 'date,text\n2020-03-13,"Up, far"\n2020-03-16,Down\n\nSource: our desk\n',
    "joined files": 'date,text\n2020-03-13,"Up, far"\ndate,text\n2020-03-16,Down\n',
    "joined files with marks": '\ufeffdate,text\n2020-03-13,"Up, far"\n\ufeffdate,text\n2020-03-16,Down\n',
    "unquoted comma": "date,text\n2020-03-13,Up, far\n2020-03-16,Down\n",
    "trailing delimiters": 'date,text\n2020-03-13,"Up, far",,\n2020-03-16,Down,\n',
    "row numbers": ',date,text\n0,2020-03-13,"Up, far"\n1,2020-03-16,Down\n',
    "code fence": '```csv\ndate,text\n2020-03-13,"Up, far"\n2020-03-16,Down\n```\n',
}


@pytest.mark.parametrize("form", MESSY)
def test_messy_tables_give_the_clean_result(write, articles, form):
    assert articles(write("n.csv", MESSY[form])) == [
        ("2020-03-13", "", "Up, far"),
        ("2020-03-16", "", "Down"),
    ]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('"Never closed', '"Never closed'),
        ('"Says "no" now"', 'Says "no" now'),
        ('"Yes" it is', '"Yes" it is'),
    ],
)
def test_a_stray_quote_swallows_no_rows(write, cell, text):
    path = write("n.csv", f'date,text\n2020-03-13,{cell}\n2020-03-16,Down\n2020-03-17,"Flat"\n')
    assert list(read_news(path)["text"]) == [text, "Down", "Flat"]


def test_endless_open_quotes_are_refused_instead_of_searched_again_for_each_row(write):
    with pytest.raises(InputError, match="never closed"):
        read_news(write("n.csv", "date,text\n" + '2020-03-13","Up\n' * 20_000))


def test_a_row_with_too_many_cells_is_reported_by_its_line(write):
    path = write("n.csv", 'text,date\n"Two\nlines",2020-03-13\nUp, far,2020-03-16\n')
    with pytest.warns(DataWarning, match="more cells.*row 4"):
        assert list(read_news(path)["text"]) == ["Two lines"]


def test_an_error_page_saved_as_a_table_is_refused(write):
    with pytest.raises(InputError, match="web page"):
        read_news(write("n.csv", "<!DOCTYPE html><html><body>Not found</body></html>"))


@given(st.lists(st.text('ab,"\n', max_size=8).map("x{}x".format), min_size=1, max_size=8), st.integers(1, 40))
def test_rows_and_their_numbers_survive_any_cut_into_chunks(cells, size):
    file = io.StringIO()
    csv.writer(file).writerows([["id", "text"], *(["n", cell] for cell in cells)])
    text = file.getvalue()
    chunks = [text[start : start + size] for start in range(0, len(text), size)]
    reading = Reading(ReadOptions(), ReadReport(strict=True), frozenset(["id", "text"]))
    (batch,) = delimited_batches("f", text, chunks, reading)
    assert batch.cells(1) == cells
    assert batch.numbers == [2 + row + "".join(cells[:row]).count("\n") for row in range(len(cells))]
