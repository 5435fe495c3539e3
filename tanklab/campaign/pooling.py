"""Repeats of one condition, pooled."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reduction.errors import SettingsError, suggest
from reduction.flags import Flag
from reduction.keys import split_list
from reduction.repeats import is_random, outlier, pool
from reduction.uncertainty import Estimate, Part
from reduction.units import split_header
from tanklab.campaign.plan import Repeats
from tanklab.campaign.table import HEAD
from tanklab.campaign.tasks import Record
from tanklab.report import kind_module

Group = Mapping[str, list[Any]]  # the table's columns, for the runs of one condition


def pool_repeats(
    table: pd.DataFrame, records: Mapping[str, Record], repeats: Repeats
) -> tuple[pd.DataFrame | None, dict[str, list[Flag]]]:
    """A row for each condition that was repeated, and the flags of the runs that stand out."""
    table = table[table["run"].isin(list(records))].reset_index(drop=True)
    if table.empty:
        return None, {}
    measured = {name for r in {r.units for r in records.values()} for name in json.loads(r)}
    by = [_find_column(name, table) for name in split_list(repeats.by)]
    tolerances = {name: repeats.tolerance * (name in measured) for name in by}
    rows, flags = [], defaultdict(list)
    columns = {name: column.to_numpy() for name, column in table.items()}
    for members in _conditions(table, tolerances):
        group = {name: column[members].tolist() for name, column in columns.items()}
        estimates = _estimates([records[run] for run in group["run"]])
        rows.append(_pooled_row(group, estimates, measured))
        for run, flag in _outlying(group, estimates):
            flags[run].append(flag)
    return (pd.DataFrame(rows) if rows else None), dict(flags)


def _find_column(name: str, table: pd.DataFrame) -> str:
    headers = {split_header(header)[0]: header for header in table} | {h: h for h in table}
    if name not in headers:
        raise SettingsError(f"no column '{name}'; {suggest(name, table.columns)}")
    return headers[name]


def _conditions(table: pd.DataFrame, tolerances: Mapping[str, float]) -> list[list[int]]:
    """The rows of each two or more runs that agree in kind and in each of these columns."""
    groups = [group for _, group in table[list(tolerances)].groupby(table["kind"])]
    for name, tolerance in sorted(tolerances.items(), key=lambda item: item[1]):
        groups = [
            part
            for group in groups
            for label, part in group.groupby(_near(group[name], tolerance))
            if len(part) > 1 and label != ""
        ]
    return sorted(list(group.index) for group in groups)


def _near(column: pd.Series, tolerance: float) -> pd.Series:
    """Each value as the least of those that are within `tolerance` of one another."""
    if not tolerance:
        return column
    least, leaders = -math.inf, {}
    for value in sorted(column.dropna()):
        if value - least > tolerance * abs(value):
            least = value
        leaders[value] = least
    return column.map(leaders)


def _estimates(records: Sequence[Record]) -> dict[str, list[Estimate]]:
    """Each quantity that has a budget, run by run; NaN for a run that lacks it."""
    found: dict[str, list[Estimate]] = defaultdict(lambda: [Estimate(math.nan)] * len(records))
    for index, record in enumerate(records):
        values = dict(zip(json.loads(record.units), record.values, strict=True))
        for name, sources in json.loads(record.budget).items():
            parts = {
                source: Part(math.nan if u is None else u, dof or math.inf)
                for source, (u, dof) in sources.items()
            }
            found[name][index] = Estimate(values[name], parts)
    return {name: _unwrapped(e) if name.startswith("phase") else e for name, e in found.items()}


def _unwrapped(phases: Sequence[Estimate]) -> list[Estimate]:
    """Phases about their circular mean, so that 179 and -179 degrees lie side by side."""
    middle = float(np.angle(np.nansum([np.exp(1j * phase.value) for phase in phases])))
    return [p.at(middle + math.remainder(p.value - middle, math.tau)) for p in phases]


def _pooled_row(
    group: Group, estimates: Mapping[str, list[Estimate]], measured: set[str]
) -> dict[str, Any]:
    row = {"kind": group["kind"][0], "repeats": len(group["run"]), "runs": ", ".join(group["run"])}
    for name, cells in group.items():
        if name in row or name in (*HEAD, "sha256") or name.endswith("_u_scatter"):
            continue
        known = [cell for cell in cells if cell == cell]
        if name in estimates:
            mean, spread = pool(estimates[name])
            numbers = (mean.value, mean.u, *mean.interval, spread)
            ends = ("", "_u", "_lo", "_hi", "_repeatability")
            row |= {name + end: number for end, number in zip(ends, numbers, strict=True)}
            if f"{name}_u_scatter" in group:
                own = (part.u for source, part in mean.parts.items() if is_random(source))
                row[f"{name}_u_scatter"] = math.hypot(*own)
        elif known and name in measured:
            row[name] = sum(known) / len(known)
        elif known == cells and len(set(cells)) == 1:
            row[name] = cells[0]
    return row


def _outlying(group: Group, estimates: Mapping[str, list[Estimate]]) -> Iterator[tuple[str, Flag]]:
    """Judge the headline results, but not phases, whose zero may be the start of the record."""
    headline = kind_module(group["kind"][0]).HEADLINE
    names = [name for name in headline if name in estimates and not name.startswith("phase")]
    for name in names:
        if found := outlier(estimates[name], tests=len(names)):
            message = (
                f"{name} is {estimates[name][found.index].value:.4g}, and the other repeats give "
                f"{found.others:.4g} (limit ±{found.limit:.2g}). It is still in their mean: look "
                "at the run, and exclude it if it went wrong."
            )
            yield group["run"][found.index], Flag("outlying_repeat", message)
