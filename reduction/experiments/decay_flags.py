"""The doubts about a free decay."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from reduction.experiments.decay_fit import B1, B2, OMEGA0, DecayFit, condensed
from reduction.experiments.decay_peaks import TwoModes, friction_share, two_modes
from reduction.experiments.decay_settings import DecaySettings
from reduction.findings import Findings, plain
from reduction.flags import Flag
from reduction.signals.filters import filter_gain
from reduction.signals.quality import clipping_flags
from reduction.signals.signal import Signal
from reduction.signals.smoothing import white_noise

MOST_MISFIT = 0.05
MOST_FRICTION = 0.1
MOST_LEFT = 0.99  # of the first amplitude
LEAST_SECOND_MODE = 0.03
FEWEST_A_CYCLE = 8
MOST_SPREAD = {"omega0": 0.01, "damping_eq": 0.1}
MOST_UNCERTAINTY = 0.1


def judge_fits(fits: Sequence[DecayFit], signal: Signal, settings: DecaySettings) -> Iterator[Flag]:
    """Flags on the record and on how each release fits."""
    period = fits[0].release.period
    if modes := beat(fits, signal):
        yield Flag(
            "beating",
            f"The motion holds two modes, of {modes.periods[0]:.4g} s and {modes.periods[1]:.4g} "
            f"s, the second {modes.share:.0%} of the first (limit {LEAST_SECOND_MODE:.0%}), so the "
            "damping is not that of either. Release one mode alone, or look for waves in the tank.",
        )
    for fit in fits:
        yield from _release_flags(fit, signal)
        if not modes and not is_overdamped(fit):
            yield from _envelope_flags(fit)
    if period / signal.step < FEWEST_A_CYCLE:
        yield Flag(
            "undersampled",
            f"There are {period / signal.step:.2g} samples to a cycle (limit {FEWEST_A_CYCLE}), "
            "too few to follow the peaks. Sample faster.",
        )
    low = filter_gain(1 / period, settings.lowpass, None)
    if low < 0.99 or (settings.highpass or 0) * period > 0.02:
        yield Flag(
            "filtered_decay",
            f"The filter comes too near the motion's {1 / period:.3g} Hz, and bends the start of "
            f"the decay. Keep lowpass= over {2 / period:.2g} Hz and leave highpass= out: the fit "
            "has its own offset and drift.",
        )


def is_overdamped(fit: DecayFit) -> bool:
    """Whether the body only creeps back."""
    return fit.release.swings < 2 or fit.constants[B1] >= 2 * fit.constants[OMEGA0]


def _release_flags(fit: DecayFit, signal: Signal) -> Iterator[Flag]:
    start, end, motion = fit.time[0], fit.time[-1], fit.motion(fit.time)
    zeta = fit.constants[B1] / (2 * fit.constants[OMEGA0])
    if is_overdamped(fit):
        yield Flag(
            "overdamped",
            f"From {start:.6g} s the motion does not swing back (damping ratio {zeta:.3g}, "
            "critical at 1). One return fixes omega0 and the damping poorly, and they may be far "
            "too low. Check that it is a free one, or use a stiffer spring.",
        )
        return
    yield from clipping_flags(signal.between(start, end))
    if B2 not in fit.free or fit.cycles < 1.5:
        yield Flag(
            "few_cycles",
            f"The release at {start:.6g} s has only {fit.release.swings} swings clear of the noise "
            "(limit 4), too few to tell quadratic damping from linear. Release it from further "
            "out, or record for longer.",
        )
    residual, cycle = fit.residual(), max(2, round(fit.time.size / max(fit.cycles, 1)))
    beyond = fit.misfit() ** 2 - white_noise(residual) ** 2 / max(1, cycle / 6 - 1)
    if (misfit := np.sqrt(max(beyond, 0)) / motion[: 4 * cycle].std()) > MOST_MISFIT:
        yield Flag(
            "poor_decay_fit",
            f"From {start:.6g} s the equation leaves {misfit:.1%} of the motion beyond the noise "
            f"(limit {MOST_MISFIT:.0%}). Look at the run's picture for waves, friction or a second "
            "mode, and set start= and end=.",
        )


def _envelope_flags(fit: DecayFit) -> Iterator[Flag]:
    start, end, (first, last) = fit.time[0], fit.time[-1], fit.amplitudes()
    if (share := friction_share(fit.release.levels)) > MOST_FRICTION:
        yield Flag(
            "dry_friction",
            f"From {start:.6g} s, {share:.0%} of the loss at half the first amplitude does not "
            f"shrink with the swings (limit {MOST_FRICTION:.0%}), as with a rubbing guide. Free "
            "the rig, or use only damping_eq, which includes it, within the fitted amplitudes.",
        )
    if (left := last / first) > MOST_LEFT:
        yield Flag(
            "growing",
            f"From {start:.6g} s the motion grows or stays level: it ends at {left:.0%} of its "
            f"first amplitude (limit {MOST_LEFT:.0%}). Something drives it; set start= after that.",
        )
    elif end < fit.release.turns[-1] - 3 * fit.release.period and left > 0.6:
        yield Flag(
            "disturbed",
            f"The decay was disturbed at {end:.6g} s, with {left:.0%} of its amplitude still left "
            "(limit 60%), and was fitted only that far. Look for reflected waves or a touch.",
        )


def beat(fits: Sequence[DecayFit], signal: Signal) -> TwoModes | None:
    """Two modes that explain a stretch far better than the fits do, or all that follows it."""
    for fit in fits:
        swings_end = max(fit.release.turns[-1] - fit.release.period, fit.time[-1])
        after = signal.between(fit.time[-1], None).values
        revived = after.size and np.ptp(after) > 0.15 * np.ptp(fit.values)
        for end in dict.fromkeys((None, swings_end, fit.time[-1]) if revived else fit.time[-1:]):
            if modes := next(_beats(fit, end, signal), None):
                return modes
    return None


def _beats(fit: DecayFit, end: float | None, signal: Signal) -> Iterator[TwoModes]:
    time, values = condensed(signal.between(fit.time[0], end), fit.release.period)
    with np.errstate(all="ignore"):
        rest, along = values - fit.motion(time), (time - time.mean()) / time.std()
        single, own = np.var(rest - along * np.mean(along * rest)), fit.residual().var()
    for modes in two_modes(time, values, fit.release.period):
        second, left = modes.share**2 * values.var(), modes.residual**2
        chance = left * max(60 / time.size, 0.1)
        gained = second > chance and not single - left < max(second / 8, chance)
        alone = left < 1.3 * own + second / 300
        near = 0.4 < modes.periods[1] / modes.periods[0] < 2.5
        if gained and alone and near and modes.share > LEAST_SECOND_MODE:
            yield modes


def judge_results(
    findings: Findings, amplitudes: tuple[float, float], settings: DecaySettings
) -> Iterator[Flag]:
    """Flags on the numbers."""
    found: dict[str, Any] = findings.scalars
    unit = findings.units["amplitude"]
    (lowest, highest), a = amplitudes, found["at_amplitude"]
    if not 0.8 * lowest <= a <= 1.2 * highest:
        yield Flag(
            "out_of_range",
            f"at_amplitude is {a:.4g} {unit}, but the decay runs from {highest:.4g} to {lowest:.4g}"
            f" {unit}, so damping_eq is extrapolated. A bare number is in {unit}.",
        )
    elif lowest < MOST_LEFT * highest and found["damping_eq"].value > 0:
        yield from _damping_flags(found)
    yield from _spread_flags(findings)
    yield from _inertia_flags(found, settings)


def _spread_flags(findings: Findings) -> Iterator[Flag]:
    for name, limit in MOST_SPREAD.items():
        each, mean = findings.items["release"][name], plain(findings.scalars[name])
        off = [abs(e.value - mean) for e in each if abs(e.value - mean) > 3 * e.u]
        if max(off, default=0) > limit * abs(mean):
            yield Flag(
                "releases_differ",
                f"One release's {name} stands {max(off) / abs(mean):.1%} off the pooled value "
                f"(limit {limit:.0%}). Compare the releases, and pick one with start= and end=.",
            )


def _inertia_flags(found: dict[str, Any], settings: DecaySettings) -> Iterator[Flag]:
    given = settings.stiffness and settings.inertia
    if given and abs(found["inertia"].value / given - 1) > 0.05:
        yield Flag(
            "inertia_mismatch",
            f"The stiffness gives an inertia of {found['inertia'].value:.4g}, which was used, "
            f"but inertia={settings.inertia:g} (limit 5%). That key includes the water's; give "
            "the dry value as mass=.",
        )
    added = found.get("added_mass") or found.get("added_inertia")
    if added and added.interval[1] < -0.01 * (settings.mass or 0):
        yield Flag(
            "negative_added_mass",
            f"The added inertia is {added.value:.3g}, below zero. Check mass= and stiffness=.",
        )


def _damping_flags(found: dict[str, Any]) -> Iterator[Flag]:
    damping, linear = found["damping_eq"], found["damping_linear"]
    if damping.u > MOST_UNCERTAINTY * damping.value:
        yield Flag(
            "uncertain_damping",
            f"The record fixes damping_eq only to {abs(damping.u / damping.value):.0%} (limit "
            f"{MOST_UNCERTAINTY:.0%}). Record a longer decay, or release it from further out.",
        )
    shares = {"linear": linear.value, "quadratic": damping.value - linear.value}
    for name, share in shares.items():
        part = found[f"damping_{name}"]
        if share < -0.1 * damping.value and part.value < -3 * part.u:
            yield Flag(
                "negative_damping",
                f"The {name} damping is {part.value:.3g}, below zero: the damping is not of this "
                "form, as with dry friction or radiated waves. Use damping_eq, within the "
                "amplitudes of this decay.",
            )
