"""A workbook's sheets, read as delimited text would be. A cover sheet is passed over."""

import datetime
import io
import re
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd

from reduction.errors import ReadError
from reduction.readers.contents import Contents
from reduction.readers.names import folded
from reduction.readers.options import ReadOptions
from reduction.readers.refusal import refusing
from reduction.readers.tables import to_frame
from reduction.readers.text import read_delimited
from reduction.readers.xlsx import sheet_rows

_MOST_TRIED = 8
_FEWEST_ROWS = 8


def sheet_recording(path: Path, options: ReadOptions, wanted: Collection[str] | None) -> Contents:
    """The named sheet, or else the first that holds a series of numbers."""
    tabbed = options.model_copy(update={"delimiter": "tab", "encoding": "utf-8"})
    found, errors = [], []
    for name, rows in _sheets(path, options.sheet):
        width = max(map(len, rows))
        text = "".join("\t".join(cells + [""] * (width - len(cells))) + "\n" for cells in rows)
        try:
            contents = read_delimited(io.BytesIO(text.encode()), tabbed, wanted)
        except ReadError as error:
            errors.append(f"{path}: {error} (sheet= picks another sheet)")
            if "no rows of numbers" in str(error):
                continue
            raise ReadError(errors[-1]) from None
        contents.format, contents.notes[0] = "xlsx", f"Read from {name}."
        if any(channel.values.size >= _FEWEST_ROWS for channel in contents.channels):
            return contents
        found.append(contents)
    if not found:
        raise ReadError(errors[0])
    return found[0]


def sheet_table(path: Path, sheet: str | None, text: bool) -> pd.DataFrame:
    """The named sheet, or else the first with a table; as `text`, with a column `file`."""
    pages = []
    for name, rows in _sheets(path, sheet):
        pages.append((name, {n: cells for n, cells in enumerate(rows, 1) if any(cells)}))
        is_log = any("file" in map(folded, cells) for cells in rows[:200])
        if is_log if text else sum(sum(map(bool, cells)) > 1 for cells in rows) > 2:
            pages = pages[-1:]
            break
    name, numbered = pages[0]
    try:
        return to_frame(numbered, ",", text)
    except ReadError as error:
        raise ReadError(f"{path}, {name}: {error}") from None


def _sheets(path: Path, sheet: str | None) -> Iterator[tuple[str, list[list[str]]]]:
    """What to call each sheet that is not empty, and its cells."""
    first = sheet_rows(path, sheet)
    yield f"sheet '{sheet}'" if sheet else "the first sheet", _cells(first)
    for name in [] if sheet else _visible(path)[1:_MOST_TRIED]:
        with suppress(ReadError):
            if (rows := sheet_rows(path, name)) != first:
                yield f"sheet '{name}'", _cells(rows)


def _visible(path: Path) -> list[str]:
    from openpyxl.reader.excel import ExcelReader

    with refusing(path, "xlsx"), path.open("rb") as file:
        reader = ExcelReader(file, read_only=True, keep_links=False)
        with closing(reader.archive):
            reader.read_manifest()
            reader.read_workbook()
            return [page.name for page in reader.parser.sheets if page.state == "visible"]


def _cells(rows: list[list[object]]) -> list[list[str]]:
    return [[_cell(value) for value in row] for row in rows]


def _cell(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else re.sub(r"[\t\r\n]+", " ", str(value)).strip()
