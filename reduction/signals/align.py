"""Bring channels to one time base, for reductions that need them sample by sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.signals.quality import GAP_STEPS
from reduction.signals.signal import Signal


def overlap(signals: Sequence[Signal]) -> tuple[float, float]:
    """The stretch of time that all the signals cover."""
    start, end = max(s.time[0] for s in signals), min(s.time[-1] for s in signals)
    if end <= start:
        names = ", ".join(f"'{s.name}'" for s in signals)
        raise ReductionError(f"{names} share no stretch of time; check their delays and clocks")
    return float(start), float(end)


def align(signals: Sequence[Signal]) -> list[Signal]:
    """The signals on the sample times of the slowest, over the stretch that they share."""
    if all(np.array_equal(s.time, signals[0].time) for s in signals[1:]):
        return list(signals)
    slowest = max(signals, key=lambda signal: round(np.log(signal.step), 3))
    base = slowest.between(*overlap(signals))
    return [base if s is slowest else _resampled(s, base.time, base.step) for s in signals]


def _resampled(signal: Signal, time: Array, step: float) -> Signal:
    from scipy.interpolate import make_interp_spline

    present = signal.finite()
    values = make_interp_spline(present.time, present.values, k=5)
    if step > 1.05 * signal.step:
        even = np.arange(present.time[0], present.time[-1] + signal.step / 2, signal.step)
        bridged = np.interp(even, present.time, present.values)
        filled = np.where(_in_gap(present, even, signal.step), bridged, values(even))
        values = make_interp_spline(even, _band_limited(filled, step / signal.step), k=5)
    found = np.where(_in_gap(present, time, signal.step), np.nan, values(time))
    return replace(
        signal, time=time, values=found, unfiltered=present.unfiltered[_after(present, time)]
    )


def _after(signal: Signal, time: Array) -> Array:
    return np.clip(np.searchsorted(signal.time, time), 1, signal.time.size - 1)


def _in_gap(signal: Signal, time: Array, step: float) -> Array:
    after = _after(signal, time)
    return signal.time[after] - signal.time[after - 1] > GAP_STEPS * step


def _band_limited(values: Array, ratio: float) -> Array:
    """For a rate `ratio` times lower: whole up to 0.3 of that rate, and 80 dB down from 0.5."""
    from scipy.signal import firwin, kaiserord, oaconvolve

    count, beta = kaiserord(80, 0.4 / ratio)
    taps = firwin(count | 1, 0.8 / ratio, window=("kaiser", beta))
    padded = np.pad(values, taps.size // 2, mode="reflect", reflect_type="odd")
    return oaconvolve(padded, taps, mode="valid")
