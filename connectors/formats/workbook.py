"""Excel workbooks, new and old."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from connectors.base.errors import InputError, suggest
from connectors.files.sources import check_unpacked_size
from connectors.formats.batch import Batch, Reading, as_cell
from connectors.formats.grid import SEARCHED_ROWS, Row, grid_batches, header_merit

Sheets = dict[str, Callable[[], Iterable[Iterable[Any]]]]


def workbook_batches(source: str, content: bytes, reading: Reading) -> Iterator[Batch]:
    sheets = read_sheets(source, content)
    yield from grid_batches(
        source, sheet_rows(source, sheets[_choose(source, sheets, reading)]), reading, decimal="point"
    )


def read_sheets(source: str, content: bytes) -> Sheets:
    try:
        return _new_sheets(source, content) if content.startswith(b"PK") else _old_sheets(content)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds
        raise _damaged(source, error) from None


def sheet_rows(source: str, sheet: Callable[[], Iterable[Iterable[Any]]]) -> Iterator[Row]:
    try:
        for number, values in enumerate(sheet(), 1):
            yield number, [as_cell(value) for value in values]
    except Exception as error:
        raise _damaged(source, error) from None


def _damaged(source: str, error: Exception) -> InputError:
    return InputError(
        f"{source} cannot be read as an Excel workbook ({error}). Save it again as .xlsx or CSV, with no "
        "password; the name of a ZIP archive must end in .zip."
    )


def _choose(source: str, sheets: Sheets, reading: Reading) -> str:
    if wanted := reading.options.sheet:
        for name in sheets:
            if name.lower() == wanted.lower():
                return name
        raise InputError(f"{source} has no sheet '{wanted}'. {suggest(wanted, sheets)}")
    merits = {}
    for name, sheet in sheets.items():
        top = [cells for _, cells in itertools.islice(sheet_rows(source, sheet), SEARCHED_ROWS)]
        merits[name] = max((header_merit(cells, reading.known) for cells in top), default=-1)
    best = max(merits, key=merits.__getitem__)
    if others := [name for name in sheets if name != best and merits[name] >= max(merits[best], 1)]:
        reading.report.note(
            f"{source}: read the sheet '{best}' and not '{others[0]}'. To choose, set --sheet."
        )
    return best


def _new_sheets(source: str, content: bytes) -> Sheets:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(source, sum(member.file_size for member in archive.infolist()), len(content))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record a wrong size
    return {sheet.title: lambda sheet=sheet: sheet.values for sheet in book.worksheets}  # type: ignore[misc]


def _old_sheets(content: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def values(sheet: Any) -> Iterator[list[Any]]:
        for row in sheet.get_rows():
            yield [
                xlrd.xldate_as_datetime(cell.value, book.datemode)
                if cell.ctype == xlrd.XL_CELL_DATE
                else cell.value
                for cell in row
            ]

    return {sheet.name: lambda sheet=sheet: values(sheet) for sheet in book.sheets()}  # type: ignore[misc]
