"""What the report and its tables say of each run, read once from the stored results."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Any

import pandas as pd

from reduction.flags import Flag, load_flags
from reduction.registry import registry
from tanklab.report.study import Study
from tanklab.report.text import value_cells


@dataclass(frozen=True)
class Digest:
    """One run. `rows` maps a result's name to its rounded value, u, interval, unit and meaning.

    `stamp` changes whenever the result does, and is empty for a run without one.
    """

    run: str
    file: str
    kind: str
    status: str
    error: str
    labels: dict[str, str]
    stamp: str = ""
    flags: list[Flag] = field(default_factory=list)
    rows: dict[str, list[str]] = field(default_factory=dict)
    parts: dict[str, dict[str, float]] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    sha256: str = ""


def digests(study: Study) -> list[Digest]:
    """Every run of the study, in the order of its log."""
    found = []
    for row in study.table.to_dict("records"):
        head = [_text(row.get(name)) for name in ("run", "file", "kind", "status", "error")]
        run, file, kind, status, error = head
        labels = {name: _text(row[name]) for name in study.labels}
        more = _of_result(study.load.attributes(run), row) if status in ("ok", "flagged") else {}
        found.append(Digest(run, file, kind, status, error, labels, **more))
    return found


def _text(cell: Any) -> str:
    return "" if pd.isna(cell) else f"{cell:.12g}" if isinstance(cell, float) else str(cell)


def _of_result(attrs: Mapping[str, Any], row: Mapping[str, Any]) -> dict[str, Any]:
    units, known = json.loads(attrs["scalars"]), registry()
    values = {name: row[name] for name in units}
    return {
        "stamp": hashlib.sha256(repr(sorted(attrs.items())).encode()).hexdigest(),
        "flags": load_flags(attrs),
        "rows": {
            name: [*value_cells(values, name, unit), known[name].meaning]
            for name, unit in units.items()
            if name in known
        },
        "parts": {
            name: {source: abs(u) for source, (u, _) in parts.items() if u is not None}
            for name, parts in json.loads(attrs["budget"]).items()
        },
        "values": values,
        "notes": json.loads(attrs.get("notes", "[]")),
        "settings": json.loads(attrs["settings"]),
        "assumed": json.loads(attrs["assumed"]),
        "sha256": attrs.get("sha256", ""),
    }


def budget_rows(runs: Iterable[Digest], names: Iterable[str]) -> list[list[str]]:
    """Quantity, source, and the median and largest part of u over the runs, in % of the value."""
    shares: dict[str, dict[str, list[float]]] = {name: defaultdict(list) for name in names}
    for run in runs:
        for name, sources in shares.items():
            size = abs(run.values.get(name, math.nan))
            if size > 0 and (parts := run.parts.get(name)):
                for source, u in (parts | {"combined": math.hypot(*parts.values())}).items():
                    sources[source].append(100 * u / size)
    return [
        [name, source, *(f"{float(f'{pick(sources[source]):.2g}'):g}" for pick in (median, max))]
        for name, sources in shares.items()
        for source in sorted(sources, key=lambda s: (s == "combined", -median(sources[s])))
        if source != "combined" or len(sources) > 2
    ]
