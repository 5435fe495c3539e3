"""The window of a sphere's run: where the waves are first steady, once the sphere has settled."""

from dataclasses import replace

import numpy as np

from reduction.experiments.periodic import PeriodicSettings, fit_steady
from reduction.findings import Findings
from reduction.signals.harmonics import HarmonicFit
from reduction.signals.plateaus import ENOUGH_CYCLES
from reduction.signals.signal import Signal

MOST_STRAY = 0.05  # of the motion's first harmonic, in any cycle


def fit_settled(
    signals: list[Signal], settings: PeriodicSettings
) -> tuple[Findings, list[HarmonicFit]]:
    """Fit the gauge, the motion and any forces, in that order, in one window.

    The gauge sets the period, which the sphere's own oscillation would pull. So the others go in
    without their units: however large, they do not lead, and each is judged by its own size.
    """
    led = [signals[0], *(replace(signal, unit="") for signal in signals[1:])]
    findings, settled = Findings(), Findings()
    fits = fit_steady(led, settings, findings)
    if _raised(findings, "no_steady_stretch"):
        return findings, fits
    later = fit_steady(led, settings, settled, together=True)
    waves, window = fits[0].window, later[0].window
    # To wait past the end of the first steady waves would be to measure among reflections.
    in_time = window.middle < waves.end and window.end < waves.end + 2 * waves.period
    enough = window.cycles >= min(ENOUGH_CYCLES, waves.cycles)
    if in_time and enough and not _raised(settled, "no_steady_stretch"):
        if not _raised(findings, "late_window"):  # it was the sphere that took its time
            settled.flags = [flag for flag in settled.flags if flag.code != "late_window"]
        findings, fits = settled, later
    else:
        _flag_unsettled(findings, fits[1])
    return findings, fits


def _raised(findings: Findings, code: str) -> bool:
    return any(flag.code == code for flag in findings.flags)


def _flag_unsettled(findings: Findings, motion: HarmonicFit) -> None:
    stray = np.nanmax(abs(motion.by_cycle[:, 0] / motion.harmonics[0] - 1))
    if stray > MOST_STRAY:
        findings.flag(
            "unsettled",
            f"The waves are steady, but the sphere's motion strays up to {stray:.0%} from its mean "
            f"cycle (limit {MOST_STRAY:.0%}). Ca and Cd allow for that; the amplitudes and phases "
            "do not. Record for longer.",
        )
