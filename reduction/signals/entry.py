"""Where a falling body's record first meets the water, and the free fall that leads up to it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.signals.quality import spike_samples, stretches
from reduction.signals.signal import Signal
from reduction.signals.smoothing import running_mean, white_noise

LEAST_SHARE = 0.07  # of the record's largest excursion, for a pulse to count as the entry
SHORTEST_PULSE = 3e-4  # s
HOLD = 0.03  # s for which a peak must stand; a second blow comes later than this
SMOOTHINGS = (0.007, 0.02, 0.05, 0.001)  # s; the last is for a record with hardly any rest
_LEAD_IN = 6  # samples


class Blow(NamedTuple):
    """Indices of the first sample clear of the noise and of the peak; its sign and rough height."""

    first: int
    peak: int
    sign: int
    height: float


@dataclass(frozen=True)
class Fall:
    """An accelerometer's free fall. `sign` is that of an impact, and `rest` the level before."""

    release: float
    settled: float
    sign: int
    rest: Array


def despiked(signal: Signal) -> tuple[Signal, Array]:
    """The signal with spikes bridged over, and their times.

    Only what is too short to be an impact counts, so at a low rate a lone sample stays, unless it
    comes long before anything else happens.
    """
    y = signal.values
    mask = spike_samples(y, floor=0.02 * float(np.ptp(y)))
    away = abs(y - np.median(y[: max(_LEAD_IN, y.size // 50)]))
    rest = np.where(running_mean(mask.astype(float), 9) > 0.01, 0, away)
    loud = signal.time[np.argmax(rest > 0.5 * rest.max())]
    if rest.max() < 12 * white_noise(y):  # nothing but spikes, one of which may be the impact
        loud = -np.inf
    for first, last in zip(*stretches(mask), strict=True):
        brief = (last - first) * signal.step < SHORTEST_PULSE
        lead = loud - signal.time[last - 1]
        mask[first:last] = (brief and last - first <= 2) or lead > (HOLD if brief else 0.5)
    if not mask.any():
        return signal, signal.time[:0]
    bridged = np.interp(signal.time, signal.time[~mask], y[~mask])
    return replace(signal, values=bridged), signal.time[mask]


def find_entry(signal: Signal, *, weighs: bool, sign: int = 0) -> Blow | None:
    """The first blow of either sign, or of `sign`, that is more than the rattle of the release.

    `weighs` says that the sensor feels the body's weight, and so steps to a new level on release.
    """
    y = running_mean(signal.values, SHORTEST_PULSE / signal.step)
    away = abs(y - np.median(y[:_LEAD_IN]))
    largest = float(away.max())
    begin, hold = 0, max(2, round(HOLD / signal.step))
    noise = white_noise(signal.values) / np.sqrt(max(1, SHORTEST_PULSE / signal.step))
    least = max(LEAST_SHARE * largest, 6 * noise, 4.5 * _background(y[: away.argmax()], hold))
    while blow := _next_blow(y, begin, least, hold):
        after = (y[blow.first :] - y[blow.peak]) * blow.sign + blow.height
        larger = int(np.argmax(abs(after) > 1.8 * blow.height))
        own = after[: larger or None][: blow.peak - blow.first + hold]
        own = own[abs(own) > blow.height / 4]
        step = weighs and _step_length(after / blow.height, larger, hold)
        rattle = blow.height < 0.3 * largest and abs(own.sum()) < 0.15 * abs(own).sum()
        if not (step or rattle or blow.sign == -sign):
            return blow
        begin = blow.first + step // 3 if step else blow.peak + min(hold, larger // 3 or hold)
    return None


def _step_length(after: Array, larger: int, hold: int) -> int:
    """For how many samples a departure of height 1 holds its level before the real blow; or 0.

    That blow is either `larger`, or one the other way after a long and level wait.
    """
    if larger > 4 and np.median(after[larger // 2 : larger]) > 0.45:
        return larger
    back = int(np.argmax(after < -0.25))
    if back > max(hold, 8):
        low, high = np.quantile(after[:back], (0.3, 0.8))
        return back if low > max(0.45, 0.8 * high) else 0
    return 0


def _background(y: Array, samples: int) -> float:
    """The standard deviation in the calmer blocks of a record, hum included."""
    blocks = y[: y.size // samples * samples].reshape(-1, samples)
    return float(np.quantile(blocks.std(axis=1), 0.25)) if len(blocks) > 2 else 0.0


def _next_blow(y: Array, begin: int, least: float, hold: int) -> Blow | None:
    """The first departure from all that went before it, followed up to a peak that stands."""
    y = y[begin:]
    found = _departure(y, least)
    if found is None:
        return None
    first, level = found
    away = abs(y[first:] - level)
    records = np.flatnonzero(away > np.maximum.accumulate(np.r_[0, away[:-1]]))
    # A slow pulse has to stand for longer, in proportion to the time that it took to rise.
    stands = np.diff(records, append=np.inf) > np.maximum(hold, 3 * records)
    top = records[np.argmax(stands)]
    signed = y[first : first + top + 1] - level
    sign = int(np.sign(signed[np.argmax(abs(signed) > 0.6 * away[top])]))
    top = np.argmax(sign * signed)
    return Blow(begin + first, begin + first + int(top), sign, float(away[top]))


def _departure(y: Array, least: float) -> tuple[int, float] | None:
    """The first sample that is `least`, and 6 standard deviations, from the mean before it.

    Both are taken over the first 70 % of the samples so far, which the rise has not yet touched.
    """
    if y.size <= _LEAD_IN:
        return None
    x, count = y - y[0], np.arange(1, y.size + 1)
    mean = np.cumsum(x) / count
    spread = np.sqrt(np.maximum(np.cumsum(x**2) / count - mean**2, 0))
    past = (0.7 * (count - 1)).astype(int)
    out = abs(x - mean[past]) > np.maximum(least, 6 * spread[past])
    out[:_LEAD_IN] = False
    first = int(np.argmax(out))
    return (first, float(mean[past[first]] + y[0])) if first else None


def find_fall(signal: Signal, g: float) -> Fall | None:
    """A stretch that follows rest, reads about g less, and ends in a blow the other way.

    It is looked for in running means, the longer of which see through more noise and hum.
    """
    time = signal.time
    for length in SMOOTHINGS:
        samples = max(2, round(length / signal.step))
        rest = signal.values[: max(_LEAD_IN, 2 * samples)].mean()
        y = running_mean(signal.values - rest, samples) / g
        found = [(*fall, sign) for sign in (1, -1) if (fall := _fall(sign * y, samples))]
        if found:
            first, last, sign = min(found)
            stop = first - min(2 * samples, first // 3)
            at_rest = signal.values[max(0, stop - round(0.2 / signal.step)) : stop]
            return Fall(time[stop], time[first + (last - first) // 3], sign, at_rest)
    return None


def _fall(y: Array, samples: int) -> tuple[int, int] | None:
    """The ends of the first level stretch near -1, if rest comes before it and a blow after."""
    for first, last in zip(*stretches(y < -0.4), strict=True):
        if first > _LEAD_IN and last - first > 2 * samples:
            low, middle, high = np.quantile(y[first:last], (0.25, 0.5, 0.75))
            rested = np.median(abs(y[:first])) < 0.15 and y[:first].max() < 1.5
            struck = y[last : last + 8 * samples].max(initial=0) > 0.3
            if rested and struck and -1.25 < middle < -0.6 and high - low < 0.3:
                return int(first), int(last)
    return None
