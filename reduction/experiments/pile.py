"""The force of regular waves on a vertical cylinder, breaking or not (Takikawa and others).

The gauge's phase average gives the water's motion, and Morison's two terms built from it are fitted
to the force. The impacts of breakers are left out of that fit, and measured above it.
"""

from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.channels import Channels
from reduction.experiments import Kind
from reduction.experiments.periodic import add_traces, fit_steady
from reduction.experiments.pile_assumptions import choose_assumptions, other_waves
from reduction.experiments.pile_breakers import choose_cutoff, measure
from reduction.experiments.pile_fit import Samples
from reduction.experiments.pile_flow import Kinematics, check_meter
from reduction.experiments.pile_impacts import (
    CLEAR_IMPACT,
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
from reduction.experiments.pile_record import (
    Forces,
    Passage,
    find_passages,
    mean_and_spikes,
    prepare_forces,
)
from reduction.experiments.pile_routes import add_routes
from reduction.experiments.pile_settings import PileSettings
from reduction.experiments.pile_summary import add_breakers
from reduction.experiments.wave_theory import phase_average
from reduction.findings import Findings, plain
from reduction.models.breaking_force import expect_breaking, flag_diffraction
from reduction.models.wave import breaking_ratio
from reduction.physics.dispersion import wavenumber
from reduction.physics.pile import Flow
from reduction.signals.align import overlap
from reduction.signals.harmonics import HarmonicFit, Window
from reduction.signals.signal import thin


class _Split(NamedTuple):
    """The impacts, the samples clear of them, and the samples and channels that give Cm and Cd."""

    strikes: list[Strike]
    calm: Samples
    fitted: Samples
    counted: Array

    @classmethod
    def whole(cls, samples: Samples) -> "_Split":
        """No impacts, and so nothing left out."""
        return cls([], samples, samples, np.ones(len(samples.force), bool))


def reduce(channels: Channels, settings: PileSettings) -> Findings:
    """Cm and Cd in total and by ring, and for breakers the impacts and the paper's comparison."""
    findings = Findings()
    gauge, meter = _fit_wave(channels, settings, findings)
    window, usual = gauge.window, Kinematics.of(gauge, meter, settings, bool(settings.closed))
    passages = find_passages(channels.one("elevation"), usual.flow.wave, window, settings.offset)
    forces = prepare_forces(channels.all("force"), window, passages, settings, findings)
    # Wide enough for all of Morison's force, and just wide enough to show an impact.
    cutoff = max(60 / window.period, 2 / goda_impact(usual.flow, settings).duration)
    loads = forces.restored.loads(cutoff)
    samples = Samples.of(forces, loads, gauge)
    split = _split(forces, loads, passages, samples, usual.flow, settings)
    others = other_waves(usual, gauge, meter, settings)
    choice = choose_assumptions(usual, others, split.fitted, split.counted, settings, findings)
    kinematics, flow = choice.kinematics, choice.kinematics.flow
    if split.strikes and kinematics.assumptions != usual.assumptions:
        split = _split(forces, loads, passages, samples, flow, settings)
    _flag_breaking(findings, len(split.strikes), len(passages), settings)
    if settings.breaking is False:
        split = _Split.whole(samples)
    findings.flags += kinematics.doubts.flags
    findings.notes += kinematics.doubts.notes
    add_coefficients(findings, choice, split.fitted, split.counted, settings)
    _add_wave(findings, flow, settings)
    check_meter(findings, kinematics, settings)
    findings.add(wave_count=len(passages), breakers=len(split.strikes))
    if split.strikes:
        expect_breaking(findings)
        background = _add_impacts(findings, forces, split, flow, settings)
    else:
        background = plain_background(flow, samples, settings)
        if choice.rivals and settings.breaking is None:
            sought = settings.changed(breaking=True)
            slight = find_strikes(forces, loads, passages, background, sought)
            _flag_slight(findings, len(slight), len(passages))
    _add_force_traces(findings, forces, loads, background)
    return findings


def _split(
    forces: Forces,
    loads: Array,
    passages: list[Passage],
    samples: Samples,
    flow: Flow,
    settings: PileSettings,
) -> _Split:
    """Whatever a breaker may strike stays out of Cm and Cd: its rings, or a total's crests."""
    background = plain_background(flow, samples, settings)
    whole, strips = _Split.whole(samples), settings.strips()
    if not (strikes := find_strikes(forces, loads, passages, background, settings)):
        return whole
    calm = samples.outside([strike.span(forces) for strike in strikes])
    if not settings.levels:
        crests = flow.wave.elevation(flow.x, calm.wave_time) > crest_foot(flow, settings)
        return _Split(strikes, calm, calm.without(crests), whole.counted)
    background = plain_background(flow, calm, settings)
    spared = ~struck_rings(forces, loads, strikes, background, strips.heights)
    below = spared & (strips.levels < strips.levels[~spared].min())
    return _Split(strikes, calm, calm, spared if below.any() else whole.counted)


def _flag_breaking(findings: Findings, strikes: int, waves: int, settings: PileSettings) -> None:
    if settings.breaking and not strikes:
        findings.flag(
            "no_impact",
            f"None of {waves} waves shows an impact above the noise. Look at the run's picture, "
            "and check the force's sign and the rate.",
        )
    if settings.breaking is False and strikes:
        findings.flag(
            "assumption_contradicted",
            f"{strikes} of {waves} waves show an impact, which breaking=false leaves in Cm and Cd. "
            "Look at the run's picture, or leave breaking= out.",
        )


def _flag_slight(findings: Findings, strikes: int, waves: int) -> None:
    if 2 * strikes >= waves:
        findings.flag(
            "slight_impact",
            f"{strikes} of {waves} waves show a brief load under {CLEAR_IMPACT:.0%} of Morison's "
            "peak, which was left in Cm and Cd. If these waves break, give breaking=true.",
        )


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
    # A fit with many harmonics would spread a spike over every cycle, so they are taken out first.
    spikes = mean_and_spikes(signals[0], fits[0].window)[1]
    clean = replace(signals[0], values=np.where(spikes, np.nan, signals[0].values))
    gauge = phase_average(clean, fits[0].window)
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
    findings: Findings, forces: Forces, split: _Split, flow: Flow, settings: PileSettings
) -> Background:
    coefficients = np.array([plain(findings.scalars[name]) for name in ("Cm", "Cd")])
    background = breaker_background(flow, split.calm, coefficients, settings)
    cutoff = choose_cutoff(forces, split.strikes, background)
    if settings.lowpass and settings.lowpass < 1.5 * cutoff:  # it has the regularisation's form
        cutoff, loads = settings.lowpass, forces.restored.loads(3 * settings.lowpass)
    else:
        loads = forces.restored.loads(cutoff)
    waves = [measure(forces, loads, cutoff, one, background, settings) for one in split.strikes]
    add_breakers(findings, waves, cutoff, forces.step, flow.wave, settings)
    add_routes(findings, forces, loads, waves, background, settings)
    return background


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
