"""One pulse, measured from the level just before it: peak, rise, width and area."""

from dataclasses import dataclass, replace

import numpy as np

from reduction.arrays import Array
from reduction.signals.crest import find_crest
from reduction.signals.entry import HOLD, Blow
from reduction.signals.signal import Signal
from reduction.signals.smoothing import running_mean, turning_points
from reduction.uncertainty import Estimate, Part

MAINS = (50, 60)
ZERO_STRETCH = 0.1  # s, which holds whole cycles of both
RINGING_LOBES = 8


@dataclass(frozen=True)
class Pulse:
    """`signal` is zeroed and turned so that the pulse is positive, and `sign` says how.

    `quiet` is the stretch that gave the zero, and `span` the one that gave the impulse. `tail` is
    the level that the signal settles to, over the peak.
    """

    signal: Signal
    sign: int
    zero: float
    quiet: slice
    span: slice
    peak: Estimate
    t_peak: Estimate
    onset: Estimate
    rise_time: Estimate
    half_width: Estimate
    impulse: Estimate
    tail: float

    @property
    def window(self) -> tuple[float, float]:
        """The first and the last time in the impulse."""
        return self.signal.time[self.span][0], self.signal.time[self.span][-1]


def measure_pulse(signal: Signal, blow: Blow) -> Pulse:
    """Zero the signal ahead of a blow, and measure it."""
    time, y = signal.time, blow.sign * signal.values
    rough = y - y[blow.peak] + blow.height
    rising, falling = _edges(rough, blow.peak, blow.height / 2)
    quiet = _quiet(y, blow, rising, falling, signal.step)
    zero = float(y[quiet].mean())
    y = y - zero
    y -= _hum(time, y, quiet)
    noise = max(float(y[quiet].std()), 1e-9 * blow.height)
    top = rising + int(np.argmax(y[rising : falling + 1]))
    crest = find_crest(time, y, top, noise)
    smooth = running_mean(y, (top - rising) * min(4 * noise / crest.height, 0.5))
    first, last = _edges(smooth, top, crest.height / 2)
    span, tail = _span(y, quiet.stop, first, top, last)
    up = slice(span.start, top + 1)
    t10, t50, t90 = (_crossing(time[up], smooth[up], s * crest.height) for s in (0.1, 0.5, 0.9))
    down = slice(max(top, last - (last - top) // 2 - 1), last + (last - top) // 2 + 2)
    width = _crossing(time[down], -smooth[down], -crest.height / 2) - t50
    unsure = np.hypot(noise, np.hypot(crest.u, crest.missed)) / crest.height
    timing = np.hypot(unsure * (t90 - t10), signal.step**2 / (2 * max(t90 - t10, signal.step)))
    slow = _slow_noise(y[quiet], max(1, (last - first) // 4))
    peak = Estimate.of(crest.height, np.hypot(crest.u, slow))
    if crest.missed:
        peak.parts["sampling"] = Part(crest.missed)
    return Pulse(
        replace(signal, values=y),
        blow.sign,
        blow.sign * zero,
        quiet,
        span,
        peak,
        t_peak=Estimate.of(crest.time, crest.time_u),
        onset=Estimate.of(t10 - (t50 - t10) / 4, timing),
        rise_time=Estimate.of(t90 - t10, 1.5 * timing),
        half_width=Estimate.of(width, np.hypot(timing, unsure * width)),
        impulse=_impulse(time[span], y[span], y[quiet], tail * width),
        tail=tail / crest.height,
    )


def _edges(y: Array, top: int, level: float) -> tuple[int, int]:
    """The nearest samples below `level` on each side of the top, or else the record's ends."""
    below = np.flatnonzero(y < level)
    return int(below[below < top].max(initial=0)), int(below[below > top].min(initial=y.size - 1))


def _quiet(y: Array, blow: Blow, rising: int, falling: int, step: float) -> slice:
    """The stretch before the foot of the pulse, and after any step that the release made."""
    foot = max(min(blow.first, rising), rising - round(HOLD / step) - 3 * (blow.peak - rising))
    stop = max(foot - 2 * (blow.peak - foot) - 2, foot // 2, 3)
    start = max(0, stop - max(round(ZERO_STRETCH / step), 3 * (falling - rising), 16))
    x = y[start:stop] - y[start:stop].mean()
    split = int(np.argmax(abs(np.cumsum(x)))) + 1
    before, after = x[:split], x[split + (x.size - split) // 3 :]
    stepped = after.size >= 8 and abs(before.mean() - after.mean()) > 4 * after.std()
    return slice(stop - after.size if stepped else start, stop)


def _hum(time: Array, y: Array, quiet: slice) -> Array:
    """The mains hum in the quiet stretch, carried on through the pulse; zero if there is none."""
    t, best, least = time[quiet], np.zeros(y.size), y[quiet].var() * (1 - 0.05 - 20 / y[quiet].size)
    for frequency in MAINS if t[-1] - t[0] > 0.9 / min(MAINS) else ():
        turns = 2 * np.pi * frequency * time
        basis = np.column_stack([np.cos(turns), np.sin(turns)])
        basis -= basis[quiet].mean(axis=0)
        hum = basis @ np.linalg.lstsq(basis[quiet], y[quiet], rcond=1e-3)[0]
        if (left := np.var(y[quiet] - hum[quiet])) < least:
            best, least = hum, left
    return best


def _span(y: Array, earliest: int, first: int, top: int, last: int) -> tuple[slice, float]:
    """From zero up to the top, and down to the level that the signal settles to; and that level."""
    width = last - first
    smooth = running_mean(y, width / 2)
    later = y[last + 5 * width : last + 12 * width]
    tail = max(float(np.median(later if later.size else y[-(y.size - last) // 4 - 1 :])), 0.0)
    slack = 1e-4 * y[top]
    start = earliest - 1 + np.flatnonzero(smooth[earliest - 1 : first] <= slack).max(initial=0)
    down = np.flatnonzero(smooth[last : last + 12 * width] <= tail + slack)
    return slice(min(int(start), first), last + int(down[0] if down.size else 0) + 1), tail


def _crossing(time: Array, y: Array, level: float) -> float:
    """When a rising signal passes a level: its start plus the time that it spends below."""
    low, high = np.minimum(y[:-1], y[1:]), np.maximum(y[:-1], y[1:])
    below = np.clip(level - low, 0, high - low) / np.where(high > low, high - low, 1)
    return float(time[0] + np.where(high > low, below, low < level) @ np.diff(time))


def _slow_noise(quiet: Array, samples: int) -> float:
    """The error of the zero, and the hum and drift that a mean over `samples` does not remove."""
    samples = max(1, min(samples, quiet.size // 4))
    white = np.var(np.diff(quiet)) / 2
    slow = max(np.var(running_mean(quiet, samples)) - white / samples, 0)
    return float(np.sqrt(slow + white / quiet.size))


def _impulse(time: Array, y: Array, quiet: Array, leftover: float) -> Estimate:
    """The area. `leftover` is the area that the settled level has under the pulse."""
    area, length = float(np.trapezoid(y, time)), time[-1] - time[0]
    white = np.var(np.diff(quiet)) / 2 / y.size
    noise = length * np.sqrt(white + _slow_noise(quiet, y.size) ** 2)
    halves = [np.trapezoid(y[odd::2], time[odd::2]) for odd in (0, 1)]
    parts = {"scatter": noise, "sampling": abs(halves[0] - halves[1]) / 5, "tail": leftover}
    return Estimate(area, {source: Part(float(u)) for source, u in parts.items() if u})


def ringing(pulse: Pulse) -> tuple[float, float] | None:
    """The frequency, and the amplitude over the peak, of a lasting oscillation that it sets off.

    A second difference across half a period keeps an oscillation whole, and leaves no more than
    five lobes of a lone pulse. An oscillation as slow as the pulse itself, like that of trapped
    air, has to be five times as strong to count.
    """
    y, peak, step = pulse.signal.values, pulse.peak.value, pulse.signal.step
    width, found = pulse.half_width.value / step, []
    top = int(np.searchsorted(pulse.signal.time, pulse.t_peak.value))
    for lag in np.unique(np.geomspace(1, max(2 * width, 2), 24).round().astype(int)):
        start = max(pulse.quiet.start, top - 200 * lag)
        part = running_mean(y[start : top + 16 * lag + 2], lag / 2)
        fast = (2 * part[lag:-lag] - part[2 * lag :] - part[: -2 * lag]) / 4
        calm = running_mean(y[pulse.quiet], lag / 2)
        least = max(0.01 * peak * (1 if lag < 0.7 * width else 8), 3.5 * calm.std())
        if fast.size < RINGING_LOBES * lag:
            continue
        turns = turning_points(fast, 2 * least)[1:-1]
        turns = turns[turns + start + lag >= pulse.span.start]
        for at in range(turns.size - RINGING_LOBES + 1):
            lobes = turns[at : at + RINGING_LOBES]
            periods, size = lobes[2:] - lobes[:-2], np.median(abs(np.diff(fast[lobes]))) / 2
            even = np.ptp(periods) <= 0.25 * periods.mean() + 1
            if even and abs(np.log(periods.mean() / (2 * lag))) < 0.4 and size > 2 * least:
                found.append((size / peak, 1 / (periods.mean() * step)))
    return max(found)[::-1] if found else None
