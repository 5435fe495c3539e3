"""What is measured on one event of a snap test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot, isfinite, nan, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.physics.snap import ARRIVED
from reduction.signals import snap_pulse
from reduction.signals.quality import clipped_samples
from reduction.signals.snap_events import Event
from reduction.signals.snap_levels import smoothed, tapered_mean
from reduction.signals.snap_pulse import UNKNOWN
from reduction.signals.snap_slack import Trace
from reduction.uncertainty import Estimate, Part

FLAT_TOP = 0.38  # time above 95 % of the peak over that above half of it; a half sine has 0.30


@dataclass(frozen=True)
class Drop:
    """One event: its zeroed samples from just before the onset, and what was measured on them.

    `duration` runs from the onset until the first pulse has fallen back. `unrest` is the scatter
    of the samples about the steady tension, or else about zero.
    """

    time: Array
    tension: Array
    onset: float
    peak: Estimate
    rise_time: Estimate
    steady: Estimate
    window: tuple[float, float]
    zero: Estimate
    unrest: float
    peaked: bool
    duration: float = nan
    impulse: float = nan
    ringing: float = nan
    fault: str = ""  # why the peak was not seen: "clipped", "gap", "early" or "cut"


def pooled(values: Sequence[Estimate]) -> Estimate:
    """The mean of the repeats with their scatter; a single value keeps its own uncertainty."""
    known = [value for value in values if isfinite(value.value)]
    if len(known) == 1:
        return known[0].at(known[0].value)
    return Estimate.from_repeats([value.value for value in known])


def measure(
    time: Array, tension: Array, raw: Array, event: Event, trace: Trace, zero: Estimate
) -> Drop:
    """One event of the zeroed `tension`. Clipping is sought in the `raw`, unfiltered readings."""
    first = max(0, event.start - int(trace.rise) - 2)
    own = slice(first, event.end + int(trace.rise) + 2)
    t, y, smooth = time[own], tension[own], smoothed(tension[own], trace.rise / 4)
    steady, window, unrest, wander = UNKNOWN, (nan, nan), trace.noise, trace.noise
    pulse = slice(event.start - first, event.pulse_end - first + 1)
    if event.steady:
        calm = slice(event.steady.start - first, event.steady.stop - first)
        late = slice((calm.start + calm.stop) // 2, calm.stop)
        steady, window = tapered_mean(y[calm]), (t[calm.start], t[calm.stop - 1])
        unrest, wander = float(y[late].std()), float(smooth[late].std())
        pulse = slice(pulse.start, min(pulse.stop, late.start))
    base = steady.value if event.steady else 0.0
    top = pulse.start + int(smooth[pulse].argmax())
    over = smooth[top] - base
    peaked = not event.steady or over > max(4.5 * wander, 2e-3 * base)
    if peaked and event.steady and over < 0.5 * base:  # an overshoot follows the rise at once
        peaked = top - pulse.start < 3 * np.argmax(smooth[pulse] > 0.9 * base) + 2
    if peaked:
        summit = _around(smooth > smooth[top] - 0.25 * over, top)
        when, peak = snap_pulse.crest(t, y, summit, trace.noise)
    else:
        top = pulse.start + int(np.argmax(smooth[pulse] >= ARRIVED * base))
        when, peak = Estimate.of(t[top], nan), steady
    flank = _flank(y, smooth, top, peak.value, trace.noise)
    onset = snap_pulse.onset(t, y, flank, peak.value, trace.noise)
    rise = Estimate.of(when.value - onset.value, hypot(when.u, onset.u))
    peak, steady = (_with_zero(level, zero) for level in (peak, steady))
    drop = Drop(t, y, onset.value, peak, rise, steady, window, zero, unrest, bool(peaked))
    at_limit = trace.clipped and raw[own][pulse].max() == raw.max()
    if at_limit or (peaked and clipped_samples(raw[own], "top").any()):
        return replace(drop, fault="clipped", steady=steady if peaked else UNKNOWN)
    if not peaked:
        return drop
    if smooth[top:].min() > smooth[top] - 0.2 * over:
        return replace(drop, fault="cut")
    if over > base > 0 and _is_flat((y - base) / (peak.value - base), top, trace.noise / over):
        return replace(drop, fault="clipped")
    drop = _with_pulse(drop, top, base if event.steady else 2 * trace.noise)
    if not event.steady:
        return drop
    floor = max(3 * wander / sqrt(2), 0.01 * base)
    ringing = snap_pulse.ringing_frequency(
        t[: calm.stop], y[: calm.stop] - base, base, trace.rise, floor
    )
    return replace(drop, ringing=ringing)


def _with_zero(level: Estimate, zero: Estimate) -> Estimate:
    return Estimate(level.value, level.parts | {"zero": Part(zero.u)})


def _around(mask: Array, index: int) -> slice:
    """The stretch of True that holds `index`."""
    before, after = np.flatnonzero(~mask[:index]), np.flatnonzero(~mask[index + 1 :])
    return slice(
        int(before[-1]) + 1 if before.size else 0,
        index + 1 + int(after[0]) if after.size else mask.size,
    )


def _is_flat(pulse: Array, top: int, noise: float) -> bool:
    """Whether a pulse of height 1 is blunter than a snap: clipped, with noise added afterwards."""
    upper, lower = (_width(pulse, top, level) for level in (0.95, 0.5))
    return lower > 5 and upper > (FLAT_TOP + 5 * noise) * lower


def _width(values: Array, top: int, level: float) -> float:
    """The samples, with their fractions, for which the values stay over `level` around `top`."""
    over = _around(values > level, top)
    if values[top] <= level or over.start == 0 or over.stop == values.size:
        return nan
    inner, outer = values[[over.start, over.stop - 1]], values[[over.start - 1, over.stop]]
    return over.stop - 1 - over.start + float(np.sum((inner - level) / (inner - outer)))


def _flank(values: Array, smooth: Array, top: int, peak: float, noise: float) -> slice:
    """The samples of the rise that stand clear of the slack, up to 70 % of the peak."""
    middle = _around(smooth > 0.5 * peak, top).start
    first = _around(values > max(0.03 * peak, 3 * noise), middle).start
    last = middle + int(np.argmax(smooth[middle : top + 1] > 0.7 * peak))
    return slice(first, min(max(last, first + 2), top + 1))


def _with_pulse(drop: Drop, top: int, floor: float) -> Drop:
    """The first pulse's duration and impulse, up to where it falls through `floor`."""
    t, y = drop.time, drop.tension
    end = _around(y > floor, top).stop
    if end == y.size:
        return drop
    fallen = float(np.interp(floor, y[[end, end - 1]], t[[end, end - 1]]))
    inside = (t > drop.onset) & (t < fallen)
    impulse = np.trapezoid([0, *y[inside], floor], [drop.onset, *t[inside], fallen])
    return replace(drop, duration=fallen - drop.onset, impulse=float(impulse))
