"""From what the readers found in the files of one run to a recording."""

import json
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from reduction.arrays import Array
from reduction.datasets import plain_dataset
from reduction.errors import ReadError, suggest
from reduction.flags import Flag, dump_flags
from reduction.readers.clocks import named_time, rises, timed
from reduction.readers.contents import Channel, Contents
from reduction.readers.names import distinct
from reduction.readers.options import ReadOptions
from reduction.signals.signal import usual_step

_DAY = 86400.0


def assemble(files: list[tuple[str, Contents]], options: ReadOptions) -> xr.Dataset:
    """One recording from the contents of each file, by name; the first file sets t = 0.

    The clock with the most channels is `time`, and others are `time_2` and so on. Channels whose
    times cannot be told lie on a dimension with no coordinate.
    """
    everything = [channel for _, contents in files for channel in contents.channels]
    if options.time and not named_time(everything, options):
        known = [channel.name for channel in everything]
        raise ReadError(f"time={options.time}: no such channel; {suggest(options.time, known)}")
    parts = [timed(contents, options) for _, contents in files]
    if options.rate:
        for part in [p for p in parts if all(c.time is None for c in p.channels)] or parts[:1]:
            _set_rate(part, options.rate)
    whole = parts[0]
    for (name, _), part in zip(files[1:], parts[1:], strict=True):
        _join(whole, part, name, options)
    if not whole.channels:
        raise ReadError("it holds no channel of numbers besides time")
    return _dataset(whole)


def ask_for_clock(recording: xr.Dataset) -> str:
    """What to tell the user about channels that have no times."""
    untimed = [v for v in recording.data_vars.values() if v.dims[0] not in recording.coords]
    hint = next((f" (perhaps time={v.name})" for v in untimed if rises(v.values)), "")
    return f"give the sampling rate as rate=, or name the time channel with time={hint}"


def _set_rate(contents: Contents, rate: float) -> None:
    """Space the samples evenly. A file with several rates keeps those."""
    clocks = [c.time for c in contents.channels if c.time is not None]
    chosen = contents.channels
    steps = [(time[-1] - time[0]) / (time.size - 1) for time in clocks if time.size > 1]
    if steps and max(steps) > 1.01 * min(steps) > 0:
        chosen = [c for c in chosen if c.time is None]
        if not chosen:
            raise ReadError("its channels have several rates, which one rate= cannot replace")
    made: dict[tuple[float, int], Array] = {}
    for channel in chosen:
        old = channel.time if channel.time is not None else np.zeros(1)
        key = (float(np.nan_to_num(old[:1].sum())), channel.values.size)
        if key not in made:
            made[key] = key[0] + np.arange(key[1]) / rate
            contents.flags.extend(_hidden_gaps(old) + _overruled(old, channel.rate, rate))
        channel.time = made[key]
    contents.notes.append(f"The samples were spaced evenly, at the rate given, {rate:g} Hz.")


def _overruled(time: Array, stated: float | None, rate: float) -> list[Flag]:
    """A flag if `rate=` contradicts the file's times, and not just by their unit or rounding."""
    steps = np.diff(time)
    if not steps.size or not (steps > 0).all():
        return []
    own = 1 / usual_step(time)
    excuses = [own * 1000.0**power for power in range(4)] + [stated or own]
    if own == 1 or any(abs(rate / other - 1) < 0.01 for other in excuses):
        return []
    message = (
        f"rate={rate:g} was used, but the file's own times run at {own:.6g} Hz (limit 1%). If "
        "they are right, leave rate= out."
    )
    return [Flag("rate_mismatch", message)]


def _hidden_gaps(time: Array) -> list[Flag]:
    """A flag if the times that `rate=` replaces have a gap."""
    steps = np.diff(time)
    forward = steps[steps > 0]
    if not forward.size or forward.max() <= 1.75 * (usual := np.median(forward)):
        return []
    gaps = np.flatnonzero(steps > 1.75 * usual)
    if gaps.size > 0.02 * steps.size:  # rounding, or a clock that ticks in bursts
        return []
    message = (
        f"rate= closes {gaps.size} gap(s) in the file's own times, the first after t = "
        f"{time[gaps[0]]:.6g} s. If samples were lost there, leave rate= out."
    )
    return [Flag("gap", message)]


def _join(whole: Contents, part: Contents, name: str, options: ReadOptions) -> None:
    """Add a further file's channels, on the first file's time."""
    shift, how = 0.0, "was taken to share t = 0 with the first file"
    if whole.epoch is not None and part.epoch is not None and options.sync != "start":
        apart = float((part.epoch - whole.epoch) / np.timedelta64(1, "s"))
        shift = (apart + _DAY / 2) % _DAY - _DAY / 2  # a file may give the time but not the date
        how = f"starts at t = {shift:.6g} s by the two loggers' clocks (sync=start ignores them)"
    elif options.sync == "clock":
        raise ReadError(f"sync=clock needs the time of day in both the first file and {name}")
    message = (
        f"Channels of several files were brought to one time base: {name} {how}. Phases rest on "
        "that; correct a known lag with the role's _delay."
    )
    moved = {id(c.time): c.time for c in part.channels if c.time is not None}
    moved = {key: time + shift for key, time in moved.items()}
    flags = [replace(flag, message=f"In {name}: {flag.message}") for flag in part.flags]
    for channel in part.channels:
        channel.time, channel.group = moved.get(id(channel.time)), name.rpartition(".")[0] or name
        channel.flags = [*channel.flags, *flags, Flag("time_base", message)]
    whole.channels += part.channels
    whole.notes += [f"In {name}: {note}" for note in part.notes]
    whole.format += f" + {part.format}"


def _dataset(contents: Contents) -> xr.Dataset:
    channels = contents.channels
    dims, coords = _dimensions(channels)
    reserved = list(dict.fromkeys(dims))
    names = distinct(
        reserved + [c.name for c in channels], [""] * len(reserved) + [c.group for c in channels]
    )[len(reserved) :]
    repeats = Counter(channel.name for channel in channels)
    variables = {}
    for name, dim, channel in zip(names, dims, channels, strict=True):
        flags = channel.flags
        if repeats[name] > 1:
            others = [n for n, c in zip(names, channels, strict=True) if c.name == name][1:4]
            message = (
                f"{repeats[name]} channels are called '{name}', and that name means the first. "
                f"The next go by {', '.join(map(repr, others))}."
            )
            flags = [*flags, Flag("repeated_name", message)]
        attrs = {"group": channel.group, "flags": dump_flags(flags) if flags else ""}
        attrs = {"units": channel.unit} | {key: text for key, text in attrs.items() if text}
        variables[name] = (dim, channel.values, attrs)
    about = {
        "format": contents.format,
        "notes": json.dumps(list(dict.fromkeys(contents.notes)), ensure_ascii=False),
        "flags": dump_flags(contents.flags),
    }
    if contents.epoch is not None:
        about["epoch"] = str(contents.epoch)
    return plain_dataset(variables | coords, about)


def _dimensions(channels: list[Channel]) -> tuple[list[str], dict[str, Any]]:
    """The dimension of each channel, and the coordinates."""
    clocks: list[Array] = []
    places: dict[int, int] = {}
    for time in [c.time for c in channels if c.time is not None]:
        if id(time) not in places:
            same = (i for i, t in enumerate(clocks) if _equal(t, time))
            places[id(time)] = next(same, len(clocks))
            if places[id(time)] == len(clocks):
                clocks.append(time)
    uses = Counter(places[id(c.time)] for c in channels if c.time is not None)
    names = {i: f"time_{n}" if n > 1 else "time" for n, (i, _) in enumerate(uses.most_common(), 1)}
    dims = [
        f"samples_{c.values.size}" if c.time is None else names[places[id(c.time)]]
        for c in channels
    ]
    return dims, {n: (n, clocks[i], {"units": "s"}) for i, n in names.items()}


def _equal(one: Array, other: Array) -> bool:
    return np.array_equal(one[-2:], other[-2:]) and np.array_equal(one, other)
