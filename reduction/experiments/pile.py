"""The force of regular waves on a vertical cylinder, breaking or not (Takikawa and others).

The gauge's phase average gives the water's motion, and Morison's two terms built from it are fitted
to the force. The impacts of breakers are left out of that fit, and measured above it.
"""

from dataclasses import replace
from math import ceil

import numpy as np

from reduction.arrays import Array
from reduction.channels import Channels
from reduction.errors import ReductionError
from reduction.experiments import Kind
from reduction.experiments.periodic import add_traces, fit_steady
from reduction.experiments.pile_breakers import add_breakers, choose_cutoff, measure
from reduction.experiments.pile_fit import Samples
from reduction.experiments.pile_flow import (
    Kinematics,
    check_meter,
    choose_assumptions,
    other_closure,
)
from reduction.experiments.pile_impacts import (
    Background,
    Strike,
    breaker_background,
    crest_foot,
    find_strikes,
    goda_impact,
    plain_background,
    struck_rings,
)
from reduction.experiments.pile_morison import add_coefficients
from reduction.experiments.pile_record import Forces, find_passages, prepare_forces
from reduction.experiments.pile_routes import add_routes
from reduction.experiments.pile_settings import PileSettings
from reduction.experiments.wave_theory import phase_average
from reduction.findings import Findings, plain
from reduction.models.breaking_force import flag_diffraction
from reduction.models.wave import breaking_ratio
from reduction.physics.dispersion import wavenumber
from reduction.physics.pile import Flow
from reduction.signals.align import overlap
from reduction.signals.harmonics import HarmonicFit, Window
from reduction.signals.signal import thin


def reduce(channels: Channels, settings: PileSettings) -> Findings:
    """Cm and Cd in total and by ring, and for breakers the impacts and the paper's comparison."""
    findings = Findings()
    gauge, meter = _fit_wave(channels, settings, findings)
    window, kinematics = gauge.window, Kinematics.of(gauge, meter, settings, bool(settings.closed))
    flow = kinematics.flow
    passages = find_passages(channels.one("elevation"), flow.wave, window, settings.offset)
    forces = prepare_forces(channels.all("force"), window, passages, settings, findings)
    # Wide enough for all of Morison's force, and just wide enough to show an impact.
    loads = forces.restored.loads(max(60 / window.period, 2 / goda_impact(flow, settings).duration))
    samples = Samples.of(forces, loads, gauge)
    _require_samples(samples, gauge)
    background = plain_background(flow, window, samples, settings)
    strikes = []
    if settings.breaking is not False:
        strikes = find_strikes(forces, loads, passages, background, settings)
    calm = samples.outside(window, [strike.span(forces) for strike in strikes])
    counted, fitted, bases = np.ones(len(loads), bool), calm, [kinematics]
    if not strikes:
        bases += other_closure(kinematics, gauge, meter, settings)
    elif settings.levels:
        background = plain_background(flow, window, calm, settings)
        counted = ~struck_rings(forces, loads, strikes, background, settings.strips().heights)
    else:
        under_crest = flow.wave.elevation(flow.x, calm.wave_time) > crest_foot(flow, settings)
        fitted = calm.without(under_crest)
    kinematics = choose_assumptions(bases, fitted, counted, settings, findings)
    flow = kinematics.flow
    findings.flags += kinematics.doubts.flags
    findings.notes += kinematics.doubts.notes
    add_coefficients(findings, kinematics, fitted, counted, settings)
    _add_wave(findings, flow, settings)
    check_meter(findings, kinematics, settings)
    findings.add(wave_count=len(passages), breakers=len(strikes))
    if strikes:
        coefficients = np.array([plain(findings.scalars[name]) for name in ("Cm", "Cd")])
        background = breaker_background(flow, window, calm, coefficients, settings)
        _add_impacts(findings, forces, strikes, background, settings)
    else:
        background = plain_background(flow, window, samples, settings)
        if settings.breaking:
            findings.flag(
                "no_impact",
                f"None of {len(passages)} waves shows an impact above the noise. Look at the "
                "run's picture, and check the force's sign and the rate.",
            )
    _add_force_traces(findings, forces, loads, background)
    return findings


def _fit_wave(
    channels: Channels, settings: PileSettings, findings: Findings
) -> tuple[HarmonicFit, HarmonicFit | None]:
    """The gauge's phase average and the meter's fit, while the waves are steady at both places."""
    shared = overlap([signal for role in channels.signals.values() for signal in role])
    signals = [channels.one(r).between(*shared) for r in ("elevation", "velocity") if r in channels]
    found = Findings()
    fits = fit_steady(signals, settings, found)
    if (window := _at_cylinder(fits[0].window, settings)) != fits[0].window:
        flags, found = found.flags, Findings()
        fits = fit_steady(signals, settings.changed(start=window.start, end=window.end), found)
        found.flags += [f for f in flags if f.code not in {new.code for new in found.flags}]
    findings.add(**found.scalars)
    findings.flags += found.flags
    gauge = phase_average(signals[0], fits[0].window)
    add_traces(findings, "elevation", signals[0], gauge)
    return gauge, fits[1] if len(fits) > 1 else None


def _at_cylinder(window: Window, settings: PileSettings) -> Window:
    """The window less the cycles that the train's ends take between gauge and cylinder."""
    k = wavenumber(window.omega * np.array([0.999, 1.001]), settings.depth, settings.g)
    travel = abs(settings.offset) * (k[1] - k[0]) / (0.002 * window.omega)
    cut = min(ceil(travel / window.period - 0.25), max(window.cycles - 3, 0)) * window.period
    if settings.offset > 0 and settings.start is None:
        return replace(window, start=window.start + cut)
    if settings.offset < 0 and settings.end is None:
        return replace(window, end=window.end - cut)
    return window


def _require_samples(samples: Samples, gauge: HarmonicFit) -> None:
    cycles = int(np.isfinite(gauge.by_cycle[:, 0]).sum())
    if samples.time.size < max(8, 4 * cycles):
        raise ReductionError(
            f"the force has only {samples.time.size} samples in the {cycles} cycle(s) from "
            f"{gauge.window.start:.5g} to {gauge.window.end:.5g} s; it needs 4 a cycle and 8 in all"
        )


def _add_wave(findings: Findings, flow: Flow, settings: PileSettings) -> None:
    wave = flow.wave
    findings.add(
        height=wave.height,
        crest=wave.crest,
        asymmetry=wave.shape.asymmetry,
        wavelength=wave.wavelength,
        celerity=settings.celerity or wave.celerity,
        breaking_ratio=breaking_ratio(wave),
        D_over_L=settings.diameter / wave.wavelength,
    )
    flag_diffraction(findings, settings.diameter, wave)


def _add_impacts(
    findings: Findings,
    forces: Forces,
    strikes: list[Strike],
    background: Background,
    settings: PileSettings,
) -> None:
    cutoff = choose_cutoff(forces, strikes, background)
    loads = forces.restored.loads(cutoff)
    waves = [measure(forces, loads, cutoff, strike, background, settings) for strike in strikes]
    add_breakers(findings, waves, cutoff, forces.step, settings)
    add_routes(findings, forces, loads, waves, background, settings)


def _add_force_traces(
    findings: Findings, forces: Forces, loads: Array, background: Background
) -> None:
    """The total load while the waves last, and in the window Morison's part of it."""
    window, total = background.window, np.where(forces.sound, loads.sum(axis=0), np.nan)
    shown = thin(total)
    time = forces.time[shown]
    fitted = background.terms.at(time - window.middle).sum(axis=0) + background.zero(time)
    inside = abs(time - window.middle) <= (window.end - window.start) / 2
    findings.add_trace("force_time", "force_time", time, "s")
    findings.add_trace("force_measured", "force_time", total[shown], "N")
    findings.add_trace("force_fitted", "force_time", np.where(inside, fitted.sum(0), np.nan), "N")


KIND = Kind(PileSettings, reduce)
