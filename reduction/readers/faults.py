"""Tell the user of every line and cell that was not read as a number."""

import re

import numpy as np

from reduction.arrays import Array
from reduction.flags import Flag
from reduction.readers.body import Body, Faults

_LONGEST_FOOTER = 30
_SUMMARY = re.compile(
    r"(?i)max|min|mean|av[eg]|total|sum|std|rms|count|end|mittel|平均|最大|最小|合計"
)
_STAND_INS = (999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 999999, 1e6, 32767, 32768)


def data_rows(body: Body, columns: dict[int, Array]) -> int:
    """The number of rows before the footer, whose rows are empty or start with a word."""
    labelled = set(body.faults["labelled"].rows[-_LONGEST_FOOTER - 1 :])
    if len(labelled) > _LONGEST_FOOTER and min(labelled) == body.rows - len(labelled):
        labelled = set()
    rows = body.rows
    while rows and (rows - 1 in labelled or all(np.isnan(c[rows - 1]) for c in columns.values())):
        rows -= 1
    if any(rows in body.faults[kind].rows for kind in ("skipped", "blank", "hollow")):
        return rows
    for kind, faults in list(body.faults.items()):  # what follows the data directly may be data
        lone = kind == "labelled" and faults.first and len(faults.rows) == 1
        if kind == "ragged" or kind[0] == "over" or (lone and not _is_summary(faults)):
            rows = max([rows, *(row + 1 for row in faults.rows[-1:])])
    return rows


def _is_summary(faults: Faults) -> bool:
    return bool(faults.first and _SUMMARY.search(faults.first.text))


def line_faults(
    body: Body, rows: int, timed: bool, segmented: bool
) -> tuple[list[Flag], list[str]]:
    """Flags and notes for lines. Without a time column, a hollow line may be a lost sample."""
    flags, notes = [], []
    inside = {key: sum(row < rows for row in faults.rows) for key, faults in body.faults.items()}
    if (first := body.faults["skipped"].first) and inside["skipped"] and timed and segmented:
        notes.append(f"The headers of further segments were left out, from line {first.line}.")
    elif first and inside["skipped"]:
        message = (
            f"{inside['skipped']} line(s) among the data hold no sample and were left out; the "
            f"first is line {first.line}, '{first.text}'. Check that the record goes on unbroken."
        )
        flags.append(Flag("rows_skipped", message))
    for kind in ("blank", "hollow"):
        if (first := body.faults[kind].first) and (count := inside[kind]):
            said = f"{count} empty line(s) were left out, the first at line {first.line}."
            if timed or segmented or kind == "blank" or count >= rows - 1:
                notes.append(said)
            else:
                flags.append(Flag("rows_skipped", f"{said} If they are lost samples, fill in NaN."))
    if (first := body.faults["ragged"].first) and inside["ragged"]:
        message = (
            f"{inside['ragged']} row(s) do not have the {body.layout.width} cells of the others "
            f"and were taken as missing; the first is line {first.line}, '{first.text}'. Correct "
            "the file, or keep clear of them with start= and end=."
        )
        flags.append(Flag("ragged_rows", message))
    if first := body.faults["cut"].first:
        message = (
            f"The file ends in the middle of line {first.line}, '{first.text}', which was left "
            "out. Check that it was copied whole."
        )
        flags.append(Flag("truncated", message))
    if footer := body.rows - rows + len(body.faults["skipped"].rows) - inside.get("skipped", 0):
        notes.append(f"{footer} line(s) below the data were taken as a footer.")
    return flags, notes


def shortfall(rows: int, promised: float | None) -> list[Flag]:
    """A flag if the header promises more rows than there are."""
    if not promised or promised <= rows:
        return []
    message = (
        f"The header promises {promised:.0f} samples, but the file ends after {rows}. Check that "
        "it was copied whole."
    )
    return [Flag("truncated", message)]


def cell_faults(body: Body, rows: int, index: int, name: str) -> list[Flag]:
    """Flags for the cells of one column."""
    flags = []
    for kind, code, what, advice in (
        ("text", "text_cell", "text", "Correct the file"),
        ("over", "over_range", "an over-range marker", "Repeat the run with a wider range"),
    ):
        faults = body.faults[kind, index]
        if faults.first and (count := sum(row < rows for row in faults.rows)):
            message = (
                f"'{name}' has {what} in {count} cell(s), taken as missing; the first is "
                f"'{faults.first.text}' on line {faults.first.line}. {advice}, or keep clear of "
                "them with start= and end=."
            )
            flags.append(Flag(code, message))
    return flags


def blank_stand_ins(values: Array, name: str, extremes: Array) -> list[Flag]:
    """Make missing the numbers, such as -9999 and 9.9e37, that stand for over range.

    `extremes` are some of the values, with the least and the greatest among them.
    """
    ends = {float(end.reduce(extremes)) for end in (np.fmin, np.fmax)}
    suspects = [end for end in ends if abs(end) in _STAND_INS or abs(end) > 1e29]
    if not suspects:
        return []
    marked = np.isin(values, suspects)
    rest = values[~marked & np.isfinite(values)]
    if rest.size and abs(rest).max() > min(map(abs, suspects)) / 2:
        return []
    first = int(marked.argmax())
    message = (
        f"'{name}' has the over-range value {values[first]:g} in {marked.sum()} sample(s), taken "
        f"as missing; the first is sample {first + 1}. Repeat the run with a wider range, or keep "
        "clear of them with start= and end=."
    )
    values[marked] = np.nan
    return [Flag("over_range", message)]
