"""Cm, Cd, KC and Re of a pile, in total and by ring."""

from dataclasses import dataclass, replace
from math import nan, pi

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError, ReductionError
from reduction.experiments.pile_assumptions import Choice
from reduction.experiments.pile_fit import (
    Regression,
    Samples,
    Terms,
    one_period,
    regress,
    repeating,
)
from reduction.experiments.pile_flags import (
    flag_misfit,
    flag_rings,
    flag_rivals,
    flag_total,
    flag_unsteady,
    weakness,
)
from reduction.experiments.pile_flow import Kinematics
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings
from reduction.physics.pile import Flow
from reduction.physics.profile import series
from reduction.uncertainty import Estimate, Part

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
        return self.stack(Terms.of(flow, self.settings))

    def stack(self, terms: Terms) -> Terms:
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
    choice: Choice,
    samples: Samples,
    counted: Array,
    settings: PileSettings,
) -> None:
    """Add the coefficients. Rings that are not `counted` stay out of the total, and get none."""
    kinematics = choice.kinematics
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
    weak = [weakness(*row) for row in zip(table[:, :2], terms.table.std(axis=2).T, strict=True)]
    _add_model_parts(table, rows, choice)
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
    flag_total(findings, weak[0])
    if choice.rivals and not weak[0]:
        flag_rivals(findings, table[0, :2])
    sizes = abs(kinematics.profiles[:, 0])
    flag_unsteady(findings, *total, sizes / sizes.mean())
    flag_misfit(findings, *total, choice, counted, settings)
    flag_rings(findings, rows.forces, terms, table, weak, acts, counted, settings)


def _add_model_parts(table: Array, rows: _Rows, choice: Choice) -> None:
    """Add the theory's own error, and the spread between the flows that fit the force as well."""
    for row in table:
        for estimate, power in zip(row, (-1, -2, 1), strict=True):
            estimate.parts["theory"] = Part(power * choice.kinematics.error * estimate.value)
    if choice.rivals:
        others = np.array([regress(rows.forces, rows.stack(t)).constants for t in choice.rivals])
        for (row, column), estimate in np.ndenumerate(table[:, :2]):
            spread = np.sqrt(np.mean((others[:, row, column] - estimate.value) ** 2))
            estimate.parts["assumptions"] = Part(float(spread))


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
    table: Array = np.empty(values.shape, object)
    for at in np.ndindex(values.shape):
        table[at] = Estimate.from_repeats([m[at] for m in moves], serial=True).at(float(values[at]))
    if not samples.use.all():
        for estimate, u in zip(table[:, :2].flat, _misfit_parts(samples, fit).flat, strict=True):
            estimate.parts["misfit"] = Part(float(u))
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
