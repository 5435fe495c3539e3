"""The table of a campaign: a row a run, with its labels, settings and results."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from reduction.experiments import KINDS, get_kind
from reduction.flags import Flag
from reduction.repeats import is_random
from reduction.scaling import FullScale, unscaled_flags
from reduction.units import split_header
from tanklab.campaign.runs import Run
from tanklab.campaign.tasks import Record

HEAD = ["run", "file", "kind", "status", "flags", "error"]

_PLAIN_NUMBER = re.compile(r"[-+]?(0|[1-9]\d{0,14})(\.\d*)?([eE][-+]\d\d?)?|[-+]?\.\d+", re.ASCII)


def build_table(
    runs: Sequence[Run], records: Mapping[str, Record], errors: Mapping[str, str], simulated: bool
) -> pd.DataFrame:
    """The table without its flags. A run has a record, an error, or a reason for its exclusion."""
    head = pd.DataFrame([_head(run, errors) for run in runs], columns=HEAD, dtype=str)
    done = {index: run for index, run in enumerate(runs) if run.id in records}
    numbers = pd.DataFrame([run.numbers for run in done.values()], list(done), dtype=float)
    stored = {index: records[run.id] for index, run in done.items()}
    results = quantities(stored).join(_random_parts(stored))
    for name in numbers.columns.intersection(results.columns):  # such as a period that was given
        results[name] = results[name].fillna(numbers.pop(name))
    typed = _typed_settings(runs, {*HEAD, *numbers, *results})
    sha256 = {i: records[run.id].inputs[run.file].sha256 for i, run in done.items()}
    tail = pd.DataFrame({"sha256": [sha256.get(i, "") for i in head.index]}, dtype=str)
    if simulated:
        tail.insert(0, "simulated", "yes")
    labels = _labels(runs, {*HEAD, *typed, *numbers, *results, *tail})
    return pd.concat([head, labels, typed, numbers, results, tail], axis="columns")


def label_names(table: pd.DataFrame, runs: Sequence[Run]) -> list[str]:
    """The columns of the table that hold the run log's labels."""
    return list(table.columns[len(HEAD) :][: len(runs[0].row.labels) if runs else 0])


def _head(run: Run, errors: Mapping[str, str]) -> list[str]:
    error = run.error or errors.get(run.id, "")
    status = "excluded" if run.row.exclude else "failed" if error else "ok"
    return [run.id, run.file, run.row.kind, status, "", run.row.exclude or error]


def quantities(records: Mapping[int, Record]) -> pd.DataFrame:
    """The results of these records, a row each under its key."""
    alike = defaultdict(list)
    for index, record in records.items():
        alike[record.units].append(index)
    blocks = [
        pd.DataFrame(np.array([records[i].values for i in rows]), rows, list(json.loads(units)))
        for units, rows in alike.items()
    ]
    return pd.concat(blocks) if blocks else pd.DataFrame()


def _random_parts(records: Mapping[int, Record]) -> pd.DataFrame:
    """`X_u_scatter`, where `X_u` has other parts: a fit must not average those away."""
    rows, shared = [], set()
    for record in records.values():
        row = {}
        for name, sources in json.loads(record.budget).items():
            own = [math.nan if u is None else u for s, (u, _) in sources.items() if is_random(s)]
            row[column := f"{name}_u_scatter"] = math.hypot(*own)
            if len(own) < len(sources):
                shared.add(column)
        rows.append(row)
    table = pd.DataFrame(rows, list(records), dtype=float)
    return table[[column for column in table if column in shared]]


def _typed_settings(runs: Sequence[Run], taken: Collection[str]) -> pd.DataFrame:
    """The run log's settings that are no numbers in SI, such as `shape`, for use as labels."""
    keys = dict.fromkeys(key for run in runs for key in run.row.settings if key not in taken)
    cells = {k: [str(run.row.settings.get(k, run.keys.get(k, ""))) for run in runs] for k in keys}
    return pd.DataFrame({key: _column(column) for key, column in cells.items()})


def _labels(runs: Sequence[Run], taken: set[str]) -> pd.DataFrame:
    """A label that has the name of a result, as a nominal `amplitude` has, gains `_label`."""
    columns = {}
    for header in runs[0].row.labels if runs else ():
        name = free = split_header(header)[0]
        while free in taken:
            free += "_label"
        taken.add(free)
        columns[header.replace(name, free, 1)] = _column([run.row.labels[header] for run in runs])
    return pd.DataFrame(columns)


def _column(cells: Sequence[str]) -> pd.Series:
    """Numbers, if all cells are and nothing is lost by it: 007 stays text, as 1.10 beside 1.1."""
    distinct = set(filter(None, cells))
    numbers = {float(cell) for cell in distinct if _PLAIN_NUMBER.fullmatch(cell)}
    if not distinct or len(numbers) < len(distinct):
        return pd.Series(cells, dtype=str)
    with suppress(ValueError):
        return pd.Series([int(cell) for cell in cells])
    return pd.Series([float(cell or "nan") for cell in cells])


def with_flags(table: pd.DataFrame, flags: Mapping[str, Sequence[Flag]]) -> pd.DataFrame:
    """The table with the codes of these flags, and the status that goes with them."""
    codes = [" ".join(dict.fromkeys(f.code for f in flags.get(run, ()))) for run in table["run"]]
    table = table.copy()
    table["flags"] = pd.Series(codes, table.index, dtype=str)
    table["status"] = table["status"].mask(table["flags"] != "", "flagged")
    return table


def column_units(runs: Sequence[Run], records: Mapping[str, Record]) -> dict[str, str]:
    """The unit of each numeric setting and result, where all runs agree on it."""
    units: dict[str, Any] = {}
    for kind in sorted({run.row.kind for run in runs} & set(KINDS)):
        model = get_kind(kind).settings
        for name in model.model_fields:
            units |= dict.fromkeys((name, f"{name}_u"), model.traits(name).get("unit"))
    results: dict[str, set[str]] = defaultdict(set)
    for text in {record.units for record in records.values()}:
        for name, unit in json.loads(text).items():
            results[name].add(unit)
    units |= {name: min(found) if len(found) == 1 else None for name, found in results.items()}
    units |= {f"{name}_scatter": units[name] for name in results if name.endswith("_u")}
    return {name: unit for name, unit in units.items() if unit is not None}


def full_scale_table(
    table: pd.DataFrame, runs: Sequence[Run], records: Mapping[str, Record], keys: FullScale
) -> tuple[pd.DataFrame, list[str]]:
    """The runs' labels and results at full size, and what could not be scaled."""
    done = {index: run for index, run in enumerate(runs) if run.id in records}
    results = quantities({index: records[run.id] for index, run in done.items()})
    lost: dict[str, None] = {}
    laws = {index: keys.law(run.numbers["rho"]) for index, run in done.items()}
    alike = defaultdict(list)
    for index, run in done.items():
        alike[records[run.id].units, laws[index]].append(index)
    for (units, law), rows in alike.items():
        factors = pd.Series({n: law.factor(n, unit) for n, unit in json.loads(units).items()})
        results.loc[rows, factors.index] *= factors
        lost |= dict.fromkeys(factors.index[factors.isna()])
    ratios = pd.DataFrame([vars(law) for law in laws.values()], list(laws))
    head = table[[*HEAD, *label_names(table, runs)]]
    head = head.drop(columns=ratios.columns, errors="ignore")
    problems = [f"full_scale.csv: {flag.message}" for flag in unscaled_flags(list(lost))]
    tail = table.filter(["simulated"]).drop(columns=head.columns, errors="ignore")
    return pd.concat([head, ratios, results, tail], axis="columns"), problems
