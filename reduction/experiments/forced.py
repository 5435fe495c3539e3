"""Added mass and drag of a body in forced oscillation (Takagi).

    F = -m z'' - k z - Ca m_ref z'' - (1/2) rho Cd S z'|z'| + higher harmonics

The paper assumes an ideal sine. Here both Morison terms are built from the measured motion, its
harmonics included, and their first harmonic is equated with that of the force, cycle by cycle.
"""

from dataclasses import dataclass, replace
from functools import partial
from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.channels import Channels
from reduction.errors import ReductionError
from reduction.experiments import Kind
from reduction.experiments.forced_settings import ForcedSettings
from reduction.experiments.periodic import REPORTED_HARMONICS, add_traces, fit_steady
from reduction.findings import Findings, plain
from reduction.physics import morison, openings
from reduction.signals.harmonics import HarmonicFit
from reduction.uncertainty import Estimate, Part

LEAST_R2 = 0.9
MOST_STRAY = 0.05
MOST_DELAY_SENSITIVITY = 0.05

_mean = partial(Estimate.from_repeats, serial=True)


@dataclass(frozen=True)
class _Cycles:
    """Complex harmonics, [cycle, harmonic]; `square` is that of z'|z'|."""

    fit: HarmonicFit
    z: Array
    acceleration: Array
    square: Array

    @property
    def force(self) -> Array:
        return self.fit.by_cycle

    @property
    def omega(self) -> float:
        return self.fit.window.omega

    def fluid_force(self, mass: float, stiffness: float) -> Array:
        return self.force + mass * self.acceleration + stiffness * self.z


def reduce(channels: Channels, settings: ForcedSettings) -> Findings:
    """Ca and Cd, the harmonics of the fluid force, and the doubts about them."""
    findings = Findings()
    cycles = _split(channels, settings, findings)
    mass = _moving_mass(channels, settings, findings)
    reference = settings.reference()
    fluid = cycles.fluid_force(mass.value, settings.stiffness)
    inertia = -reference.mass * cycles.acceleration
    drag = -0.5 * settings.rho * reference.area * cycles.square
    with np.errstate(invalid="ignore"):
        Ca, Cd = morison.coefficients(fluid[:, :1], inertia[:, :1], drag[:, :1])
        Ca_ls, Cd_ls = morison.coefficients(fluid, inertia, drag)
        impedance = fluid[:, 0] / cycles.z[:, 0]
    amplitude = _mean(abs(cycles.z[:, 0]))
    coefficients = {"Ca": _mean(Ca), "Cd": _mean(Cd), "Ca_ls": _mean(Ca_ls), "Cd_ls": _mean(Cd_ls)}
    for source, part in mass.parts.items():
        for name in ("Ca", "Ca_ls"):
            coefficients[name].parts[source] = Part(-part.u / reference.mass, part.dof)
    _add_period_part(coefficients, findings, (mass.value / reference.mass), channels)
    findings.add_in("m", amplitude=amplitude)
    findings.add(
        KC=amplitude.scaled(2 * pi / reference.length),
        Re=amplitude.scaled(cycles.omega * reference.length / settings.nu),
        **coefficients,
        added_mass=coefficients["Ca"].scaled(reference.mass),
        damping=_mean(-impedance.imag / cycles.omega),
        **settings.plate_ratios(),
    )
    if settings.slit:
        for_Ca, for_Cd = openings.leaf_factors(settings.slit / reference.length)
        findings.add(
            Ca_leaf=coefficients["Ca"].scaled(for_Ca), Cd_leaf=coefficients["Cd"].scaled(for_Cd)
        )
    findings.add_items(
        "cycle", time=cycles.fit.window.cycle_times, amplitude=abs(cycles.z[:, 0]), Ca=Ca, Cd=Cd
    )
    model = coefficients["Ca"].value * inertia + coefficients["Cd"].value * drag
    _add_fluid_force(findings, cycles, fluid, model)
    _note_distortion(findings, coefficients["Ca"].value * inertia)
    _flag_coefficients(findings, cycles)
    return findings


def _split(channels: Channels, settings: ForcedSettings, findings: Findings) -> _Cycles:
    """Each cycle's motion is the window's, scaled and shifted to that cycle's fundamental.

    A single cycle's higher harmonics are mostly noise, which differentiating would amplify.
    """
    role = "displacement" if "displacement" in channels else "acceleration"
    signals = [channels.one(role), channels.one("force")]
    motion, force = fit_steady(signals, settings, findings)
    add_traces(findings, "motion", signals[0], motion)
    add_traces(findings, "force", signals[1], force)
    order = np.arange(1, motion.harmonics.size + 1)
    derivative = 1j * order * motion.window.omega
    z = motion.harmonics / (1 if role == "displacement" else derivative**2)
    size = abs(motion.by_cycle[:, :1] / motion.harmonics[0])
    shift = np.exp(1j * order * motion.phase_scatter(1)[:, None])
    square = morison.signed_square(derivative * z)
    return _Cycles(
        force, z * size * shift, derivative**2 * z * size * shift, square * size**2 * shift
    )


def _moving_mass(channels: Channels, settings: ForcedSettings, findings: Findings) -> Estimate:
    """The stated mass, or the part of the force in air that is in phase with the acceleration."""
    if "tare" not in channels.companions:
        return Estimate(settings.mass or 0.0)
    in_air = Findings()
    try:
        unbound = settings.changed(start=None, end=None, period=None, period_u=None)
        cycles = _split(channels.companions["tare"], unbound, in_air)
    except ReductionError as error:
        raise ReductionError(f"tare={settings.tare}: {error}") from error
    with np.errstate(invalid="ignore"):
        ratio = -cycles.force[:, 0] / cycles.acceleration[:, 0]
    mass, lag = _mean(ratio.real), float(np.angle(np.nanmean(ratio)))
    findings.flags += [replace(f, message=f"In tare: {f.message}") for f in in_air.flags]
    findings.add(tare_mass=mass.at(mass.value))
    if abs(lag) > 0.02:
        findings.flag(
            "tare_phase",
            f"In air the force is {np.degrees(-lag):.3g} degrees behind -m z'' (limit 1.1). Near "
            f"180 its sign is wrong; otherwise try force_delay={-lag / cycles.omega:.2g}.",
        )
    if settings.mass is not None and abs(mass.value - settings.mass) > 0.02 * settings.mass:
        findings.flag(
            "tare_mismatch",
            f"The tare gives {mass.value:.4g} kg, which was used, but mass={settings.mass:g} "
            "(limit 2%). Check the force's gain and what was mounted.",
        )
    return Estimate(mass.value, {"tare": mass.parts["scatter"]})


def _add_period_part(
    coefficients: dict[str, Estimate], findings: Findings, mass_ratio: float, channels: Channels
) -> None:
    """The period is common to all cycles, so its error is not in their scatter.

    From a displacement, Ca + m/m_ref and Cd go as T^2; from an acceleration, Cd goes as 1/T^2.
    """
    period = findings.scalars["period"]
    if not isinstance(period, Estimate) or not period.u > 0:
        return
    relative = 2 * period.u / period.value
    for name, estimate in coefficients.items():
        if "displacement" in channels:
            u = relative * (estimate.value + mass_ratio * name.startswith("Ca"))
        else:
            u = -relative * estimate.value * name.startswith("Cd")
        estimate.parts["period_scatter"] = Part(u, period.dof)


def _add_fluid_force(findings: Findings, cycles: _Cycles, fluid: Array, model: Array) -> None:
    """F1.., their ratios, the share that Morison's form explains, and one mean cycle."""
    order = np.arange(1, fluid.shape[1] + 1)
    to_crest = np.exp(-1j * order * np.angle(cycles.z[:, :1]))
    fluid, model = fluid * to_crest, model * to_crest
    mean = np.nanmean(fluid, axis=0)
    along = np.full((len(fluid), max(REPORTED_HARMONICS, order.size)), np.nan)
    along[:, : order.size] = (fluid * np.exp(-1j * np.angle(mean))).real
    findings.add(**{f"F{j}": _mean(column) for j, column in enumerate(along.T, 1)})
    findings.add(**{f"F{j}_ratio": _mean(along[:, j - 1] / abs(mean[0])) for j in (2, 3)})
    mean_model, noise = np.nanmean(model, axis=0), cycles.fit.residual_variance
    unexplained = np.sum(abs(mean - mean_model) ** 2) / 2 + noise
    findings.add(morison_r2=1 - unexplained / (np.sum(abs(mean) ** 2) / 2 + noise))
    phase = np.linspace(0, 2 * pi, 121)
    turns = np.exp(1j * np.outer(phase, order))
    findings.add_trace("phase", "phase", phase, "rad")
    findings.add_trace("fluid_force", "phase", (turns @ mean).real, "N")
    findings.add_trace("morison_force", "phase", (turns @ mean_model).real, "N")


def _note_distortion(findings: Findings, inertia: Array) -> None:
    """The motion's harmonic j drives the added mass j^2 times as hard as its size suggests."""
    sizes = np.nanmean(abs(inertia), axis=0) / plain(findings.scalars["F1"])
    for order, size in enumerate(sizes[1:3], 2):
        if size > max(0.02, 0.25 * plain(findings.scalars[f"F{order}_ratio"])):
            findings.notes.append(
                f"The motion's own harmonic {order} gives a force of {size:.2g} F1 through the "
                f"added mass, so F{order}_ratio is partly the rig's. Ca and Cd allow for it."
            )


def _flag_coefficients(findings: Findings, cycles: _Cycles) -> None:
    Ca, Cd, r2 = (plain(findings.scalars[name]) for name in ("Ca", "Cd", "morison_r2"))
    # A delay turns the whole force, the rig's own inertia included, into the drag's quadrature.
    force = np.nanmean(cycles.force[:, 0] * np.exp(-1j * np.angle(cycles.z[:, 0])))
    sensitivity = 1e-3 * cycles.omega * abs(force.real) / max(abs(force.imag), 1e-12 * abs(force))
    findings.add(Cd_delay_sensitivity=sensitivity)
    if Cd < 0:
        findings.flag(
            "negative_drag",
            f"Cd is {Cd:.3g}, below zero. The force's sign is probably wrong: try force_gain=-1. "
            "Otherwise look for a delay between the channels.",
        )
    elif Ca < 0:
        findings.flag(
            "negative_added_mass",
            f"Ca is {Ca:.3g}, below zero. Check mass=, stiffness= and the channels' units.",
        )
    transfer = cycles.force[:, 0] * cycles.z[:, 0].conj() * abs(cycles.z[:, 0]) ** -2
    transfer = transfer[np.isfinite(transfer)] / np.nanmean(transfer)
    # Differences between neighbours measure the noise, which alone is no cause for doubt.
    noise = np.median(abs(np.diff(transfer))) if transfer.size > 2 else np.inf
    if (stray := abs(transfer - 1).max()) > max(MOST_STRAY, 4 * noise):
        findings.flag(
            "unsteady_force",
            f"The motion is steady, but the force in one cycle stands {stray:.0%} off the mean "
            f"(limit {MOST_STRAY:.0%}). Look at the per-cycle values, and set start= and end=.",
        )
    if r2 < LEAST_R2:
        findings.flag(
            "poor_morison_fit",
            f"Morison's form explains {r2:.0%} of the fluid force (limit {LEAST_R2:.0%}). Look at "
            "the run's picture for noise, ringing or large harmonics.",
        )
    if sensitivity > MOST_DELAY_SENSITIVITY:
        findings.flag(
            "delay_sensitive",
            f"The drag is so small a part of the force that 1 ms of delay between the channels "
            f"moves Cd by {sensitivity:.1%} (limit {MOST_DELAY_SENSITIVITY:.0%}). Measure the "
            "delay in air, and give force_delay= and force_delay_u=.",
        )


KIND = Kind(ForcedSettings, reduce, companions=("tare",))
