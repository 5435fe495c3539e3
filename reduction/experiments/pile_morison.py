"""Cm, Cd, KC and Re of a pile, in total and by ring, and the doubts about them."""

from dataclasses import dataclass, replace
from math import nan, pi

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError, ReductionError
from reduction.experiments.pile_fit import (
    Regression,
    Samples,
    Terms,
    misfit,
    one_period,
    regress,
    repeating,
)
from reduction.experiments.pile_flow import CLEARLY_BETTER, MATTERS, Kinematics
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings, plain
from reduction.physics.pile import Flow
from reduction.physics.profile import series
from reduction.uncertainty import Estimate, Part

LEAST_R2 = 0.9
WEAKEST_TERM = 0.1  # of the other term, r.m.s.
WIDEST_INTERVAL = 0.2  # half of it, over the value
USUAL = np.array([2.0, 1.0])
PLAUSIBLE = {"Cm": (0.5, 3.0), "Cd": (0.2, 4.0)}
_BATCHES = 10
_STEP = 0.05  # of a batch's deviation: small enough that a steep wave still exists


@dataclass(frozen=True)
class _Rows:
    """What is fitted: the total of the `counted` channels, and then any rings one by one."""

    samples: Samples
    counted: Array
    settings: PileSettings

    def _stacked(self, values: Array) -> Array:
        total = values[..., self.counted, :].sum(axis=-2, keepdims=True)
        return np.concatenate([total, values], axis=-2) if self.settings.levels else total

    @property
    def forces(self) -> Samples:
        return replace(self.samples, force=self._stacked(self.samples.force))

    def terms(self, flow: Flow) -> Terms:
        terms = Terms.of(flow, self.settings)
        return replace(terms, table=self._stacked(terms.table))

    def speeds(self, flow: Flow) -> Array:
        """The highest velocity at the mean level, and at the middle of each ring."""
        t, levels = one_period(flow), np.array(self.settings.levels or ())[:, None]
        top = flow.top(t)
        rings = np.where(levels <= top, flow.motion(np.minimum(levels, top), t)[0], 0)
        mean_level = replace(flow, wetted="still").motion(np.zeros(1), t)[0]
        return np.vstack([mean_level, rings]).max(axis=1)


def add_coefficients(
    findings: Findings,
    kinematics: Kinematics,
    samples: Samples,
    counted: Array,
    settings: PileSettings,
) -> None:
    """Add the coefficients. Rings that are not `counted` stay out of the total, and get none."""
    rows, flow = _Rows(samples, counted, settings), kinematics.flow
    terms = rows.terms(flow)
    acts = (terms.at(samples.wave_time[samples.use]) != 0).any(axis=2).all(axis=0)
    if not acts[0]:
        raise ReductionError(
            f"no ring lies in the water below the crest, {flow.wave.crest:.4g} m, and clear of any "
            "impact; levels= count up from the mean level, so those under water are negative"
        )
    known = acts & np.append(True, counted)[: acts.size]
    table = _estimates(rows, kinematics, terms)
    table[~known, :2] = Estimate.of(nan, nan)
    weak = [_weakness(*row) for row in zip(table[:, :2], terms.table.std(axis=2).T, strict=True)]
    for row in table:
        for estimate, power in zip(row, (-1, -2, 1), strict=True):
            estimate.parts["theory"] = Part(power * kinematics.error * estimate.value)
    D, T = settings.diameter, flow.wave.period
    columns = {
        "Cm": list(table[:, 0]),
        "Cd": list(table[:, 1]),
        "KC": [speed.scaled(T / D) for speed in table[:, 2]],
        "Re": [speed.scaled(D / settings.nu) for speed in table[:, 2]],
    }
    findings.add(**{name: column[0] for name, column in columns.items()})
    if settings.levels:
        findings.add_items("ring", level=settings.levels, height=settings.strips().heights)
        findings.add_items("ring", **{name: column[1:] for name, column in columns.items()})
    total = samples.summed(counted), terms.summed(np.array([0]))
    _add_mean_cycle(findings, *total, flow)
    _flag_total(findings, weak[0])
    _flag_lag(findings, *total, kinematics)
    _flag_rings(findings, rows, terms, table, weak, acts)


def _estimates(rows: _Rows, kinematics: Kinematics, terms: Terms) -> Array:
    """Cm, Cd and the highest velocity of each row, with the scatter between batches of cycles.

    A batch moves the coefficients through its force and through its wave. The two are added before
    the scatter is taken, so a wave that is higher, and pushes harder, widens no error bar.
    """
    samples, count = rows.forces, len(kinematics.profiles)
    fit = regress(samples, terms)
    values = np.column_stack([fit.constants[:, :2], rows.speeds(kinematics.flow)])
    batches, moves = np.array_split(np.arange(count), min(_BATCHES, count)), []
    for cycles in batches:
        try:
            near = kinematics.towards(cycles, _STEP, rows.settings).flow
            step = _STEP
        except ConvergenceError:  # at the very limit of steady waves, only a lower one exists
            near, step = kinematics.towards(cycles, -_STEP, rows.settings).flow, -_STEP
        moved = np.column_stack(
            [regress(samples, rows.terms(near)).constants[:, :2], rows.speeds(near)]
        )
        move = (moved - values) / step * len(cycles) / count
        own = fit.residual * np.isin(samples.cycle, cycles)
        move[:, :2] += np.einsum("gcn,gn->gc", fit.solver[:, :2], own)
        moves.append(move * len(batches))
    table = np.empty(values.shape, object)
    for at in np.ndindex(values.shape):
        table[at] = Estimate.from_repeats([m[at] for m in moves], serial=True).at(float(values[at]))
    if not samples.use.all():
        for at, u in np.ndenumerate(_misfit_parts(samples, fit)):
            table[at].parts["misfit"] = Part(float(u))
    return table


def _misfit_parts(samples: Samples, fit: Regression) -> Array:
    """How far Cm and Cd would move if half as much as the fit misses lay along their terms.

    Over whole cycles the coefficients are what least squares defines. Over parts of them, they
    hang on which part is used, as far as Morison's form or the kinematics are wrong.
    """
    left, count = repeating(samples, fit.residual), samples.time.size
    noise = 2 * left.shape[1] * fit.residual.var(axis=1) / count
    missed = np.sqrt(np.maximum(np.sum(abs(left) ** 2, axis=1) / 2 - noise, 0) * count)
    return np.linalg.norm(fit.solver[:, :2], axis=2) * missed[:, None] / 2


def _weakness(coefficients: Array, sizes: Array) -> dict[str, str]:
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


def _add_mean_cycle(findings: Findings, samples: Samples, terms: Terms, flow: Flow) -> None:
    """One cycle about the crest, its peak, the share that is explained, and a delay's effect."""
    fit, wave = regress(samples, terms), flow.wave
    phase = np.linspace(-pi, pi, 361)
    t = wave.crest_time + flow.x / wave.celerity + phase / (2 * pi) * wave.period
    inertia, drag = fit.constants[0, :2, None] * terms.at(t)[:, 0]
    left = repeating(samples, fit.residual)[0]
    mean = inertia + drag + series(left, np.exp(2j * pi * t / wave.period)).real
    findings.add_trace("phase", "phase", phase, "rad")
    for name, values in (("mean_force", mean), ("inertia_force", inertia), ("drag_force", drag)):
        findings.add_trace(name, "phase", values, "N")
    force = (samples.force - fit.zero(samples.time))[0, samples.use]
    delayed = regress(samples, terms, 1e-3).constants[0, 1]
    at_peak = np.cos(2 * pi / wave.period * (samples.wave_time - t[mean.argmax()])) > 0.9
    counts, sums = (np.bincount(samples.cycle, at_peak * v) for v in (1, fit.residual[0]))
    findings.add(
        force_max=Estimate.from_repeats(sums[counts > 0] / counts[counts > 0]).at(mean.max()),
        morison_r2=1 - fit.residual[0, samples.use].var() / force.var(),
        Cd_delay_sensitivity=abs(delayed / fit.constants[0, 1] - 1),
    )


def _flag_total(findings: Findings, weak: dict[str, str]) -> None:
    for name, term, wanted in (("Cm", "inertia", "lower"), ("Cd", "drag", "higher")):
        value, (least, most) = plain(findings.scalars[name]), PLAUSIBLE[name]
        if name in weak:
            findings.flag(
                f"weak_{term}",
                f"The {term} is too weak to identify: {weak[name]}. Take {name} from a run at a "
                f"{wanted} KC, or with less noise.",
            )
        elif value < 0:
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


def _flag_lag(findings: Findings, samples: Samples, terms: Terms, kinematics: Kinematics) -> None:
    """Two terms can match any phase of the first harmonic, but not of the higher ones as well."""
    if (left := misfit(samples, terms)) < kinematics.excused:
        return
    flow = kinematics.flow
    lags = np.outer([1, -1], np.geomspace(1e-3, 0.5, 20)).ravel() * terms.period
    for _ in range(2):
        least, lag = min((misfit(samples, terms, lag), lag) for lag in lags)
        lags = lag * np.linspace(0.85, 1.15, 13)
    kept, other = (regress(samples, terms, at).constants[0, :2] for at in (0, lag))
    if least < CLEARLY_BETTER * left and (abs(other - kept) > 2 * MATTERS * abs(kept)).any():
        findings.flag(
            "phase_mismatch",
            f"Morison's form misses {left:.1%} of the force in every cycle, but only {least:.1%} "
            f"(limit: half) if the force is {lag:.2g} s late; Cm and Cd are then {other[0]:.3g} "
            f"and {other[1]:.3g}. Check force_delay=, or try "
            f"offset={flow.x + lag * flow.wave.celerity:.2g}.",
        )


def _flag_rings(
    findings: Findings,
    rows: _Rows,
    terms: Terms,
    table: Array,
    weak: list[dict[str, str]],
    acts: Array,
) -> None:
    if len(table) <= 2:
        return
    names, samples = np.array(rows.settings.force.channels), rows.forces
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
    odd = rows.counted & (np.array(reversed_) | (acts[1:] & (repeats > 1 - LEAST_R2)) | loaded_dry)
    if odd.any():
        findings.flag(
            "odd_ring",
            f"On {', '.join(names[odd])} a coefficient is below zero, or Morison's form misses "
            f"over {1 - LEAST_R2:.0%} of the force's variance in every cycle. Check the signs, "
            "and that levels= are in the order of force=.",
        )
