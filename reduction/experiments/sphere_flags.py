"""Doubts about a sphere's Ca and Cd."""

import numpy as np

from reduction.experiments.sphere_balance import Balance
from reduction.experiments.sphere_settings import SphereSettings
from reduction.findings import Findings, plain
from reduction.uncertainty import Estimate

MOST_DOUBT = 0.25  # of Cd
MOST_STRUCTURAL = 5.0  # times the drag
LEAST_RELATIVE = 0.1
MOST_THEORY_CHANGE = 0.05
USUAL_CA = (0.0, 1.5)


def flag_coefficients(
    findings: Findings, balance: Balance, Ca: Estimate, Cd: Estimate, settings: SphereSettings
) -> None:
    """Add `Cd_delay_sensitivity`, and flag coefficients that are weak or unlikely."""
    delay = abs(balance.change(np.exp(1e-3j * balance.omega))[1] / Cd.value)
    findings.add(Cd_delay_sensitivity=delay)
    if cause := _why_weak(findings, balance, Cd, delay):
        findings.flag("weak_drag", f"Cd, {Cd.value:.3g}, cannot be identified: {cause}.")
    if Cd.value < 0 and not Cd.interval[1] > 0:
        findings.flag(
            "negative_drag",
            f"Cd is {Cd.value:.3g}, below zero. Check damping=, offset=, the channels' delays, and "
            "that both count upwards (else displacement_gain=-1).",
        )
    if not USUAL_CA[0] <= Ca.value <= USUAL_CA[1]:
        findings.flag(
            "unusual_coefficient",
            f"Ca is {Ca.value:.3g} (limits {USUAL_CA[0]:g} and {USUAL_CA[1]:g}; a sphere's is near "
            "0.5). Check mass=, stiffness=, submergence=, and the channels' signs and units.",
        )
    if not settings.is_given("damping"):
        findings.flag(
            "damping_assumed",
            "The structural damping was taken as 0, so Cd holds all the damping of the mount. "
            "Measure it with a decay in air, and give damping=.",
        )
    if "wave_theory" in Cd.parts:
        change = max(abs(e.parts["wave_theory"].u / e.value) for e in (Ca, Cd))
        if change > MOST_THEORY_CHANGE:
            findings.flag(
                "nonlinear_wave",
                f"The wave is steep, and a steady wave's kinematics would move Ca or Cd by "
                f"{change:.0%} (limit {MOST_THEORY_CHANGE:.0%}). Try theory=auto.",
            )


def _why_weak(findings: Findings, balance: Balance, Cd: Estimate, delay: float) -> str:
    if (relative := plain(findings.scalars["relative_velocity"])) < LEAST_RELATIVE:
        return (
            f"the sphere follows the water to within {relative:.0%} (limit {LEAST_RELATIVE:.0%}), "
            "which hides Ca too. Change the period or the spring"
        )
    advice = "Use higher waves, or a period nearer to resonance"
    if (scatter := (Cd.interval[1] - Cd.value) / abs(Cd.value)) > MOST_DOUBT:
        return f"its 95 % interval is ±{scatter:.0%} (limit {MOST_DOUBT:.0%}). {advice}"
    if delay > MOST_DOUBT:
        return f"1 ms of delay would move it by {delay:.0%} (limit {MOST_DOUBT:.0%}). {advice}"
    mount = 1j * balance.omega * balance.sphere.damping * balance.z
    if (times := abs(np.nanmean(balance.explain(mount)[1]) / Cd.value)) > MOST_STRUCTURAL:
        return (
            f"the mount's damping counts {times:.1f} times as much (limit {MOST_STRUCTURAL:g}), so "
            "any error in damping= swamps it. Use higher waves, or a freer mount"
        )
    return ""
