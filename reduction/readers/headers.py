"""The names, the units and the rate in the lines above the data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.cells import DELIMITERS, Sort, sort_of, split
from reduction.readers.layout import Layout
from reduction.readers.names import folded, time_rank
from reduction.readers.options import ReadOptions
from reduction.readers.preamble import stated_rate
from reduction.units import is_plain, plain_size, split_header

_COMMENT = re.compile(r"\s*(?:#+|%+|//|!)\s*(?![,;\t])")
_BRACKETED = re.compile(r"[\[(（［](.*)[\])）］]")
_UNIT_LABELS = ("unit", "units", "単位", "einheit")


@dataclass
class Header:
    """A name and a unit for each column; '' where there is none. `hidden` columns are not read.

    `column_rates` go before `rate`. Columns in `zero_when_lost` are missing where all are zero.
    `samples` is the number of rows promised. In a `segmented` file, headers recur among the data.
    """

    names: list[str]
    units: list[str]
    rate: float | None = None
    column_rates: dict[int, float | None] = field(default_factory=dict)
    column_starts: dict[int, float] = field(default_factory=dict)
    samples: float | None = None
    segmented: bool = False
    zero_when_lost: list[range] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)


def find_header(layout: Layout, options: ReadOptions) -> Header:
    """The header of a file that no known logger wrote."""
    lines = {n: line for n, line in enumerate(layout.above, 1) if re.search(r"\w", line)}
    rows = {n: cells for n in list(lines)[-60:] if (cells := _fitted(lines[n], layout))}
    at, units_at = options.header_line, options.units_line
    for key, number in (("header_line", at), ("units_line", units_at)):
        if number and number not in rows:
            if number not in lines:
                raise ReadError(f"{key}={number}: that line is empty, or not above the data")
            rows[number] = split(_uncommented(lines[number]), layout.delimiter)
    if units_at is None:
        units_at = _units_line(rows, at)
    if at is None:
        at = _names_line(
            {n: cells for n, cells in rows.items() if n != units_at}, max(lines or [0])
        )
        if not at:
            _refuse_misfit(lines, layout)
    header = Header(*names_and_units(rows.get(at, []), rows.get(units_at, [])))
    others = [line for n, line in lines.items() if n not in (at, units_at)]
    header.rate = stated_rate(others, layout.marks.decimals)
    header.notes.append(f"Names are on line {at}." if at else "No line of names was found.")
    header.notes += [f"Units are on line {units_at}."] * bool(units_at)
    header.flags += _doubts(
        header, layout, [n for n in lines if at and at < n != units_at], options
    )
    return header


def names_and_units(names: Sequence[str], units: Sequence[str]) -> tuple[list[str], list[str]]:
    """Names and units from a row of names and a row of units, which may be short or empty."""
    size = max(len(names), len(units))
    names, units = ([*row, *[""] * (size - len(row))] for row in (names, units))
    names = [re.sub(r"^'(.+)'$", r"\1", name) for name in names]
    parts = [split_header(name) for name in names]
    repeats = Counter(name for name, _ in parts)
    pairs = []
    for whole, (name, inside), cell in zip(names, parts, units, strict=True):
        below = bare(cell) if folded(bare(cell)) not in _UNIT_LABELS else ""
        if inside and not is_plain(inside) and (below or repeats[name] > 1):
            name, inside = whole, ""  # as in 'Force (left)'
        pairs.append((name, inside or below))
    return [name for name, _ in pairs], [unit for _, unit in pairs]


def bare(unit: str) -> str:
    """A unit without the brackets around it."""
    found = _BRACKETED.fullmatch(unit.strip())
    return (found[1] if found else unit).strip()


def is_units(cells: Sequence[str]) -> bool:
    """Whether a row below the names holds their units."""
    filled = [cell for cell in cells if cell]
    if not filled or any(sort_of(cell) is Sort.NUMBER and cell != "1" for cell in filled):
        return False
    if folded(bare(filled[0])) in _UNIT_LABELS or plain_size(bare(filled[0]), "s"):
        return True
    known = sum(is_plain(cell) or bool(_BRACKETED.fullmatch(cell)) for cell in filled)
    return (
        known >= 0.5 * len(filled) and not time_rank(bare(filled[0]), "") and set(filled) != {"1"}
    )


def _uncommented(line: str) -> str:
    found = _COMMENT.match(line)
    return line[found.end() :] if found else line


def _fitted(line: str, layout: Layout) -> list[str] | None:
    """A line as one cell a column, if it can be split so."""
    line = _uncommented(line)
    for delimiter in dict.fromkeys([layout.delimiter, *DELIMITERS.values()]):
        for parts in blank_splits(line) if delimiter == " " else [split(line, delimiter)]:
            cells = _aligned(parts, layout)
            if cells and (delimiter == layout.delimiter or _strength(cells)):
                return cells
    return None


def blank_splits(line: str) -> list[list[str]]:
    """The ways to split a line in which blanks may also stand inside the names."""
    splits = [
        re.findall(
            r'"[^"]*"|[^\s\[(]+(?:\s*\[[^\]]*\]|\s*\([^)]*\))*[^\s]*|[\[(][^\])]*[\])]', line
        ),
        re.split(r"\s{2,}|\t", line.strip()),
        re.split(r"(?<=[\])])\s+", line.strip()),
        line.split(),
    ]
    return [[cell.strip('" ') for cell in cells] for cells in splits]


def _aligned(cells: list[str], layout: Layout) -> list[str] | None:
    if len(cells) == layout.width - 1 and len(layout.first) > 1:
        if layout.delimiter == " " and Sort.DATE in layout.sorts and Sort.CLOCK in layout.sorts:
            cells.insert(layout.sorts.index(Sort.DATE), "")
        elif all(row[0].isdecimal() for row in layout.first[:2]):  # R leaves its index unnamed
            counts = int(layout.first[1][0]) - int(layout.first[0][0]) == 1
            cells = ["", *cells] if counts and int(layout.first[0][0]) < 2 else cells
    while len(cells) > layout.width and not cells[-1]:
        cells.pop()
    if len(cells) < layout.width or (len(cells) > layout.width and layout.delimiter == " "):
        return None
    return None if any(sort_of(cell) in (Sort.CLOCK, Sort.DATE) for cell in cells) else cells


def _strength(cells: Sequence[str]) -> int:
    """A point for a name of time, and one for a unit in brackets."""
    parts = [split_header(cell) for cell in cells[:50]]
    timed = any(time_rank(name, "") and not is_plain(name) for name, _ in parts)
    return timed + any(is_plain(unit) for _, unit in parts)


def _units_line(rows: dict[int, list[str]], names_at: int | None) -> int:
    found = [n for n, cells in rows.items() if n != names_at and is_units(cells)]
    others = [n for n, cells in rows.items() if n not in found and _can_name(cells)]
    beside = [n for n in found if names_at == 0 or any(-2 < n - other < 5 for other in others)]
    return max(beside, default=0)


def _can_name(cells: Sequence[str]) -> bool:
    words = sum(sort_of(cell) is Sort.TEXT for cell in cells)
    numbers = sum(sort_of(cell) is Sort.NUMBER for cell in cells)
    return words > numbers and words >= min(len(cells) / 2, 2 if _strength(cells) else 1e9)


def _names_line(rows: dict[int, list[str]], last: int) -> int:
    """The likeliest line of names, the lowest among equals. Numbers name columns only if alone."""
    ranks = {n: (_strength(c), all(c[1:]), n) for n, c in rows.items() if _can_name(c)}
    if ranks:
        return max(ranks, key=lambda number: ranks[number])
    cells = rows.get(last, [])
    return last if sum(map(bool, cells)) >= max(1, len(cells) - 1) else 0


def _refuse_misfit(lines: dict[int, str], layout: Layout) -> None:
    """Stop at what is plainly a line of names, if the data have other columns."""
    for number in list(lines)[-2:]:
        cells = [cell for cell in split(_uncommented(lines[number]), layout.delimiter) if cell]
        if len(cells) > 1 and _strength(cells) and _can_name(cells):
            raise ReadError(
                f"line {number} has {len(cells)} names, but the rows below have {layout.width} "
                "cells; check delimiter= and decimal=, or give header_line=0 to go by ch1, ch2, ..."
            )


def _doubts(header: Header, layout: Layout, between: list[int], options: ReadOptions) -> list[Flag]:
    flags = []
    numeric = [
        n
        for n in between
        if Sort.NUMBER in map(sort_of, split(layout.above[n - 1], layout.delimiter))
    ]
    if numeric and not options.data_line and not layout.above[numeric[0] - 1].startswith("# "):
        message = (
            f"Line {numeric[0]}, between the names and the data, was left out: "
            f"'{layout.above[numeric[0] - 1][:60]}'. If it is a sample, give data_line=."
        )
        flags.append(Flag("rows_skipped", message))
    fractions = [name for name in header.names if re.fullmatch(r"-?\d+[.,]\d+", name)]
    if fractions and not options.header_line and not any(time_rank(n, "") for n in header.names):
        message = (
            f"The line taken for the names holds the number {fractions[0]}. If it is a sample, "
            "give header_line=0 and data_line=; otherwise confirm it with header_line=."
        )
        flags.append(Flag("names_unmatched", message))
    if len(header.names) > len(layout.sorts) and not options.header_line:
        message = (
            f"There are {len(header.names)} names for {len(layout.sorts)} columns, and they were "
            "matched from the left. Check that with tanklab inspect, and confirm with header_line=."
        )
        flags.append(Flag("names_unmatched", message))
    return flags
