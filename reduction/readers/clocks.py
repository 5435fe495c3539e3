"""Find the sample times of each channel in a file."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.contents import Channel, Contents
from reduction.readers.names import is_further_time, matches, time_rank, unit_in_name
from reduction.readers.options import ReadOptions
from reduction.readers.rounding import at_rate, unrounded
from reduction.units import size_in

_LONGEST_LIKELY_STEP = 0.2  # s
_UNIX_TIME = 1e8  # s; later times count from 1970


def timed(contents: Contents, options: ReadOptions) -> Contents:
    """The contents with `time` set wherever it can be told, and the time channels taken out.

    Channels on one clock share one array.
    """
    found = replace(contents, channels=[], notes=[*contents.notes], flags=[*contents.flags])
    named = named_time(contents.channels, options)
    groups: dict[tuple[str, int], list[Channel]] = {}
    for channel in contents.channels:
        groups.setdefault((channel.group, channel.values.size), []).append(channel)
    done: dict[int, Channel] = {}
    clocks = {key: _time_channels(members, named) for key, members in groups.items()}
    for (group, size), members in groups.items():
        own = clocks[group, size]
        if not own and (named or all(c.time is None and not c.rate for c in members)):
            own = _borrowed(clocks, size, named)
        _refuse_rivals(members, own)
        for clock, followers in _followers(members, own):
            if clock and not named and any(c.time is not None for c in followers):
                clock = None
            new = _on_channel(followers, clock, found, options) if clock else _on_own(followers)
            done |= {id(old): channel for old, channel in zip(followers, new, strict=True)}
    found.channels = [done[id(c)] for c in contents.channels if id(c) in done]
    return found


def named_time(channels: list[Channel], options: ReadOptions) -> list[Channel]:
    """The channels that `time=` names."""
    if not options.time:
        return []
    names = matches(options.time, {c.name for c in channels})
    if len(names) > 1:
        raise ReadError(f"time={options.time} could be {' or '.join(sorted(map(repr, names)))}")
    return [c for c in channels if c.name in names or f"{c.group}/{c.name}" == options.time]


def rises(values: Array) -> bool:
    """Whether the values go up as time does, a few faults apart."""
    steps = np.diff(values[:5000][np.isfinite(values[:5000])])
    return bool(steps.size and (steps < 0).mean() <= 0.01 and (steps > 0).any())


def _time_channels(members: list[Channel], named: list[Channel]) -> list[Channel]:
    """Those of the surest sort: named by the user, by the file, by their type, by their unit."""
    if chosen := [c for c in members if any(c is other for other in named)]:
        return chosen
    free = [c for c in members if c.time is None and not c.rate]
    dates = [c for c in free if c.values.dtype.kind in "Mm"]
    ranks = [(c, time_rank(c.name, c.unit)) for c in free if c.values.dtype.kind not in "Mm"]
    sure = [c for c, rank in ranks if rank == 2]
    likely = [c for c, rank in ranks if rank == 1 and rises(c.values)]
    best = [c for c in sure if rises(c.values)] or likely[:1]
    further = [c for c in likely if c is not members[-1] and is_further_time(c.name, c.unit)]
    both = [c for c in members if any(c is other for other in best + further)]
    return both or dates[:1] or sure[:1]


def _borrowed(
    clocks: dict[tuple[str, int], list[Channel]], size: int, named: list[Channel]
) -> list[Channel]:
    """The time channel of another group, if it is the only one of this length."""
    fitting = [c for c in named if c.values.size == size]
    fitting = fitting or [c for (_, n), own in clocks.items() if n == size for c in own]
    return fitting if len(fitting) == 1 else []


def _followers(
    members: list[Channel], clocks: list[Channel]
) -> list[tuple[Channel | None, list[Channel]]]:
    """Each time channel with the channels after it; the first also takes those before it."""
    sets: list[tuple[Channel | None, list[Channel]]] = [(clocks[0] if clocks else None, [])]
    for channel in members:
        if any(channel is clock for clock in clocks[1:]):
            sets.append((channel, []))
        elif channel is not sets[0][0] and channel.values.dtype.kind not in "Mm":
            sets[-1][1].append(channel)
    return [(clock, followers) for clock, followers in sets if followers]


def _refuse_rivals(members: list[Channel], clocks: list[Channel]) -> None:
    """Time channels side by side must agree, since their places do not say what each one times."""
    for pair in pairwise(members):
        if all(c.values.dtype.kind == "f" and any(c is k for k in clocks) for c in pair):
            sizes = [size_in(c.unit or unit_in_name(c.name), "s") for c in pair]
            one, other = (
                np.ptp(c.values[:50]) * (s or np.nan) for c, s in zip(pair, sizes, strict=True)
            )
            if abs(one - other) > 0.1 * max(one, other) and min(one, other) > 0:
                raise ReadError(
                    f"'{pair[0].name}' and '{pair[1].name}' run at different rates; name the one "
                    "to use with time=, or put each just before its own channels"
                )


def _on_own(channels: list[Channel]) -> list[Channel]:
    made: dict[tuple[float, float], Array] = {}
    for c in channels:
        if c.time is None and c.rate and (c.rate, c.start) not in made:
            made[c.rate, c.start] = c.start + np.arange(c.values.size) / c.rate
    return [
        replace(c, time=made[c.rate, c.start]) if c.time is None and c.rate else c for c in channels
    ]


def _on_channel(
    channels: list[Channel], clock: Channel, found: Contents, options: ReadOptions
) -> list[Channel]:
    flags: list[Flag] = []
    stated = channels[0].rate if not options.time and not options.time_unit else None
    time = _seconds(clock, stated, found, options, flags)
    if not (known := np.isfinite(time)).any():
        return _on_own(channels)
    if not known.all():
        filled = np.any([np.isfinite(c.values) for c in channels], axis=0)
        if options.rate:  # the rows are still samples
            known |= filled
            time = np.where(np.isfinite(time), time, np.nan)
        elif (lost := np.flatnonzero(filled & ~known)).size:
            message = (
                f"{lost.size} row(s) with no time in '{clock.name}' were left out, the first at "
                f"sample {lost[0] + 1}. If the samples are evenly spaced, give rate= to keep them."
            )
            flags.append(Flag("rows_skipped", message))
        time, channels = time[known], [replace(c, values=c.values[known]) for c in channels]
    time = _restored(time, stated, clock.name, found, flags)
    return [
        _on_own([c])[0]
        if stated and c.rate and abs(c.rate / stated - 1) > 0.01
        else _sparse(replace(c, time=time, flags=[*c.flags, *clock.flags, *flags]))
        for c in channels
    ]


def _seconds(
    clock: Channel, stated: float | None, found: Contents, options: ReadOptions, flags: list[Flag]
) -> Array:
    values = clock.values
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s")
    if values.dtype.kind == "M":
        if found.epoch is None or not any("first sample" in note for note in found.notes):
            found.epoch = values[np.argmax(~np.isnat(values))]
            found.notes.append(f"Time is '{clock.name}', counted from its first sample.")
        return (values - found.epoch) / np.timedelta64(1, "s")
    unit = options.time_unit or clock.unit or unit_in_name(clock.name)
    if not unit and stated:
        fitting = (
            u
            for u in ("s", "ms", "us")
            if abs(_step(values) * stated * (size_in(u, "s") or 0) - 1) < 0.1
        )
        unit = next(fitting, "")
    size = size_in(unit, "s") if unit else 1.0
    if size is None:
        if options.rate:
            return np.full(values.size, np.nan)
        raise ReadError(
            f"the time channel '{clock.name}' is in '{unit}', which is no unit of time; give "
            "time_unit=, another time=, or rate="
        )
    time = np.asarray(values, float) if size == 1 else values * np.float64(size)
    found.notes.append(f"Time is '{clock.name}', {f'in {unit}' if unit else 'taken to be in s'}.")
    some = time[:1000][np.isfinite(time[:1000])]
    step = _step(time)
    in_days = some.size and 25_000 < some[0] < 70_000 and step < 1e-4  # as spreadsheets count
    if not unit and not options.rate and step and (in_days or step > _LONGEST_LIKELY_STEP):
        message = (
            f"'{clock.name}' has no unit and was taken to be in s, which makes the step {step:.4g} "
            "s. Confirm or correct that with time_unit= or rate=."
        )
        flags.append(Flag("unit_assumed", message))
    if some.size and _UNIX_TIME < some[0] < 50 * _UNIX_TIME:
        found.epoch = np.datetime64(round(some[0] * 1e6), "us")
        return time - some[0]
    return time


def _step(time: Array) -> float:
    some = time[:1000][np.isfinite(time[:1000])]
    return float(np.ptp(some) / (some.size - 1)) if some.size > 1 else 0.0


def _restored(
    time: Array, stated: float | None, name: str, found: Contents, flags: list[Flag]
) -> Array:
    """The times without their rounding, at the rate that the file states if they bear it out."""
    if not np.isfinite(time).all():
        return time
    if stated and (even := at_rate(time, stated)) is not None:
        return even
    if (even := unrounded(time)) is not None:
        time = even
        found.notes.append(f"'{name}' is rounded; even steps of {even[1] - even[0]:.6g} s fit it.")
    step = np.median(np.diff(time[:1000])) if time.size > 1 else 0
    if stated and step > 0 and abs(step * stated - 1) > 0.01:
        message = (
            f"The header says {stated:.6g} Hz, but '{name}' runs at {1 / step:.6g} Hz, which was "
            "used. If the header is right, give rate=."
        )
        flags.append(Flag("rate_mismatch", message))
    return time


def _sparse(channel: Channel) -> Channel:
    """A slower channel that fills every nth row of a table, on its own times."""
    if channel.time is None or not np.isnan(channel.values[:2]).any():
        return channel
    filled = np.flatnonzero(~np.isnan(channel.values))
    strides = np.diff(filled)
    if strides.size < 4 or strides.min() < 2 or np.ptp(strides) > 0:
        return channel
    return replace(channel, values=channel.values[filled], time=channel.time[filled])
