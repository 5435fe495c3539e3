"""The calibrated signals of one run, by role: what a kind's reduce function receives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from reduction.errors import ReductionError
from reduction.flags import Flag, load_flags
from reduction.readers import find_channel
from reduction.roles import Role
from reduction.settings import Settings
from reduction.signals.calibration import Calibration, calibrate
from reduction.signals.filters import filtered
from reduction.signals.quality import continuity_flags
from reduction.signals.signal import Signal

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

    def nudged(self, role: str, index: int, part: str, amount: float) -> "Channels":
        """The same run with one channel's 'gain' (relative), 'offset' or 'delay' changed."""
        signal = self.signals[role][index]
        scale, shift = (1 + amount, 0) if part == "gain" else (1, amount * (part == "offset"))
        moved = replace(
            signal,
            time=signal.time - amount * (part == "delay"),
            values=signal.values * scale - shift,
            unfiltered=signal.unfiltered * scale - shift,
        )
        signals = [moved if s is signal else s for s in self.signals[role]]
        companions = {k: c.nudged(role, index, part, amount) for k, c in self.companions.items()}
        return replace(self, signals=self.signals | {role: signals}, companions=companions)


def acquire(recording: xr.Dataset, settings: Settings) -> Channels:
    """Pick, calibrate, filter, cut and check the channels that the settings name."""
    channels = Channels({}, {}, load_flags(recording.attrs))
    clocks = []
    for name, role in settings.roles().items():
        channels.signals[name], channels.calibrations[name] = [], []
        for index, channel in enumerate(role.channels):
            variable = recording[find_channel(recording, channel)]
            signal, calibration = _calibrated(variable, role, index)
            clocks.append((signal, signal.time[0] + calibration.delay))
            signal = filtered(signal, settings.lowpass, settings.highpass)
            signal = _usable(signal.between(settings.start, settings.end), signal, settings)
            channels.signals[name].append(signal)
            channels.calibrations[name].append(calibration)
            channels.flags.extend(load_flags(variable.attrs) + calibration.flags)
            channels.flags.extend(continuity_flags(signal))
    channels.flags.extend(_clock_flags(clocks))
    return channels


def _calibrated(variable: xr.DataArray, role: Role, index: int) -> tuple[Signal, Calibration]:
    name = str(variable.name)
    time = np.asarray(variable[variable.dims[0]].values, float)
    stalls = np.flatnonzero(~(np.diff(time) > 0))
    if stalls.size:
        at = stalls[0]
        raise ReductionError(
            f"time goes from {time[at]:.9g} s to {time[at + 1]:.9g} s at sample {at + 2}, and "
            "must rise; split the file there, or give rate= if the samples are evenly spaced"
        )
    attrs: Mapping[str, object] = variable.attrs
    calibration = calibrate(role, index, str(attrs.get("units", "")))
    values = np.asarray(variable.values, float) * calibration.scale - calibration.offset
    values[np.isinf(values)] = np.nan
    signal = Signal(name, time - calibration.delay, values, calibration.unit, values)
    return _usable(signal, signal, None), calibration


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


def _clock_flags(clocks: list[tuple[Signal, float]]) -> list[Flag]:
    """Say so when channels that are used together were not sampled together."""
    first, origin = clocks[0]
    if all(
        abs(signal.step / first.step - 1) < 1e-6 and abs(start - origin) < 1e-3 * first.step
        for signal, start in clocks
    ):
        return []
    listed = ", ".join(f"'{s.name}' {1 / s.step:.6g} Hz from {t:.6g} s" for s, t in clocks)
    message = (
        f"Channels of different rates or start times were brought to one time base ({listed}). "
        "Phases rest on their clocks agreeing; correct a known lag with the role's _delay."
    )
    return [Flag("time_base", message)]
