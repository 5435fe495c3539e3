"""The size of each impact, its slamming coefficient and its curling factor."""

from math import hypot, nan, pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.experiments.pile_impacts import (
    STRUCK,
    Background,
    Strike,
    goda_impact,
    noise_level,
    separate,
    standing_out,
)
from reduction.experiments.pile_record import Forces
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings
from reduction.physics.dean import DeanWave
from reduction.physics.pile import Strips
from reduction.physics.wave import Wave
from reduction.signals.blows import Size, measure_blow, smoothed_peak
from reduction.uncertainty import Estimate, Part

ROUNDING = 0.1  # the error of a peak that lasts one period of the cutoff
MOST_HIDDEN = 0.05
MOST_RINGING = 2.2
FEWEST_RINGS = 2
_MEANS = ("force_max", "impact_peak", "impulse", "duration", "rise_time", "Cs", "curling_factor")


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
    blow = measure_blow(impact[:, inside].sum(axis=0), forces.step, cutoff)
    crest = background.flow.wave.crest * strike.passage.size
    scale, line_peaks = goda_impact(background.flow, settings).scale, np.full(len(loads), nan)
    if settings.levels:
        struck = standing_out(impact, strike.extent, strips.heights)
        seen = smoothed_peak(impact[:, inside]) * struck / strips.heights
        hardest = measure_blow(impact[seen.argmax(), inside], forces.step, cutoff)
        line_peaks = seen * hardest.peak / hardest.seen
        Cs, curling = (
            line_peaks.max() / scale,
            line_peaks @ _reach(strips) / line_peaks.max() / crest,
        )
    elif settings.curling_factor:
        Cs, curling = blow.peak / (scale * settings.curling_factor * crest), settings.curling_factor
    else:
        Cs, curling = nan, blow.peak / (scale * pi * crest)
    whole = (loads[:, strike.near] - background.zero(time)).sum(axis=0)
    whole[inside] += (blow.peak / blow.seen - 1) * impact[:, inside].sum(axis=0)
    numbers = {
        "onset": time[inside][0] + blow.onset,
        "crest": crest,
        "force_max": whole.max(),
        "impact_peak": blow.peak,
        "impulse": blow.impulse,
        "duration": 2 * blow.impulse / blow.peak,
        "rise_time": blow.rise_time,
        "Cs": Cs,
        "curling_factor": curling,
    }
    return Measured(strike, impact, blow, line_peaks, numbers)


def _reach(strips: Strips) -> Array:
    """The height that each ring stands for: its own, and half of any gap to its neighbours."""
    order = np.argsort(strips.lower)
    gaps = np.maximum(strips.lower[order][1:] - strips.upper[order][:-1], 0)
    reach = strips.heights
    reach[order] += (np.append(gaps, 0) + np.append(0, gaps)) / 2
    return reach


def add_breakers(
    findings: Findings,
    waves: list[Measured],
    cutoff: float,
    step: float,
    wave: Wave,
    settings: PileSettings,
) -> None:
    """Add each impact, their means, and the doubts about them."""
    columns = {name: np.array([w.numbers[name] for w in waves]) for name in waves[0].numbers}
    findings.units["impulse"] = "N s"
    findings.add_items("breaker", **columns)
    means = {name: Estimate.from_repeats(columns[name]) for name in _MEANS}
    # No scatter shows what the smoothing hides in every wave alike.
    restored = float(np.mean([w.blow.peak / w.blow.seen - 1 for w in waves]))
    hidden = hypot(ROUNDING / (cutoff * means["duration"].value), restored / 2)
    for name in ("impact_peak", "duration", "Cs"):
        means[name].parts["smoothing"] = Part(hidden * means[name].value)
    means["force_max"].parts["smoothing"] = means["impact_peak"].parts["smoothing"]
    means["rise_time"].parts["smoothing"] = Part(0.25 / cutoff)
    if isinstance(wave, DeanWave) and not settings.celerity:
        found = means["Cs" if settings.levels or settings.curling_factor else "curling_factor"]
        found.parts["theory"] = Part(2 * wave.residual * found.value)
    if settings.levels:
        least = STRUCK * max(settings.strips().heights[waves[0].line_peaks > 0]) / wave.crest
        means["curling_factor"].parts["rings"] = Part(least)
    findings.add(**means, cutoff=cutoff)
    _flag_pulse(findings, waves, hidden, step, settings)
    if settings.levels:
        line_peaks = np.array([w.line_peaks for w in waves])
        findings.add_items("ring", line_force=[Estimate.from_repeats(c) for c in line_peaks.T])
        _flag_rings(findings, settings.strips(), line_peaks.mean(axis=0), columns)
    elif not settings.curling_factor:
        findings.flag(
            "curling_assumed",
            "A total force cannot tell the slamming coefficient from the curling factor, which was "
            "found with Goda's Cs of pi. Give curling_factor= to get Cs instead, or use rings.",
        )


def _flag_pulse(
    findings: Findings, waves: list[Measured], hidden: float, step: float, settings: PileSettings
) -> None:
    if hidden > MOST_HIDDEN:
        findings.flag(
            "impact_unresolved",
            f"The impact is too sharp for the frequencies that the rate and the noise leave: its "
            f"peak is uncertain by {hidden:.0%} (limit {MOST_HIDDEN:.0%}), and may be far higher. "
            "Its impulse holds. Sample faster, or use a stiffer or a quieter balance.",
        )
    frequency, size = _ringing(waves, step)
    if size > MOST_RINGING:
        findings.add(ringing_frequency=frequency)
        advice = "Check" if settings.natural_frequency else "Give"
        findings.flag(
            "ringing",
            f"The impact rings at {frequency:.3g} Hz, where its slope's spectrum is {size:.1f} "
            f"times its peak (limit {MOST_RINGING}), so peak, duration and Cs are the balance's "
            f"and not the wave's. {advice} natural_frequency= and damping_ratio=.",
        )
    elif not settings.natural_frequency:
        findings.notes.append("The impacts are as the balance read them, its response included.")


def _ringing(waves: list[Measured], step: float) -> tuple[float, float]:
    """The frequency and height of the highest line in the spectrum of the impacts' slope.

    A load that rises once and falls once cannot put more than twice its peak there.
    """
    size = 4 * max(wave.impact.shape[1] for wave in waves)
    power = np.zeros(size // 2 + 1)
    for wave in waves:
        slope, first = np.diff(wave.impact.sum(axis=0)), wave.strike.extent.first
        count = min(first, slope.size - first)
        after, before = (
            abs(np.fft.rfft(slope[start : start + count], size)) ** 2
            for start in (first, first - count)
        )
        power += (after - 2 * before) / max(wave.blow.seen, wave.blow.peak) ** 2 / len(waves)
    return float(power.argmax() / (size * step)), float(np.sqrt(max(power.max(), 0)))


def _flag_rings(
    findings: Findings, strips: Strips, line_peaks: Array, columns: dict[str, Array]
) -> None:
    crest, reach = columns["crest"].mean(), _reach(strips)
    height, hardest = crest * columns["curling_factor"].mean(), int(line_peaks.argmax())
    ends = (line_peaks > 0.25 * line_peaks[hardest])[[strips.lower.argmin(), strips.upper.argmax()]]
    if ends[0] or strips.upper.max() < crest - (0.05 if ends[1] else 0.5) * height:
        findings.flag(
            "impact_uncovered",
            f"The rings span {strips.lower.min():.3g} to {strips.upper.max():.3g} m, and the "
            f"impact may reach past them (the crest is at {crest:.3g} m), so its peak and the "
            "curling factor may be too low. Move the rings.",
        )
    if line_peaks[strips.lower.argmin()] > 0:
        findings.flag(
            "no_spared_ring",
            "Even the lowest ring is struck, so Cm and Cd rest on struck rings between the "
            "impacts, where the kinematics are least sure. Add a ring lower down.",
        )
    if height < FEWEST_RINGS * reach[hardest] * 0.95:
        findings.flag(
            "coarse_rings",
            f"The impact is {height / reach[hardest]:.2g} rings high (limit {FEWEST_RINGS}), so "
            "none may be struck all over: Cs may be too low, and the curling factor too high. "
            "Their product holds. Use lower rings.",
        )
