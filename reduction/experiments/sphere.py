"""A spring-mounted sphere in regular waves (Kono and Iwai).

The sphere's mass, spring and damper turn its motion into the fluid force, and the gauge gives the
water's motion. Ca and Cd are those with which Morison's form in the relative motion is that force.
"""

from dataclasses import replace
from functools import partial
from math import nan, pi

import numpy as np

from reduction.arrays import Array
from reduction.channels import Channels
from reduction.experiments import Kind
from reduction.experiments.periodic import REPORTED_HARMONICS, add_harmonics, add_traces
from reduction.experiments.sphere_balance import (
    Balance,
    frequencies,
    identify,
    other_part,
    periodic_part,
)
from reduction.experiments.sphere_flags import flag_coefficients
from reduction.experiments.sphere_flow import Flow, flow_at_sphere, transfer
from reduction.experiments.sphere_forces import add_horizontal, add_mount
from reduction.experiments.sphere_settings import SphereSettings
from reduction.experiments.sphere_window import fit_settled
from reduction.findings import Findings
from reduction.models.sphere import add_solutions, cycle, flag_surroundings
from reduction.physics import morison
from reduction.physics.profile import series
from reduction.physics.sphere import POTENTIAL_CA, Sphere, inertia_over_drag
from reduction.signals.harmonics import HarmonicFit
from reduction.signals.signal import Signal
from reduction.uncertainty import Estimate, Part

_ROLES = ("elevation", "displacement", "vertical_force", "horizontal_force")
_PHASE = np.linspace(0, 2 * pi, 121)

_mean = partial(Estimate.from_repeats, serial=True)


def reduce(channels: Channels, settings: SphereSettings) -> Findings:
    """The response, Ca and Cd, the fluid force, and the paper's predictions beside them."""
    sphere = settings.sphere()
    signals = {role: channels.one(role) for role in _ROLES if role in channels}
    findings, fitted = fit_settled(list(signals.values()), settings)
    fits = dict(zip(signals, fitted, strict=True))
    for role, signal in signals.items():
        add_traces(findings, role, signal, fits[role])
    gauge, motion = fits["elevation"], fits["displacement"]
    flow = flow_at_sphere(signals["elevation"], gauge, settings, findings)
    w = gauge.by_cycle[:, 0] * (flow.w[0] / gauge.harmonics[0])
    balance = Balance(sphere, gauge.window.omega, motion.by_cycle[:, 0], w)
    found = _identified(signals, fits, flow, balance, settings)
    Ca, Cd = found.pop("Ca"), found.pop("Cd")
    _add_coefficients(findings, balance, gauge, Ca, Cd, settings)
    _add_response(findings, balance, gauge, motion, flow)
    _add_fluid_force(findings, balance, motion, flow, Ca.value, Cd.value)
    _add_prediction(findings, balance, flow, Cd.value, settings)
    if "vertical_force" in fits:
        findings.add(**found)
        add_mount(findings, fits["vertical_force"], balance, Cd, found["Cd_force"])
    if "horizontal_force" in fits:
        add_horizontal(findings, fits["horizontal_force"], gauge, flow.u, balance)
    flag_coefficients(findings, balance, Ca, Cd, settings)
    centre = _over_cycle(motion.harmonics, flow) - settings.submergence
    sizes = sphere.diameter, settings.depth, flow.wavelength
    flag_surroundings(findings, _over_cycle(flow.eta, flow), centre, *sizes)
    return findings


def _identified(
    signals: dict[str, Signal],
    fits: dict[str, HarmonicFit],
    flow: Flow,
    balance: Balance,
    settings: SphereSettings,
) -> dict[str, Estimate]:
    """Ca and Cd from the motion; and again with a measured force in place of K z + c z'."""
    sphere, window = balance.sphere, fits["elevation"].window

    def spectrum(role: str) -> Array:
        return periodic_part(fits[role].harmonics, window) + other_part(signals[role], fits[role])

    omega, z = frequencies(window), spectrum("displacement")
    w = other_part(signals["elevation"], fits["elevation"]) * transfer(omega, settings)[2]
    w += periodic_part(flow.w, window)
    forces = {"": sphere.impedance(omega) * z}
    if "vertical_force" in fits:
        forces["_force"] = spectrum("vertical_force") - sphere.mass * omega**2 * z
    found, changes = {}, balance.change(flow.steep)
    for ending, force in forces.items():
        estimates = identify(sphere, window, force, z, w)
        for name, estimate, change in zip(("Ca", "Cd"), estimates, changes, strict=True):
            if change:
                estimate.parts["wave_theory"] = Part(float(change))
            found[name + ending] = estimate
    return found


def _over_cycle(harmonics: Array, flow: Flow) -> Array:
    """One mean cycle, from the wave's crest over the sphere."""
    return series(harmonics, np.exp(1j * (_PHASE - np.angle(flow.eta[0])))).real


def _add_coefficients(
    findings: Findings,
    balance: Balance,
    gauge: HarmonicFit,
    Ca: Estimate,
    Cd: Estimate,
    settings: SphereSettings,
) -> None:
    sphere, relative = balance.sphere, _mean(abs(balance.relative))
    PP = _mean(abs(balance.w)).scaled(sphere.period_parameter(1 / balance.omega))
    ratio = Estimate.of(nan, nan)
    if Cd.value > 0:
        value = inertia_over_drag(1 + Ca.value, Cd.value, PP.value)
        ratio = Cd.scaled(-value / Cd.value).at(value)
    findings.add(
        height=gauge.amplitude(1).scaled(2),
        PP=PP,
        Re=relative.scaled(sphere.diameter / settings.nu),
        Ca=Ca,
        Cd=Cd,
        Cd_PP=Cd.scaled(PP.value),
        inertia_drag_ratio=ratio,
        relative_velocity=relative.value / float(np.nanmean(abs(balance.w))),
    )
    by_cycle = dict(zip(("Ca", "Cd"), balance.coefficients(), strict=True))
    findings.add_items("cycle", time=gauge.window.cycle_times, amplitude=abs(balance.z), **by_cycle)


def _add_response(
    findings: Findings, balance: Balance, gauge: HarmonicFit, motion: HarmonicFit, flow: Flow
) -> None:
    """The motion's harmonics, with phases from the wave's crest over the sphere."""
    travel = flow.eta[0] / gauge.harmonics[0]
    above = replace(gauge, harmonics=gauge.harmonics * travel, by_cycle=gauge.by_cycle * travel)
    findings.add_in("m", amplitude=motion.amplitude(1))
    add_harmonics(findings, motion, "m", above)
    xi = balance.sphere.numbers(balance.omega, 0, POTENTIAL_CA, 0).xi
    Y = abs(balance.z) * balance.omega / (3 * xi * abs(balance.w))
    findings.add(Y=_mean(Y).at(abs(motion.harmonics[0] / flow.w[0]) * balance.omega / (3 * xi)))
    findings.add_trace("phase", "phase", _PHASE, "rad")
    findings.add_trace("response", "phase", _over_cycle(motion.harmonics, flow), "m")


def _add_fluid_force(
    findings: Findings, balance: Balance, motion: HarmonicFit, flow: Flow, Ca: float, Cd: float
) -> None:
    """F1.., the dimensionless force, and its mean cycle beside Morison's form."""
    sphere, omega = balance.sphere, balance.omega * np.arange(1, motion.harmonics.size + 1)
    impedance = sphere.impedance(omega)
    for j in range(1, max(REPORTED_HARMONICS, omega.size) + 1):
        found = motion.amplitude(j).scaled(abs(impedance[j - 1])) if j <= omega.size else None
        findings.add(**{f"F{j}": found or Estimate.of(nan, nan)})
    P0 = sphere.inertia_force(omega[0], abs(flow.w[0]) / omega[0], POTENTIAL_CA)
    ratio = _mean(abs(impedance[0] * balance.z * flow.w[0] / balance.w) / P0)
    findings.add(
        inertia_force=P0, force_ratio=ratio.at(abs(impedance[0] * motion.harmonics[0]) / P0)
    )
    model = _morison(sphere, omega, motion.harmonics, flow.w, Ca, Cd)
    findings.add_trace("fluid_force", "phase", _over_cycle(impedance * motion.harmonics, flow), "N")
    findings.add_trace("morison_force", "phase", _over_cycle(model, flow), "N")


def _morison(sphere: Sphere, omega: Array, z: Array, w: Array, Ca: float, Cd: float) -> Array:
    relative = w - 1j * omega * z
    inertia = 1j * omega * sphere.displaced * (w + Ca * relative)
    return inertia + Cd * sphere.drag * morison.signed_square(relative)


def _add_prediction(
    findings: Findings, balance: Balance, flow: Flow, Cd: float, settings: SphereSettings
) -> None:
    """The paper's three solutions, which take Ca = 1/2."""
    sphere, omega, orbit = balance.sphere, balance.omega, abs(flow.w[0]) / balance.omega
    Cd = max(0.0, np.nan_to_num(Cd)) if settings.model_Cd is None else settings.model_Cd
    numbers = sphere.numbers(omega, orbit, POTENTIAL_CA, Cd)
    scale = 3 * numbers.xi * orbit
    findings.add(natural_period=2 * pi / omega * numbers.r)
    for name, Y in add_solutions(findings, numbers, 1 - numbers.xi, scale).items():
        findings.add_trace(f"response_{name}", "phase", scale * cycle(Y, _PHASE), "m")


KIND = Kind(SphereSettings, reduce)
