"""Run logs and other tables with a line of names, as people type and spreadsheets save them."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from reduction.errors import ReadError
from reduction.readers.cells import (
    DELIMITERS,
    Marks,
    Sort,
    is_missing,
    numeral,
    shared_unit,
    sort_of,
    split,
    with_unit,
)
from reduction.readers.headers import bare, blank_splits, is_units, names_and_units
from reduction.readers.names import folded

Rows = dict[int, list[str]]  # by line number

_TOTAL = re.compile(r"(?:totals?|sum|summe|mean|average|avg|std|合計|平均)[:.]?")
_NOISE = re.compile(r"#(?:[\s#].*)?", re.DOTALL)


def split_table(text: str) -> tuple[Rows, str]:
    """The rows that are not empty, and the delimiter that gives most of them one width."""
    best: tuple[float, Rows, str] = (0.0, {}, "")
    for delimiter in (d for d in DELIMITERS.values() if d in text):
        rows = _rows(text, delimiter)
        width, count = max(Counter(map(len, rows.values())).items(), key=_most, default=(0, 0))
        wide = [cells for cells in rows.values() if len(cells) == width]
        numbers = sum(bool(numeral(cell)) for cells in wide for cell in cells)
        if width < 2 or (delimiter == " " and (best[0] or 2 * numbers < width * (count - 1))):
            continue
        if all(numeral(",".join(cells)) for cells in wide) and delimiter == ",":
            continue  # one column with decimal commas
        if count / len(rows) > best[0]:
            best = (count / len(rows), rows, delimiter)
    _, rows, delimiter = best if best[0] else (0, _rows(text, "\t"), "\t")
    if delimiter == " ":
        lines, width = text.split("\n"), len(rows[max(rows)])
        for number in [n for n, cells in rows.items() if len(cells) != width]:
            fitting = (c for c in blank_splits(lines[number - 1].lstrip("# ")) if len(c) == width)
            rows[number] = next(fitting, rows[number])
    return rows, delimiter


def _most(pair: tuple[int, int]) -> tuple[bool, int, int]:
    """Orders (width, count) by count, where rows of one cell are taken for titles."""
    return pair[0] > 1 and pair[1] > 1, pair[1], pair[0]


def _rows(text: str, delimiter: str) -> Rows:
    text = re.sub(r"(?m)^(?:```\w*|\"?sep=.\"?)$", "", text.replace("\0", "")).rstrip("\n") + "\n"
    if delimiter == " ":
        rows = {n: split(line, " ") for n, line in enumerate(text.split("\n"), 1)}
        return {number: cells for number, cells in rows.items() if cells}
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, number = {}, 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n") and reader.line_num == text.count("\n") > number:
                raise csv.Error("the rest of the file is one cell")
            rows[number], number = [cell.strip() for cell in cells], reader.line_num + 1
    except csv.Error as error:
        raise ReadError(f"line {number}: {error}; is a quotation mark left open?") from None
    return {number: cells for number, cells in rows.items() if any(cells)}


def to_frame(rows: Rows, delimiter: str, text: bool) -> pd.DataFrame:
    """The table in these rows. What was left out below the names is in `attrs['notes']`."""
    if not rows:
        raise ReadError("it is empty")
    at = _names_line(rows)
    below = {number: cells for number, cells in rows.items() if number > at}
    units = below.pop(min(below)) if at and len(below) > 1 and _is_units(below[min(below)]) else []
    units = ["" if bare(unit) == "-" else unit for unit in units]
    names, units = names_and_units(_uncommented(rows.get(at, [])), units)
    notes = _drop_remarks(below, rows.get(at, []))
    width = len(names) or max(map(len, below.values()), default=0)
    for number, cells in below.items():
        if any(cells[width:]):
            raise ReadError(
                f"line {number} has {len(cells)} cells, but there are {width} names on line {at}; "
                "put quotation marks round a cell that holds the separator"
            )
    marks = _marks(below, delimiter)
    table = {}
    for index in range(width):
        name, unit = (names[index], units[index]) if names else (f"ch{index + 1}", "")
        column = {n: cells[index] if index < len(cells) else "" for n, cells in below.items()}
        if not name and (not any(column.values()) or _is_index(list(column.values()))):
            continue
        if not text and (inside := shared_unit(column.values())):
            unit, column = inside, {n: with_unit(cell)[0] for n, cell in column.items()}
        header = f"{name or f'ch{index + 1}'}{f' [{unit}]' if unit else ''}"
        if header in table:
            raise ReadError(f"line {at} has two columns called '{header}'; rename one")
        cells = [_plain(cell, marks, n, delimiter) for n, cell in column.items()]
        table[header] = pd.Series(cells, dtype=str) if text else _typed(cells)
    frame = pd.DataFrame(table)
    frame.attrs["notes"] = notes
    return frame


def _has_number(cells: Sequence[str]) -> bool:
    return any(numeral(with_unit(cell)[0]) for cell in cells)


def _is_units(cells: Sequence[str]) -> bool:
    return set(cells) == {"-"} or (
        is_units(cells)
        and not all(map(is_missing, cells))
        and not any(re.search(r"\.\w", c) for c in cells)
    )


def _uncommented(cells: list[str]) -> list[str]:
    return [re.sub(r"^#\s*(?=\S)", "", cell) for cell in cells[:1]] + cells[1:]


def _names_line(rows: Rows) -> int:
    """The line of names: one with `file` in it, or the fullest row of words above the numbers."""
    top = dict(list(rows.items())[:200])
    words = {
        n: sum(map(bool, cells))
        for n, cells in top.items()
        if not _has_number(cells) and not any(sort_of(cell) is Sort.DATE for cell in cells)
    }
    logs = [n for n in words if "file" in map(folded, _uncommented(top[n]))]
    if logs:
        return max(logs, key=lambda number: (words[number], -number))
    data = [cells for n, cells in top.items() if n not in words]
    counts = Counter(i for cells in data for i, cell in enumerate(cells) if _has_number([cell]))
    numeric = [index for index, count in counts.items() if count > len(data) / 2]
    start = next((n for n, cells in top.items() if n not in words and _fits(cells, numeric)), None)
    if start is None:
        return max(words, key=lambda number: (words[number], -number), default=0)
    above = [n for n in top if n < start and len(top[n]) > max(numeric, default=0)]
    named = [n for n in above if n in words]
    if not named:
        return max((n for n in above if all(top[n])), default=0)
    named = [n for n in named if n == named[0] or not _is_units(top[n])]
    return max(named, key=lambda n: (words[n], not any(map(is_missing, top[n][1:])), n))


def _fits(cells: list[str], numeric: list[int]) -> bool:
    """Whether a row has numbers, or nothing, in the columns of numbers."""
    own = [cell for i, cell in enumerate(cells) if i in numeric and not is_missing(cell)]
    return 2 * len(own) > len(numeric) and all(_has_number([cell]) for cell in own)


def _drop_remarks(rows: Rows, names: list[str]) -> list[str]:
    """Take out comments, repeated names, and the totals and sentences at the foot."""
    dropped = [n for n, c in rows.items() if c == names or _NOISE.fullmatch(" ".join(c).strip())]
    labels = Counter(folded(cells[0]) for cells in rows.values())
    for number, cells in reversed(rows.items()):
        filled = [cell for cell in cells if cell]
        total = _TOTAL.fullmatch(folded(filled[0])) and labels[folded(filled[0])] < 2
        remark = len(filled) == 1 < len(names) and re.fullmatch(
            r"(?!.*\.\w{1,4}$).*\w:? .*", filled[0]
        )
        if number not in dropped and not total and not remark:
            break
        dropped.append(number)
    texts = {n: " ".join(filter(None, rows.pop(n))) for n in sorted(set(dropped))}
    return [f"Line {number} was left out: '{text[:60]}'." for number, text in texts.items()]


def _is_index(cells: list[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _marks(rows: Rows, delimiter: str) -> Marks:
    cells = [with_unit(cell)[0] for row in list(rows.values())[:2000] for cell in row]
    return Marks.of(cells, delimiter)


def _plain(cell: str, marks: Marks, line: int, delimiter: str) -> str:
    """A cell, with its number written as Python does."""
    number, unit = with_unit(cell)
    if delimiter == "," and "." in marks.decimals and "," in cell and marks.between != ",":
        return cell  # beside decimal points, "1,2" is a list
    try:
        plain = marks.plain(number)
    except ReadError as error:
        raise ReadError(f"line {line}: {error}; write it with one more decimal, or none") from None
    return cell if plain in (None, number) else f"{plain} {unit}".strip()


def _typed(cells: list[str]) -> pd.Series:
    """Floats where the cells are numbers or missing. Text among them stays text."""
    numbers = [
        bool(numeral(cell) == cell and "," not in cell and cell.count(".") < 2) for cell in cells
    ]
    if not any(numbers) and not all(map(is_missing, cells)):
        return pd.Series([cell or None for cell in cells])
    values = [
        float(cell) if number else math.nan if is_missing(cell) else cell
        for cell, number in zip(cells, numbers, strict=True)
    ]
    return pd.Series(values, dtype=object if any(isinstance(v, str) for v in values) else float)
