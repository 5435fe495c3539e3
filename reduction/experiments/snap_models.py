"""The three models across the drops of a record: their errors, and which the data prefer."""

from dataclasses import replace
from math import pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.experiments.snap_drop import Drop, pooled
from reduction.experiments.snap_fits import Fitted, Solution, Transient
from reduction.experiments.snap_masses import add_masses, line_stiffness
from reduction.experiments.snap_settings import SnapSettings
from reduction.findings import Findings
from reduction.physics.snap import half_sine
from reduction.signals.snap_levels import tapered_mean
from reduction.signals.snap_pulse import UNKNOWN
from reduction.uncertainty import Estimate, Part

MOST_MISFIT = 0.03  # of the peak, beyond the noise
MOST_UNSETTLED = 0.015  # of the steady tension
MOST_DRAG = 5  # over the no-drag peak, beyond which inertia leaves no mark on the tension
MOST_FITTED = 12  # drops, spread over the record


def add_models(findings: Findings, drops: list[Drop], shown: Drop, settings: SnapSettings) -> None:
    """Fit each drop, and add the results. The curves are those of the drop that is `shown`."""
    chosen = [
        d for i, d in enumerate(drops) if d is shown or i % -(-len(drops) // MOST_FITTED) == 0
    ]
    fits, damped = _fit_all(chosen, settings)
    grows = _mostly([f.transient.drop.peaked and f.growing.beats(f.constant) for f in fits])
    misfits = _add_errors(findings, fits, next(f for f in fits if f.transient.drop is shown))
    preferred = 3 if grows else 2 if misfits[1] < misfits[0] else 1
    findings.add(preferred_model=preferred)
    if damped:
        ratios = [(f.constant.snap.damping, f.constant.relative_u(damping=1)) for f in fits]
        findings.add(line_damping=pooled([Estimate.of(*ratio) for ratio in ratios]))
    best = [fit.growing if grows else fit.constant for fit in fits]
    _check_settling(findings, fits, best)
    if not (settings.stiffness or settings.flow_speed):
        findings.notes.append("An added mass needs stiffness= or flow_speed=, and mass=.")
    elif np.median([solution.snap.drag for solution in best]) > MOST_DRAG:
        findings.add(added_mass=UNKNOWN)
        findings.notes.append("Drag governs the whole rise, which so says nothing of added mass.")
    else:
        _flag_misfit(findings, fits, best)
        add_masses(findings, fits, grows, settings)


def _mostly(votes: list[bool]) -> bool:
    return 2 * sum(votes) > len(votes)


def _fit_all(drops: list[Drop], settings: SnapSettings) -> tuple[list[Fitted], bool]:
    """The fits, and whether the constant model needs a damped line."""

    def body_share(slope: float, omega: float) -> float:
        return (settings.mass or 0) * omega**2 / line_stiffness(slope, settings)

    fits: list[Fitted] = []
    constant = growing = damped = None
    for drop in drops:
        transient = Transient(drop, body_share)
        constant = transient.constant(constant)
        growing = transient.growing(constant, growing)
        fits.append(Fitted(transient, transient.without_drag(), constant, growing))
    rivals, votes = [], []
    for fit in fits:
        damped = fit.transient.damped(fit.constant, damped)
        rivals.append(replace(fit, constant=damped))
        votes.append(damped.beats(fit.constant) and not fit.growing.beats(damped))
        if not any(votes):
            break
    return (rivals, True) if _mostly(votes) else (fits, False)


def _curves(fit: Fitted, lag: Array) -> Array:
    onset, amplitude, omega = fit.sine
    sine = half_sine(lag - onset, amplitude, omega)
    return np.array([sine, fit.constant.tension(lag), fit.growing.tension(lag)])


def _add_errors(findings: Findings, fits: list[Fitted], shown: Fitted) -> Array:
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


def _beyond_noise(fit: Fitted, solution: Solution) -> float:
    """The misfit that the tension's own unrest does not explain, over the peak."""
    return sqrt(max(solution.misfit**2 - fit.transient.drop.unrest**2, 0)) / fit.transient.peak


def _left_over(drop: Drop, solution: Solution) -> float:
    """What the model's transient adds to the mean of the steady window, as a share of it."""
    snap, window = solution.snap, np.array(drop.window) - drop.onset
    decay = snap.omega * min(snap.drag, 1 / (2 * snap.drag))
    if not decay * window.mean() < 12:
        return 0.0
    mean = tapered_mean(solution.tension(np.linspace(window[0], window[1], 500))).value
    return mean / (snap.amplitude * snap.drag) - 1


def _check_settling(findings: Findings, fits: list[Fitted], best: list[Solution]) -> None:
    """A slow creep or the last of the ringing can hide in the noise, but not from a good model."""
    shares = [
        _left_over(fit.transient.drop, solution)
        for fit, solution in zip(fits, best, strict=True)
        if _beyond_noise(fit, solution) < MOST_MISFIT / 3
    ]
    steady, share = findings.scalars["T_steady"], float(np.mean(shares or [0]))
    if not (share and isinstance(steady, Estimate)):
        return
    for name in ("T_steady", "Cd", "T_impact" if fits[0].transient.drop.peaked else "T_max"):
        if isinstance(found := findings.scalars.get(name), Estimate):
            found.parts["settling"] = Part(share * (found if name == "Cd" else steady).value)
    if abs(share) > MOST_UNSETTLED:
        findings.flag(
            "not_settled",
            f"By the fitted model, T_steady is still {share:+.1%} from where it would settle "
            f"(limit {MOST_UNSETTLED:.1%}). Hold each drop for longer.",
        )


def _flag_misfit(findings: Findings, fits: list[Fitted], best: list[Solution]) -> None:
    beyond = map(_beyond_noise, fits, best)
    if (worst := max(beyond)) > MOST_MISFIT:
        findings.flag(
            "poor_model_fit",
            f"The best model misses a transient by {worst:.1%} of its peak beyond the noise (limit "
            f"{MOST_MISFIT:.0%}), so what it says of the added mass is rough. The measured "
            "tensions stand. Look at the run's picture.",
        )
