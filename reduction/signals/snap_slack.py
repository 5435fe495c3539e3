"""The slack line of a tension record: its level, its noise, and which way tension goes from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import asin, pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.signals.snap_levels import Dwell, dwell, smoothed

LEAST_HEIGHT = 10  # of the highest peak, in standard deviations of the slack line


@dataclass(frozen=True)
class Trace:
    """A record, turned so that tension is positive, less its rough `zero`. `rise` is in samples."""

    values: Array
    smooth: Array
    sign: int
    zero: Array
    noise: float
    rise: float
    clipped: bool = False


def orient(values: Array) -> Trace:
    """Find which way tension goes, and the level and noise of the slack line before the snaps."""
    white = float(np.quantile(abs(np.diff(values, 2)), 0.5)) / (0.6745 * sqrt(6))
    sign = _sign(values)
    values = sign * values
    bottom, span = values.min(), np.ptp(values)
    feet, tops = passages(values, bottom + 0.3 * span, bottom + 0.6 * span)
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
    return Trace(values - zero, smooth, sign, zero, float(noise), rise)


def _sign(values: Array) -> int:
    """A record begins slack, or else taut with its slack near a reading of zero."""
    first = np.median(values[:9])
    fall = first - values.min()
    if values.max() - first >= fall:
        return 1
    lower = values[values < first - fall / 2]
    return 1 if abs(np.quantile(lower, 0.25)) < 0.1 * fall > abs(values.min()) / 2 else -1


def _slack_before(values: Array, feet: Array, tops: Array, white: float) -> tuple[Array, float]:
    """The drifting level and the scatter of the readings that lead up to the tall rises."""
    bottom, span = values.min(), np.ptp(values)
    feet, tops = (ends[:: -(-ends.size // 50)] for ends in (feet, tops))
    found = []
    for foot, top in zip(feet, tops, strict=True):
        before = values[max(0, foot - 6 * (top - foot) - 40) : foot + 1]
        before = before[before < bottom + 0.3 * span]
        found.append(dwell(before, white + 1e-9 * span)[:2])
    levels, scatters = np.array(found).T
    lowest = levels <= levels.min() + 0.1 * span
    scatter = np.quantile(scatters[lowest], 0.3)
    if feet.size == 1 and scatter > 0.03 * span > 3 * white:  # it begins at the onset
        return np.full(values.size, bottom), white
    return _drift(feet[lowest], levels[lowest], values.size), scatter


def _drift(where: Array, levels: Array, size: int) -> Array:
    """A line through the levels, at the median slope between those that are far apart."""
    apart, higher = where[:, None] - where, levels[:, None] - levels
    far = apart > size / 8
    slope = np.median(higher[far] / apart[far]) if far.sum() >= 3 else 0.0
    return np.median(levels - slope * where) + slope * np.arange(size)


def _rise(values: Array) -> float:
    """The samples from onset to peak, were the tall rises sines as steep as their lower part."""
    peak, climbs = values.max(), []
    for foot, top in zip(*passages(values, 0.1 * peak, 0.6 * peak), strict=True):
        flank = np.maximum.accumulate(values[foot : top + 1]) / peak
        climbs.append(np.ptp(np.interp([0.1, 0.35], flank, np.arange(flank.size))))
    return float(np.median(climbs) * pi / 2 / (asin(0.35) - asin(0.1))) if climbs else 6.0


def passages(values: Array, low: float, high: float) -> tuple[Array, Array]:
    """The last sample under `low` and the first over `high`, of each passage between the two."""
    outside = np.flatnonzero((values < low) | (values > high))
    ups = np.flatnonzero(np.diff((values[outside] > high).astype(int)) > 0)
    return outside[ups], outside[ups + 1]


def slack_levels(trace: Trace, events: Sequence[tuple[int, int]]) -> Array:
    """Rows of (sample number, level, its uncertainty), for the slack between the events."""
    edges = [0, *(edge for event in events for edge in event), trace.values.size]
    rows, height = [], trace.smooth.max()
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        last -= int(trace.rise / 4)
        if last - first < 4:
            continue
        width = max(1, min(max(2 * trace.rise, 25), (last - first) / 12))
        smooth = smoothed(trace.values[first:last], width)
        finest = max(0.8 * trace.noise / sqrt(width), 1e-6 * height)
        level, scatter, inside = _resting(smooth, finest, int(width))
        u = max(scatter, trace.noise / sqrt(width)) * sqrt(width / inside.sum())
        rows.append((first + np.flatnonzero(inside).mean(), level, u, scatter))
    levels = np.array(rows).reshape(-1, 4)
    # A stretch that holds only a ramp, or a drop that began before the record, is not slack.
    calm = levels[:, 3] < 4 * trace.noise + 0.005 * height
    return levels[calm & (abs(levels[:, 1]) < 0.1 * height), :3]


def _resting(smooth: Array, finest: float, width: int) -> Dwell:
    """The level of one gap between events.

    The body drifts freely just before its snap, so a calm end outweighs any level at which a hand
    held the line for longer.
    """
    usual = dwell(smooth, finest)
    end = smooth[-max(4 * width, smooth.size // 12) :]
    if end.std() > 2 * finest:
        return usual
    level = end.mean()
    if abs(level - usual.level) < 2 * finest and usual.scatter < 2 * finest:
        level = usual.level
    near = abs(smooth - level) < 4 * finest
    clear = smoothed(1.0 * near, 2 * width) > 0.999  # of the foot of any pull
    inside = clear if clear.any() else near
    inside &= np.cumsum(inside) > inside.sum() / 3  # and of the tail of the last release
    return Dwell(float(smooth[inside].mean()), max(float(smooth[inside].std()), finest), inside)
