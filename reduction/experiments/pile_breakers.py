"""The size of each impact, its slamming coefficient and its curling factor."""

from math import hypot, nan, pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.experiments.pile_impacts import (
    Background,
    Strike,
    goda_impact,
    noise_level,
    separate,
    standing_out,
)
from reduction.experiments.pile_record import Forces
from reduction.experiments.pile_settings import PileSettings
from reduction.physics.pile import Strips
from reduction.signals.blows import Size, measure_blow, smoothed_peak

ROUNDING = 0.1  # the error of a peak that lasts one period of the cutoff
LEAST_WET = 0.25  # of a ring; the crest is not known well enough to count a thinner slice


class Measured(NamedTuple):
    """One impact. `line_peaks` has each ring's highest force per height; for a total, NaN."""

    strike: Strike
    impact: Array
    blow: Size
    line_peaks: Array
    numbers: dict[str, float]


def choose_cutoff(forces: Forces, strikes: list[Strike], background: Background) -> float:
    """The cutoff at which the noise and the rounding of the peak do the least harm together."""
    longest = 2 * forces.step * float(np.median([strike.extent.flank for strike in strikes]))
    highest = 0.3 / forces.step
    cutoffs, errors = np.geomspace(highest, min(1.5 / longest, highest), 12), []
    for cutoff in cutoffs:
        total, harms = forces.restored.total(cutoff), []
        for passage, near, extent in strikes[:8]:
            slow = background.taken_off(passage, forces.time[near], np.zeros(1)).sum(axis=0)
            left = extent.lifted(total[near] + slow)
            peak = abs(left[extent.inside]).max()
            width = 2 * forces.step * np.count_nonzero(abs(left[extent.inside]) > peak / 2)
            harms.append(hypot(noise_level(left, extent.flank) / peak, ROUNDING / (cutoff * width)))
        errors.append(np.median(harms))
    return float(cutoffs[np.argmin(errors)])


def measure(
    forces: Forces,
    loads: Array,
    cutoff: float,
    strike: Strike,
    background: Background,
    settings: PileSettings,
) -> Measured:
    """One wave's numbers. The curling factor is the impact's height, were it all as strong."""
    impact, inside = separate(forces, loads, strike, background), strike.extent.inside
    time, strips = forces.time[strike.near], settings.strips()
    pushed = impact[:, inside].sum(axis=0)
    blow = measure_blow(pushed, forces.step, cutoff)
    crest = background.flow.wave.crest * strike.passage.size
    scale, line_peaks = goda_impact(background.flow, settings).scale, np.full(len(loads), nan)
    if settings.levels:
        struck = standing_out(impact, strike.extent, strips.heights)
        seen = smoothed_peak(impact[:, inside]) * struck / strips.heights
        hardest = measure_blow(impact[seen.argmax(), inside], forces.step, cutoff)
        line_peaks = seen * hardest.peak / hardest.seen
        strength = impact_strength(strips, line_peaks, crest)[0]
        Cs, curling = strength / scale, line_peaks @ _reach(strips) / strength / crest
    elif settings.curling_factor:
        Cs, curling = blow.peak / (scale * settings.curling_factor * crest), settings.curling_factor
    else:
        Cs, curling = nan, blow.peak / (scale * pi * crest)
    whole = (loads[:, strike.near] - background.zero(time)).sum(axis=0)
    onset, force_max = time[inside][0] + blow.onset, whole.max()
    if blow.rise_time < 1 / cutoff:  # smoothing delays this peak, over a force that may fall fast
        whole[inside] -= pushed
        force_max = max(whole.max(), blow.peak + np.interp(onset + blow.rise_time, time, whole))
    numbers = {
        "onset": onset,
        "crest": crest,
        "force_max": force_max,
        "impact_peak": blow.peak,
        "impulse": blow.impulse,
        "duration": blow.duration,
        "rise_time": blow.rise_time,
        "Cs": Cs,
        "curling_factor": curling,
    }
    return Measured(strike, impact, blow, line_peaks, numbers)


def impact_strength(strips: Strips, line_peaks: Array, crest: float) -> tuple[float, bool]:
    """The highest force per height, and whether some ring was surely struck all over.

    One between two struck rings was. Failing that, the top one counts only up to the crest, and
    vouches for the one below if the two then agree.
    """
    struck = np.flatnonzero(line_peaks > 0)
    struck = struck[np.argsort(strips.lower[struck])]
    if struck.size > 2:
        return line_peaks.max(), True
    top = struck[-1]
    wet = np.clip((crest - strips.lower[top]) / strips.heights[top], LEAST_WET, 1)
    upper, lower = line_peaks[top] / wet, line_peaks[struck[0]]
    sure = struck.size == 2 and (wet > 0.95 or abs(upper / lower - 1) < 0.05)
    return max(upper, lower), sure


def _reach(strips: Strips) -> Array:
    """The height that each ring stands for: its own, and half of any gap to its neighbours."""
    order = np.argsort(strips.lower)
    gaps = np.maximum(strips.lower[order][1:] - strips.upper[order][:-1], 0)
    reach = strips.heights
    reach[order] += (np.append(gaps, 0) + np.append(0, gaps)) / 2
    return reach
