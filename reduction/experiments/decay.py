"""Natural frequency and damping from a free decay.

    I x'' + B1 x' + B2 x'|x'| + K x (1 + k3 x^2) = 0

Each release is fitted on its own, and their constants are then pooled.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import nan

import numpy as np

from reduction.arrays import Array
from reduction.channels import Channels
from reduction.errors import ConvergenceError
from reduction.experiments import Kind
from reduction.experiments.decay_fit import B2, K3, DecayFit, without_cubic
from reduction.experiments.decay_flags import beat, is_overdamped, judge_fits, judge_results
from reduction.experiments.decay_peaks import Decrements, decrements, ratio_at
from reduction.experiments.decay_settings import DecaySettings
from reduction.experiments.decay_window import fit_release
from reduction.findings import Findings, plain
from reduction.physics.decay import damped_period, equivalent_damping
from reduction.signals.quality import spike_samples
from reduction.signals.releases import find_releases
from reduction.signals.signal import Signal, thin
from reduction.uncertainty import Estimate, student

# By the unit of the motion: those of the inertia, of B1 and of B2.
_UNITS = {"m": ("kg", "N s/m", "N s^2/m^2"), "rad": ("kg m^2", "N m s", "N m s^2")}


@dataclass(frozen=True)
class _Constants:
    """omega0, b1, b2 and k3 with their covariance, per unit inertia."""

    values: Array
    covariance: Array
    dof: float

    @classmethod
    def of(cls, fit: DecayFit) -> "_Constants":
        return cls(fit.constants[:4], fit.covariance[:4, :4], fit.dof)

    def estimate(self, function: Callable[[float, float, float, float], float]) -> Estimate:
        """A function of the four, with the uncertainty that their covariance gives it."""
        u, value = np.sqrt(np.diag(self.covariance)), function(*self.values)
        steps = np.array([function(*(self.values + 1e-3 * step)) for step in np.diag(u)])
        slopes = (steps - value) / np.where(u > 0, 1e-3 * u, 1)
        return Estimate.of(value, np.sqrt(abs(slopes @ self.covariance @ slopes)), self.dof)


def reduce(channels: Channels, settings: DecaySettings) -> Findings:
    """The period and the damping, by the equation of motion and by the peaks."""
    findings, recorded = Findings(), channels.one("motion").finite()
    settings.check_units(recorded.unit)
    spikes = spike_samples(recorded.values, floor=0.02 * float(np.ptp(recorded.values)))
    signal = recorded.take(~spikes)
    fits = _fit_all(signal, settings, findings)
    peaks = [decrements(f.time, f.values, f.release.turns, f.release.period) for f in fits]
    ranges = np.array([fit.amplitudes() for fit in fits])
    lowest, highest = ranges.min(), ranges.max()
    amplitude = settings.at_amplitude or (lowest + highest) / 2
    pooled = _pool(fits)
    each = [_results(_Constants.of(fit), amplitude, settings) for fit in fits]
    every = Decrements(*map(np.concatenate, zip(*peaks, strict=True)))
    _add_results(findings, pooled, every, amplitude, signal.unit, settings)
    residual = np.concatenate([fit.residual() for fit in fits])
    motion = np.concatenate([fit.motion(fit.time) for fit in fits])
    findings.add_in(signal.unit, at_amplitude=amplitude, amplitude=highest)
    findings.add_in(signal.unit, equilibrium=np.mean([f.level(f.time).mean() for f in fits]))
    findings.add(
        decay_misfit=residual.std() / motion.std(),
        releases=len(fits),
        cycles=int(sum(fit.cycles for fit in fits)),
        window_start=fits[0].time[0],
        window_end=fits[-1].time[-1],
        spikes=int(spikes.sum()),
    )
    findings.add_items(
        "release",
        window_start=[fit.time[0] for fit in fits],
        window_end=[fit.time[-1] for fit in fits],
        amplitude=ranges.max(axis=1),
        **{name: [results[name] for results in each] for name in each[0]},
    )
    findings.flags += judge_fits(fits, signal, settings)
    if not all(map(is_overdamped, fits)):
        findings.flags += judge_results(findings, (lowest, highest), settings)
    _add_traces(findings, signal, fits, every, pooled, (lowest, highest))
    return findings


def _fit_all(signal: Signal, settings: DecaySettings, findings: Findings) -> list[DecayFit]:
    fits, failures = [], []
    for release in find_releases(signal):
        try:
            fits.append(fit_release(signal, release, cubic=settings.restoring != "linear"))
        except ConvergenceError as error:
            failures.append(error)
    if not fits:
        raise failures[0]
    for failure in failures:
        findings.flag("release_skipped", f"A release was left out: {failure}.")
    largest = [max(fits, key=lambda fit: np.ptp(fit.values))]
    fits = largest if fits[1:] and beat(largest, signal) else _free_ones(fits, findings)
    cubic = _pool(fits).estimate(lambda omega0, b1, b2, k3: k3)
    if settings.restoring == "auto" and abs(cubic.value) < student(cubic.dof) * cubic.u:
        with suppress(ConvergenceError):
            return [without_cubic(fit) for fit in fits]
    return fits


def _free_ones(fits: list[DecayFit], findings: Findings) -> list[DecayFit]:
    """Beside a clean decay, swings that do not shrink or that fit far worse are a disturbance."""
    measures = [(fit, *fit.amplitudes(), fit.misfit()) for fit in fits]
    decays = [
        (misfit / first, misfit, first)
        for fit, first, last, misfit in measures
        if last < first and fit.cycles > 4
    ]
    if not decays:
        return fits
    _, usual, size = min(decays)
    kept = []
    for fit, first, last, misfit in measures:
        worse = misfit / (usual * max(1, first / size))
        if last < first and (worse < 2.5 or misfit < 0.002 * first):
            kept.append(fit)
            continue
        why = "do not shrink" if last >= first else f"fit {worse:.1f} times worse (limit 2.5)"
        message = (
            f"The swings from {fit.time[0]:.6g} s were left out: they {why}. If they are a "
            "release, pick it with start= and end=."
        )
        if first > size:
            findings.flag("release_skipped", message)
        else:
            findings.notes.append(message)
    return kept


def _pool(fits: Sequence[DecayFit]) -> _Constants:
    """The weighted mean of the releases, made less sure by as much as they disagree."""
    full = [_Constants.of(fit) for fit in fits if B2 in fit.free] or list(map(_Constants.of, fits))
    if len(full) == 1:
        return full[0]
    scale = np.sqrt(np.diag(full[0].covariance))
    count, scale = np.count_nonzero(scale), np.where(scale > 0, scale, 1)
    square = np.outer(scale, scale)
    weights = np.array([np.linalg.pinv(c.covariance / square, hermitian=True) for c in full])
    values = np.array([c.values / scale for c in full])
    covariance = np.linalg.pinv(weights.sum(axis=0), hermitian=True)
    mean = covariance @ np.einsum("rij,rj->i", weights, values)
    freedom = count * (len(full) - 1)
    excess = np.einsum("ri,rij,rj", values - mean, weights, values - mean) / freedom
    dof = float(freedom) if excess > 2 else sum(c.dof for c in full)
    return _Constants(mean * scale, covariance * square * max(excess, 1), dof)


def _inertia(omega0: float, settings: DecaySettings) -> float:
    """The whole inertia; 1 where it is not known, which leaves the damping per unit inertia."""
    return settings.stiffness / omega0**2 if settings.stiffness else settings.inertia or 1.0


def _results(constants: _Constants, a: float, settings: DecaySettings) -> dict[str, Estimate]:
    """The results that each release has too, with the equivalents at the amplitude `a`."""
    functions: dict[str, Callable[..., float]] = {
        "period": lambda w, b1, b2, k3: damped_period(w, b1),
        "omega0": lambda w, b1, b2, k3: w,
        "damping_ratio": lambda w, b1, b2, k3: b1 / (2 * w),
        "damping_ratio_eq": lambda w, b1, b2, k3: equivalent_damping(b1, b2, w, a) / (2 * w),
        "damping_eq": lambda w, b1, b2, k3: (
            equivalent_damping(b1, b2, w, a) * _inertia(w, settings)
        ),
        "damping_linear": lambda w, b1, b2, k3: b1 * _inertia(w, settings),
        "damping_quadratic": lambda w, b1, b2, k3: b2 * _inertia(w, settings) if b2 else nan,
    }
    return {name: constants.estimate(function) for name, function in functions.items()}


def _add_results(
    findings: Findings,
    pooled: _Constants,
    peaks: Decrements,
    amplitude: float,
    unit: str,
    settings: DecaySettings,
) -> None:
    inertia_unit, linear, quadratic = _UNITS[unit]
    if not (settings.stiffness or settings.inertia):
        linear, quadratic = "1/s", f"1/{unit}"
        findings.notes.append("Without stiffness= or inertia=, the damping is per unit inertia.")
    findings.add(**_results(pooled, amplitude, settings))
    findings.units |= {"damping_eq": linear, "damping_linear": linear}
    findings.units["damping_quadratic"] = quadratic
    (first, both), (_, second) = pooled.covariance[1:3, 1:3]
    findings.add(damping_correlation=both / np.sqrt(first * second) if second else nan)
    if pooled.values[K3]:
        findings.add_in(f"1/{unit}^2", restoring_cubic=pooled.estimate(lambda w, b1, b2, k3: k3))
    if settings.stiffness:
        inertia = pooled.estimate(lambda w, *_: _inertia(w, settings))
        findings.add_in(inertia_unit, inertia=inertia)
    if settings.mass and (settings.stiffness or settings.inertia):
        added = pooled.estimate(lambda w, *_: _inertia(w, settings) - (settings.mass or 0))
        findings.add(**{"added_mass" if unit == "m" else "added_inertia": added})
    omega0 = plain(findings.scalars["omega0"])
    critical = 2 * omega0 * _inertia(omega0, settings)
    findings.add_in(linear, damping_eq_decrement=ratio_at(peaks, amplitude).scaled(critical))
    mean = np.average(peaks.period, weights=peaks.amplitude**2) if peaks.period.size else nan
    findings.add(period_decrement=mean)


def _add_traces(
    findings: Findings,
    signal: Signal,
    fits: Sequence[DecayFit],
    peaks: Decrements,
    pooled: _Constants,
    amplitudes: tuple[float, float],
) -> None:
    shown = signal.take(thin(signal.values))
    fitted = np.full(shown.time.size, nan)
    for fit in fits:
        inside = (shown.time >= fit.time[0]) & (shown.time <= fit.time[-1])
        if inside.any():
            fitted[inside] = fit.level(shown.time[inside]) + fit.motion(shown.time[inside])
    findings.add_trace("motion_time", "motion_time", shown.time, "s")
    findings.add_trace("motion_measured", "motion_time", shown.values, signal.unit)
    findings.add_trace("motion_fitted", "motion_time", fitted, signal.unit)
    findings.add_trace("peaks_amplitude", "peaks", peaks.amplitude, signal.unit)
    findings.add_trace("peaks_damping_ratio", "peaks", peaks.ratio, "1")
    along = np.linspace(*amplitudes, 21)
    line = [
        pooled.estimate(lambda w, b1, b2, k3, a=a: equivalent_damping(b1, b2, w, a) / (2 * w))  # type: ignore[misc]
        for a in along
    ]
    findings.add_trace("line_amplitude", "line_amplitude", along, signal.unit)
    findings.add_trace("line_damping_ratio", "line_amplitude", [e.value for e in line], "1")
    half = [student(e.dof) * e.u for e in line]
    findings.add_trace("line_half_interval", "line_amplitude", half, "1")


KIND = Kind(DecaySettings, reduce)
