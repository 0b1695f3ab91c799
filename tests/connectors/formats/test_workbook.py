import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlwt

from connectors import DataWarning, InputError, read_news

ROWS = [["Our news"], [], ["Date", "Text"], [date(2020, 3, 13), "Up"], [datetime(2020, 3, 16, 9, 30), "Down"]]
EXPECTED = [("2020-03-13", "", "Up"), ("2020-03-16T09:30:00", "", "Down")]


def save(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_sheet_with_the_table_is_found(tmp_path, articles):
    assert articles(save(tmp_path / "n.xlsx", notes=[["Read me first"]], news=ROWS)) == EXPECTED


def test_an_old_workbook(tmp_path, articles):
    book = xlwt.Workbook()
    sheet, style = book.add_sheet("news"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for row, values in enumerate(ROWS):
        for column, value in enumerate(values):
            sheet.write(row, column, value, style)
    book.save(tmp_path / "n.xls")
    assert articles(tmp_path / "n.xls") == EXPECTED


def test_a_second_table_is_named_and_can_be_chosen(tmp_path, articles):
    path = save(tmp_path / "n.xlsx", march=ROWS, april=[["date", "text"], ["2020-04-01", "Flat"]])
    with pytest.warns(DataWarning, match="'april'.*--sheet"):
        assert articles(path) == EXPECTED
    assert articles(path, sheet="April") == [("2020-04-01", "", "Flat")]
    with pytest.raises(InputError, match="Did you mean 'april'"):
        read_news(path, sheet="apirl")


def test_a_cut_off_workbook_is_refused(tmp_path, write):
    content = save(tmp_path / "n.xlsx", news=ROWS).read_bytes()
    with pytest.raises(InputError, match="cannot be read as an Excel workbook"):
        read_news(write("cut.xlsx", content[:-200]))


def test_entities_in_a_workbook_are_not_expanded(tmp_path):
    path = tmp_path / "entity.xlsx"
    with (
        zipfile.ZipFile(save(tmp_path / "n.xlsx", news=ROWS)) as plain,
        zipfile.ZipFile(path, "w") as changed,
    ):
        for name in plain.namelist():
            content = plain.read(name)
            if b">Up<" in content:
                content = b'<!DOCTYPE x [<!ENTITY e "expanded">]>' + content.replace(b">Up<", b">&e;<")
            changed.writestr(name, content)
    with pytest.raises(InputError, match="cannot be read as an Excel workbook"):
        read_news(path)
