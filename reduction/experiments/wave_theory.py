"""From a gauge's phase average to the water's motion: the choice of theory, and the doubts."""

from typing import Literal

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError
from reduction.findings import Findings
from reduction.models.wave import judge_wave
from reduction.physics.dean import DeanWave, fit_surface, refit_surface
from reduction.physics.linear import linear_wave, require_water
from reduction.physics.profile import phase_lead, rms_difference, shape, significant
from reduction.physics.samples import MOST_HARMONICS, steadied
from reduction.physics.stream import nearest_steady_wave, steady_wave
from reduction.physics.wave import StreamWave, Wave
from reduction.signals.harmonics import HarmonicFit, Window, fit_harmonics, resolved_harmonics
from reduction.signals.plateaus import ENOUGH_CYCLES
from reduction.signals.signal import Signal

Theory = Literal["auto", "linear", "stream", "dean"]

# R.m.s. distances between two surfaces, over the height.
SAME_PROFILE = 0.005
OTHER_PROFILE = 0.02
LOWEST_CREST = 0.49  # of the height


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
    _flag_upside_down(findings, profile, period, depth, g)
    if theory == "auto":
        theory = choose_theory(profile, period, depth, g, closed=closed)
    surface = profile
    if theory == "dean" and fit.window.cycles < ENOUGH_CYCLES:
        surface = _short_surface(fit, profile, depth, g, closed)
    wave = theory_wave(theory, surface, period, depth, g, closed=closed, order=order)
    _flag_profile(findings, fit, profile, wave)
    judge_wave(findings, wave)
    return wave


def _short_surface(fit: HarmonicFit, profile: Array, depth: float, g: float, closed: bool) -> Array:
    """The surface of too few cycles to average the noise away. One cannot tell drift from shape."""
    window, count = fit.window, fit.harmonics.size
    tau = (np.arange(4 * count) + 0.5 - 2 * count) * window.period / (4 * count)
    eta = fit(window.middle + tau) - fit.drift * tau * (window.cycles > 1)
    turn = np.exp(1j * window.omega * tau)
    return steadied(turn, eta, profile, count, window.period, depth, g, closed=closed)


def choose_theory(profile: Array, period: float, depth: float, g: float, *, closed: bool) -> Theory:
    """A steady wave if the profile is one, linear theory for a plain sinusoid, else Dean's fit."""
    try:
        steady = theory_wave("stream", profile, period, depth, g, closed=closed)
    except ConvergenceError:
        return "dean"
    from_steady = rms_difference(profile, steady.harmonics) / steady.height
    from_sine = rms_difference(profile, profile[:1]) / steady.height
    if from_sine < min(2 * SAME_PROFILE, from_steady / 4):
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


def similar_wave(
    wave: Wave, profile: Array, period: float, g: float, order: int | None = None
) -> Wave:
    """The wave of the same theory for a slightly different profile or period."""
    if isinstance(wave, DeanWave):
        return refit_surface(wave, profile, period, g)
    if isinstance(wave, StreamWave):
        closed = wave.current != 0
        return theory_wave("stream", profile, period, wave.depth, g, closed=closed, order=order)
    return linear_wave(profile, period, wave.depth, g)


def _flag_upside_down(
    findings: Findings, profile: Array, period: float, depth: float, g: float
) -> None:
    """Free harmonics can flatten a crest too, but seldom into the mirror image of a steady wave."""
    outline = shape(profile)
    if (share := outline.crest / outline.height) > LOWEST_CREST:
        return
    try:
        steady = nearest_steady_wave(outline.height, depth, period, g)
    except ConvergenceError:
        return
    mirrored = steady.delayed(-phase_lead(-profile, steady.harmonics) / (2 * np.pi) * period)
    if rms_difference(-profile, mirrored.harmonics) < rms_difference(profile, profile[:1]) / 2:
        findings.flag(
            "upside_down",
            f"The crest is {share:.0%} of the height (limit {LOWEST_CREST:.0%}), and the profile "
            "is that of a wave turned over. If the gauge reads downwards, give elevation_gain=-1.",
        )


def _flag_profile(findings: Findings, fit: HarmonicFit, profile: Array, wave: Wave) -> None:
    last, misfit = abs(profile[-1]) / wave.height, rms_difference(profile, wave.harmonics)
    if profile.size == fit.harmonics.size and last > 0.005:
        findings.flag(
            "crest_unresolved",
            f"The profile's last harmonic, number {profile.size}, is still {last:.1%} of the "
            "height (limit 0.5%), so the crest is blunted. Sample faster.",
        )
    if misfit > OTHER_PROFILE * wave.height:
        findings.flag(
            "profile_mismatch",
            f"The measured profile is {misfit / wave.height:.1%} of the height from the steady "
            f"wave's (r.m.s.; limit {OTHER_PROFILE:.0%}). Try theory=dean, and check depth=.",
        )
