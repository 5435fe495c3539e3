"""The calibrated signals of one run, by role: what a kind's reduce function receives."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr

from reduction.arrays import Array
from reduction.errors import ReadError, ReductionError, TanklabError
from reduction.flags import Flag, load_flags
from reduction.readers import find_channel, survey
from reduction.roles import Role, Zero
from reduction.sensors import from_table, overreach_flags, zeroed
from reduction.settings import Settings
from reduction.signals.calibration import Calibration, calibrate, reading_unit
from reduction.signals.filters import filtered
from reduction.signals.quality import continuity_flags
from reduction.signals.signal import Signal
from reduction.units import size_in

FEWEST_SAMPLES = 8


@dataclass(frozen=True)
class Channels:
    """Signals cut to `start` and `end`, each on its own sample times.

    `companions` holds the same roles from other recordings, such as `tare`, by their setting.
    """

    signals: dict[str, list[Signal]]
    calibrations: dict[str, list[Calibration]]
    flags: list[Flag]
    companions: dict[str, "Channels"] = field(default_factory=dict)

    def __contains__(self, role: str) -> bool:
        return role in self.signals

    def one(self, role: str) -> Signal:
        """The signal of a role that takes one channel."""
        return self.signals[role][0]

    def all(self, role: str) -> list[Signal]:
        """The signals of a role that takes several channels, in the order given."""
        return self.signals[role]

    def nudged(self, role: str, index: int, part: str, sign: int) -> "Channels":
        """The same run with one channel's 'delay', or one of its doubts, moved by +1 or -1 u."""
        signal, calibration = self.signals[role][index], self.calibrations[role][index]
        moved = replace(signal, time=signal.time - sign * calibration.delay_u * (part == "delay"))
        if doubt := calibration.doubts.get(part):
            values, unfiltered = (
                v + sign * doubt.error(v) for v in (moved.values, moved.unfiltered)
            )
            moved = replace(moved, values=values, unfiltered=unfiltered)
        signals = [moved if s is signal else s for s in self.signals[role]]
        companions = {k: c.nudged(role, index, part, sign) for k, c in self.companions.items()}
        return replace(self, signals=self.signals | {role: signals}, companions=companions)


def acquire(recording: xr.Dataset, settings: Settings, folder: Path | None = None) -> Channels:
    """Pick, calibrate, filter, cut and check the channels that the settings name.

    The paths of calibration tables and zero files start from `folder`.
    """
    folder = folder or Path()
    alone = settings.model_copy(update={"more_files": None})
    zero_file = cache(lambda path: survey(folder / path, alone, wanted=settings.channel_names()))
    channels = Channels({}, {}, load_flags(recording.attrs))
    clocks = []
    for name, role in settings.roles().items():
        channels.signals[name], channels.calibrations[name] = [], []
        for index, channel in enumerate(role.channels):
            raw = _raw(recording, find_channel(recording, channel), channels.flags)
            calibration = _calibration(raw, role, index, folder)
            if zero := settings.zero_of(role):
                calibration = _zeroed(raw, calibration, zero, zero_file)
            values = raw.values * calibration.scale - calibration.offset
            signal = Signal(
                raw.name, raw.time - calibration.delay, values, calibration.unit, values
            )
            signal = filtered(signal, settings.lowpass, settings.highpass)
            signal = _usable(signal.between(settings.start, settings.end), signal, settings)
            clocks.append(raw)
            channels.signals[name].append(signal)
            channels.calibrations[name].append(calibration)
            channels.flags.extend(calibration.flags + continuity_flags(signal))
            channels.flags.extend(overreach_flags(signal.values, calibration, raw.name))
    channels.flags.extend(_clock_flags(clocks))
    for key, name in settings.idle().items():
        message = f"{key}= had no effect, since {name}= is not given. Is it meant for another role?"
        channels.flags.append(Flag("setting_unused", message))
    return channels


def _raw(recording: xr.Dataset, name: str, flags: list[Flag]) -> Signal:
    """A channel in the file's own unit. Its flags are added to `flags`."""
    variable = recording.variables[name]
    if variable.dims[0] not in recording.variables:
        raise ReadError(f"the times of '{name}' cannot be told; give rate= or time=")
    time = np.asarray(recording.variables[variable.dims[0]].values, float)
    if (stalls := np.flatnonzero(~(time[1:] > time[:-1]))).size:
        at = stalls[0]
        raise ReductionError(
            f"time goes from {time[at]:.9g} s to {time[at + 1]:.9g} s at sample {at + 2}, and "
            "must rise; split the file there, or give rate= if the samples are evenly spaced"
        )
    values = np.asarray(variable.values, float)
    if np.isinf(values).any():
        values = np.where(np.isinf(values), np.nan, values)
    flags.extend(load_flags(variable.attrs))
    signal = Signal(name, time, values, str(variable.attrs.get("units", "")), values)
    return _usable(signal, signal, None)


def _calibration(raw: Signal, role: Role, index: int, folder: Path) -> Calibration:
    path, unit = role.get("calibration", index), reading_unit(role, index, raw.unit)
    table = from_table(folder / path, role, index, unit) if path else None
    return calibrate(role, index, raw.unit, table)


def _zeroed(
    raw: Signal, calibration: Calibration, zero: Zero, zero_file: Callable[[Path], xr.Dataset]
) -> Calibration:
    try:
        if isinstance(zero, Path):
            rest = _at_rest(zero_file(zero), raw)
        else:
            start, end = zero if isinstance(zero, tuple) else (None, raw.time[0] + zero)
            rest = raw.between(start, end).values
        return zeroed(calibration, rest, raw.values, raw.name)
    except TanklabError as error:
        typed = ":".join(f"{t:g}" for t in zero) if isinstance(zero, tuple) else zero
        raise type(error)(f"zero={typed}: {error}") from None


def _at_rest(recording: xr.Dataset, raw: Signal) -> Array:
    """A channel's readings in a zero file, in the unit that it has in the run."""
    try:
        variable = recording.variables[find_channel(recording, raw.name)]
    except ReadError as error:
        raise ReadError(f"{error} (a role's _zero=none leaves it as it is)") from None
    unit = variable.attrs["units"]
    if (size := size_in(unit, raw.unit) if unit and raw.unit else 1.0) is None:
        raise ReadError(f"'{raw.name}' is in '{unit}' there, but in '{raw.unit}' in the run")
    return np.asarray(variable.values, float) * size


def _usable(signal: Signal, whole: Signal, settings: Settings | None) -> Signal:
    values = signal.finite().values
    if values.size < FEWEST_SAMPLES:
        where = ""
        if settings:
            where = f" between start= and end= (it spans {whole.time[0]:g} to {whole.time[-1]:g} s)"
        raise ReductionError(f"'{signal.name}' has only {values.size} samples{where}")
    if values.min() == values.max():
        raise ReductionError(f"'{signal.name}' is flat, at {values[0]:g}; is it the right channel?")
    return signal


def _clock_flags(signals: list[Signal]) -> list[Flag]:
    """Say so when channels that are used together were not sampled together."""
    first = signals[0]
    if all(
        (np.array_equal(s.time[[0, -1]], first.time[[0, -1]]) and s.time.size == first.time.size)
        or (abs(s.step / first.step - 1) < 1e-6 and abs(s.time[0] - first.time[0]) < 1e-3 * s.step)
        for s in signals
    ):
        return []
    listed = ", ".join(f"'{s.name}' {1 / s.step:.6g} Hz from {s.time[0]:.6g} s" for s in signals)
    message = (
        f"Channels of different rates or start times were brought to one time base ({listed}). "
        "Phases rest on their clocks agreeing; correct a known lag with the role's _delay."
    )
    return [Flag("time_base", message)]
