"""A result is an xarray.Dataset: scalars, items and traces, with text attributes only."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from reduction.findings import Findings, plain
from reduction.flags import dump_flags, load_flags
from reduction.registry import describe
from reduction.uncertainty import Estimate

FORMAT_VERSION = 1


def to_result(findings: Findings, attrs: Mapping[str, str]) -> xr.Dataset:
    """Stamp each finding with its registry entry and gather them in a Dataset."""
    variables: dict[str, tuple[Any, ...]] = {}
    for name, value in findings.scalars.items():
        label = _label(name, findings)
        variables[name] = ((), np.array(plain(value)), label)
        if isinstance(value, Estimate):
            for suffix, number in zip(("u", "lo", "hi"), (value.u, *value.interval), strict=True):
                variables[f"{name}_{suffix}"] = ((), np.array(number), {"units": label["units"]})
    for dim, columns in findings.items.items():
        for name, cells in columns.items():
            label = _label(name, findings)
            variables[dim] = (dim, np.arange(1, len(cells) + 1), {})
            variables[f"{dim}_{name}"] = (dim, np.array([plain(c) for c in cells]), label)
            if any(isinstance(cell, Estimate) for cell in cells):
                u = np.array([c.u if isinstance(c, Estimate) else math.nan for c in cells])
                variables[f"{dim}_{name}_u"] = (dim, u, {"units": label["units"]})
    for name, trace in findings.traces.items():
        if name in variables:
            raise ValueError(f"the trace '{name}' has the name of another finding")
        variables[name] = (trace.dims, trace.values, {"units": trace.unit})
    about = {
        "format_version": FORMAT_VERSION,
        "flags": dump_flags(findings.flags),
        "notes": json.dumps(list(dict.fromkeys(findings.notes)), ensure_ascii=False),
        "items": json.dumps(list(findings.items)),
        "budget": json.dumps(_budget(findings)),
    }
    return xr.Dataset(variables, attrs={**attrs, **about})


def _label(name: str, findings: Findings) -> dict[str, str]:
    entry = describe(name)
    unit = findings.units[name] if entry.unit is None else entry.unit
    return {"units": unit, "long_name": entry.meaning, "symbol": entry.symbol}


def _budget(findings: Findings) -> dict[str, dict[str, list[float | None]]]:
    return {
        name: {source: [finite(p.u), finite(p.dof)] for source, p in value.parts.items()}
        for name, value in findings.scalars.items()
        if isinstance(value, Estimate)
    }


def finite(number: float) -> float | None:
    """The number as JSON holds it: null, never NaN."""
    return float(number) if math.isfinite(number) else None


def budget(result: xr.Dataset) -> dict[str, dict[str, list[float | None]]]:
    """quantity -> source -> [signed standard uncertainty, degrees of freedom or None]."""
    return json.loads(result.attrs.get("budget", "{}"))


def scalars(result: xr.Dataset) -> dict[str, float]:
    """The scalars of a result: its row in a campaign's table."""
    return {str(name): float(v.values) for name, v in result.variables.items() if not v.dims}


def items(result: xr.Dataset) -> dict[str, dict[str, xr.Variable]]:
    """dimension -> column -> values, for the per-cycle, per-event and similar tables."""
    return {
        dim: {
            str(name).removeprefix(f"{dim}_"): variable
            for name, variable in result.variables.items()
            if variable.dims == (dim,) and name != dim
        }
        for dim in json.loads(result.attrs.get("items", "[]"))
    }


def to_dict(result: xr.Dataset) -> dict[str, Any]:
    """Flat numbers and flags, as `--json` prints them.

    A budget's parts appear as `Ca_u_mass`, and items as `cycle3_Ca`.
    """
    flat: dict[str, Any] = {name: finite(value) for name, value in scalars(result).items()}
    for name, parts in budget(result).items():
        flat |= {f"{name}_u_{source}": u and abs(u) for source, (u, _) in parts.items()}
    for dim, columns in items(result).items():
        for name, column in columns.items():
            flat |= {f"{dim}{i}_{name}": finite(v) for i, v in enumerate(column.values, 1)}
    whole = {k: int(v) for k, v in flat.items() if v and v.is_integer() and abs(v) < 1e15}
    return flat | whole | {"flags": [asdict(flag) for flag in load_flags(result.attrs)]}
