"""The impacts of breakers, told from Morison's force wave by wave."""

from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.experiments.pile_fit import Samples, Terms, regress
from reduction.experiments.pile_record import Forces, Passage
from reduction.experiments.pile_settings import PileSettings
from reduction.physics.pile import Flow, Strips
from reduction.physics.slamming import Impact
from reduction.signals.blows import Extent, find_blow
from reduction.signals.harmonics import Window

CLEAR_IMPACT, SLIGHT_IMPACT = 0.2, 0.08  # of the peak of Morison's force
LEAST_SIGMAS = 6
LONGEST_IMPACT = 1 / 6  # of the period
STRUCK = 0.08  # of the highest force per height


def goda_impact(flow: Flow, settings: PileSettings) -> Impact:
    """The impact that sets the scales of force and time."""
    return Impact(settings.diameter, settings.celerity or flow.wave.celerity, settings.rho)


@dataclass(frozen=True)
class Background:
    """What each channel reads without an impact: `terms` with their coefficients in, and a zero."""

    flow: Flow
    window: Window
    terms: Terms
    zeros: Array

    def zero(self, time: Array) -> Array:
        return self.zeros[:, :1] + self.zeros[:, 1:] * (time - self.window.middle)

    def morison(self, passage: Passage, time: Array) -> Array:
        """Morison's force in one wave, [channel, time]."""
        wave = self.flow.wave
        t = time - passage.time + wave.crest_time + self.flow.x / wave.celerity
        inertia, drag = self.terms.at(t)
        return passage.size * inertia + passage.size**2 * drag

    def taken_off(self, passage: Passage, time: Array, loads: Array) -> Array:
        """What is left of the loads in one wave."""
        return loads - self.zero(time) - self.morison(passage, time)


def plain_background(flow: Flow, samples: Samples, settings: PileSettings) -> Background:
    """Each channel's own fit, which is good enough to find impacts."""
    terms = Terms.of(flow, settings)
    constants = regress(samples, terms).constants
    table = terms.table * constants.T[:2, :, None]
    return Background(flow, samples.window, replace(terms, table=table), constants[:, 2:])


def breaker_background(
    flow: Flow, samples: Samples, coefficients: Array, settings: PileSettings
) -> Background:
    """The total's Cm and Cd, with a factor for each channel's lower part and one for its upper.

    The crest is wet too briefly to fix two coefficients of its own, and the theory is least sure
    there. A factor that the samples leave open stays at 1.
    """
    strips, foot = settings.strips(), crest_foot(flow, settings)
    parts = [
        Terms.of(flow, settings, part).table * coefficients[:, None, None]
        for part in (
            Strips(strips.lower, np.minimum(strips.upper, foot)),
            Strips(np.maximum(strips.lower, foot), strips.upper),
        )
    ]
    both = Terms(flow.wave.period, np.sum(parts, axis=1))
    acting = both.at(samples.wave_time)
    seen = (acting**2 * samples.use).sum(axis=2) > 0.05 * (acting**2).sum(axis=2)
    rest = replace(samples, force=samples.force - acting.sum(axis=0))
    constants = regress(rest, replace(both, table=both.table * seen[..., None])).constants
    factors = np.clip(1 + constants.T[:2], 0, 2)
    table = sum(part * factor[:, None] for part, factor in zip(parts, factors, strict=True))
    return Background(
        flow, samples.window, Terms(flow.wave.period, np.asarray(table)), constants[:, 2:]
    )


def crest_foot(flow: Flow, settings: PileSettings) -> float:
    """The level above which a breaker may strike, as far as is known beforehand."""
    return flow.wave.crest * (1 - (settings.curling_factor or 0.5))


class Strike(NamedTuple):
    """A wave with an impact, whose `extent` counts within the samples `near`."""

    passage: Passage
    near: slice
    extent: Extent

    def span(self, forces: Forces) -> tuple[float, float]:
        """When the impact starts and ends."""
        time = forces.time[self.near]
        return float(time[self.extent.first]), float(time[self.extent.last])


def find_strikes(
    forces: Forces,
    loads: Array,
    passages: list[Passage],
    background: Background,
    settings: PileSettings,
) -> list[Strike]:
    """The waves in which a brief load stands well above the noise and Morison's force.

    A slighter one counts with `breaking=true`, or once half of the waves have a clear one.
    """
    T = background.window.period
    expected = ceil(min(goda_impact(background.flow, settings).duration, T / 20) / forces.step)
    found = []
    for passage in passages:
        near = forces.around(passage.time, T / 2)
        time = forces.time[near]
        left = background.taken_off(passage, time, loads[:, near]).sum(axis=0)
        extent = find_blow(left, expected)
        if extent is None or not forces.sound[near][extent.inside].all():
            continue
        blow = extent.lifted(left)[extent.inside]
        brief = 2 * blow.sum() * forces.step < LONGEST_IMPACT * T * blow.max()
        if brief and blow.max() > LEAST_SIGMAS * _unrest(left, extent, expected):
            morison = abs(background.morison(passage, time).sum(axis=0)).max()
            found.append((Strike(passage, near, extent), blow.max(), morison))
    clear = [peak for _, peak, morison in found if peak > CLEAR_IMPACT * morison]
    breaking = settings.breaking or 2 * len(clear) >= len(passages)
    least = SLIGHT_IMPACT if breaking else CLEAR_IMPACT
    return [strike for strike, peak, morison in found if peak > least * morison]


def noise_level(values: Array, lag: int) -> Array:
    """The standard deviation of what changes within `lag` samples, in the first third of a wave.

    The impact comes later, and the ringing of the one before has had longest to die.
    """
    lag = max(1, lag // 2)
    quiet = values[..., : max(values.shape[-1] // 3, lag + 4)]
    return np.median(abs(quiet[..., lag:] - quiet[..., :-lag]), axis=-1) / 0.954


def _unrest(values: Array, extent: Extent, expected: int) -> float:
    """The noise, or more if a blow is only one swing of a vibration, steady or in a burst."""
    length = extent.last - extent.first
    before, lag = values[max(0, extent.first - 2 * length) : extent.first], max(1, length // 2)
    last = before[-length - 3 :]
    powers = np.vander(np.linspace(-1, 1, last.size), 3)
    burst = np.std(last - powers @ np.linalg.lstsq(powers, last)[0])
    swing = np.median(abs(before[lag:] - before[:-lag])) if before.size > lag else 0
    return float(np.max([noise_level(values, expected), swing / 2, burst]))


def separate(forces: Forces, loads: Array, strike: Strike, background: Background) -> Array:
    """The impact on each channel over one wave: zero on its two flanks."""
    time = forces.time[strike.near]
    return strike.extent.lifted(background.taken_off(strike.passage, time, loads[:, strike.near]))


def struck_rings(
    forces: Forces, loads: Array, strikes: list[Strike], background: Background, heights: Array
) -> Array:
    """Which rings take a part of the impact in any wave."""
    struck = np.zeros(heights.size, bool)
    for strike in strikes:
        struck |= standing_out(separate(forces, loads, strike, background), strike.extent, heights)
    return struck


def standing_out(impact: Array, extent: Extent, heights: Array) -> Array:
    """The rings on which one impact stands above the noise and is not slight; at least one."""
    peaks = impact[:, extent.inside].max(axis=1)
    clear = peaks > 5 * noise_level(impact, extent.flank)
    clear[peaks.argmax()] = True
    return clear & (peaks / heights >= STRUCK * (peaks / heights)[clear].max())
