"""Delimited text, from any logger or none."""

import io
import re
from collections.abc import Collection
from dataclasses import replace
from itertools import chain
from typing import BinaryIO

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.readers import stamps
from reduction.readers.body import Body
from reduction.readers.cells import DELIMITERS, MARKS, Sort
from reduction.readers.contents import Channel, Contents
from reduction.readers.decoding import blocks, count
from reduction.readers.dialects import find_dialect
from reduction.readers.faults import blank_stand_ins, cell_faults, data_rows, line_faults, shortfall
from reduction.readers.headers import Header, find_header
from reduction.readers.layout import Layout, find_layout
from reduction.readers.names import is_counter, matches, time_rank
from reduction.readers.options import ReadOptions

_HEAD_BYTES = 2**14
_NOT_TABLES = {
    r'\s*(\{\s*"[^"]*"\s*:(?!.*\}\s*\n[^{])|\[\s*[\[{])': "a JSON file",
    r"(?i)\s*<(\?xml|!doctype|html)": "an XML or HTML file",
    r"version https://git-lfs": "a Git LFS pointer in place of the file itself",
}


def read_delimited(
    file: BinaryIO, options: ReadOptions, wanted: Collection[str] | None = None
) -> Contents:
    """What a text file holds. Channels that are not `wanted` may be left out."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    encoding, rest = blocks(file, options.encoding)
    block = next(rest)
    name, layout, header = _describe(block, options)
    notes = [_summary(encoding, layout), *header.notes]
    contents = Contents(name, [], notes=notes, flags=header.flags)
    width = max(len(layout.sorts), len(header.names))
    for row in (header.names, header.units):
        row += [""] * (width - len(row))
    used = _used(layout, header, options, wanted if name == "text" else None)
    body = Body(layout, used, width, _likely_rows(size, block, len(used)))
    block = b"".join(block.split(b"\n", len(layout.above))[len(layout.above) :])
    columns = body.read(chain([block], rest))
    if not (rows := data_rows(body, columns)):
        raise ReadError("no rows of numbers were found; check delimiter= and data_line=")
    channels = _channels(body, header, {i: c[:rows] for i, c in columns.items()}, contents)
    timed = _mark_time(channels, layout, contents, options)
    flags, notes = line_faults(body, rows, timed, header.segmented)
    contents.flags += flags + shortfall(rows, header.samples)
    contents.notes += notes
    contents.channels = [replace(c, name=c.name or f"ch{i + 1}") for i, c in channels.items()]
    return contents


def _likely_rows(size: int, block: bytes, columns: int) -> int:
    """A few more rows than the first block suggests, and no more than the file could fill."""
    return min(round(1.05 * size / len(block) * count(block, "\n")), size // max(1, columns)) + 1


def _describe(block: bytes, options: ReadOptions) -> tuple[str, Layout, Header]:
    head = block[:_HEAD_BYTES].decode(errors="replace")
    for start, kind in _NOT_TABLES.items():
        if re.match(start, head) and not options.data_line:
            raise ReadError(f"this is {kind}, which tanklab does not read; export it as CSV")
    if options.header_line is None and (dialect := find_dialect(head)):
        skip = dialect.skip(block[: 16 * _HEAD_BYTES].decode(errors="replace"))
        layout = find_layout(block, options, skip)
        return dialect.format, layout, dialect.describe(layout)
    layout = find_layout(block, options)
    if _may_be_split_numbers(layout) and not options.delimiter and options.decimal != "point":
        if len(layout.sorts) > 2:
            raise ReadError(
                f"the commas on line {len(layout.above) + 1} seem to be both decimal marks and "
                "separators; export it with semicolons, or confirm with delimiter=comma"
            )
        single = options.model_copy(update={"delimiter": "tab"})
        if options.decimal or (layout.above and "," not in layout.above[-1]):
            layout = find_layout(block, single)
        elif not layout.above:
            raise ReadError(
                f"'{','.join(layout.first[0])}' on line 1 could be one number or two; give "
                "decimal=comma or delimiter=comma"
            )
    return "text", layout, find_header(layout, options)


def _may_be_split_numbers(layout: Layout) -> bool:
    """Whether rows such as 12,5 or 0,01,12,5 were split at what may be decimal commas."""
    if layout.delimiter != "," or len(layout.sorts) % 2:
        return False
    wholes, parts = ([cell for row in layout.first for cell in row[i::2]] for i in (0, 1))
    padded = not layout.above and any(re.match(r"0\d", cell) for cell in parts)
    return (
        (len(layout.sorts) == 2 or padded)
        and all(cell.lstrip("-+").isdecimal() for cell in wholes)
        and all(cell[:1].isdecimal() and "." not in cell for cell in parts)
    )


def _summary(encoding: str, layout: Layout) -> str:
    delimiter = next(word for word, mark in DELIMITERS.items() if mark == layout.delimiter)
    decimal = " and ".join(word for word, mark in MARKS.items() if mark in layout.marks.decimals)
    return (
        f"Read with encoding={encoding} delimiter={delimiter} decimal={decimal or 'point'} "
        f"data_line={len(layout.above) + 1}."
    )


def _used(
    layout: Layout, header: Header, options: ReadOptions, wanted: Collection[str] | None
) -> list[int]:
    """The columns to convert: all, or those wanted and those that could bear on time."""
    sorts = layout.sorts + [Sort.EMPTY] * len(header.names)
    names = {
        i: name or f"ch{i + 1}"
        for i, name in enumerate(header.names)
        if sorts[i] not in (Sort.TEXT, Sort.DATE) and i not in header.hidden
    }
    found = [matches(name, names.values()) for name in [*(wanted or ()), options.time] if name]
    if not wanted or not all(found) or Sort.CLOCK in sorts:
        return list(names)
    chosen = set(chain(*found))
    return [
        i
        for i, name in names.items()
        if name in chosen
        or time_rank(name, header.units[i])
        or (i < 2 and is_counter(header.names[i]))
    ]


def _channels(
    body: Body, header: Header, columns: dict[int, Array], contents: Contents
) -> dict[int, Channel]:
    """The columns that hold numbers, or that are named and empty."""
    for group in header.zero_when_lost:
        lost = np.all([columns[i] == 0 for i in group if i in columns], axis=0)
        for index in columns.keys() & group:
            columns[index][lost] = np.nan
    channels = {}
    several_rates = len(set(header.column_rates.values()) - {None}) > 1
    words = [i for i, sort in enumerate(body.sorts) if sort is Sort.TEXT and i not in header.hidden]
    for (index, values), extremes in zip(columns.items(), body.extremes.T, strict=True):
        name = header.names[index]
        if body.sorts[index] is Sort.EMPTY and np.isnan(values).all():
            if body.faults["text", index].rows:
                words.append(index)
            if index in words or not name:
                continue
        shown = name or f"ch{index + 1}"
        as_read = values.size == body.rows and not header.zero_when_lost
        flags = cell_faults(body, values.size, index, shown)
        flags += blank_stand_ins(values, shown, extremes if as_read else values)
        unit = body.layout.cell_units.get(index) or header.units[index]
        rate = header.column_rates.get(index) or header.rate
        if several_rates and (filled := np.flatnonzero(~np.isnan(values))).size:
            values = values[: filled[-1] + 1]
        start = header.column_starts.get(index, 0.0)
        channels[index] = Channel(name, values, unit, rate=rate, start=start, flags=flags)
    if words:
        listed = ", ".join(f"'{header.names[i] or f'ch{i + 1}'}'" for i in sorted(words))
        contents.notes.append(f"Columns of text were left out: {listed}.")
    return channels


def _mark_time(
    channels: dict[int, Channel], layout: Layout, contents: Contents, options: ReadOptions
) -> bool:
    """Make what keeps time plain to `clocks.timed`, and say whether anything does."""
    for index in [i for i in channels if layout.sorts[i : i + 1] == [Sort.CLOCK]]:
        channel, following = channels[index], channels.get(index + 1)
        if following and (parts := stamps.fraction(channel.values, following)) is not None:
            channel.values = channel.values + parts
            del channels[index + 1]
        channel.values = stamps.calendar_times(channel.values, layout.first[0], index)
    first = channels.get(0)
    counter = None
    if first and first.values.dtype.kind == "f" and is_counter(first.name):
        counter = first.values if stamps.counts_rows(first.values) else None
    named = any(channel.name for channel in channels.values())
    if counter is not None and named and not channels[0].name and options.time != "ch1":
        del channels[0]
    clocks = [
        c for c in channels.values() if c.values.dtype.kind == "M" or time_rank(c.name, c.unit)
    ]
    bare = channels.get(0 if counter is None else 1)
    guess = not (clocks or options.time or options.rate) and len(channels) > 1
    if guess and bare and not bare.name and stamps.is_even_series(bare.values):
        contents.notes.append(f"Column {1 if counter is None else 2} rises evenly, as time does.")
        bare.name, clocks = "time", [bare]
    for channel in clocks:
        if channel.values.dtype.kind == "M" or time_rank(channel.name, channel.unit) == 2:
            channel.rate = None
    if counter is not None and not clocks and not options.time:
        contents.flags += stamps.lost_rows(counter)
    return bool(clocks or options.time)
