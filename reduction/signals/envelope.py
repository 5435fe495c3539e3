"""The amplitude and the frequency of an oscillation, read cycle by cycle along the record."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.signals.period import coarse, spectrum

HOPS = 4  # readings to a cycle
_SHORT_RECORD = 20  # cycles


@dataclass(frozen=True)
class Envelope:
    """The fundamental over one cycle about each time.

    The first row of `tracks` is the leading channel's amplitude. Each further channel has two
    more: its parts in phase and in quadrature with the leader. `scales` holds the size against
    which a change in each is judged. `detuning` is the frequency times `period`, less one.
    `background` is each track's noise as the spectrum beside the fundamental gives it.
    """

    time: Array
    tracks: Array
    scales: Array
    background: Array
    detuning: Array
    period: float
    span: tuple[float, float]

    @property
    def amplitude(self) -> Array:
        return self.tracks[0]

    @cached_property
    def noise(self) -> Array:
        """The random scatter of each track. Beats inflate one measure, and steps the other."""
        return np.minimum(self.scatter(self.tracks), 1.5 * self.background)

    def scatter(self, rows: Array) -> Array:
        """The scatter of readings a cycle apart, where the oscillation is strong.

        Differences of high order take out ramps and slow beats. Their lower quartile is used
        because the corners of ramps may take up most of a short record.
        """
        order = min(4, (self.time.size - 1) // (2 * HOPS))
        if order < 2:
            return np.zeros(len(rows))
        for _ in range(order):
            rows = rows[:, HOPS:] - rows[:, :-HOPS]
        middle = self.amplitude[order * HOPS // 2 :][: rows.shape[1]]
        strong = middle >= 0.5 * np.quantile(middle, 0.95)
        gain = {2: 6, 3: 20, 4: 70}[order] ** 0.5
        return np.quantile(abs(rows[:, strong]), 0.25, axis=1) / (0.319 * gain)


def envelope(time: Array, channels: Sequence[Array], period: float) -> Envelope:
    """Demodulate evenly sampled channels with a sliding cycle. The first one leads."""
    blocks = [coarse(time, values - values[0], period) for values in channels]
    centres, z = zip(*(_demodulated(*block, period) for block in blocks), strict=True)
    background = np.repeat([_background(*block, period) for block in blocks], 2)[1:]
    # A slightly wrong period leaves a ripple at twice the frequency; neighbours cancel it.
    amplitude = _smoothed(abs(z[0]))
    tracks, scales = [amplitude], [amplitude]
    for other in z[1:]:
        relative = _smoothed(other * np.exp(-1j * np.angle(z[0])))
        tracks += [relative.real, relative.imag]
        # A gauge at a node is as steady as its neighbours, though not beside its own small size.
        scales += [2 * np.maximum(abs(relative), 0.7 * amplitude)] * 2
    phase, at = np.unwrap(np.angle(z[0])), np.arange(amplitude.size)
    before, after = np.maximum(at - HOPS // 2, 0), np.minimum(at + HOPS // 2, at[-1])
    detuning = (phase[after] - phase[before]) / (after - before) * HOPS / (2 * pi)
    span = float(time[0]), float(time[-1])
    return Envelope(
        centres[0], np.array(tracks), np.array(scales), background, detuning, period, span
    )


def _demodulated(time: Array, values: Array, period: float) -> tuple[Array, Array]:
    step = time[1] - time[0]
    edges = np.append(time - step / 2, time[-1] + step / 2)

    def cycle_mean(y: Array, centres: Array) -> Array:
        total = np.append(0, np.cumsum(y)) * step / period
        before, after = np.interp([centres - period / 2, centres + period / 2], edges, total)
        return after - before

    first = edges[0] + period / 2
    last = max(edges[-1] - period / 2, first)
    level = cycle_mean(values, np.clip(time, first, last))
    centres = np.linspace(first, last, max(2, round((last - first) / period * HOPS) + 1))
    turn = np.exp(-2j * pi * (time - time[0]) / period)
    return centres, 2 * cycle_mean((values - level) * turn, centres)


def _background(time: Array, values: Array, period: float) -> float:
    """The noise in one cycle's amplitude, from the spectrum midway to the second harmonic.

    In a short record the lines themselves are wide enough to reach there. The spectrum further up
    then gives a bound, since noise falls off no faster than 1/f.
    """
    frequency, amplitude = spectrum(time, (values - values.mean()) * np.hanning(time.size))
    cycles = (time[-1] - time[0]) / period
    level = np.inf
    for order in (1.5, 4.5, 7.5) if cycles < _SHORT_RECORD else (1.5,):
        if (between := amplitude[abs(frequency * period - order) < 0.2]).size:
            level = min(level, float(np.median(between)) * order / 1.5)
    # The median of a Rayleigh variable is 1.177 sigma, and the taper keeps 3/8 of the power.
    return level / 1.177 * (cycles * 8 / 3) ** 0.5


def _smoothed(values: Array) -> Array:
    return np.convolve(np.pad(values, 1, mode="reflect"), [0.25, 0.5, 0.25], "valid")
