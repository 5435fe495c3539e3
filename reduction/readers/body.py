"""The rows of delimited text, as columns of numbers.

pandas parses each block of lines. A block that is not wholly regular is narrowed down, and the few
lines at fault are read cell by cell, so that each fault is known by its line.
"""

import math
import re
import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.readers.cells import VALUES, Sort, clock, is_missing, is_over_range, sort_of
from reduction.readers.decoding import count, each_line_holds
from reduction.readers.layout import Layout, lines_of
from reduction.readers.parsing import Parser
from reduction.readers.relay import relay

_BY_HAND_BYTES = 2**16
_TAIL_LINES = 12
_PADDED_SIGN = re.compile(rb"(?<=[-+]) +(?=[0-9])")  # as Graphtec writes '+  0.28'


class Fault(NamedTuple):
    """A line, or a cell, that is no plain number. `row` counts the rows of data before it."""

    line: int
    row: int
    text: str


@dataclass
class Faults:
    """The first of some faults, and the row of each."""

    first: Fault | None = None
    rows: list[int] = field(default_factory=list)

    def add(self, fault: Fault) -> None:
        """Count one more."""
        self.first = self.first or fault
        self.rows.append(fault.row)


class Rows(NamedTuple):
    """Some rows as (column, row), with each column's least and greatest value."""

    values: Array
    least: Array
    greatest: Array

    @classmethod
    def of(cls, values: Array) -> "Rows":
        """Find the extremes while the values are fresh in the processor's cache."""
        return cls(values, np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1))


class Body:
    """Reads the columns `used`. Times of day become seconds, and what is no number becomes NaN.

    `faults` is by kind ('blank', 'hollow', 'skipped', 'labelled', 'ragged', 'cut') for lines, and
    by (kind, column) for cells ('text', 'over'). A hollow line may be a row of empty cells.
    `rows` is a guess at their number: room that stays unused takes no memory. `extremes` holds
    the least and the greatest value of each column, which spares a pass over them all.
    """

    def __init__(self, layout: Layout, used: list[int], width: int, rows: int) -> None:
        self.layout, self.width = layout, width
        self.sorts = layout.sorts + [Sort.EMPTY] * (width - len(layout.sorts))
        self.used, self.table = used, np.empty((len(used), rows))
        self.extremes = np.full((2, len(used)), np.nan)
        # While no cell has been empty, pandas need not look for any. But between blanks, only an
        # empty last cell shows a short row, and it would pass for a word.
        self.full = layout.delimiter != " " or layout.sorts[-1] is Sort.NUMBER
        self.parsers: dict[tuple[int, bool], Parser] = {}  # by thread, and by `full`
        mark = f"[{layout.marks.decimals}]" if layout.marks.decimals else "(?!)"
        self.simple = re.compile(rf"[-+]?[0-9]{{1,30}}(?:{mark}[0-9]+)?(?:[eE][-+]?[0-9]{{1,2}})?")
        self.faults: dict[str | tuple[str, int], Faults] = defaultdict(Faults)
        self.line, self.rows = len(layout.above), 0

    def read(self, blocks: Iterator[bytes]) -> dict[int, Array]:
        """Each column, by its index."""
        last = next(blocks)

        def all_but_the_tail() -> Iterator[bytes]:
            nonlocal last
            for following in blocks:
                yield last
                last = following
            cut = len(last)
            for _ in range(_TAIL_LINES):  # footers are common, so pandas is spared them
                cut = last.rfind(b"\n", 0, max(cut - 1, 0)) + 1
            yield last[:cut]
            last = last[cut:]

        relay(all_but_the_tail(), self._regular, self._take)
        self._by_hand(last)
        return dict(zip(self.used, self.table[:, : self.rows], strict=True))

    def _take(self, block: bytes, found: Rows | None) -> None:
        """Add a block, given what `_regular` found in it."""
        if found is not None:
            lines = found.values.shape[1]
            self.line, self.rows = self.line + lines, self.rows + lines
            self._append(found)
        elif len(block) <= _BY_HAND_BYTES or count(block, "\n") < 32:
            self._by_hand(block)
        else:
            ends = sorted({block.find(b"\n", len(block) * i // 8) + 1 for i in range(1, 8)})
            for start, end in zip([0, *ends], [*ends, len(block)], strict=True):
                self._take(part := block[start:end], self._regular(part))

    def _append(self, new: Rows) -> None:
        """Store the last rows that were counted."""
        start = self.rows - new.values.shape[1]
        if self.table.shape[1] < self.rows:
            old, self.table = self.table, np.empty((len(self.used), 2 * self.rows))
            self.table[:, :start] = old[:, :start]
        self.table[:, start : self.rows] = new.values
        least, greatest = self.extremes
        self.extremes[:] = np.fmin(least, new.least), np.fmax(greatest, new.greatest)

    def _regular(self, block: bytes) -> Rows | None:
        """The columns of a block in which every line is a row of plain numbers; else None.

        Several threads call this at once.
        """
        layout, width = self.layout, len(self.layout.sorts)
        if not (lines := count(block, "\n")):
            return None
        used = [index for index in self.used if index < width]
        if b"\0" in block or not used or layout.cell_units or len(layout.marks.decimals) != 1:
            return None
        blanks = layout.delimiter == " "
        lead = next(i for i, sort in enumerate(layout.sorts) if sort is not Sort.TEXT)
        read = list(range(width)) if blanks else sorted({lead, *used})
        hopeful = self.full
        full = hopeful and len(read) == width and self.sorts[width - 1] is Sort.NUMBER
        if not (blanks or full or each_line_holds(block, layout.delimiter, width - 1)):
            return None
        try:
            frame = self._parse(block, lines, read, hopeful)
            if blanks and frame[width - 1].isna().any():
                return None
            for index in (index for index in used if self.sorts[index] is Sort.CLOCK):
                frame.isetitem(read.index(index), _seconds(frame[index].to_numpy()))
            frame = frame if read == self.used else frame.reindex(columns=self.used)
            found = Rows.of(frame.to_numpy(float).T)
        except (ValueError, TypeError, IndexError):
            self.full = False
            return self._regular(block) if hopeful else None
        return None if np.isinf([found.least, found.greatest]).any() else found

    def _parse(self, block: bytes, lines: int, read: list[int], full: bool) -> pd.DataFrame:
        if not full and self.layout.delimiter != " " and (b"+ " in block or b"- " in block):
            block = _PADDED_SIGN.sub(b"", block)
        if (key := (threading.get_ident(), full)) not in self.parsers:
            types = {
                i: float if self.sorts[i] in (Sort.NUMBER, Sort.EMPTY) else object for i in read
            }
            self.parsers[key] = Parser(
                len(read),
                sep=r"\s+" if self.layout.delimiter == " " else self.layout.delimiter,
                decimal=self.layout.marks.decimals,
                usecols=None if len(read) == len(self.layout.sorts) else read,
                dtype=types if object in types.values() else float,
                na_filter=not full,
            )
        return self.parsers[key].parse(block, lines)

    def _by_hand(self, block: bytes) -> None:
        lines = lines_of(block) if block else []
        rows = [self.layout.cells(line) if line.strip() else [] for line in lines]
        found = []
        for at, (line, cells) in enumerate(zip(lines, rows, strict=True)):
            self.line += 1
            near = rows[max(at - 1, 0) : at] + rows[at + 1 : at + 2]
            if kind := self._left_out(cells, line):
                self._note(kind, line)
            elif (
                at == len(lines) - 1
                and not block.endswith(b"\n")
                and self._is_cut(cells, rows[:at])
            ):
                self._note("cut", line)
            else:
                found.append(self._numbers(cells, line, near))
                self.rows += 1
        if found:
            self._append(Rows.of(np.array(found, float).T))

    def _note(self, kind: str | tuple[str, int], text: str) -> None:
        self.faults[kind].add(Fault(self.line, self.rows, text.strip()[:60]))

    def _left_out(self, cells: list[str], line: str) -> str | None:
        """Why a line is no row of data, if it is not."""
        if not cells:
            return "hollow" if "\t" in line or self.layout.width == 1 else "blank"
        if len(cells) == 1 and sort_of(cells[0]) in {Sort.CLOCK, Sort.DATE} - {self.sorts[0]}:
            return "skipped"
        if sort_of(cells[0]) is not Sort.TEXT or self.sorts[0] is Sort.TEXT:
            if not any(cells) or any(sort_of(cell) in VALUES for cell in cells):
                return None
        elif line.lstrip().startswith(("# ", "%", "//")) or self.layout.labelled:
            pass
        elif (
            len(cells) >= self.layout.width
            and not any(cells[self.width :])
            and (self.layout.width == 1 or any(sort_of(cell) is Sort.NUMBER for cell in cells))
        ):
            self._note("labelled", line)
            return None
        return "skipped"

    def _is_cut(self, cells: list[str], before: list[list[str]]) -> bool:
        """Whether a last line with no line end is shorter than the rows before it."""
        before = [row for row in before if len(row) >= self.layout.width]
        if len(before) < 3 or sort_of(cells[0]) is Sort.TEXT or not any(cells):
            return False
        if len(cells) < self.layout.width:
            return True
        places = [len(row[-1].replace(",", ".").partition(".")[2]) for row in [*before, cells]]
        fewest, most = min(places[:-1]), max(places[:-1])
        return len(cells) == len(before[-1]) and places[-1] < fewest - 4 * (fewest < most)

    def _numbers(self, cells: list[str], line: str, near: list[list[str]]) -> list[float]:
        short = len(cells) < self.layout.width and not any(
            len(row) == len(cells) and Sort.NUMBER in map(sort_of, row) for row in near
        )
        if any(cells[self.width :]) or (short and any(cells)):
            self._note("ragged", line)
            return [math.nan] * len(self.used)
        return [self._number(i, cells[i]) if i < len(cells) else math.nan for i in self.used]

    def _number(self, index: int, cell: str) -> float:
        if self.sorts[index] is Sort.CLOCK:
            if found := clock(cell):
                return found[0]
        elif self.simple.fullmatch(cell):
            return float(cell.replace(",", "."))
        else:
            try:
                text = self.layout.marks.plain(cell)
            except ReadError as error:
                advice = "give decimal=comma or decimal=point"
                raise ReadError(f"line {self.line}: {error}; {advice}") from None
            if text and math.isfinite(float(text)):
                return float(text)
        if not is_missing(cell):
            self._note(("over" if is_over_range(cell) else "text", index), cell)
        return math.nan


def _seconds(cells: Array) -> Array:
    """Times of day as seconds. Any other cell raises an error."""
    codes, stamps = pd.factorize(cells, use_na_sentinel=False)
    return np.array([clock(str(stamp).strip()) for stamp in stamps], float).reshape(-1, 2)[codes, 0]
