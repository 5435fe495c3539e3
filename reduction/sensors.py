"""The calibrations that need more than keys: a table of known loads, and a zero."""

import math
import re
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from reduction.arrays import Array
from reduction.errors import ReductionError, SettingsError
from reduction.flags import Flag
from reduction.readers import read_table
from reduction.readers.names import folded
from reduction.roles import Role
from reduction.signals.calibration import Calibration, Doubt, in_role_unit
from reduction.signals.known_loads import fit_loads
from reduction.uncertainty import Estimate
from reduction.units import RAW_UNITS, size_in, split_header, to_si

MOST_OVERREACH = 1.5
MOST_UNREST = 0.1
_BLOCKS = 8
_LOAD = re.compile(r"load|known|applied|reference|true|weight|mass|荷重|基準")
_READING = re.compile(r"read|output|signal|measured|indicated|volt|raw|出力")


def from_table(path: Path, role: Role, index: int, unit: str) -> Calibration:
    """The calibration of a channel that reads in `unit`, from a table of known loads."""
    table, channel = read_table(path), role.channels[index]
    try:
        load, reading = _columns(table, role, channel, unit)
        load_unit, read_unit = split_header(load)[1], split_header(reading)[1]
        size, si_unit = in_role_unit(role, load_unit) or (1.0, "")
        loads = _numbers(table[load]) * size
        readings = _numbers(table[reading]) * (size_in(read_unit, unit) or 1.0)
        both = np.isfinite(loads) & np.isfinite(readings)
        found = fit_loads(loads[both], readings[both], si_unit, channel)
    except SettingsError as error:
        raise SettingsError(f"{role.name}_calibration={path}: {error}") from None
    if not load_unit and role.si_units:
        message = (
            f"The loads in {path.name} have no unit and were taken to be in {si_unit}. Write the "
            f"unit in the header, as '{load} [{si_unit}]'."
        )
        found.flags.append(Flag("unit_assumed", message))
    return found


def _columns(table: pd.DataFrame, role: Role, channel: str, unit: str) -> tuple[str, str]:
    """The headers of the loads and of the readings, told by their units and then by their names."""
    numeric = [h for h in table if any(isinstance(v, float) and v == v for v in table[h])]
    scores = {}
    for load, reading in permutations(numeric[:50], 2):
        (load_name, load_unit), (name, read_unit) = split_header(load), split_header(reading)
        if not in_role_unit(role, load_unit) or (
            unit and read_unit and not size_in(read_unit, unit)
        ):
            continue
        raw = [to_si(u)[1] in RAW_UNITS for u in (load_unit, read_unit)]
        scores[load, reading] = (
            3 * (raw[1] - raw[0] + bool(load_unit) + bool(read_unit))
            + 2 * bool(_LOAD.search(folded(load_name)))
            + bool(_READING.search(folded(name)))
            + 1.5 * (folded(name) == folded(channel))
        )
    best = [pair for pair, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        raise SettingsError(
            f"it needs a column 'load [{(role.si_units or ['unit'])[0]}]' and a column "
            f"'reading [{unit or 'unit'}]', and has {', '.join(map(repr, table)) or 'none'}"
        )
    return best[0]


def _numbers(column: pd.Series) -> Array:
    if text := [cell for cell in column if isinstance(cell, str)]:
        raise SettingsError(f"'{text[0]}' in the column '{column.name}' is not a number")
    return column.to_numpy(float)


def overreach_flags(values: Array, found: Calibration, channel: str) -> list[Flag]:
    """A flag if a channel goes far past the largest load of its calibration."""
    reach, unit = found.reach, found.unit
    if math.isinf(reach):
        return []
    if (largest := float(np.nanquantile(abs(values), 0.999))) <= MOST_OVERREACH * reach:
        return []
    message = (
        f"'{channel}' reaches {largest:.4g} {unit}, over {MOST_OVERREACH} times the largest load "
        f"of its calibration, {reach:.4g} {unit}. Calibrate over the test's own range."
    )
    return [Flag("calibration_range", message)]


def zeroed(found: Calibration, rest: Array, record: Array, channel: str) -> Calibration:
    """The calibration that makes the mean of the readings at `rest` zero.

    Its uncertainty comes from the means of eight blocks, since noise at rest is seldom white.
    """
    rest = rest[np.isfinite(rest)] * found.scale
    if rest.size < _BLOCKS:
        raise ReductionError(f"'{channel}' has only {rest.size} samples there, and needs {_BLOCKS}")
    level = Estimate.from_repeats([block.mean() for block in np.array_split(rest, _BLOCKS)])
    doubts = {
        name: Doubt(doubt.error - doubt.error(0.0), doubt.dof)
        for name, doubt in found.doubts.items()
        if name != "calibration_offset"
    }
    doubts["zero"] = Doubt(Polynomial([level.u]), level.dof)
    note = f"The zero of '{channel}' is {rest.mean():.6g} (u {level.u:.2g}) {found.unit}".strip()
    flags = found.flags + _unrest_flags(rest, record * found.scale, channel, found.unit)
    return replace(
        found,
        offset=float(rest.mean()),
        doubts=doubts,
        flags=flags,
        notes=[*found.notes, f"{note}."],
    )


def _unrest_flags(rest: Array, record: Array, channel: str, unit: str) -> list[Flag]:
    motion = math.sqrt(max(0.0, float(rest.var() - np.diff(rest).var() / 2)))  # less white noise
    reach = float(np.nanmax(abs(record - rest.mean())))
    if motion <= MOST_UNREST * reach or motion < rest.std() / 2:
        return []
    message = (
        f"'{channel}' moves by {motion:.3g} {unit} rms where its zero is taken, "
        f"{motion / reach:.0%} of its largest value (limit {MOST_UNREST:.0%}). Give zero= a "
        "stretch at rest."
    )
    return [Flag("zero_not_at_rest", message)]
