"""The levels at which a tension dwells: slack, and steady."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.signals.quality import stretches
from reduction.uncertainty import Estimate

MOST_UNREST = 0.2  # a steady tension's smoothed scatter, over its level
MOST_CREEP = 0.02  # its change across the window, where that change is nearly all of the scatter
MOST_BEND = 0.15  # and where it is most of it


class Dwell(NamedTuple):
    """`inside` marks the values that belong to the level."""

    level: float
    scatter: float
    inside: Array


def smoothed(values: Array, width: float) -> Array:
    """The centred mean of about `width` samples, and of fewer at the ends."""
    reach, index = int(width) // 2, np.arange(values.size)
    if reach < 1:
        return values
    sums = np.concatenate([[0], np.cumsum(values)])
    first, last = np.maximum(index - reach, 0), np.minimum(index + reach + 1, values.size)
    return (sums[last] - sums[first]) / (last - first)


def dwell(values: Array, finest: float) -> Dwell:
    """The level around which the values crowd, whatever the other two thirds of them do.

    It starts from their narrowest third, and takes in all within 2.5 standard deviations until
    nothing changes. `finest` is the least scatter that is believed.
    """
    ordered, third = np.sort(values), values.size // 3
    start = int(np.argmin(ordered[third:] - ordered[: values.size - third]))
    members = ordered[start : start + third + 1]
    for _ in range(30):
        level, scatter = float(members.mean()), max(float(members.std()), finest)
        inside = abs(values - level) <= 2.5 * scatter
        if inside.sum() == members.size:
            break
        members = values[inside]
    return Dwell(level, scatter, inside)


def longest(mask: Array) -> slice:
    """The longest stretch of True, or an empty one."""
    first, last = stretches(mask)
    if not first.size:
        return slice(0, 0)
    best = (last - first).argmax()
    return slice(int(first[best]), int(last[best]))


def taut_stretch(values: Array, rise: float, noise: float) -> slice:
    """The longest stretch in which the line pulls, in zeroed values that begin at an onset.

    By momentum, the mean tension since the onset is never far below the steady one and falls
    towards it, so a share of that mean divides taut from slack however high the peak is.
    """
    against_noise = (8 * noise / max(values.mean(), noise / 4, 1e-300)) ** 2
    width = min(max(2 * rise, against_noise), values.size / 20)
    since_onset = np.cumsum(values) / np.arange(1, values.size + 1)
    floor = np.maximum(0.25 * since_onset, 2 * noise / sqrt(max(width, 1)))
    return longest(smoothed(values, width) > floor)


def steady_window(values: Array, rise: float, noise: float, *, whole: bool) -> slice | None:
    """Where one taut stretch has settled, clear of its ringing and of however it ends.

    A `whole` stretch holds its event from the onset.
    """
    size, least = values.size, max(12, 2 * rise)
    width = min(max(4 * rise, size / 25), size / 10)
    window = _level_stretch(values, width, least, noise) if size >= 2 * least else None
    if window or not whole or not max(100, 3 * rise) < size < 60 * rise:
        return window
    # A slow snap leaves little of the stretch. Less smoothing will do, if no ringing is left.
    if not (window := _level_stretch(values, size / 40, size / 5, noise)):
        return None
    level, smooth = values[window].mean(), smoothed(values, rise / 4)
    no_peak = smooth.max() < 1.1 * level + 3 * noise
    return window if no_peak or smooth[window].std() < MOST_CREEP * level else None


def _level_stretch(values: Array, width: float, least: float, noise: float) -> slice | None:
    smooth = smoothed(smoothed(values, width), width)
    finest = max(0.8 * noise / sqrt(width), 5e-4 * abs(float(np.median(smooth))))
    level, scatter, _ = dwell(smooth, finest)
    if not scatter < MOST_UNREST * level:
        return None
    run = longest(abs(smooth - level) < 3.5 * scatter)
    close = run.start + np.flatnonzero(abs(smooth[run] - level) < scatter)
    if not close.size:
        return None
    first, last = int(close[0]), int(close[-1]) + 1
    while last - first >= max(least, values.size / 8):
        if _is_level(smooth[first:last], finest):
            return slice(first, last)
        first += (last - first) // 3
    return None


def _is_level(smooth: Array, noise: float) -> bool:
    """Turbulence wanders; a tension that is still settling, or a wave, follows a smooth curve."""
    x = np.linspace(-1, 1, smooth.size)
    curve = np.polyval(np.polyfit(x, smooth, 2), x)
    change = max(np.ptp(curve) - 3 * noise, 0) / smooth.mean()
    left = np.var(smooth - curve) / max(np.var(smooth), 1e-300)
    return not ((change > MOST_CREEP and left < 0.03) or (change > MOST_BEND and left < 0.2))


def tapered_mean(values: Array) -> Estimate:
    """The mean with its ends tapered, so that part of a cycle of ringing or hum does not bias it.

    Its uncertainty is from the slowest cosines across the values, which holds in coloured noise.
    """
    x = (np.arange(values.size) + 0.5) / values.size
    taper = np.sin(np.pi / 2 * np.minimum(4 * np.minimum(x, 1 - x), 1)) ** 2
    mean = np.average(values, weights=taper)
    slow = np.cos(np.pi * np.arange(1, 5)[:, None] * x) @ (taper * (values - mean))
    return Estimate.of(mean, sqrt(2 * np.mean(slow**2)) / taper.sum(), slow.size)
