"""The cells of one sheet of an Excel workbook."""

import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any

from reduction.errors import ReadError, suggest
from reduction.readers.limits import Allowance
from reduction.readers.refusal import refusing

_LAST_ROW = 1_048_576


def sheet_rows(path: Path, sheet: str | None) -> list[list[object]]:
    """The rows of the named sheet, or else of the first visible one that is not empty.

    Row 1 comes first, and rows may differ in length. A formula gives the value that was saved
    with it.
    """
    import openpyxl

    with refusing(path, "xlsx"), path.open("rb") as file:
        allowance = Allowance(path.stat().st_size)
        allowance.claim(sum(part.file_size for part in zipfile.ZipFile(file).infolist()), "its XML")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            for page in _candidates(book, sheet):
                rows = _rows(page, allowance)
                if any(cell is not None for row in rows for cell in row):
                    return rows
        raise ReadError(f"the sheet '{sheet}' is empty" if sheet else "every sheet is empty")


def _candidates(book: Any, sheet: str | None) -> list[Any]:
    if not book.worksheets:
        raise ReadError("no sheet can be read; save it as a plain workbook, not Strict Open XML")
    if sheet is None:
        return [page for page in book.worksheets if page.sheet_state == "visible"]
    for page in book.worksheets:
        if page.title.strip().casefold() == sheet.strip().casefold():
            return [page]
    raise ReadError(f"no sheet '{sheet}'; {suggest(sheet, book.sheetnames)}")


def _rows(page: Any, allowance: Allowance) -> list[list[object]]:
    page.reset_dimensions()  # many programs state a wrong size, and rows past it would be lost
    rows = []
    for row in page.iter_rows(values_only=True):
        allowance.claim(8 * len(row), f"the sheet '{page.title}'")
        rows.append(list(row))
        if len(rows) > _LAST_ROW:
            raise ReadError(f"the sheet '{page.title}' goes on past row {_LAST_ROW:,}")
    return rows
