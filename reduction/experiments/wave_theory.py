"""From a gauge's phase average to the water's motion: the choice of theory, and the doubts."""

from typing import Literal

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError
from reduction.findings import Findings
from reduction.physics.dean import GOOD_RESIDUAL, fit_surface
from reduction.physics.linear import linear_wave, require_water
from reduction.physics.profile import phase_lead, rms_difference, shape, significant
from reduction.physics.samples import MOST_HARMONICS
from reduction.physics.stream import highest_wave, steady_wave
from reduction.physics.wave import StreamWave, Wave
from reduction.signals.harmonics import HarmonicFit, Window, fit_harmonics, resolved_harmonics
from reduction.signals.signal import Signal

Theory = Literal["auto", "linear", "stream", "dean"]

# R.m.s. distances between two surfaces, over the height.
SAME_PROFILE = 0.01
OTHER_PROFILE = 0.03
LINEAR_URSELL = 26
NEAR_BREAKING = 0.95


def phase_average(signal: Signal, window: Window) -> HarmonicFit:
    """A fit with as many harmonics as the sampling allows; a steep crest needs thirty or more."""
    resolved = resolved_harmonics(window.period, signal.step)
    present = signal.between(window.start, window.end).finite().time.size
    return fit_harmonics(signal, window, max(1, min(MOST_HARMONICS, resolved, present // 3)))


def cycle_profiles(fit: HarmonicFit) -> Array:
    """The harmonics of each complete cycle, [cycle, harmonic], whose mean is the mean profile.

    The cycles are brought to one phase, because a period that wanders would blunt the mean crest,
    and the harmonics that are only noise are dropped.
    """
    order = np.arange(1, fit.harmonics.size + 1)
    cycles = fit.by_cycle * np.exp(-1j * order * fit.phase_scatter(1)[:, None])
    cycles = cycles[np.isfinite(cycles[:, 0])]
    if len(cycles) < 3:
        noise: Array | float = np.sqrt(fit.residual_variance) / 10
    else:
        noise = cycles.std(axis=0, ddof=1) / np.sqrt(len(cycles))
    return cycles[:, : significant(cycles.mean(axis=0), noise)]


def measured_wave(
    fit: HarmonicFit,
    depth: float,
    g: float,
    theory: Theory,
    findings: Findings,
    *,
    closed: bool = False,
    order: int | None = None,
) -> Wave:
    """The wave at a gauge, as x = 0, with t = 0 at the middle of the window and z = 0 at the mean.

    Pass a `phase_average`. Flags and a note on the theory go into `findings`.
    """
    profile, period = cycle_profiles(fit).mean(axis=0), fit.window.period
    require_water(shape(profile).trough, depth)
    if theory == "auto":
        theory = choose_theory(profile, period, depth, g, closed=closed)
    wave = theory_wave(theory, profile, period, depth, g, closed=closed, order=order)
    findings.notes.append(f"The kinematics are those of {_describe(theory, wave)}.")
    _flag_resolution(findings, fit, profile)
    _flag_theory(findings, theory, wave, profile)
    return wave


def choose_theory(profile: Array, period: float, depth: float, g: float, *, closed: bool) -> Theory:
    """A steady wave if the profile is one, linear theory for a plain sinusoid, else Dean's fit."""
    try:
        steady = theory_wave("stream", profile, period, depth, g, closed=closed)
    except ConvergenceError:
        return "dean"
    from_steady = rms_difference(profile, steady.harmonics) / steady.height
    from_sine = rms_difference(profile, profile[:1]) / steady.height
    if from_sine < min(SAME_PROFILE, from_steady / 4):
        return "linear"
    return "stream" if from_steady < SAME_PROFILE else "dean"


def theory_wave(
    theory: Theory,
    profile: Array,
    period: float,
    depth: float,
    g: float,
    *,
    closed: bool,
    order: int | None = None,
) -> Wave:
    """One theory's wave for the harmonics of a profile, in phase with it."""
    if theory == "dean":
        return fit_surface(profile, period, depth, g, closed=closed, order=order)
    if theory == "linear":
        return linear_wave(profile, period, depth, g)
    wave = steady_wave(shape(profile).height, depth, period, g, closed=closed, order=order)
    return wave.delayed(-phase_lead(profile, wave.harmonics) / (2 * np.pi) * period)


def breaking_ratio(wave: Wave) -> float:
    """The height over that of the highest steady wave of the same length."""
    return wave.height / highest_wave(wave.wavelength, wave.depth)


def _describe(theory: Theory, wave: Wave) -> str:
    if not isinstance(wave, StreamWave):
        return "linear theory with Wheeler stretching"
    name = "Dean's fit to the mean profile" if theory == "dean" else "a steady wave of this height"
    return (
        f"{name}, of order {wave.order}, with no {'mass transport' if wave.current else 'current'}"
    )


def _flag_resolution(findings: Findings, fit: HarmonicFit, profile: Array) -> None:
    last = abs(profile[-1]) / shape(profile).height
    if profile.size == fit.harmonics.size and last > 0.005:
        findings.flag(
            "crest_unresolved",
            f"The profile's last harmonic, number {profile.size}, is still {last:.1%} of the "
            "height (limit 0.5%), so the crest is blunted. Sample faster.",
        )


def _flag_theory(findings: Findings, theory: Theory, wave: Wave, profile: Array) -> None:
    ratio, misfit = breaking_ratio(wave), rms_difference(profile, wave.harmonics) / wave.height
    if theory == "linear" and (wave.ursell > LINEAR_URSELL or ratio > 0.5):
        findings.flag(
            "nonlinear_wave",
            f"The wave is too steep for linear theory: its Ursell number is {wave.ursell:.3g} "
            f"(limit {LINEAR_URSELL}) and its height {ratio:.0%} of the highest (limit 50%). Try "
            "theory=stream or theory=dean.",
        )
    if theory == "stream" and misfit > OTHER_PROFILE:
        findings.flag(
            "profile_mismatch",
            f"The measured profile is {misfit:.1%} of the height from the steady wave's (r.m.s.; "
            f"limit {OTHER_PROFILE:.0%}). Try theory=dean, and check depth=.",
        )
    if isinstance(wave, StreamWave) and wave.residual > GOOD_RESIDUAL:
        findings.flag(
            "dean_residual",
            f"Dean's fit leaves {wave.residual:.1%} of the height in the surface conditions (limit "
            f"{GOOD_RESIDUAL:.0%}): this wave does not keep its form, and the velocities near its "
            "crest are estimates. Check depth=, and look for reflections or free harmonics.",
        )
    if theory != "linear" and ratio > NEAR_BREAKING:
        findings.flag(
            "near_breaking",
            f"The height is {ratio:.0%} of the highest steady wave's (limit {NEAR_BREAKING:.0%}), "
            "where the velocity at the crest hangs on small changes in the profile. Check it "
            "against a current meter.",
        )
