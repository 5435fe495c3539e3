"""From a tension record to its events."""

from dataclasses import dataclass, replace

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.experiments.snap_drop import Drop, measure
from reduction.experiments.snap_settings import SnapSettings
from reduction.signals import snap_events, snap_slack
from reduction.signals.quality import clipped_samples, spike_samples, stretches
from reduction.signals.signal import Signal
from reduction.signals.snap_events import Event
from reduction.signals.snap_slack import Trace
from reduction.uncertainty import Estimate

RESOLVED = 6  # samples on the rise, from which a spike cannot be a snap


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
    raw = trace.sign * signal.unfiltered
    # A noiseless plateau is level to the last digit too.
    noisy = trace.noise > 1e-6 * trace.smooth.max()
    trace = replace(trace, clipped=bool(noisy and clipped_samples(raw, "top").any()))
    events, handling, waves = _find(trace, settings)
    slack = snap_slack.slack_levels(trace, [(event.start, event.end) for event in events])
    index = np.arange(signal.time.size)
    where, level, u = slack.T if slack.size else (index, -trace.zero, 0 * index)
    zero = np.interp(index, where, level)
    tension, drops = trace.values - zero, []
    for event in events:
        middle = (event.start + event.end) // 2
        reading = trace.sign * (trace.zero[middle] + zero[middle])
        at_rest = Estimate.of(reading, np.interp(middle, where, u), source="zero")
        drop = measure(signal.time, tension, raw, event, trace, at_rest)
        drops.append(replace(drop, fault="gap") if _has_gap(signal, event, trace) else drop)
    rises = (d.rise_time.value > 0 and (d.peaked or d.steady.value > 0) for d in drops)
    if not slack.size and not any(rises):
        raise ReductionError("no event: the record has no slack line, and no rise from one")
    if all(drop.fault == "cut" for drop in drops):
        raise ReductionError(
            "no event: the record ends before the tension peaks or settles; check end="
        )
    if not waves and _began_earlier(events, trace):
        drops[0] = replace(drops[0], fault="early")
    knocks = [(float(signal.time[e.start]), e.height) for e in handling]
    return Record(
        signal.time, tension, drops, knocks, waves, trace.sign < 0, bool(slack.size), spikes
    )


def _find(trace: Trace, settings: SnapSettings) -> tuple[list[Event], list[Event], bool]:
    """The events, the pulls that are handling, and whether the events are snaps in waves."""
    pulls = snap_events.find_drops(trace, settings.threshold, lossless=bool(settings.drop_height))
    if not pulls:
        raise ReductionError(
            f"no event: the tension, at most {trace.smooth.max():.3g} N, never rises from slack "
            "through the threshold; check threshold=, start= and end="
        )
    guess = settings.loading == "auto" and not settings.drop_height
    if not (settings.loading == "waves" or (guess and snap_events.are_waves(trace, pulls))):
        return *snap_events.without_handling(trace, pulls), False
    if guess and snap_events.never_slack(trace):
        raise ReductionError(
            "no event: the tension swings evenly and never rests on a slack line; check tension=, "
            "or give loading=waves to take its crests as snaps"
        )
    return snap_events.find_wave_snaps(trace, settings.threshold), [], True


def _has_gap(signal: Signal, event: Event, trace: Trace) -> bool:
    """Whether samples are missing where the peak was, or may have been."""
    top = event.start + int(trace.smooth[event.start : event.pulse_end + 1].argmax())
    last = min(top, event.start + int(3 * trace.rise)) + int(trace.rise / 3) + 2
    steps = np.diff(signal.time[max(0, event.start - int(8 * trace.rise)) : last]) / signal.step
    before = max(0, steps.size - (last - event.start))
    return bool(
        (steps[before:] > max(2.5, trace.rise / 3)).any() or (steps > 2.5 + trace.rise).any()
    )


def _began_earlier(events: list[Event], trace: Trace) -> bool:
    """Whether the first event is only the rebound of a snap that came before the record."""
    first, others = events[0], [event.height for event in events[1:]]
    taut = trace.smooth[: max(first.start, 1)].max() > first.height
    low = bool(others) and first.height < 0.6 * np.median(others)
    return first.start < 20 * trace.rise and bool(taut or low)


def _without_spikes(signal: Signal) -> tuple[Signal, Trace, int]:
    """Spikes are left out only where the snaps are too well sampled to be taken for them."""
    spikes = spike_samples(signal.values, 0.02 * np.ptp(np.quantile(signal.values, [0.01, 0.99])))
    for first, last in zip(*stretches(spikes), strict=True):
        near = np.median(signal.values[max(0, first - 10) : last + 10])
        off = abs(signal.values[max(0, first - 1) : last + 1] - near)
        spikes[first:last] = last - first <= 2 and max(off[0], off[-1]) < 0.3 * off.max()
    if spikes.any():
        clean = signal.take(~spikes)
        trace = snap_slack.orient(clean.values)
        if trace.rise >= RESOLVED:
            return clean, trace, int(spikes.sum())
    return signal, snap_slack.orient(signal.values), 0
