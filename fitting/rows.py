"""Choose the rows to fit, and account for every one that is left out."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fitting.formula import evaluate, numbers, words
from fitting.law import Law
from fitting.operations import COMPARISONS
from fitting.options import FitOptions
from fitting.syntax import parse
from fitting.tables import Table
from reduction.arrays import Array
from reduction.errors import FitError, suggest
from reduction.flags import Flag

_CONDITIONS = ("status", "flags", "kind")  # a condition may well name a value that no run has


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few of several things, and how many more there are."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def row_names(table: pd.DataFrame) -> Array:
    """What to call each row: its run, or else its number, counted from 1 below the header."""
    runs = words(table["run"]) if "run" in table else [""] * len(table)
    return np.array([f"run {run}" if run else f"row {i}" for i, run in enumerate(runs, 1)])


def columns_of(table: pd.DataFrame, names: Iterable[str]) -> dict[str, Array]:
    """Some columns, as floats."""
    return {name: numbers(table[name]) for name in names}


def select(table: pd.DataFrame, law: Law, options: FitOptions) -> tuple[Array, list[Flag]]:
    """Which rows to use, with flags for those that were wanted and cannot be used."""
    if options.group is not None and options.group not in table:
        raise FitError(f"group: no column '{options.group}'; {suggest(options.group, table)}")
    used, flags = _wanted(table, options.where)
    names, reasons = row_names(table), []
    for reason, unusable in _faults(table, law, options):
        if (lost := used & unusable).any():
            reasons.append(f"{lost.sum()} {reason} ({listing(names[lost], 4)})")
            used = used & ~lost
    if not used.any():
        cause = "; ".join(reasons) or f"none meets the condition {options.where} (in SI)"
        raise FitError(f"no row is left to fit: {cause}")
    if reasons:
        message = f"Of {len(table)} rows, {used.sum()} are fitted. Left out: {'; '.join(reasons)}."
        flags.append(Flag("rows_left_out", message))
    return used, flags + list(_flagged(table, used))


def _wanted(table: pd.DataFrame, where: str | None) -> tuple[Array, list[Flag]]:
    """The rows that meet the condition, and those of which it cannot be said."""
    if where is None:
        return np.ones(len(table), bool), []
    columns: Any = table
    meets = np.asarray(evaluate(where, columns))
    if meets.dtype != bool:
        raise FitError(f"where: '{where}' is not a condition; compare something, as in KC < 1")
    wanted = np.broadcast_to(meets, len(table)).copy()
    for blank in _blanks(table, where).values():
        wanted |= blank
    return wanted, list(_absent_values(table, where))


def _blanks(table: pd.DataFrame, where: str | None) -> Mapping[str, Array]:
    """For each numeric column of a condition, the rows in which its empty cell decides."""
    columns = {name: table[name].to_numpy() for name in table}
    blanks = {}
    for name in parse(where).names() if where else []:
        if where and name in table and columns[name].dtype.kind == "f" and name not in _CONDITIONS:
            empty = np.isnan(columns[name])
            trials = (
                [-np.inf, np.inf, *np.unique(columns[name][~empty])[:50]] if empty.any() else []
            )
            outcomes = [evaluate(where, columns | {name: np.array(value)}) for value in trials]
            blanks[name] = empty & (np.any(outcomes, axis=0) != np.all(outcomes, axis=0))
    return blanks


def _absent_values(table: pd.DataFrame, where: str) -> Iterator[Flag]:
    for node in parse(where).walk():
        leaves = {arg.op: str(arg.leaf) for arg in node.args}
        if node.op in ("==", "!=") and leaves.keys() == {"name", "text"}:
            name, text = leaves["name"], leaves["text"].strip()
            if name in table and name not in _CONDITIONS and text not in words(table[name]):
                hint = suggest(text, words(table[name]))
                yield Flag("no_such_value", f"No row has {name} '{text}'; {hint}")


def unit_doubts(table: Table, where: str | None) -> Iterator[Flag]:
    """Flag a limit that divides the rows in the unit of a column's header, and not in SI."""
    for node in parse(where).walk() if where else []:
        leaves = {arg.op: arg.leaf for arg in node.args}
        if node.op in COMPARISONS and leaves.keys() == {"name", "number"}:
            name, limit = str(leaves["name"]), float(leaves["number"])
            cells, (size, unit) = numbers(table.cells.get(name, [])), table.si(name)
            cells = cells[np.isfinite(cells)]
            typed, read = (set(COMPARISONS[node.op](cells * k, limit)) for k in (1, size))
            if len(typed) > len(read):
                yield Flag(
                    "condition_unit",
                    f"The condition is in SI, so it holds {name} against {limit:g} {unit}, which "
                    f"divides no rows. For {limit:g} {table.units[name]}, write {limit * size:g}.",
                )


def _faults(table: pd.DataFrame, law: Law, options: FitOptions) -> Iterator[tuple[str, Array]]:
    if "status" in table:
        for status in ("failed", "excluded"):
            yield status, words(table["status"]) == status
    for name, blank in _blanks(table, options.where).items():
        yield f"with no {name} for the condition", blank
    columns = columns_of(table, [*law.variables, *law.measured])
    for name, values in columns.items():
        yield f"with no number for {name}", ~np.isfinite(values)
    response = evaluate(law.response, columns)
    yield f"where {law.response} has no value", ~np.isfinite(response)
    if law.residuals == "log":
        yield f"where {law.response} is not positive, as logarithms need", response <= 0
    if options.group:
        yield f"with no {options.group}", words(table[options.group]) == ""


def _flagged(table: pd.DataFrame, used: Array) -> Iterator[Flag]:
    if "status" in table and (doubted := used & (words(table["status"]) == "flagged")).any():
        codes = " ".join(words(table["flags"])[doubted]).split() if "flags" in table else []
        yield Flag(
            "flagged_rows",
            f"{doubted.sum()} of the {used.sum()} rows fitted carry flags of their own "
            f"({listing(dict.fromkeys(codes) or row_names(table)[doubted])}). "
            "Try --where \"status == 'ok'\" to see what they change.",
        )
