"""The stretches over which an oscillation keeps its amplitude and its frequency."""

from dataclasses import dataclass
from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.signals.period import coarse

HOPS = 4  # readings of the envelope to a cycle
AMPLITUDE_RANGE = 0.04  # highest less lowest, over the level
FREQUENCY_RANGE = 0.025
GROWTH = 0.006  # a cycle
LOWEST_LEVEL = 0.15  # over the record's highest
FEWEST_CYCLES = 2.75


@dataclass(frozen=True)
class Envelope:
    """The fundamental over one cycle about each time; `detuning` is relative to 1/period."""

    time: Array
    amplitude: Array
    detuning: Array
    period: float
    span: tuple[float, float]

    def noise(self, values: Array) -> float:
        """The scatter of readings a cycle apart where the oscillation is strong, less any trend."""
        strong = self.amplitude[HOPS:-HOPS] > 0.5 * np.quantile(self.amplitude, 0.95)
        bends = values[2 * HOPS :] - 2 * values[HOPS:-HOPS] + values[: -2 * HOPS]
        # The lower quartile, because ramps may take up most of a short record.
        return float(np.quantile(abs(bends[strong]), 0.25) / 0.78) if strong.any() else 0.0


@dataclass(frozen=True)
class Plateau:
    """A steady stretch, and the amplitude and period on it."""

    start: float
    end: float
    level: float
    period: float

    @property
    def cycles(self) -> float:
        return (self.end - self.start) / self.period


def envelope(time: Array, values: Array, period: float) -> Envelope:
    """Demodulate even samples, which must span more than a cycle, with a sliding cycle."""
    span = float(time[0]), float(time[-1])
    time, values = coarse(time, values, period)
    step = time[1] - time[0]
    edges = np.append(time - step / 2, time[-1] + step / 2)

    def cycle_mean(y: Array, centres: Array) -> Array:
        total = np.append(0, np.cumsum(y)) * step / period
        return np.diff(
            np.interp([centres - period / 2, centres + period / 2], edges, total), axis=0
        )[0]

    first, last = edges[0] + period / 2, max(edges[-1] - period / 2, edges[0] + period / 2)
    level = cycle_mean(values - values.mean(), np.clip(time, first, last)) + values.mean()
    centres = np.linspace(first, last, max(2, round((last - first) / period * HOPS) + 1))
    z = 2 * cycle_mean((values - level) * np.exp(-2j * pi * (time - time[0]) / period), centres)
    # A slightly wrong period leaves a ripple at twice the frequency; neighbours cancel it.
    amplitude = np.convolve(np.pad(abs(z), 1, mode="reflect"), [0.25, 0.5, 0.25], "valid")
    phase, at = np.unwrap(np.angle(z)), np.arange(z.size)
    before, after = np.maximum(at - HOPS // 2, 0), np.minimum(at + HOPS // 2, z.size - 1)
    detuning = (phase[after] - phase[before]) / (after - before) * HOPS / (2 * pi)
    return Envelope(centres, amplitude, detuning, period, span)


def plateaus(env: Envelope, most: int = 3) -> list[Plateau]:
    """The first steady stretches, in order of time."""
    a, noise = env.amplitude, env.noise(env.amplitude)
    detuning_range = FREQUENCY_RANGE + 6 * min(env.noise(env.detuning), 0.01)
    lowest = max(LOWEST_LEVEL * np.quantile(a, 0.98), 8 * noise)
    shortest = round((FEWEST_CYCLES - 1) * HOPS) + 1

    def reach(first: int, longest: int | None = None) -> int:
        """The index past the stretch from `first` that stays within the ranges."""
        part = slice(first, None if longest is None else first + longest)
        high, low = np.maximum.accumulate(a[part]), np.minimum.accumulate(a[part])
        drift = np.maximum.accumulate(env.detuning[part]) - np.minimum.accumulate(
            env.detuning[part]
        )
        steady = (high - low <= AMPLITUDE_RANGE * high + 6 * noise) & (drift <= detuning_range)
        return first + int(np.count_nonzero(steady))

    found: list[Plateau] = []
    first = 0
    while first <= a.size - shortest and len(found) < most:
        if a[first] <= lowest or reach(first, shortest) - first < shortest:
            first += 1
            continue
        # The first stretch may open on the ramp's shoulder; a later start can reach further.
        starts = range(first, min(reach(first), first + 8 * HOPS))
        start = max(starts, key=lambda i: reach(i) - i)
        lo, hi = _trimmed(a, start, reach(start), noise)
        if hi - lo >= shortest and _is_level(a[lo:hi], noise):
            found.append(_plateau(env, lo, hi))
            first = reach(start)
        else:
            first += HOPS // 2
    return found


def _trimmed(a: Array, lo: int, hi: int, noise: float) -> tuple[int, int]:
    """Drop the shoulders: the ends that stand further off the level than the rest scatters."""
    level = np.median(a[lo:hi])
    off = abs(a[lo:hi] - level)
    kept = np.flatnonzero(off <= max(3.7 * np.median(off), 2.5 * noise, 1e-3 * level))
    return lo + int(kept[0]), lo + int(kept[-1]) + 1


def _is_level(a: Array, noise: float) -> bool:
    """Whether the stretch is no mere slice of a slow ramp or decay."""
    cycle = (np.arange(a.size) - (a.size - 1) / 2) / HOPS
    slope = cycle @ a / (cycle @ cycle)
    return bool(abs(slope) <= GROWTH * a.mean() + 2 * noise / np.sqrt(cycle @ cycle / HOPS))


def _plateau(env: Envelope, lo: int, hi: int) -> Plateau:
    start = env.span[0] if lo == 0 else env.time[lo] - env.period / 2
    end = env.span[1] if hi == env.time.size else env.time[hi - 1] + env.period / 2
    period = env.period / (1 + env.detuning[lo:hi].mean())
    return Plateau(float(start), float(end), float(np.median(env.amplitude[lo:hi])), float(period))
