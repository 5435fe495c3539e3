"""The doubts about a pile's Cm and Cd."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf, pi
from operator import itemgetter

import numpy as np

from reduction.arrays import Array
from reduction.experiments.pile_assumptions import CLEARLY_BETTER, MATTERS, Choice, is_excused
from reduction.experiments.pile_fit import Samples, Terms, misfit, missed_share, regress, repeating
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings, plain
from reduction.uncertainty import Estimate

LEAST_R2 = 0.9
WEAKEST_TERM = 0.1  # of the other term, r.m.s.
WIDEST_INTERVAL = 0.2  # half of it, over the value
USUAL = np.array([2.0, 1.0])
PLAUSIBLE = {"Cm": (0.5, 3.0), "Cd": (0.2, 4.0)}
MOST_STRAY = 0.05
_EXPLAINED = 1 / 3  # of the misfit
_ABSURD = 3  # times the highest plausible value


def weakness(coefficients: Array, sizes: Array) -> dict[str, str]:
    """Why a term cannot be trusted, by coefficient.

    An error of phase feeds a weak term, so its share is also taken at the usual coefficients.
    """
    values = np.array([estimate.value for estimate in coefficients])
    if not np.isfinite(values).all():
        return {}
    causes, fitted, usual = {}, abs(values) * sizes + 1e-300, USUAL * sizes
    shares = np.minimum(fitted / fitted[::-1], usual / usual[::-1])
    for name, estimate, share in zip(PLAUSIBLE, coefficients, shares, strict=True):
        spread = (estimate.interval[1] - estimate.value) / (abs(estimate.value) + 1e-300)
        if share < WEAKEST_TERM:
            causes[name] = (
                f"it is {share:.1%} of the other term (limit {WEAKEST_TERM:.0%}), so one degree "
                f"between gauge and force moves {name} by {pi / 180 / share:.0%}"
            )
        elif spread > WIDEST_INTERVAL:
            causes[name] = f"{name} is known to {spread:.0%} (limit {WIDEST_INTERVAL:.0%})"
    return causes


def flag_total(findings: Findings, weak: dict[str, str]) -> None:
    """Doubts about the total's coefficients."""
    for name, term, wanted in (("Cm", "inertia", "lower"), ("Cd", "drag", "higher")):
        value, (least, most) = plain(findings.scalars[name]), PLAUSIBLE[name]
        estimate = findings.scalars[name]
        lo, hi = estimate.interval if isinstance(estimate, Estimate) else (value, value)
        if name in weak:
            findings.flag(
                f"weak_{term}",
                f"The {term} is too weak to identify: {weak[name]}. Take {name} from a run at a "
                f"{wanted} KC, or with less noise.",
            )
            # No slight error of phase takes even a weak term's coefficient this far.
            if not (lo > _ABSURD * most or hi < -_ABSURD * most):
                continue
        if value < 0:
            findings.flag(
                f"negative_{term}",
                f"{name} is {value:.3g}, below zero. If Cm and Cd both are, try force_gain=-1. "
                "Otherwise check offset= and the channels' delays.",
            )
        elif not least <= value <= most:
            findings.flag(
                "unusual_coefficient",
                f"{name} is {value:.3g}, outside a cylinder's {least:g} to {most:g}. Check the "
                "units, diameter=, offset=, and which part of the cylinder the force is of.",
            )
    if (r2 := plain(findings.scalars["morison_r2"])) < LEAST_R2:
        findings.flag(
            "poor_morison_fit",
            f"Morison's form explains {r2:.0%} of the force (limit {LEAST_R2:.0%}). Look at the "
            "run's picture for noise, ringing or impacts, and check offset= and theory=.",
        )


def flag_rivals(findings: Findings, coefficients: Array) -> None:
    """Whether the total's Cm or Cd hangs on an assumption that the force cannot settle."""
    spread = max(e.parts["assumptions"].u / abs(e.value) for e in coefficients)
    if spread > WIDEST_INTERVAL / 2:
        findings.flag(
            "uncertain_kinematics",
            f"Other kinematics fit the force as well, and move Cm or Cd by {spread:.0%} (limit "
            f"{WIDEST_INTERVAL / 2:.0%}). Give wetted=, convective= and closed= if they are known.",
        )


def flag_unsteady(findings: Findings, samples: Samples, terms: Terms, sizes: Array) -> None:
    """Whether the total force follows the waves, whose `sizes` are over their mean, by cycle."""
    fit = regress(samples, terms)
    model = (fit.constants[0, :2] @ terms.at(samples.wave_time)[:, 0]) * samples.use
    power, along = (np.bincount(samples.cycle, model * v) for v in (model, fit.residual[0]))
    seen = power > np.median(power) / 2
    gains, sizes = 1 + along[seen] / power[seen], sizes[: seen.size][seen]
    if gains.size < 3:
        return
    # The inertia grows with the height, and the drag with its square.
    strays = gains - np.clip(gains, *np.sort([sizes, sizes**2], axis=0))
    noise = np.median(abs(np.diff(strays) - np.median(np.diff(strays))))
    if (stray := abs(strays).max()) > max(MOST_STRAY, 4 * noise):
        findings.flag(
            "unsteady_force",
            f"The force in one cycle stands {stray:.0%} off what its wave would give (limit "
            f"{MOST_STRAY:.0%}). Look at the run's picture, check offset=, and set start= and "
            "end= to where the force is steady too.",
        )


def flag_misfit(
    findings: Findings,
    samples: Samples,
    terms: Terms,
    choice: Choice,
    counted: Array,
    settings: PileSettings,
) -> None:
    """Flag a delay or a current, whichever explains most of what the total's terms leave."""
    kinematics = choice.kinematics
    if is_excused(left := misfit(samples, terms), samples, terms, kinematics):
        return
    flow = kinematics.flow

    def carried(current: float) -> Terms:
        return Terms.of(replace(flow, current=current), settings).summed(counted)

    lags = np.outer([1, -1], np.geomspace(2e-3, 1, 12)).ravel() * terms.period / 2
    # A delay may have swayed the choice of assumptions, so the rivals are tried too.
    rivals = [rival.summed(counted) for rival in choice.rivals]
    delayed = [terms, *(each for each in rivals if misfit(samples, each) > CLEARLY_BETTER * left)]
    (late, lag), best = min(
        ((_search(partial(_fair_misfit, samples, each), lags), each) for each in delayed),
        key=itemgetter(0),
    )
    speeds = flow.wave.u_crest * np.outer([1, -1], [0.02, 0.06, 0.2, 0.6]).ravel()
    swept, current = _search(lambda speed: _fair_misfit(samples, carried(speed), 0), speeds)
    if late < swept:
        code, least, other = "phase_mismatch", late, regress(samples, best, lag)
        cause = f"the force is {lag:.2g} s late"
        advice = f"Check force_delay=, or try offset={flow.x + lag * flow.wave.celerity:.2g}"
    else:
        code, least, other = "current_suspected", swept, regress(samples, carried(current))
        cause = f"a current of {current:.2g} m/s is added"
        advice = "Measure it, and give velocity= with kinematics=meter"
    kept, (Cm, Cd) = regress(samples, terms).constants[0, :2], other.constants[0, :2]
    if least < _EXPLAINED * left and (abs([Cm, Cd] - kept) > 2 * MATTERS * abs(kept)).any():
        findings.flag(
            code,
            f"Morison's form misses {left:.1%} of the force in every cycle, but only {least:.1%} "
            f"(limit: a third) if {cause}; Cm and Cd are then {Cm:.3g} and {Cd:.3g}. {advice}.",
        )


def _fair_misfit(samples: Samples, terms: Terms, lag: float) -> float:
    """Half a period's delay with both signs turned is no explanation."""
    fit = regress(samples, terms, lag)
    return missed_share(samples, fit.residual) if (fit.constants[0, :2] > 0).any() else inf


def _search(cost: Callable[[float], float], starts: Array) -> tuple[float, float]:
    """The least cost, and where it is: within a factor of two of the best start."""
    from scipy.optimize import minimize_scalar

    least, start = min((cost(at), at) for at in starts)
    found = minimize_scalar(
        lambda factor: min(cost(factor * start), 1), bounds=(0.5, 2), options={"xatol": 0.01}
    )
    return min((least, start), (found.fun, found.x * start))


def flag_rings(
    findings: Findings,
    samples: Samples,
    terms: Terms,
    table: Array,
    weak: list[dict[str, str]],
    acts: Array,
    counted: Array,
    settings: PileSettings,
) -> None:
    """Doubts about single rings. Row 0 of the samples, terms and table is the total."""
    if len(table) <= 2:
        return
    names = np.array(settings.force.channels)
    left = regress(samples, terms).residual[1:]
    harmonics = repeating(samples, left)
    repeats = np.sum(abs(harmonics) ** 2, axis=1) / 2 / samples.force[1:].var(axis=1)
    for name in PLAUSIBLE:
        if listed := ", ".join(names[[name in causes for causes in weak[1:]]]):
            findings.flag(
                "weak_ring",
                f"{name} cannot be identified on {listed}: its term is under {WEAKEST_TERM:.0%} of "
                f"the other, or its interval over {WIDEST_INTERVAL:.0%}. Use the total's.",
            )
    reversed_ = [
        any(e.value < 0 and name not in causes for name, e in zip(PLAUSIBLE, row, strict=False))
        for row, causes in zip(table[1:], weak[1:], strict=True)
    ]
    loaded_dry = ~acts[1:] & (repeats > 0.5)
    odd = counted & (np.array(reversed_) | (acts[1:] & (repeats > 1 - LEAST_R2)) | loaded_dry)
    if odd.any():
        findings.flag(
            "odd_ring",
            f"On {', '.join(names[odd])} a coefficient is below zero, or Morison's form misses "
            f"over {1 - LEAST_R2:.0%} of the force's variance in every cycle. Check the signs, "
            "and that levels= are in the order of force=.",
        )
