"""Bring channels to one time base, for reductions that need them sample by sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.signals.filters import filtered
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

    if step > 1.05 * signal.step:
        signal = filtered(signal, 0.35 / step, None)
    present = signal.finite()
    values = make_interp_spline(present.time, present.values, k=5)(time)
    after = np.clip(np.searchsorted(present.time, time), 1, present.time.size - 1)
    values[present.time[after] - present.time[after - 1] > 1.75 * signal.step] = np.nan
    return replace(signal, time=time, values=values, unfiltered=present.unfiltered[after])
