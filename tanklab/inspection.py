"""What a logger's file holds, and what was guessed in reading it."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import xarray as xr

from reduction.arrays import Array
from reduction.flags import Flag, load_flags
from reduction.readers import Source, survey
from reduction.readers.assembly import ask_for_clock
from reduction.readers.options import ReadOptions
from reduction.result import finite
from reduction.signals.quality import continuity_flags
from reduction.signals.signal import Signal, usual_step


@dataclass(frozen=True)
class Inspection:
    """`channels` has name, unit, samples, rate, first, mean, min and max, in the file's units.

    `notes` say what was found or guessed. In `recording`, a channel whose times cannot be told
    lies on a dimension with no coordinate.
    """

    format: str
    channels: list[dict[str, Any]]
    flags: list[Flag]
    notes: list[str]
    recording: xr.Dataset

    def to_dict(self) -> dict[str, Any]:
        """As `--json` prints it."""
        flags = [asdict(flag) for flag in self.flags]
        return {"format": self.format, "channels": self.channels, "flags": flags}


def inspect(source: Source, /, **options: Any) -> Inspection:
    """Read a file as `read` does, and describe it. One that has no clock is described too."""
    recording = survey(source, ReadOptions.parse(options))
    clocks = {dim: recording.variables[dim].values for dim in recording.coords}
    rates = {dim: _rate(time) for dim, time in clocks.items()}
    channels, flags = [], load_flags(recording.attrs)
    for name in map(str, recording.data_vars):
        variable = recording.variables[name]
        values, dim = np.asarray(variable.values, float), variable.dims[0]
        about = {"name": name, "unit": variable.attrs["units"], "samples": values.size}
        channels.append(about | {"rate": rates.get(dim)} | _statistics(values))
        flags += load_flags(variable.attrs) + _missing_flags(name, values)
    for dim, time in clocks.items():
        flags += _time_flags(time) if rates[dim] else []
    if untimed := [channel["name"] for channel in channels if channel["rate"] is None]:
        which = f"'{untimed[0]}'" + (f" and {len(untimed) - 1} more" if untimed[1:] else "")
        message = f"The times of {which} cannot be told; {ask_for_clock(recording)}."
        flags.append(Flag("no_rate", message))
    notes = json.loads(recording.attrs["notes"])
    return Inspection(
        recording.attrs["format"], channels, list(dict.fromkeys(flags)), notes, recording
    )


def _rate(time: Array) -> float | None:
    rising = time[np.diff(time, prepend=-math.inf) != 0]
    if rising.size < 2 or np.median(np.diff(rising)) <= 0:
        return None
    forward = np.cumsum(np.concatenate([[0], (steps := np.diff(rising))[steps > 0]]))
    return float(f"{1 / usual_step(forward):.10g}")


def _statistics(values: Array) -> dict[str, float | None]:
    present = values if np.isfinite(values).all() else values[np.isfinite(values)]
    if not present.size:
        return dict.fromkeys(("first", "mean", "min", "max"))
    with np.errstate(over="ignore", invalid="ignore"):
        found = {"first": values[0], "mean": present.mean()}
    found |= {"min": present.min(), "max": present.max()}
    return {name: finite(value) for name, value in found.items()}


def _missing_flags(name: str, values: Array) -> list[Flag]:
    missing = np.flatnonzero(~np.isfinite(values))
    if not missing.size:
        return []
    message = (
        f"'{name}' lacks {missing.size} of {values.size} samples, the first at sample "
        f"{missing[0] + 1}. Check the sensor, or keep clear of them with start= and end=."
    )
    return [Flag("missing_samples", message)]


def _time_flags(time: Array) -> list[Flag]:
    if not (stalls := np.flatnonzero(np.diff(time) <= 0)).size:
        return continuity_flags(Signal("time", time, time, "s", time))
    at = stalls[0]
    message = (
        f"Time fails to rise in {stalls.size} place(s), first from {time[at]:.9g} s to "
        f"{time[at + 1]:.9g} s at sample {at + 2}, so no reduction will take it. Split the file "
        "there, or give rate= if the samples are evenly spaced."
    )
    return [Flag("time_order", message)]
