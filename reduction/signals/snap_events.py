"""Find the snaps in a tension record, among slack, rebounds and handling.

Every scale is taken from the record: heights from its highest snap, times from that snap's rise.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from reduction.signals.snap_levels import steady_window, taut_stretch
from reduction.signals.snap_slack import LEAST_HEIGHT, Trace, passages

TRIGGER = 0.2  # of the highest peak, for a drop
WAVE_TRIGGER = 0.06  # and for a snap in waves
SOON = 8  # widths of a pulse, within which a high rebound follows it


@dataclass(frozen=True)
class Event:
    """Sample numbers: the foot of the rise, the end of the first pulse, and the end of it all."""

    start: int
    pulse_end: int
    end: int
    height: float
    steady: slice | None = None


def _pulses(trace: Trace, trigger: float) -> list[Event]:
    """Each rise through the trigger, until the tension is back at half of it."""
    smooth = trace.smooth
    feet, tops = passages(smooth, trigger / 2, trigger)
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

    A rebound is lower than the pulse before it, and comes before the momentum is spent. In water
    one that is nearly as high also follows soon. A clipped pulse has no height to go by.
    """
    if event.steady:
        return event.end >= pulse.start and pulse.height < 0.6 * event.height
    soon = pulse.start - last.end < SOON * (last.end - last.start)
    share = 1.05 if lossless or (soon and trace.clipped) else 0.95 * soon
    lower = pulse.height < max(share * last.height, 0.6 * event.height)
    given = trace.values[last.start : pulse.start].sum()
    taken = trace.values[pulse.start : 2 * pulse.start - last.end].sum()
    return bool(lower and taken < 2.5 * given)


def _settled(trace: Trace, event: Event, last: Event, limit: int) -> Event:
    """The event with its end and its steady window, given its `last` pulse so far."""
    values = trace.values[event.start : max(limit, last.end)]
    taut = taut_stretch(values, trace.rise, trace.noise)
    first, end = event.start + taut.start, event.start + taut.stop
    window = steady_window(values[taut], trace.rise, trace.noise, whole=taut.start < trace.rise)
    steady = slice(first + window.start, first + window.stop) if window else None
    if end <= last.start:
        steady = None
    if steady and trace.clipped and trace.values[steady].mean() > 0.9 * trace.smooth.max():
        steady = steady if steady.stop - steady.start > 50 * trace.rise else None  # a flat top
    return replace(event, end=max(end, last.end), steady=steady)


def are_waves(trace: Trace, events: list[Event]) -> bool:
    """Whether the line snaps again and again, and most of its pull is never steady."""
    pulls = np.array([trace.values[e.start : e.end].sum() for e in events])
    settled = sum(pull for pull, e in zip(pulls, events, strict=True) if e.steady)
    return len(events) >= 3 and settled < 0.4 * pulls.sum()


def never_slack(trace: Trace) -> bool:
    """Whether the tension dwells no longer at its bottom than at its top, as hum or a sine does."""
    counts = np.histogram(trace.values, 15, tuple(np.quantile(trace.values, [0.002, 0.998])))[0]
    return not trace.clipped and counts[0] < 1.3 * counts[-1]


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
    """One event a wave: pulses that follow soon, and within about half a wave, are its rebounds."""
    pulses = _pulses(trace, trigger or _trigger(trace, WAVE_TRIGGER))
    heights = np.array([0.0] + [p.height for p in pulses])
    leading = [
        p.start
        for p, before in zip(pulses, heights, strict=False)
        if p.height > max(0.9 * before, 0.25 * heights.max())
    ]
    reach = 0.6 * np.quantile(np.diff(leading), 0.2) if len(leading) > 1 else trace.values.size
    events = pulses[:1]
    for pulse in pulses[1:]:
        event = events[-1]
        widths = (pulse.start - event.end) / (event.pulse_end - event.start)
        late = widths > (SOON if pulse.height > 0.6 * event.height else 2 * SOON)
        if late or pulse.start - event.start > reach:
            events.append(pulse)
        elif pulse.height > event.height:
            events[-1] = pulse
        else:
            events[-1] = replace(event, end=pulse.end)
    return events
