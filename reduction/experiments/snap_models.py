"""The three models across the drops of a record: added mass, and which model the data prefer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isfinite, nan, pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.experiments.snap_drops import Drop
from reduction.experiments.snap_fits import Solution, Transient
from reduction.experiments.snap_settings import SnapSettings
from reduction.findings import Findings
from reduction.physics.snap import half_sine, momentum_mass
from reduction.uncertainty import Estimate

LEAST_SLIP = 0.4  # w/U, under which dividing the momentum by w is not trusted
MOST_MISFIT = 0.03  # of the peak, beyond the noise
MOST_MISMATCH = 0.1
MOST_FITTED = 12  # drops, spread over the record


@dataclass(frozen=True)
class _Fitted:
    transient: Transient
    sine: tuple[float, float, float]
    constant: Solution
    growing: Solution


def pooled(values: Sequence[Estimate]) -> Estimate:
    """The mean of the repeats with their scatter; a single value keeps its own uncertainty."""
    known = [value for value in values if isfinite(value.value)]
    if len(known) == 1:
        return known[0].at(known[0].value)
    return Estimate.from_repeats([value.value for value in known])


def add_models(findings: Findings, drops: list[Drop], shown: Drop, settings: SnapSettings) -> None:
    """Fit each drop, and add the results. The curves are those of the drop that is `shown`."""
    chosen = [
        d for i, d in enumerate(drops) if d is shown or i % -(-len(drops) // MOST_FITTED) == 0
    ]
    fits, damped = _fit_all(chosen, settings)
    grows = _mostly([fit.growing.beats(fit.constant) for fit in fits])
    misfits = _add_errors(findings, fits, next(f for f in fits if f.transient.drop is shown))
    preferred = 3 if grows else 2 if misfits[1] < misfits[0] else 1
    findings.add(preferred_model=preferred)
    if damped:
        ratios = [(f.constant.snap.damping, f.constant.relative_u(damping=1)) for f in fits]
        findings.add(line_damping=pooled([Estimate.of(*ratio) for ratio in ratios]))
    best = [fit.growing if grows else fit.constant for fit in fits]
    _flag_misfit(findings, fits, best)
    if settings.stiffness or settings.flow_speed:
        _add_masses(findings, fits, grows, settings)
        _add_momentum_mass(findings, fits, best, settings)
        _check_slope(findings, best, settings)


def _mostly(votes: list[bool]) -> bool:
    return 2 * sum(votes) > len(votes)


def _stiffness(slope: float, settings: SnapSettings) -> float:
    """The stated stiffness, or else that which the initial slope k U gives."""
    return settings.stiffness or (slope / settings.flow_speed if settings.flow_speed else np.inf)


def _fit_all(drops: list[Drop], settings: SnapSettings) -> tuple[list[_Fitted], bool]:
    """The fits, and whether the constant model needs a damped line."""

    def body_share(slope: float, omega: float) -> float:
        return (settings.mass or 0) * omega**2 / _stiffness(slope, settings)

    fits: list[_Fitted] = []
    constant = growing = damped = None
    for drop in drops:
        transient = Transient(drop, body_share)
        constant = transient.constant(constant)
        growing = transient.growing(constant, growing)
        fits.append(_Fitted(transient, transient.without_drag(), constant, growing))
    rivals, votes = [], []
    for fit in fits:
        damped = fit.transient.damped(fit.constant, damped)
        rivals.append(replace(fit, constant=damped))
        votes.append(damped.beats(fit.constant) and not fit.growing.beats(damped))
        if not any(votes):
            break
    return (rivals, True) if _mostly(votes) else (fits, False)


def _curves(fit: _Fitted, lag: Array) -> Array:
    onset, amplitude, omega = fit.sine
    sine = half_sine(lag - onset, amplitude, omega)
    return np.array([sine, fit.constant.tension(lag), fit.growing.tension(lag)])


def _add_errors(findings: Findings, fits: list[_Fitted], shown: _Fitted) -> Array:
    """Each model's mean error in peak and rise time, and its misfit, which is also returned."""
    errors = []
    for fit in fits:
        transient, (_, amplitude, omega) = fit.transient, fit.sine
        peaks = [(amplitude, pi / 2 / omega), fit.constant.snap.peak(), fit.growing.snap.peak()]
        residuals = _curves(fit, transient.lag) - transient.tension
        misfit = np.sqrt(np.mean(residuals**2, axis=1)) / transient.peak
        errors.append([*(np.array(peaks) / (transient.peak, transient.rise) - 1).T, misfit])
    peak_error, rise_error, misfit = np.mean(errors, axis=0)
    findings.add_items("model", peak_error=peak_error, rise_error=rise_error, misfit=misfit)
    lag = np.linspace(0, shown.transient.end, 400)
    findings.add_trace("fit_lag", "fit_lag", lag, "s")
    findings.add_trace("fitted_tension", ("model", "fit_lag"), _curves(shown, lag), "N")
    return misfit


def _added_mass(solution: Solution, settings: SnapSettings) -> Estimate:
    """M = k / omega^2 - m: the frequency gives it, whatever speed the body had reached."""
    total = _stiffness(solution.slope, settings) / solution.snap.omega**2
    u = total * solution.relative_u(omega=-2, slope=not settings.stiffness)
    return Estimate.of(total - (settings.mass or 0), u, max(solution.independent - 4, 2))


def _add_masses(
    findings: Findings, fits: list[_Fitted], grows: bool, settings: SnapSettings
) -> None:
    added = pooled([_added_mass(fit.constant, settings) for fit in fits])
    findings.add(added_mass=added)
    if settings.width and settings.height:
        plate = settings.meyerhoff(settings.width, settings.height, settings.rho)
        findings.add(added_mass_ratio=added.scaled(1 / plate))
    if settings.mass is None:
        findings.flag(
            "mass_unknown",
            f"added_mass, {added.value:.4g} kg, includes the body's own mass. Give mass=, or "
            "mass=0 if it is negligible.",
        )
    elif added.value < 0 and not added.interval[1] > 0:
        findings.flag(
            "negative_added_mass",
            f"added_mass is {added.value:.3g} kg, below zero. Check mass= and stiffness=.",
        )
    if not grows:
        return
    growing = [fit.growing for fit in fits]
    final = pooled([_added_mass(solution, settings) for solution in growing])
    times = [Estimate.of(1, s.relative_u(growth=1)).scaled(s.snap.growth_time) for s in growing]
    findings.add(added_mass_inf=final, growth_time=(tau := pooled(times)))
    findings.flag(
        "added_mass_varies",
        f"The data prefer an added mass that grows to {final.value:.4g} kg with a time constant "
        f"of {tau.value:.3g} s, so added_mass, {added.value:.4g} kg, is only the best constant. "
        "Use added_mass_inf and growth_time.",
    )


def _add_momentum_mass(
    findings: Findings, fits: list[_Fitted], best: list[Solution], settings: SnapSettings
) -> None:
    """M(t) through the first pulse, with no law for it. Once the line is slack, w is unknown."""
    spans = [np.fmin(f.transient.drop.duration, 2 * f.transient.rise) for f in fits]
    lag = np.linspace(0, min(min(spans), *(f.transient.end for f in fits)), 81)
    masses = []
    for fit, solution, span in zip(fits, best, spans, strict=True):
        transient, k = fit.transient, _stiffness(solution.slope, settings)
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


def _flag_misfit(findings: Findings, fits: list[_Fitted], best: list[Solution]) -> None:
    beyond = [
        sqrt(max(s.misfit**2 - f.transient.drop.unrest**2, 0)) / f.transient.peak
        for f, s in zip(fits, best, strict=True)
    ]
    if (worst := max(beyond)) > MOST_MISFIT:
        findings.flag(
            "poor_model_fit",
            f"The best model misses a transient by {worst:.1%} of its peak beyond the noise (limit "
            f"{MOST_MISFIT:.0%}), so what it says of the added mass is rough. The measured "
            "tensions stand. Look at the run's picture.",
        )
