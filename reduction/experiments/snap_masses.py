"""The added mass of a snap: constant, growing, and read from the momentum with no law."""

from math import nan, sqrt

import numpy as np

from reduction.experiments.snap_drop import pooled
from reduction.experiments.snap_fits import Fitted, Solution
from reduction.experiments.snap_settings import SnapSettings
from reduction.findings import Findings
from reduction.physics.snap import momentum_mass
from reduction.uncertainty import Estimate

LEAST_SLIP = 0.4  # w/U, under which dividing the momentum by w is not trusted
MOST_MISMATCH = 0.1


def add_masses(findings: Findings, fits: list[Fitted], grows: bool, settings: SnapSettings) -> None:
    """What the fits say of the mass, given `stiffness` or `flow_speed`."""
    best = [fit.growing if grows else fit.constant for fit in fits]
    _check_slope(findings, best, settings)
    if settings.mass is None:
        findings.add(moving_mass=pooled([_added_mass(solution, settings) for solution in best]))
        findings.notes.append("moving_mass is m + M. Give mass=, even 0, for added_mass.")
        return
    _add_constant(findings, fits, settings)
    if grows:
        _add_growth(findings, fits, settings)
    _add_momentum_mass(findings, fits, best, settings)


def line_stiffness(slope: float, settings: SnapSettings) -> float:
    """The stated stiffness, or else that which the initial slope k U gives."""
    return settings.stiffness or (slope / settings.flow_speed if settings.flow_speed else np.inf)


def _added_mass(solution: Solution, settings: SnapSettings) -> Estimate:
    """M = k / omega^2 - m: the frequency gives it, whatever speed the body had reached."""
    total = line_stiffness(solution.slope, settings) / solution.snap.omega**2
    u = total * solution.relative_u(omega=-2, slope=not settings.stiffness)
    return Estimate.of(total - (settings.mass or 0), u, max(solution.independent - 4, 2))


def _add_constant(findings: Findings, fits: list[Fitted], settings: SnapSettings) -> None:
    added = pooled([_added_mass(fit.constant, settings) for fit in fits])
    findings.add(added_mass=added)
    if settings.width and settings.height:
        plate = settings.meyerhoff(settings.width, settings.height, settings.rho)
        findings.add(added_mass_ratio=added.scaled(1 / plate))
    if added.value < 0 and not added.interval[1] > 0:
        findings.flag(
            "negative_added_mass",
            f"added_mass is {added.value:.3g} kg, below zero. Check mass= and stiffness=.",
        )


def _add_growth(findings: Findings, fits: list[Fitted], settings: SnapSettings) -> None:
    growing = [fit.growing for fit in fits]
    final = pooled([_added_mass(solution, settings) for solution in growing])
    times = [Estimate.of(1, s.relative_u(growth=1)).scaled(s.snap.growth_time) for s in growing]
    findings.add(added_mass_inf=final, growth_time=(tau := pooled(times)))
    if tau.value > (seen := min(fit.transient.end for fit in fits)):
        findings.flag(
            "growth_unresolved",
            f"growth_time, {tau.value:.3g} s, is longer than the {seen:.3g} s of transient that "
            "was fitted, so it and added_mass_inf are extrapolated. Use a softer line.",
        )
    findings.flag(
        "added_mass_varies",
        f"The data prefer an added mass that grows to {final.value:.4g} kg with a time constant "
        f"of {tau.value:.3g} s, so added_mass is only the best constant. Use added_mass_inf and "
        "growth_time.",
    )


def _add_momentum_mass(
    findings: Findings, fits: list[Fitted], best: list[Solution], settings: SnapSettings
) -> None:
    """M(t) through the first pulse, with no law for it. Once the line is slack, w is unknown."""
    spans = [np.fmin(f.transient.drop.duration, 2 * f.transient.rise) for f in fits]
    lag = np.linspace(0, min(min(spans), *(f.transient.end for f in fits)), 81)
    masses = []
    for fit, solution, span in zip(fits, best, spans, strict=True):
        transient, k = fit.transient, line_stiffness(solution.slope, settings)
        t = transient.drop.time - transient.drop.onset - solution.onset
        taut = (t > 0) & (t < span)
        if taut.sum() < 8:
            return
        degree = min(7, taut.sum() // 2)
        T = np.polynomial.Chebyshev.fit(t[taut], transient.drop.tension[taut], degree)
        U = solution.slope / k
        w = U - T.deriv()(lag) / k
        N = solution.snap.amplitude * solution.snap.drag / U**2
        total = momentum_mass(lag, T(lag), w, N)
        masses.append(np.where(w > LEAST_SLIP * U, total - (settings.mass or 0), nan))
    scatter = np.std(masses, axis=0, ddof=1) if len(masses) > 1 else np.full(lag.size, nan)
    findings.add_trace("mass_lag", "mass_lag", lag, "s")
    findings.add_trace("momentum_mass", "mass_lag", np.mean(masses, axis=0), "kg")
    findings.add_trace("momentum_mass_u", "mass_lag", scatter / sqrt(len(masses)), "kg")


def _check_slope(findings: Findings, best: list[Solution], settings: SnapSettings) -> None:
    """The tension starts to rise at k U, which gives k or checks it."""
    if not settings.flow_speed:
        return
    slopes = [Estimate.of(1, s.relative_u(slope=1)).scaled(s.slope) for s in best]
    found = pooled(slopes).scaled(1 / settings.flow_speed)
    findings.add(apparent_stiffness=found)
    if settings.stiffness and abs(off := found.value / settings.stiffness - 1) > MOST_MISMATCH:
        findings.flag(
            "stiffness_mismatch",
            f"The tension starts to rise as if k were {found.value:.4g} N/m, {off:+.0%} from "
            f"stiffness= (limit {MOST_MISMATCH:.0%}); added_mass rests on stiffness=. Check it, "
            "flow_speed=, the gain, and that the body drifts freely before the line is taut.",
        )
