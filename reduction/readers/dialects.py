"""The text files of loggers whose headers give the rate, the names and the units."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from reduction.errors import ReadError
from reduction.readers.cells import Sort, numeral, split
from reduction.readers.headers import Header, bare, find_header, names_and_units
from reduction.readers.layout import Layout
from reduction.readers.names import folded
from reduction.readers.options import ReadOptions
from reduction.readers.preamble import rate_of_step, stated_rate
from reduction.units import is_plain, split_header

_BODY = ("X", "Y", "Z", "Roll", "Pitch", "Yaw", "Residual", *(f"Rot[{i}]" for i in range(9)))
_QUALISYS_UNITS = dict.fromkeys(("X", "Y", "Z", "Residual"), "mm")
_QUALISYS_UNITS |= dict.fromkeys(("Roll", "Pitch", "Yaw"), "deg")
_GRAPHTEC_DATA = r'^"?(測定値|Data)"?[,;\t ]*\r?$'
_GRAPHTEC_UNITS = r'^"?NO\.[",;\t]+(Date[",;\t]+)?Time[",;\t]+[mu]s[",;\t].*A1234'


@dataclass(frozen=True)
class Dialect:
    """`sign` is a pattern found near the top. The data come after the line that `last` finds.

    `counts` are the labels under which the header may state the number of rows.
    """

    format: str
    sign: str
    header: Callable[[Layout], Header]
    last: str = ""
    counts: tuple[str, ...] = ()

    def describe(self, layout: Layout) -> Header:
        """What the lines above the data say."""
        return replace(self.header(layout), samples=_number(_row(layout, *self.counts)))

    def skip(self, head: str) -> int:
        """How many lines are surely not data."""
        found = re.search(self.last, head, re.MULTILINE) if self.last else None
        return head.count("\n", 0, found.end()) + 1 if found else 0


def _row(layout: Layout, *labels: str) -> list[str]:
    """The cells after the first label that stands in column 1 and has any."""
    lines = [re.sub(r"^([A-Z]+): ", rf"\1{layout.delimiter}", line) for line in layout.above]
    rows = [split(line, layout.delimiter) or [""] for line in lines]
    for label in labels:
        for first, *cells in reversed(rows):
            if folded(bare(first) if first[:1] == "[" else first) == folded(label) and any(cells):
                return cells
    return []


def _decimal(cell: str) -> float:
    """The number in a cell, or 0; loggers write no thousands marks."""
    text = (numeral(cell) or "0").replace(",", ".")
    return float(text) if text.count(".") < 2 and abs(float(text)) < 1e12 else 0.0


def _number(cells: list[str]) -> float | None:
    """The first of the cells as a positive number."""
    return max(0.0, _decimal(next(filter(None, cells), ""))) or None


def _either(first: list[str], second: list[str]) -> list[str]:
    """Cell by cell, the first list's, or else the second's."""
    return [a or b for a, b in zip(first + [""] * len(second), second, strict=False)] or first


def _kyowa(layout: Layout) -> Header:
    numbers = [f"CH{n}" if n.isdecimal() else n for n in _row(layout, "CH No", "CH No.")]
    names = _either(_row(layout, "CH名称", "CH Name"), numbers)
    units = [bare(unit) for unit in _row(layout, "単位", "Unit")]
    rate = _number(_row(layout, "サンプリング周波数(Hz)", "Sampling Frequency (Hz)"))
    rate = rate or stated_rate(layout.above)
    if layout.width == sum(map(bool, names)):
        return Header(names, units, rate)
    counted = all(row[0].isdecimal() for row in layout.first) and rate != 1
    return Header(["" if counted else "time", *names], ["" if counted else "s", *units], rate)


def _keyence(layout: Layout) -> Header:
    names = ["日時" * (layout.sorts[0] is Sort.CLOCK), *_row(layout, "#EndHeader")]
    units = dict(
        zip(_row(layout, "チャンネル番号", "CH No."), _row(layout, "単位", "Unit"), strict=False)
    )
    found = [units.get(name) or units.get(str(i), "") for i, name in enumerate(names)]
    if not any(found):
        found = ["", *_row(layout, "単位", "Unit")]
    return Header(*names_and_units(names, found), stated_rate(layout.above))


def _graphtec(layout: Layout) -> Header:
    rows = [split(line, layout.delimiter) for line in layout.above if line.strip()]
    header = Header(*names_and_units(*rows[-2:]), stated_rate(layout.above))
    header.hidden = {i for i, n in enumerate(header.names) if re.match("(?i)alarm|アラーム", n)}
    for index, name in enumerate(header.names):
        if Sort.CLOCK in layout.sorts and index <= layout.sorts.index(Sort.CLOCK):
            header.names[index], header.units[index] = "" if index == 0 else name, ""
    return header


def _hioki(layout: Layout) -> Header:
    header = find_header(layout, ReadOptions.parse({}))
    header.units[:1] = [unit or "s" for unit in header.units[:1]]
    return header


def _yokogawa(layout: Layout) -> Header:
    names, units = _row(layout, "TraceName"), _row(layout, "VUnit")
    step = _number(_row(layout, "HResolution"))
    rate = _number(_row(layout, "SampleRate")) or (step and 1 / step)
    if layout.width == sum(map(bool, names)):
        return Header(names, units, rate)
    return Header(["time", *names], [*(_row(layout, "HUnit")[:1] or ["s"]), *units], rate)


def _catman(layout: Layout) -> Header:
    rows = [split(line, layout.delimiter) for line in layout.above]
    wide = [
        row for row in rows[1:] if len(row) >= layout.width and not re.match(r"[A-Z]+:", row[0])
    ]
    starts = [i for i, row in enumerate(wide) if re.match(r"T0\s*=", row[0])]
    names, units = ([*wide[max(0, starts[0] - 2) :], [], []] if starts else [*wide, [], []])[:2]
    names = [re.sub(r"\s+CH=\d+$", "", name) for name in names]
    names = ["time" if re.match(r"(Time|Zeit)\s+\d+ - ", name) else name for name in names]
    steps = next((row for row in wide if any(re.match(r"dt\s*=", cell) for cell in row)), [])
    rates = [stated_rate([cell.replace(",", ".")]) for cell in steps]
    return Header(names, units, column_rates=dict(enumerate(rates)))


def _qualisys(layout: Layout) -> Header:
    rate = _number(_row(layout, "FREQUENCY"))
    rows = ([cell for cell in split(line, layout.delimiter) if cell] for line in layout.above)
    titled = (row for row in rows if {"X", "Y", "Z"} <= {cell.split()[-1] for cell in row})
    titles = next((row for row in titled if not row[0].endswith("_NAMES")), [])
    if bodies := list(filter(None, _row(layout, "BODY_NAMES"))):
        own = [title.split()[-1] for title in titles if title not in ("Frame", "Time")]
        parts = list(dict.fromkeys(own)) or list(_BODY)
        pairs = [(f"{b} {part}", _QUALISYS_UNITS.get(part, "")) for b in bodies for part in parts]
    elif markers := list(filter(None, _row(layout, "MARKER_NAMES"))):
        pairs = [(f"{marker} {axis}", "mm") for marker in markers for axis in "XYZ"]
    else:
        pairs = [(name, "") for name in _row(layout, "CHANNEL_NAMES") if name]
    filled = [i for i, sort in enumerate(layout.sorts) if sort not in (Sort.EMPTY, Sort.TEXT)]
    if len(filled) - len(pairs) not in (0, 2):
        raise ReadError(
            f"its header accounts for {len(pairs)} columns, but the rows have {len(filled)}; give "
            "header_line=0 and rate= to go by ch1, ch2, ..."
        )
    pairs = [("", ""), ("time", "s")][: len(filled) - len(pairs)] + pairs
    placed = [dict(zip(filled, pairs, strict=True)).get(i, ("", "")) for i in range(layout.width)]
    header = Header([name for name, _ in placed], [unit for _, unit in placed], rate)
    header.zero_when_lost = [range(i, i + 3) for i, n in enumerate(header.names) if n[-2:] == " X"]
    return header


def _labview(layout: Layout) -> Header:
    names = ["X_Value", *_row(layout, "X_Value")]
    units, steps = _row(layout, "Y_Unit_Label"), _row(layout, "Delta_X")
    starts = [_decimal(cell) for cell in _row(layout, "X0")]
    header = Header(["time" if name == "X_Value" else name for name in names], [], segmented=True)
    header.hidden = {i for i, name in enumerate(names) if name == "Comment"}
    if layout.sorts[0] is Sort.EMPTY:
        header.hidden.add(0)
    for index, name in enumerate(names):  # a channel's settings stand in its own column
        own = slice(index - 1, index)
        header.units.append("s" if name == "X_Value" else "".join(units[own]))
        if not header.units[-1] and is_plain(split_header(name)[1]):
            header.names[index], header.units[-1] = split_header(name)
        header.column_starts[index] = sum(starts[own])
        step = _number(steps[own])
        # LabVIEW writes a step of 1 for data that came with none.
        header.column_rates[index] = rate_of_step(step) if step and step != 1 else None
    return header


DIALECTS = [
    Dialect("LabVIEW LVM", r"\ALabVIEW Measurement", _labview, r"^X_Value"),
    Dialect(
        "catman ASCII",
        r"\AHBM_CATMAN_DATAFILE",
        _catman,
        r"^dt\s*=(?:(?:.*\n){1,60}?(?=\r?\n))?",
        ("MAXLINES",),
    ),
    Dialect(
        "Qualisys TSV",
        r'^"?NO_OF_(FRAMES|SAMPLES)"?[,;\t]',
        _qualisys,
        r'^"?(BODY|MARKER|CHANNEL)_NAMES',
        ("NO_OF_FRAMES", "NO_OF_SAMPLES"),
    ),
    Dialect("Keyence CSV", r"\A#BeginHeader", _keyence, r"^#EndHeader", ("データ数",)),
    Dialect("Yokogawa CSV", r'^"?TraceName\b', _yokogawa, r'^"?VUnit', ("BlockSize",)),
    Dialect(
        "Graphtec CSV",
        rf'(?s)^"?(ベンダー?|Vendor)"?[,;\t].*{_GRAPHTEC_DATA}|{_GRAPHTEC_UNITS}',
        _graphtec,
        f"{_GRAPHTEC_DATA}|{_GRAPHTEC_UNITS}",
        ("Total data points", "測定点数"),
    ),
    Dialect(
        "Kyowa CSV",
        r'^"?\[?(CH名称|CH Name|測定CH数|集録データ数/CH)\]?"?([,;\t]|\r?$)',
        _kyowa,
        r'^"?\[?(単位|Unit)\]?"?[,;\t]',
        ("集録データ数/CH", "Number of Samples/CH"),
    ),
    Dialect("Hioki CSV", r'(?si)\A"(File name|ファイル名)".*^"(Trigger Time|トリガ時刻)"', _hioki),
]


def find_dialect(head: str) -> Dialect | None:
    """The logger that wrote a file which starts with this text."""
    return next((d for d in DIALECTS if re.search(d.sign, head, re.MULTILINE)), None)
