"""How delimited text is laid out: its delimiter, its columns, and where the numbers start."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from reduction.errors import ReadError
from reduction.readers.cells import (
    DELIMITERS,
    VALUES,
    Marks,
    Sort,
    shared_unit,
    sort_of,
    split,
    with_unit,
)
from reduction.readers.limits import check_channels
from reduction.readers.options import ReadOptions

_PROBES = 24
_LONGEST_TABLE_IN_PREAMBLE = 12


@dataclass
class Layout:
    """`above` holds the lines before the data, `first` the first rows, and `sorts` each column's.

    `cell_units` are typed beside the numbers of a column. In a `labelled` file, a row that starts
    with a word is never a sample.
    """

    delimiter: str
    marks: Marks
    sorts: list[Sort]
    cell_units: dict[int, str]
    labelled: bool
    above: list[str] = field(default_factory=list)
    first: list[list[str]] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The number of cells in a row, up to the last column that has anything in it."""
        return max(i for i, sort in enumerate(self.sorts, 1) if sort is not Sort.EMPTY)

    def cells(self, line: str) -> list[str]:
        """The cells of a line of data."""
        cells = split(line, self.delimiter)
        for index, unit in self.cell_units.items():
            if index < len(cells) and (parts := with_unit(cells[index]))[1] == unit:
                cells[index] = parts[0]
        return cells

    def is_row(self, cells: Sequence[str]) -> bool:
        """Whether these cells are a row of data, and not a name with its values."""
        if not cells or len(cells) > len(self.sorts) + 1:
            return False
        pairs = [(sort, sort_of(cell)) for sort, cell in zip(self.sorts, cells, strict=False)]
        found = [seen for sort, seen in pairs if sort in VALUES]
        if not found or Sort.TEXT in (found[0], self.sorts[0] is Sort.EMPTY and pairs[0][1]):
            return False
        numbers = sum(seen in VALUES and seen is not Sort.MARKER for seen in found)
        return len(cells) >= self.width and numbers >= max(1, found.count(Sort.TEXT))


def find_layout(block: bytes, options: ReadOptions, skip: int | None = None) -> Layout:
    """The layout of a file from its first block. A logger's header may say to `skip` lines."""
    known = options.data_line - 1 if options.data_line else None
    least = max(skip or 0, options.header_line or 0, options.units_line or 0)
    least = least if known is None else known
    body = b"".join(block.split(b"\n", least)[least:])
    lines = _probes(body, _PROBES)
    delimiter = DELIMITERS[options.delimiter] if options.delimiter else _delimiter(lines)
    rows = _typical(lines, delimiter)
    if not rows:
        hint = "check delimiter= and data_line=" if block.strip() else "it is empty"
        raise ReadError(f"no rows of numbers were found; {hint}")
    check_channels(len(rows[0]))
    columns = list(zip(*rows, strict=True))
    sorts = [_sort(column) for column in columns]
    units = {i: shared_unit(columns[i]) for i, sort in enumerate(sorts) if sort is Sort.TEXT}
    units = {index: unit for index, unit in units.items() if unit}
    sorts = [Sort.NUMBER if i in units else sort for i, sort in enumerate(sorts)]
    layout = Layout(delimiter, Marks("."), sorts, units, labelled=skip is not None)
    for count in (_PROBES, 20_000 // len(sorts) + _PROBES):
        rows = [
            cells for line in _probes(body, count) if layout.is_row(cells := layout.cells(line))
        ]
        numbers = [c for r in rows for c, s in zip(r, sorts, strict=False) if s is Sort.NUMBER]
        layout.marks = Marks.of(numbers, delimiter, options.decimal)
        if all(mark in layout.marks.decimals for mark in ".," if mark in "".join(numbers)):
            break
    _find_start(layout, block, least, known)
    return layout


def lines_of(block: bytes) -> list[str]:
    """A block's lines, without their ends."""
    return block.decode(errors="replace").replace("\r\n", "\n").removesuffix("\n").split("\n")


def _probes(body: bytes, count: int) -> list[str]:
    """About `count` lines from all over the text, or all of a short one."""
    if body.count(b"\n", 0, 400 * count) <= 4 * count and len(body) <= 400 * count:
        return lines_of(body)
    starts = sorted({body.rfind(b"\n", 0, len(body) * i // count) + 1 for i in range(count)})
    ends = [body.find(b"\n", start) + 1 or len(body) for start in starts]
    return [lines_of(body[start:end])[0] for start, end in zip(starts, ends, strict=True)]


def _is_value(cell: str) -> bool:
    return sort_of(cell) in VALUES or bool(with_unit(cell)[1])


def _delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the largest share of cells as values."""
    lines = [line for line in lines if re.search(r"\d", line)]

    def share(delimiter: str) -> float:
        total = 0.0
        for line in lines:
            if delimiter in line or (delimiter == " " and "\t" in line):
                cells = [cell for cell in split(line, delimiter)[:40] if cell]
                if len(cells) > 1 or delimiter != " ":
                    total += sum(map(_is_value, cells)) / max(1, len(cells))
        return total * (0.85 if delimiter == " " else 1)  # blanks also stand inside dates and text

    shares = {delimiter: share(delimiter) for delimiter in DELIMITERS.values()}
    best = max(shares, key=lambda delimiter: shares[delimiter])
    alone = sum(_is_value(line.strip().strip('"')) for line in lines)
    return best if shares[best] >= 0.8 * alone and shares[best] else "\t"


def _typical(lines: list[str], delimiter: str) -> list[list[str]]:
    """The rows of data that have the usual number of cells."""
    rows = [cells for line in lines if any(map(_is_value, cells := split(line, delimiter)))]
    led = [cells for cells in rows if _is_value(next(filter(None, cells)))]
    rows = led if len(led) >= 0.1 * len(rows) else rows
    widths = Counter(map(len, rows))
    usual = [width for width, count in widths.items() if count >= 0.3 * max(widths.values())]
    return [cells for cells in rows if len(cells) == max(usual)]


def _sort(column: Sequence[str]) -> Sort:
    counts = Counter(sort_of(cell) for cell in column if cell)
    counts[Sort.NUMBER] += counts.pop(Sort.MARKER, 0)
    sort = max(VALUES, key=lambda sort: counts[sort])
    if counts[sort] and counts[sort] >= counts[Sort.TEXT] / 3:
        return sort
    return Sort.TEXT if counts[Sort.TEXT] else Sort.EMPTY


def _find_start(layout: Layout, block: bytes, least: int, known: int | None) -> None:
    for size in (2**15, len(block)):
        lines = lines_of(block[:size])
        start = known if known is not None else _first_row(layout, lines, least)
        if start is not None and (start + 20 < len(lines) or size >= len(block)):
            layout.above = lines[:start]
            layout.first = [
                layout.cells(line) for line in lines[start : start + 20] if line.strip()
            ]
            return
    raise ReadError("no rows of numbers were found; check delimiter= and data_line=")


def _first_row(layout: Layout, lines: list[str], least: int) -> int | None:
    """The first row of data. A short table that is followed by another header is preamble."""
    start = None
    for index in range(least, len(lines)):
        if start is not None and (least or index > start + _LONGEST_TABLE_IN_PREAMBLE):
            break
        cells = layout.cells(lines[index])
        if start is None and layout.is_row(cells):
            start = index
        elif start is not None and _is_new_header(layout, cells, lines, index):
            start = None
    if start is None:
        return None
    if _numbers_columns(layout, lines[start : start + 6]):
        return start + 1
    return start - _odd_rows(layout, lines[least:start][::-1])


def _odd_rows(layout: Layout, upwards: list[str]) -> int:
    """How many lines just above the usual rows are data too. The layout widens to take them.

    Such rows hold only markers, or are longer, because a slower channel ends with them.
    """
    rows = list(takewhile(_all_values, map(layout.cells, upwards)))
    if len(rows) > _LONGEST_TABLE_IN_PREAMBLE and len(rows[0]) > len(layout.sorts):
        layout.sorts += [Sort.EMPTY] * (max(map(len, rows)) - len(layout.sorts))
        return len(rows)
    marked = (len(r) >= layout.width and Sort.NUMBER not in map(sort_of, r) for r in rows)
    return sum(takewhile(bool, marked))


def _all_values(cells: list[str]) -> bool:
    """Dashes alone are a rule or a row of no units."""
    plain = all(sort_of(cell) in (Sort.NUMBER, Sort.MARKER, Sort.EMPTY) for cell in cells)
    return plain and any(cell.strip("-—*#") for cell in cells)


def _is_new_header(layout: Layout, cells: list[str], lines: list[str], index: int) -> bool:
    names = {cell for cell in cells if sort_of(cell) is Sort.TEXT}
    if len(names) < max(2, layout.width - 1) or lines[index] in lines[:index]:
        return False
    if lines[index].lstrip().startswith(("#", "%")) and layout.is_row(
        layout.cells(lines[index - 1])
    ):
        return False
    below = lines[index + 1 : index + 2 * _LONGEST_TABLE_IN_PREAMBLE]
    if below and below[0] and _looks(layout, lines[index - 1]) == _looks(layout, below[0]):
        return False  # the data go on past a spoilt row
    return sum(layout.is_row(layout.cells(line)) for line in below) > _LONGEST_TABLE_IN_PREAMBLE


def _looks(layout: Layout, line: str) -> list[tuple[Sort, bool]]:
    return [(sort_of(cell), cell.lstrip("-+").isdecimal()) for cell in layout.cells(line)]


def _numbers_columns(layout: Layout, lines: list[str]) -> bool:
    """Whether the first line is 0, 1, 2, ... above columns of fractions, as pandas names them."""
    names = [cell for cell in layout.cells(lines[0]) if cell]
    counted = any(names == [str(i + base) for i in range(len(names))] for base in (0, 1))
    below = [layout.cells(line)[: layout.width] for line in lines[1:]]
    fractions = all(re.search("[.,]", cell) for row in below for cell in row[-len(names) :])
    return counted and len(names) > 1 and len(below) > 1 and fractions
