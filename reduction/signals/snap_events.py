"""Find the snaps in a tension record, among slack, rebounds and handling.

Every scale is taken from the record: heights from its highest snap, times from that snap's rise.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import asin, pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.signals.snap_levels import dwell, smoothed, steady_window, taut_stretch

TRIGGER = 0.2  # of the highest peak, for a drop
WAVE_TRIGGER = 0.06  # and for a snap in waves
LEAST_HEIGHT = 10  # of the highest peak, in standard deviations of the slack line


@dataclass(frozen=True)
class Trace:
    """A record, turned so that tension is positive and roughly zeroed. `rise` is in samples."""

    values: Array
    smooth: Array
    sign: int
    zero: float
    noise: float
    rise: float


@dataclass(frozen=True)
class Event:
    """Sample numbers: the foot of the rise, the end of the first pulse, and the end of it all."""

    start: int
    pulse_end: int
    end: int
    height: float
    steady: slice | None = None


def orient(values: Array) -> Trace:
    """Find which way tension goes, and the level and noise of the slack line before the snaps."""
    white = float(np.quantile(abs(np.diff(values, 2)), 0.5)) / (0.6745 * sqrt(6))
    sign = _sign(values)
    values = sign * values
    bottom, span = values.min(), np.ptp(values)
    feet, tops = _rises(values, bottom + 0.3 * span, bottom + 0.6 * span)
    if not feet.size:
        raise ReductionError("no event: the tension never rises from a slack line")
    zero, noise = _slack_before(values, feet, tops, white)
    rise = _rise(values - zero)
    smooth = smoothed(values - zero, rise / 4)
    if smooth.max() < LEAST_HEIGHT * noise:
        raise ReductionError(
            f"no event: the tension rises {smooth.max():.3g} N above a slack line whose noise is "
            f"{noise:.3g} N, and a snap needs {LEAST_HEIGHT} times that; check tension=, start= "
            "and end=, or try lowpass="
        )
    return Trace(values - zero, smooth, sign, float(zero), float(noise), rise)


def _sign(values: Array) -> int:
    """A record begins slack, or else taut with its slack near a reading of zero."""
    first = np.median(values[:9])
    fall = first - values.min()
    if values.max() - first >= fall:
        return 1
    lower = values[values < first - fall / 2]
    return 1 if abs(np.quantile(lower, 0.25)) < 0.1 * fall > abs(values.min()) / 2 else -1


def _slack_before(values: Array, feet: Array, tops: Array, white: float) -> tuple[float, float]:
    """The level and the scatter of the readings that lead up to the tall rises."""
    bottom, span = values.min(), np.ptp(values)
    found = []
    for foot, top in zip(feet[:50], tops[:50], strict=True):
        before = values[max(0, foot - 6 * (top - foot) - 40) : foot + 1]
        before = before[before < bottom + 0.3 * span]
        found.append(dwell(before, white + 1e-9 * span)[:2])
    levels, scatters = np.array(found).T
    lowest = levels <= levels.min() + 0.1 * span
    scatter = np.quantile(scatters[lowest], 0.3)
    if feet.size == 1 and scatter > 0.03 * span > 3 * white:  # it begins at the onset
        return bottom, white
    return np.median(levels[lowest]), scatter


def _rise(values: Array) -> float:
    """The samples from onset to peak, were the tall rises sines as steep as their lower part."""
    peak, climbs = values.max(), []
    for foot, top in zip(*_rises(values, 0.1 * peak, 0.6 * peak), strict=True):
        flank = np.maximum.accumulate(values[foot : top + 1]) / peak
        climbs.append(np.ptp(np.interp([0.1, 0.35], flank, np.arange(flank.size))))
    return float(np.median(climbs or [1]) * pi / 2 / (asin(0.35) - asin(0.1)))


def _rises(values: Array, low: float, high: float) -> tuple[Array, Array]:
    """The last sample under `low` and the first over `high`, of each passage between the two."""
    outside = np.flatnonzero((values < low) | (values > high))
    passages = np.flatnonzero(np.diff((values[outside] > high).astype(int)) > 0)
    return outside[passages], outside[passages + 1]


def _pulses(trace: Trace, trigger: float) -> list[Event]:
    """Each rise through the trigger, until the tension is back at half of it."""
    smooth = trace.smooth
    feet, tops = _rises(smooth, trigger / 2, trigger)
    pulses = []
    for (foot, limit), top in zip(pairwise([*feet, smooth.size]), tops, strict=True):
        fallen = np.flatnonzero(smooth[top:limit] < trigger / 2)
        end = int(top + fallen[0] if fallen.size else limit)
        start = max(0, int(foot - min(top - foot, trace.rise)))
        pulses.append(Event(start, end, end, float(smooth[top : end + 1].max())))
    return pulses


def _trigger(trace: Trace, share: float) -> float:
    return max(share * float(trace.smooth.max()), 0.6 * LEAST_HEIGHT * trace.noise)


def find_drops(trace: Trace, trigger: float | None, *, lossless: bool = False) -> list[Event]:
    """Every pull on the line with its rebounds, and the window in which it is steady.

    In air a rebound may be `lossless`, as high as the snap before it.
    """
    pulses = _pulses(trace, trigger or _trigger(trace, TRIGGER))
    events: list[Event] = []
    for index, pulse in enumerate(pulses):
        limit = pulses[index + 1].start if pulse is not pulses[-1] else trace.values.size
        if not (events and _belongs(trace, events[-1], pulses[index - 1], pulse, lossless)):
            events.append(pulse)
        events[-1] = _settled(trace, events[-1], pulse, limit)
    return events


def _belongs(trace: Trace, event: Event, last: Event, pulse: Event, lossless: bool) -> bool:
    """Whether a pulse is a rebound of the event, or a gust on a line that is still taut.

    A rebound is lower than the pulse before it, and comes before the momentum is spent.
    """
    if event.steady:
        return event.end >= pulse.start and pulse.height < 0.6 * event.height
    lower = pulse.height < max((1.05 if lossless else 0.95) * last.height, 0.6 * event.height)
    given = trace.values[last.start : pulse.start].sum()
    taken = trace.values[pulse.start : 2 * pulse.start - last.end].sum()
    return bool(lower and taken < 2.5 * given)


def _settled(trace: Trace, event: Event, last: Event, limit: int) -> Event:
    """The event with its end and its steady window, given its `last` pulse so far."""
    values = trace.values[event.start : max(limit, last.end)]
    taut = taut_stretch(values, trace.rise, trace.noise)
    first, end = event.start + taut.start, event.start + taut.stop
    window = steady_window(values[taut], trace.rise, trace.noise) if end > last.start else None
    steady = window and slice(first + window.start, first + window.stop)
    return replace(event, end=max(end, last.end), steady=steady)


def are_waves(trace: Trace, events: list[Event]) -> bool:
    """Whether the line snaps again and again, and most of its pull is never steady."""
    pulls = np.array([trace.values[e.start : e.end].sum() for e in events])
    settled = sum(pull for pull, e in zip(pulls, events, strict=True) if e.steady)
    return len(events) >= 3 and settled < 0.4 * pulls.sum()


def without_handling(trace: Trace, events: list[Event]) -> tuple[list[Event], list[Event]]:
    """The drops, and the pulls that are too unlike the one that pulls most to be drops."""
    pulls = [trace.values[e.start : e.end].sum() for e in events]
    model, most = max(zip(events, pulls, strict=True), key=lambda p: (bool(p[0].steady), p[1]))

    def is_drop(event: Event, pull: float) -> bool:
        height, climb = event.height / model.height, _climb(trace, event) / _climb(trace, model)
        if event.steady and pull > 0.3 * most:
            return True
        alike = 1 / 2 < climb < 2
        if event.steady:
            return height > 0.6 or (alike and pull > 0.08 * most)
        return alike and 0.6 < height < 1.6

    kept = [is_drop(e, pull) for e, pull in zip(events, pulls, strict=True)]
    return (
        [e for e, keep in zip(events, kept, strict=True) if keep],
        [e for e, keep in zip(events, kept, strict=True) if not keep],
    )


def _climb(trace: Trace, event: Event) -> float:
    """The samples from a quarter to three quarters of the height, and one for their coarseness."""
    pulse = trace.smooth[event.start : event.pulse_end + 1] / event.height
    return float(np.argmax(pulse > 0.75) - np.argmax(pulse > 0.25) + 1.5)


def find_wave_snaps(trace: Trace, trigger: float | None) -> list[Event]:
    """One event a wave: pulses that follow within about half a wave's period are its rebounds."""
    pulses = _pulses(trace, trigger or _trigger(trace, WAVE_TRIGGER))
    heights = np.array([0.0] + [p.height for p in pulses])
    leading = [
        p.start
        for p, before in zip(pulses, heights, strict=False)
        if p.height > max(0.9 * before, 0.25 * heights.max())
    ]
    reach = 0.6 * np.quantile(np.diff(leading), 0.3) if len(leading) > 1 else trace.values.size
    events: list[Event] = []
    for pulse in pulses:
        if not events or pulse.start - events[-1].start > reach:
            events.append(pulse)
        elif pulse.height > events[-1].height:
            events[-1] = pulse
        else:
            events[-1] = replace(events[-1], end=pulse.end)
    return events


def slack_levels(trace: Trace, events: list[Event]) -> Array:
    """Rows of (sample number, level, its uncertainty), for the slack between the events."""
    edges = [0, *(edge for e in events for edge in (e.start, e.end)), trace.values.size]
    rows = []
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        last -= int(trace.rise / 4)
        if last - first < 4:
            continue
        width = max(1, min(max(2 * trace.rise, 25), (last - first) / 12))
        smooth = smoothed(trace.values[first:last], width)
        finest = max(0.8 * trace.noise / sqrt(width), 1e-6 * trace.smooth.max())
        level, scatter, inside = dwell(smooth, finest)
        u = scatter * sqrt(width / inside.sum())
        rows.append((first + np.flatnonzero(inside).mean(), level, u, scatter))
    levels = np.array(rows).reshape(-1, 4)
    # A stretch that holds only a ramp, or a drop that began before the record, is not slack.
    calm = levels[:, 3] < 4 * trace.noise + 0.005 * trace.smooth.max()
    return levels[calm & (abs(levels[:, 1]) < TRIGGER / 2 * trace.smooth.max()), :3]
