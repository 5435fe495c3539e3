"""From a law, tables and keys to the rows and the problem to solve."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fitting import request, tables
from fitting.formula import evaluate, words
from fitting.law import Law
from fitting.options import FitOptions
from fitting.problem import Problem
from fitting.rows import columns_of, select, unit_doubts
from fitting.syntax import parse
from fitting.tables import Table
from reduction.arrays import Array
from reduction.errors import FitError
from reduction.flags import Flag


@dataclass(frozen=True)
class Sample:
    """A law as the user set it up, and the pooled `table` with the rows `used`.

    `inputs` are all the columns that the law looked at, with their SI units where those are known.
    """

    law: Law
    table: pd.DataFrame
    used: Array
    inputs: Mapping[str, str]
    flags: list[Flag]
    notes: list[str]

    def problem(self, options: FitOptions, sigma: Array | None) -> Problem:
        """The problem on the rows used, with weights 1/sigma^2."""
        law, rows, log = self.law, self.table[self.used], self.law.residuals == "log"
        y = evaluate(law.response, columns_of(rows, law.measured))
        return Problem(
            parse(law.model),
            columns_of(rows, law.variables),
            np.log(y) if log else y,
            np.ones(y.size) if sigma is None else sigma,
            log,
            tuple(name for name, c in law.constants.items() if not c.fixed),
            {name: float(c.guess or 0.0) for name, c in law.constants.items() if c.fixed},
            {name: options.limits(name) for name in law.constants},
        )

    def labels(self, column: str | None) -> Array | None:
        """The text of a column in the rows used."""
        return None if column is None else words(self.table[column])[self.used]


def gather(
    text: str,
    sources: Sequence[Table],
    keys: Mapping[str, Any],
    options: FitOptions,
    rival_of: Law | None = None,
) -> Sample:
    """Set up the law or formula `text` on the tables, which are left as they are.

    A rival shares the other law's mapping and derived columns, but not its starts.
    """
    if rival_of:
        keys = {name: given for name, given in keys.items() if name not in rival_of.constants}
        sources = _prepared(sources, rival_of, keys)
        keys = {}
    columns = dict.fromkeys(name for source in sources for name in source)
    law = request.check_law(text) or request.own_law(text, columns, keys, options)
    law = replace(
        law,
        constants=request.constants_of(law, keys, options),
        residuals=options.residuals or law.residuals,
    )
    variables = {name: given for name, given in keys.items() if name not in law.constants}
    parts = _prepared(sources, law, variables)
    asked = [*law.measured, *law.variables, *(name for part in parts for name in part.asked)]
    request.check_keys(law, keys, [*asked, *filter(None, [options.group])])
    table = _pooled(parts)
    used, flags = select(table, law, options)
    flags += (flag for part in parts for flag in unit_doubts(part, options.where))
    return Sample(
        law,
        table,
        used,
        {name: _unit(parts, name) or law.is_named * tables.registered_unit(name) for name in asked},
        request.misspelt(law, keys, columns) + flags,
        list(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _prepared(sources: Sequence[Table], law: Law, variables: Mapping[str, Any]) -> list[Table]:
    return [_completed(source, law, variables, pooled=i > 0) for i, source in enumerate(sources)]


def _completed(source: Table, law: Law, variables: Mapping[str, Any], *, pooled: bool) -> Table:
    cells, units = dict(source.cells), dict(source.units)
    table = replace(source, cells=cells, units=units, notes=list(source.notes), asked={})
    if pooled:  # it may be laid out as the first table is, or have the law's own names
        variables = {
            name: given
            for name, given in variables.items()
            if given in table or (name not in table and table.label != tables.PUBLISHED)
        }
    tables.supply(table, variables)
    if law.is_named:
        tables.supply(table, _respelt(table, law))
    tables.complete(table, law)
    return table


def _respelt(table: Table, law: Law) -> dict[str, str]:
    """The law's columns that the table has once, in another case or with blanks for '_'."""
    names = defaultdict(lambda: np.ones(1), {n: np.ones(1) for n in law.measured + law.variables})
    for name, derive in law.derived.items():
        if name not in table:
            derive(names)  # which adds the names that it looks up
    found = {}
    for name in [name for name in names if name not in table]:
        alike = [c for c in table if "_".join(c.casefold().split()) == name.casefold()]
        if len(alike) == 1:
            found[name] = alike[0]
            table.notes.append(f"{name} is the column '{alike[0]}'.")
    return found


def _pooled(parts: Sequence[Table]) -> pd.DataFrame:
    """One table. Where there are several, `source` tells their rows apart."""
    if len(parts) == 1:
        return parts[0].frame()
    frames = [part.frame() for part in parts]
    for index, (part, frame) in enumerate(zip(parts, frames, strict=True)):
        name = "new" if index == 0 else f"table{index + 1}"
        own = words(frame["source"]) if "source" in part else np.full(part.rows, "")
        frame["source"] = np.where(own == "", name, own)
    return pd.concat(frames, ignore_index=True)


def _unit(parts: Sequence[Table], name: str) -> str:
    units = list(dict.fromkeys(filter(None, (part.si(name)[1] for part in parts))))
    if len(units) > 1:
        raise FitError(f"{name} is in {units[0]} in one table and in {units[1]} in another")
    return units[0] if units else ""
