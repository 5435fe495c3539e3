"""One pulse, measured from the level just before it: peak, rise, width and area."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reduction.arrays import Array
from reduction.signals.crest import find_crest
from reduction.signals.entry import HOLD, Blow
from reduction.signals.quality import stretches
from reduction.signals.signal import Signal
from reduction.signals.smoothing import running_mean, white_noise
from reduction.uncertainty import Estimate, Part

MAINS = (50, 60)
ZERO_STRETCH = 0.1  # s, which holds whole cycles of both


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


def measure_pulse(signal: Signal, blow: Blow) -> Pulse | None:
    """Zero the signal ahead of a blow, and measure it, if it then stands above zero."""
    time, y = signal.time, blow.sign * signal.values
    rough = y - y[blow.peak] + blow.height
    rising, falling = _edges(rough, blow.peak, blow.height / 2)
    quiet = _quiet(y, blow, rising, falling, signal.step)
    zero = float(y[quiet].mean())
    y = y - zero
    y -= _hum(time, y, quiet)
    noise = max(float(y[quiet].std()), 1e-9 * blow.height)
    top = rising + int(np.argmax(y[rising : falling + 1]))
    if y[top] <= noise or (crest := find_crest(time, y, top, noise)).height <= 0:
        return None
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
    drift = _drift(time[quiet], y[quiet], crest.time)
    # After a rise of two samples, the true top may lie anywhere along one step of the fall.
    abrupt = (
        crest.height * signal.step / (4 * max(width, signal.step)) * (t90 - t10 < 2.2 * signal.step)
    )
    parts = {"scatter": np.hypot(crest.u, slow), "sampling": max(crest.missed, abrupt)}
    return Pulse(
        replace(signal, values=y),
        blow.sign,
        blow.sign * zero,
        quiet,
        span,
        peak=_estimate(crest.height, parts | {"drift": drift}),
        t_peak=Estimate.of(crest.time, crest.time_u),
        onset=Estimate.of(t10 - (t50 - t10) / 4, np.hypot(timing, (t50 - t10) / 4)),
        rise_time=Estimate.of(t90 - t10, 1.7 * timing),
        half_width=Estimate.of(width, np.hypot(timing, unsure * width)),
        impulse=_impulse(time[span], y[span], y[quiet], tail, drift),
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
    lasting = stepped and abs(np.median(before) - after.mean()) > 2 * _spread(before)
    return _undisturbed(y, stop - after.size if lasting else start, stop)


def _spread(y: Array) -> float:
    """The standard deviation, were it not for a few wild samples."""
    return float(np.quantile(abs(y - np.median(y)), 0.68))


def _undisturbed(y: Array, start: int, stop: int) -> slice:
    """The longest part of a stretch that is free of spikes and of the rattle of the release."""
    x = y[start:stop]
    if x.size < 50:
        return slice(start, stop)
    first, last = stretches(abs(x - np.median(x)) <= 7 * max(_spread(x), white_noise(y)))
    best = np.argmax(last - first)
    return slice(start + int(first[best]), start + int(last[best]))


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
    after = _before_next_blow(smooth[last : last + 12 * width], width, 0.1 * y[top])
    later = y[last : last + after.size][min(5 * width, 3 * after.size // 4) :]
    tail, slack = float(np.median(later)), 1e-4 * y[top]
    start = earliest - 1 + np.flatnonzero(smooth[earliest - 1 : first] <= slack).max(initial=0)
    down = np.flatnonzero(after <= 1.2 * max(tail, 0) + slack)
    return slice(
        min(int(start), first), last + int(down[0] if down.size else after.argmin()) + 1
    ), tail


def _before_next_blow(after: Array, width: int, least: float) -> Array:
    """A pulse's tail, up to the low before it rises by `least` over its last swings."""
    from scipy.ndimage import maximum_filter1d

    recent = maximum_filter1d(after, 2 * width + 1, origin=width)
    again = np.flatnonzero(after[width:] > recent[:-width] + least)
    if not again.size:
        return after
    return after[: 1 + again[0] + np.argmin(after[again[0] : again[0] + width])]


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


def _drift(time: Array, quiet: Array, until: float) -> float:
    """The error of the zero by a later time, as the quiet stretch's slope may go on or stop."""
    t = time - time.mean()
    slope, chance = t @ quiet / (t @ t), quiet.var() / (t @ t)
    return float(np.sqrt(max(slope**2 - 4 * chance, 0) / 2) * (until - time.mean()))


def _impulse(time: Array, y: Array, quiet: Array, tail: float, drift: float) -> Estimate:
    """The area. The level that the signal settles to may or may not belong under the pulse."""
    area, length = float(np.trapezoid(y, time)), time[-1] - time[0]
    white = np.var(np.diff(quiet)) / 2 / y.size
    noise = length * np.sqrt(white + _slow_noise(quiet, y.size) ** 2)
    halves = [np.trapezoid(y[odd::2], time[odd::2]) for odd in (0, 1)]
    leftover = abs(tail) * length / 3
    parts = {"scatter": noise, "sampling": abs(halves[0] - halves[1]) / 5, "tail": leftover}
    return _estimate(area, parts | {"drift": drift * length})


def _estimate(value: float, parts: dict[str, Any]) -> Estimate:
    return Estimate(float(value), {source: Part(float(u)) for source, u in parts.items() if u})
