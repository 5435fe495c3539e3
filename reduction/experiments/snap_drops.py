"""From a tension record to its measured events."""

from dataclasses import dataclass, replace
from math import hypot, nan, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.experiments.snap_settings import SnapSettings
from reduction.physics.snap import ARRIVED
from reduction.signals import snap_events, snap_pulse
from reduction.signals.quality import clipped_samples, spike_samples, stretches
from reduction.signals.signal import Signal
from reduction.signals.snap_events import Event, Trace
from reduction.signals.snap_levels import smoothed, tapered_mean
from reduction.signals.snap_pulse import UNKNOWN
from reduction.uncertainty import Estimate, Part

RESOLVED = 6  # samples on the rise, from which a spike cannot be a snap
FLAT_TOP = 0.42  # time above 97 % of the peak over that above half of it; a half sine has 0.23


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
    fault: str = ""  # "clipped" or "cut", if the peak was not seen


@dataclass(frozen=True)
class Record:
    """The zeroed record, its events, and the pulls on the line that were taken for handling."""

    time: Array
    tension: Array
    drops: list[Drop]
    handling: list[tuple[float, float]]
    waves: bool
    inverted: bool
    zeroed: bool
    spikes: int


def read_record(signal: Signal, settings: SnapSettings) -> Record:
    """Zero the record on its slack line, and find and measure its events."""
    signal, trace, spikes = _without_spikes(signal.finite())
    pulls = snap_events.find_drops(trace, settings.threshold, lossless=bool(settings.drop_height))
    if not pulls:
        raise ReductionError(
            f"no event: the tension, at most {trace.smooth.max():.3g} N, never rises from slack "
            "through the threshold; check threshold=, start= and end="
        )
    may_be_waves = settings.loading == "auto" and not settings.drop_height
    waves = settings.loading == "waves" or (may_be_waves and snap_events.are_waves(trace, pulls))
    if waves:
        events, handling = snap_events.find_wave_snaps(trace, settings.threshold), []
    else:
        events, handling = snap_events.without_handling(trace, pulls)
    slack = snap_events.slack_levels(trace, events)
    where, level, u = slack.T if slack.size else ([0], [-trace.zero], [0])
    index = np.arange(signal.time.size)
    zero = np.interp(index, where, level)
    tension = trace.values - zero
    clipped = clipped_samples(trace.sign * signal.unfiltered, "top")
    drops = []
    for event in events:
        middle = (event.start + event.end) // 2
        reading = trace.sign * (trace.zero + zero[middle])
        at_rest = Estimate.of(reading, np.interp(middle, where, u), source="zero")
        drops.append(_measure(signal.time, tension, event, trace, at_rest, clipped))
    if not slack.size and not any(drop.peaked or drop.steady.value > 0 for drop in drops):
        raise ReductionError("no event: the tension only drifts, with no slack line and no peak")
    knocks = [(float(signal.time[e.start]), e.height) for e in handling]
    return Record(
        signal.time, tension, drops, knocks, waves, trace.sign < 0, bool(slack.size), spikes
    )


def _without_spikes(signal: Signal) -> tuple[Signal, Trace, int]:
    """Spikes are left out only where the snaps are too well sampled to be taken for them."""
    spikes = spike_samples(signal.values, 0.02 * np.ptp(np.quantile(signal.values, [0.01, 0.99])))
    for first, last in zip(*stretches(spikes), strict=True):
        spikes[first:last] = last - first <= 2
    if spikes.any():
        clean = signal.take(~spikes)
        trace = snap_events.orient(clean.values)
        if trace.rise >= RESOLVED:
            return clean, trace, int(spikes.sum())
    return signal, snap_events.orient(signal.values), 0


def _measure(
    time: Array, tension: Array, event: Event, trace: Trace, zero: Estimate, clipped: Array
) -> Drop:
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
    if clipped[own][pulse].any() and (peaked or trace.noise > 1e-6 * base):
        return replace(drop, fault="clipped", steady=steady if peaked else UNKNOWN)
    if not peaked:
        return drop
    if smooth[top:].min() > smooth[top] - 0.2 * over:
        return replace(drop, fault="cut")
    widths = [_around(y - base > share * (peak.value - base), top) for share in (0.97, 0.5)]
    upper, lower = (width.stop - width.start for width in widths)
    if over > base > 0 and upper - 1 > FLAT_TOP * lower:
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
