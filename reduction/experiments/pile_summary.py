"""The impacts of a run together: their means, their error bars and the doubts about them."""

from math import hypot

import numpy as np

from reduction.arrays import Array
from reduction.experiments.pile_breakers import ROUNDING, Measured, impact_strength
from reduction.experiments.pile_impacts import (
    STRUCK,
    noise_level,
)
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings
from reduction.physics.dean import DeanWave
from reduction.physics.pile import Strips
from reduction.physics.wave import Wave
from reduction.uncertainty import Estimate, Part

MOST_HIDDEN = 0.05
MOST_RINGING = 2.2
_MEANS = ("force_max", "impact_peak", "impulse", "duration", "rise_time", "Cs", "curling_factor")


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
    means, hidden = _means(waves, columns, cutoff, wave, settings)
    if len(waves) == 1:
        findings.notes.append(
            "One wave broke: the error bars are its own, not a typical breaker's."
        )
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


def _means(
    waves: list[Measured], columns: dict[str, Array], cutoff: float, wave: Wave, keys: PileSettings
) -> tuple[dict[str, Estimate], float]:
    """The means, with what no scatter shows; and the share of the peak that smoothing hides."""
    means = {name: Estimate.from_repeats(columns[name]) for name in _MEANS}
    sized = "Cs" if keys.levels or keys.curling_factor else "curling_factor"
    if len(waves) == 1:
        noise = noise_level(waves[0].impact.sum(axis=0), waves[0].strike.extent.flank)
        share = float(noise) / waves[0].blow.peak
        means = {name: Estimate.of(m.value, share * m.value) for name, m in means.items()}
    triangle = 2 * means["impulse"].value / means["impact_peak"].value
    restored = float(np.mean([w.blow.peak / w.blow.seen - 1 for w in waves]))
    decay = float(np.median([w.blow.decay + w.blow.rise_time for w in waves]))
    hidden = hypot(ROUNDING / (cutoff * min(triangle, decay)), restored / 2)
    for name in ("impact_peak", "duration", sized):
        means[name].parts["smoothing"] = Part(hidden * means[name].value)
    means["force_max"].parts["smoothing"] = means["impact_peak"].parts["smoothing"]
    means["rise_time"].parts["smoothing"] = Part(0.25 / cutoff)
    means["duration"].parts["tail"] = Part(max(means["duration"].value - triangle, 0) / 3)
    if isinstance(wave, DeanWave) and not keys.celerity:
        means[sized].parts["theory"] = Part(2 * wave.residual * means[sized].value)
    if keys.levels:
        least = STRUCK * max(keys.strips().heights[waves[0].line_peaks > 0]) / wave.crest
        means["curling_factor"].parts["rings"] = Part(least)
    return means, hidden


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
    crest = columns["crest"].mean()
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
    if not impact_strength(strips, line_peaks, crest)[1]:
        findings.flag(
            "coarse_rings",
            f"The impact falls on {np.count_nonzero(line_peaks)} ring(s) (limit 3), and none is "
            "surely struck all over: Cs may be too low, and the curling factor too high. Their "
            "product holds. Use shorter rings.",
        )
