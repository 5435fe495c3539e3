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
from reduction.signals.harmonics import Window, fit_harmonics, resolved_harmonics
from reduction.signals.period import evened
from reduction.signals.quality import clipping_flags, spike_samples, stretches
from reduction.signals.signal import Signal

LOWEST_WAVE = 0.7  # of the mean wave; lower ones belong to the ramps


class Passage(NamedTuple):
    """One wave at the cylinder: when its crest comes, and its size over the mean wave's."""

    time: float
    size: float


def find_passages(gauge: Signal, wave: Wave, window: Window, offset: float) -> list[Passage]:
    """Every wave of the record that is about as high as the mean one, in or out of the window."""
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
    return sorted(passages)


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
        findings.flags += clipping_flags(signal.between(start, end))
    margin = window.period / 8
    cut = [signal.between(start - margin, end + margin) for signal in align(signals)]
    slots = np.append(0, np.cumsum(np.maximum(1, np.round(np.diff(cut[0].time) / cut[0].step))))
    every = np.arange(slots[-1] + 1)
    readings, lost = np.empty((len(cut), every.size)), np.zeros(every.size, bool)
    time, spikes = np.interp(every, slots, cut[0].time), 0
    for row, signal, length in zip(readings, cut, _lengths(signals, settings), strict=True):
        count = min(8, resolved_harmonics(window.period, signal.step))
        cycle, present = fit_harmonics(signal, window, count)(time), np.isfinite(signal.values)
        at = slots[present].astype(int)
        rest = signal.values[present] - cycle[at]
        stray = _stray(rest, time[at], window, 0.05 * float(np.ptp(cycle)))
        row[:] = length * (cycle + np.interp(every, at[~stray], rest[~stray]))
        lost |= np.bincount(at, minlength=every.size) == 0
        spikes += stretches(stray)[0].size
    findings.add(spikes=spikes + plain(findings.scalars["spikes"]))
    step = cut[0].step
    return Forces(time, step, ~lost, Deconvolution(readings, step, *_balance(settings)))


def _lengths(signals: list[Signal], settings: PileSettings) -> Array:
    """What turns each channel into newtons."""
    per_height = np.array([signal.unit == "N/m" for signal in signals])
    if per_height.any() and not settings.levels:
        raise SettingsError("a force per height needs the levels= and heights= of its rings")
    return np.where(per_height, settings.strips().heights, 1.0)


def _balance(settings: PileSettings) -> tuple[Array, Array]:
    return np.array(settings.natural_frequency or [np.inf]), np.array(settings.damping_ratio or [0])


def _stray(rest: Array, time: Array, window: Window, least: float) -> Array:
    """Spikes, but not those that come at one phase of many waves, as a brief impact does."""
    spikes = spike_samples(rest, least)
    first, last = stretches(spikes)
    phases = (time[first] / window.period % 1 * 40).astype(int)
    counts = np.bincount(phases, minlength=40)
    alike = (counts + np.roll(counts, 1) + np.roll(counts, -1))[phases]
    for index in np.flatnonzero(alike >= max(3, window.cycles / 3)):
        spikes[first[index] : last[index]] = False
    return spikes
