"""What an array's attributes say in HDF5 and NetCDF: packing, missing values, time."""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from reduction.arrays import Array
from reduction.readers.marks import over_range
from reduction.readers.variables import (
    Facts,
    Group,
    Tree,
    Variable,
    column_units_of,
    positive,
    stated_rates,
    unit_of,
)
from reduction.units import size_in

# What NetCDF leaves where nothing was written, by type.
_UNWRITTEN = {
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
    "i2": -32767,
    "i4": -2147483647,
}
# No convention says whether these have been applied to the values already.
_OTHER_SCALES = ("scale", "gain", "slope", "factor", "sensitivity", "calibration")


def add_array(
    tree: Tree, group: Group, name: str, raw: Array, facts: Facts, dims: tuple[Hashable, ...]
) -> None:
    """Add an array to the tree, unpacked by the CF conventions and with its own clock."""
    variable = Variable(group, name, raw, unit_of(facts), dims, column_units=column_units_of(facts))
    if raw.dtype.kind not in "iuf" or raw.size < 2:
        tree.add(variable)
        return
    if tree.format.startswith("NetCDF"):
        facts = {"_FillValue": _UNWRITTEN.get(raw.dtype.str[1:], [])} | facts
    if "scale_factor" in facts or "add_offset" in facts:
        tree.notes.append("Values were unpacked by their scale_factor and add_offset.")
    for key in _OTHER_SCALES:
        if set(_numbers(facts, key)) - {0, 1}:
            tree.notes.append(f"'{name}' has a {key} of {facts[key]}, which was not applied.")
    variable = _dated(_unpacked(variable, facts))
    x_unit = str(facts.get("xunit") or "s")
    if not (size := size_in(x_unit, "s")):  # a spectrum, or a profile
        tree.leave_out(group, name)
        return
    step = positive(facts.get("delta", facts.get("wf_increment")), "s")
    variable.rate = 1 / (step * size) if step else next(iter(stated_rates(facts).values()), None)
    variable.start = size * next(iter(_numbers(facts, "start", "t0", "wf_start_offset")), 0.0)
    tree.add(variable)


def _numbers(facts: Facts, *keys: str) -> list[float]:
    found = [item for key in keys for item in np.ravel(facts.get(key, [])).tolist()]
    return [item for item in found if isinstance(item, int | float)]


def _unpacked(variable: Variable, facts: Facts) -> Variable:
    """raw × scale_factor + add_offset, with NaN for fill values and values out of range."""
    raw = variable.values
    missing = np.zeros(raw.shape, bool)
    for mark in _numbers(facts, "_FillValue", "missing_value"):
        missing |= raw == mark
    if str(facts.get("_Unsigned")).lower() == "true" and raw.dtype.kind == "i":
        raw = raw.view(raw.dtype.str.replace("i", "u"))
    low, high = _valid_range(facts, raw)
    invalid = ((raw < low) | (raw > high)) & ~missing
    if not ({"scale_factor", "add_offset"} & set(facts) or missing.any() or invalid.any()):
        return replace(variable, values=raw)
    scale, offset = float(facts.get("scale_factor", 1)), float(facts.get("add_offset", 0))
    values = raw.astype(float) * scale + offset
    values[missing] = np.nan
    flags = over_range(variable.name, values, invalid, f"outside its valid {low:g} to {high:g}")
    return replace(variable, values=values, flags=flags)


def _valid_range(facts: Facts, raw: Array) -> tuple[float, float]:
    """Limits given as floats for packed integers are in unpacked units, and are not applied."""
    low, high = np.ravel(facts.get("valid_range", (-np.inf, np.inf))).tolist()[:2]
    low, high = facts.get("valid_min", low), facts.get("valid_max", high)
    kind = int if raw.dtype.kind in "iu" else int | float
    return low if isinstance(low, kind) else -np.inf, high if isinstance(high, kind) else np.inf


def _dated(variable: Variable) -> Variable:
    """Times such as 'days since 1970-01-01' as datetime64, or else in their plain unit."""
    found = re.fullmatch(r"(\w+) +since +(.+)", variable.unit, re.IGNORECASE)
    size = found and size_in(found[1].lower(), "s")
    if not found or not size:
        return variable
    values = variable.values
    first = values.ravel()[np.isfinite(values).argmax()]
    if values.dtype.kind in "iu":  # nanoseconds since 1970 do not fit a float
        values, first = values.astype(np.int64), int(first)
    else:
        values, first = values.astype(float), float(first)
    seconds = (values - first) * size
    try:
        origin = pd.Timestamp(found[2]).to_datetime64().astype("datetime64[us]")
    except ValueError:
        return replace(variable, unit=found[1].lower())
    origin += np.timedelta64(round(first * size * 1e6), "us")
    if not np.datetime64("1900") < origin < np.datetime64("2200"):
        return replace(variable, unit=found[1].lower())
    return replace(
        variable, values=origin + np.round(seconds * 1e9).astype("timedelta64[ns]"), unit=""
    )
