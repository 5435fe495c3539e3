"""The record of a pile made ready: its single waves, and its forces without spikes or ringing."""

from dataclasses import dataclass
from math import pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings, plain
from reduction.physics.profile import series
from reduction.physics.wave import Wave
from reduction.signals.align import align
from reduction.signals.deconvolution import Deconvolution
from reduction.signals.harmonics import HarmonicFit, Window, fit_harmonics, resolved_harmonics
from reduction.signals.period import evened
from reduction.signals.quality import clipping_flags, spike_samples, stretches
from reduction.signals.signal import Signal

LOWEST_WAVE, FULL_WAVE = 0.6, 0.95  # of the mean wave
_PHASE_BINS = 40


class Passage(NamedTuple):
    """One wave at the cylinder: when its crest comes, and its size over the mean wave's."""

    time: float
    size: float


def find_passages(gauge: Signal, wave: Wave, window: Window, offset: float) -> list[Passage]:
    """Every wave of the record between its ramps, in or out of the window."""
    time, eta = evened(gauge)
    stride = max(1, int(wave.period / (time[1] - time[0]) / 200))
    time, eta, T = time[::stride], eta[::stride], wave.period
    passages = []
    for direction in (1, -1):  # outwards from the middle, to follow a period that wanders
        crest = window.middle + wave.crest_time - T * (direction < 0)
        while time[0] + T / 8 < crest < time[-1] - T / 8:
            near = slice(*np.searchsorted(time, [crest - T / 2, crest + T / 2]))
            shift, size = _match(wave, time[near] - crest, eta[near])
            if size > LOWEST_WAVE:
                crest += shift
                passages.append(Passage(crest + offset / wave.celerity, size))
            crest += direction * T
    full = [p.time for p in passages if p.size > FULL_WAVE] + [window.start, window.end]
    return sorted(p for p in passages if min(full) <= p.time <= max(full))


def _match(wave: Wave, time: Array, eta: Array) -> tuple[float, float]:
    """The delay and the size at which the mean profile fits one wave best."""
    omega, shift, size = 2 * pi / wave.period, 0.0, 0.0
    for terms in (wave.harmonics[:1],) * 2 + (wave.harmonics,) * 3:
        turn = np.exp(1j * omega * (time - shift + wave.crest_time))
        slope = series(1j * omega * np.arange(1, terms.size + 1) * terms, turn).real
        columns = np.column_stack([series(terms, turn).real, slope, np.ones(time.size)])
        size, early, _ = np.linalg.lstsq(columns, eta)[0]
        shift -= np.clip(early / max(size, LOWEST_WAVE), -wave.period / 10, wave.period / 10)
    return float(shift), float(size)


@dataclass(frozen=True)
class Forces:
    """The force channels in newtons at even steps. Where a sample is not `sound`, it is bridged."""

    time: Array
    step: float
    sound: Array
    restored: Deconvolution

    def around(self, time: float, reach: float) -> slice:
        """The samples within `reach` of a time."""
        return slice(*map(int, np.searchsorted(self.time, [time - reach, time + reach])))


def prepare_forces(
    signals: list[Signal],
    window: Window,
    passages: list[Passage],
    settings: PileSettings,
    findings: Findings,
) -> Forces:
    """The forces while the waves last. Adds to `spikes`, and flags clipping."""
    crests = [p.time + side * window.period / 2 for p in passages for side in (-1, 1)]
    start, end = min([window.start, *crests]), max([window.end, *crests])
    for signal in signals:
        loaded = signal.between(start, end)
        dry = settings.levels and not (loaded.unfiltered < 0).any() and 0 in loaded.unfiltered
        findings.flags += clipping_flags(loaded, "top" if dry else "both")
    margin = window.period / 8
    cut = [signal.between(start - margin, end + margin) for signal in align(signals)]
    step = cut[0].step
    slots = np.append(0, np.cumsum(np.maximum(1, np.round(np.diff(cut[0].time) / step)), dtype=int))
    every = np.arange(slots[-1] + 1)
    readings, lost = np.empty((len(cut), every.size)), np.zeros(every.size, bool)
    time, spikes = np.interp(every, slots, cut[0].time), 0
    for row, signal, length in zip(readings, cut, _lengths(signals, settings), strict=True):
        cycle, stray = mean_and_spikes(signal, window)
        stray = _without_impacts(stray, signal, passages, window.period)
        present = np.isfinite(signal.values)
        good = present & ~stray
        rest = (signal.values - cycle(signal.time))[good]
        row[:] = length * (cycle(time) + np.interp(every, slots[good], rest))
        lost |= np.bincount(slots[present], minlength=every.size) == 0
        spikes += stretches(stray)[0].size
    findings.add(spikes=spikes + plain(findings.scalars["spikes"]))
    return Forces(time, step, ~lost, Deconvolution(readings, step, *_balance(settings)))


def _without_impacts(
    spikes: Array, signal: Signal, passages: list[Passage], period: float
) -> Array:
    """A push near a crest that outlasts one sample is an impact, however ill it is resolved."""
    spikes, crests = spikes.copy(), np.array([passage.time for passage in passages])
    for first, last in zip(*stretches(spikes), strict=True):
        if 1 < first < spikes.size - 1 and (abs(crests - signal.time[first]) < period / 6).any():
            before, push, after = signal.values[first - 1 : first + 2] - signal.values[first - 2]
            spikes[first:last] = not max(before, after) > push / 4 > 0
    return spikes


def _lengths(signals: list[Signal], settings: PileSettings) -> Array:
    """What turns each channel into newtons."""
    per_height = np.array([signal.unit == "N/m" for signal in signals])
    if per_height.any() and not settings.levels:
        raise SettingsError("a force per height needs the levels= and heights= of its rings")
    return np.where(per_height, settings.strips().heights, 1.0)


def _balance(settings: PileSettings) -> tuple[Array, Array]:
    return np.array(settings.natural_frequency or [np.inf]), np.array(settings.damping_ratio or [0])


def mean_and_spikes(signal: Signal, window: Window) -> tuple[HarmonicFit, Array]:
    """A smooth mean cycle, and a mask of the spikes on it.

    What comes at one phase of many waves, as a brief impact does, is no spike.
    """
    cycle = fit_harmonics(signal, window, min(5, resolved_harmonics(window.period, signal.step)))
    present, spikes = np.isfinite(signal.values), np.zeros(signal.time.size, bool)
    rest = (signal.values - cycle(signal.time))[present]
    spikes[present] = spike_samples(rest, 0.1 * float(np.linalg.norm(cycle.harmonics)))
    first, last = stretches(spikes)
    phases = (signal.time[first] / window.period % 1 * _PHASE_BINS).astype(int) % _PHASE_BINS
    counts = np.bincount(phases, minlength=_PHASE_BINS)
    alike = (counts + np.roll(counts, 1) + np.roll(counts, -1))[phases]
    for index in np.flatnonzero(alike >= max(3, window.cycles / 3)):
        spikes[first[index] : last[index]] = False
    return cycle, spikes
