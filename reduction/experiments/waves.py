"""Height, kinematics and reflection of regular waves.

Everything rests on the phase average over the first stretch in which all the gauges are steady.
Levels count from each gauge's mean there, which takes off its offset and any set-down.
"""

from collections.abc import Callable, Sequence
from math import nan

import numpy as np

from reduction.arrays import Array
from reduction.channels import Channels
from reduction.errors import ConvergenceError
from reduction.experiments import Kind
from reduction.experiments.lone_wave import lone_period, require_found_period
from reduction.experiments.periodic import add_harmonics, add_traces, fit_steady
from reduction.experiments.wave_theory import (
    cycle_profiles,
    measured_wave,
    phase_average,
    similar_wave,
)
from reduction.experiments.waves_reflection import add_reflection, flag_unlike_gauges
from reduction.experiments.waves_settings import WavesSettings
from reduction.experiments.waves_statistics import add_statistics
from reduction.findings import Findings
from reduction.models.wave import add_flow, add_profile, wave_numbers
from reduction.models.wave_terms import add_terms
from reduction.physics.linear import LinearWave
from reduction.physics.profile import shape
from reduction.physics.wave import Wave
from reduction.signals.harmonics import HarmonicFit
from reduction.signals.signal import Signal
from reduction.uncertainty import Estimate, Part

_BATCHES = 12
_STEP = 0.05  # of a batch's deviation: small enough that a steep wave still exists


def reduce(channels: Channels, settings: WavesSettings) -> Findings:
    """The first gauge's wave, each gauge's height, and with positions the reflection."""
    findings, gauges = Findings(), channels.all("elevation")
    fits = _fit(gauges, settings, findings)
    averages = [phase_average(gauge, fits[0].window) for gauge in gauges]
    cycles = cycle_profiles(averages[0])
    findings.add(**_with_scatter(_outline, cycles))
    wave = _add_kinematics(findings, averages[0], cycles, settings)
    if settings.positions:
        add_reflection(findings, averages, settings, linear=isinstance(wave, LinearWave))
    else:
        flag_unlike_gauges(findings, averages)
    add_statistics(findings, gauges[0], averages[0], cycles.shape[1])
    findings.add_in("m", mean=averages[0].mean)
    add_harmonics(findings, fits[0], "m", fits[0])
    _add_gauges(findings, averages, settings.positions)
    add_traces(findings, "elevation", gauges[0], averages[0])
    profile = cycles.mean(axis=0)
    add_profile(findings, "profile", profile, shape(profile).phase)
    return findings


def _fit(gauges: list[Signal], settings: WavesSettings, findings: Findings) -> list[HarmonicFit]:
    first = gauges[0].between(settings.start, settings.end)
    if not settings.period and (lone := lone_period(findings, first)):
        settings = settings.changed(period=lone)
    fits = fit_steady(gauges, settings, findings, together=True)
    if not settings.period:
        require_found_period(findings, first)
    return fits


def _outline(profile: Array) -> dict[str, float]:
    found = shape(profile)
    return {name: getattr(found, name) for name in ("height", "crest", "trough", "asymmetry")}


def _with_scatter(
    numbers: Callable[[Array], dict[str, float]], cycles: Array
) -> dict[str, Estimate]:
    """Numbers of the mean profile, with the scatter that batches of cycles give them."""
    mean = cycles.mean(axis=0)
    batches = np.array_split(cycles, min(_BATCHES, len(cycles)))
    try:
        moved = [numbers(mean + _STEP * (batch.mean(axis=0) - mean)) for batch in batches]
    except ConvergenceError:  # at the very limit of steady waves
        moved = []
    return {
        name: Estimate.from_repeats([m[name] / _STEP for m in moved], serial=True).at(value)
        for name, value in numbers(mean).items()
    }


def _add_kinematics(
    findings: Findings, average: HarmonicFit, cycles: Array, settings: WavesSettings
) -> Wave | None:
    """Under `auto`, a profile that no theory fits does not cost the run its other results."""
    depth, g, closed = settings.depth, settings.g, settings.closed
    try:
        wave = measured_wave(
            average, depth, g, settings.theory, findings, closed=closed, order=settings.order
        )
    except ConvergenceError as error:
        if settings.theory != "auto":
            raise
        findings.flag("no_kinematics", f"There are no velocities, because {error}.")
        findings.add(**{n: Estimate.of(nan, nan) for n in ("wavelength", "celerity", "u_crest")})
        return None

    def numbers(profile: Array, period: float = wave.period) -> dict[str, float]:
        return wave_numbers(similar_wave(wave, profile, period, g, settings.order))

    estimates, period = _with_scatter(numbers, cycles), findings.scalars["period"]
    if isinstance(period, Estimate) and period.u > 0:
        longer = numbers(cycles.mean(axis=0), wave.period + _STEP * period.u)
        for name, estimate in estimates.items():
            change = (longer[name] - estimate.value) / _STEP
            estimate.parts["period_scatter"] = Part(change, period.dof)
    findings.add(**{name: estimates[name].at(value) for name, value in wave_numbers(wave).items()})
    add_flow(findings, wave)
    add_terms(findings, wave, average.window.middle)
    return wave


def _add_gauges(
    findings: Findings, averages: Sequence[HarmonicFit], positions: Sequence[float] | None
) -> None:
    if len(averages) < 2:
        return
    findings.add_items(
        "gauge",
        height=[shape(cycle_profiles(average).mean(axis=0)).height for average in averages],
        A1=[average.amplitude(1) for average in averages],
    )
    if positions:
        findings.add_items("gauge", position=positions)


KIND = Kind(WavesSettings, reduce)
