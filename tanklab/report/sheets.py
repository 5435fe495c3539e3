"""Tables for spreadsheets and LaTeX, in which a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠].|[\t\r]", re.DOTALL)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_TEX = {c: rf"\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}


@dataclass(frozen=True)
class Column:
    """Text, or numbers already rounded, as text; `u` holds their standard uncertainties.

    `symbol` is TeX from the registry. Everything else may be a user's.
    """

    name: str
    cells: Sequence[str]
    numeric: bool = False
    u: Sequence[str] = ()
    unit: str = ""
    symbol: str = ""


@dataclass(frozen=True)
class Sheet:
    """One table."""

    name: str
    caption: str
    columns: Sequence[Column]


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as CSV that a spreadsheet shows as it is meant.

    Text that looks like a formula gets an apostrophe, and a file with more than ASCII in it gets
    the byte-order mark without which Excel does not take it for UTF-8.
    """
    lines = io.StringIO()
    writer = csv.writer(lines)
    writer.writerow(map(_cell, table.columns))
    writer.writerows(map(_cell, row) for row in table.itertuples(index=False, name=None))
    text = lines.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if value != value else str(value).removesuffix(".0")


def workbook(sheets: Iterable[Sheet]) -> bytes:
    """An xlsx file in which each number shows the figures that it was rounded to."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)

        def cell(text: str, numeric: bool, page: object = page) -> Any:
            if not text:
                return None
            made = WriteOnlyCell(page, float(text) if numeric else _CONTROL.sub(" ", text))
            if numeric:
                made.number_format = _number_format(text)
            else:
                made.data_type = "s"
            return made

        flat = _with_uncertainties(sheet.columns)
        for number, (head, cells, _) in enumerate(flat, 1):
            width = max(map(len, [head, *cells]))
            page.column_dimensions[get_column_letter(number)].width = min(width, 40) + 2
        page.freeze_panes = "B3"
        page.append([cell(sheet.caption, False)])
        heads = [cell(head or " ", False) for head, _, _ in flat]
        for head in heads:
            head.font = Font(bold=True)
        page.append(heads)
        for row in zip(*(cells for _, cells, _ in flat), strict=True):
            page.append([cell(text, column[2]) for text, column in zip(row, flat, strict=True)])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _with_uncertainties(columns: Iterable[Column]) -> list[tuple[str, Sequence[str], bool]]:
    flat = []
    for column in columns:
        unit = f" [{column.unit}]" if column.unit else ""
        flat.append((column.name + unit, column.cells, column.numeric))
        if any(column.u):
            flat.append((f"{column.name}_u{unit}", column.u, True))
    return flat


def _number_format(text: str) -> str:
    digits, _, power = text.partition("e")
    decimals = len(digits.partition(".")[2])
    return ("0." + "0" * decimals).rstrip(".") + ("E+00" if power else "")


def tex(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(_TEX.get(letter, letter) for letter in " ".join(_CONTROL.sub(" ", text).split()))


def latex(sheet: Sheet) -> str:
    """A longtable with booktabs rules, each number as value ± standard uncertainty."""
    heads = [
        (f"${c.symbol}$" if c.symbol else tex(c.name)) + (f" [{tex(c.unit)}]" if c.unit else "")
        for c in sheet.columns
    ]
    rows = zip(*map(_tex_cells, sheet.columns), strict=True)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,longtable}",
            rf"\begin{{longtable}}{{{''.join('r' if c.numeric else 'l' for c in sheet.columns)}}}",
            rf"\caption{{{tex(sheet.caption)}}} \\",
            r"\toprule",
            " & ".join(heads) + r" \\",
            r"\midrule",
            r"\endhead",
            *(" & ".join(row) + r" \\" for row in rows),
            r"\bottomrule",
            "\\end{longtable}\n",
        ]
    )


def _tex_cells(column: Column) -> list[str]:
    if not column.numeric:
        return [tex(cell) for cell in column.cells]
    cells = []
    for value, u in zip(column.cells, column.u or [""] * len(column.cells), strict=True):
        digits, _, power = value.partition("e")
        both = rf"{digits} \pm {u.partition('e')[0]}" if u else digits
        if power:
            both = rf"{f'({both})' if u else both} \times 10^{{{int(power)}}}"
        cells.append(f"${both}$" if value else "")
    return cells
