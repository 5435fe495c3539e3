"""From noisy samples of one wave to the harmonics of its surface."""

from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError, ReductionError, SettingsError
from reduction.physics.profile import phase_lead, series, shape, significant
from reduction.physics.stream import steady_wave

MOST_HARMONICS = 60


def sampled_surface(
    time: Array, elevation: Array, period: float, depth: float, g: float, *, closed: bool
) -> tuple[Array, float]:
    """The harmonics that stand out of the noise, and the r.m.s. of what they leave."""
    if time.ndim != 1 or time.shape != elevation.shape:
        raise SettingsError("time and elevation must be one-dimensional and of one length")
    present = np.isfinite(time) & np.isfinite(elevation)
    theta, eta = 2 * pi / period * time[present] % (2 * pi), elevation[present]
    if eta.size < 8 or np.ptp(eta) == 0:
        raise ReductionError("the profile is flat, or has fewer than 8 samples")
    turn, count = np.exp(1j * theta), _resolved(theta)
    harmonics = _harmonics(turn, eta, count)
    if count >= 24:
        harmonics = harmonics[: significant(harmonics, _noise(harmonics[2 * count // 3 :]))]
    harmonics = steadied(turn, eta, harmonics, count, period, depth, g, closed=closed)
    return harmonics, float(np.std(eta - series(harmonics, turn).real))


def steadied(
    turn: Array,
    eta: Array,
    harmonics: Array,
    count: int,
    period: float,
    depth: float,
    g: float,
    *,
    closed: bool,
) -> Array:
    """The surface to take for samples at turn = exp(i w t) that resolve `count` harmonics.

    Noise on the few samples at a crest goes straight into its velocity. So where the samples differ
    from a steady wave by white noise alone, that wave's surface is taken, which rests on them all.
    Otherwise `harmonics` stand.
    """
    if count < 8:
        return harmonics
    try:
        steady = _steady_surface(turn, eta, harmonics, period, depth, g, closed)
    except ConvergenceError:
        return harmonics
    left = _harmonics(turn, eta - series(steady, turn).real, count)
    return steady if _is_white(left) else harmonics


def _resolved(theta: Array) -> int:
    """How many harmonics samples at these phases can fix."""
    widest = float(np.diff(np.sort(theta), append=theta.min() + 2 * pi).max())
    if widest > pi / 3:
        raise ReductionError(
            f"the samples leave out {widest / (2 * pi):.0%} of the period (limit 17%); give a "
            "whole wave"
        )
    # Harmonics much shorter than a gap would swing freely within it.
    distinct = np.unique(theta.round(3)).size
    return min(MOST_HARMONICS, (distinct - 2) // 2, int(1.5 * pi / widest))


def _harmonics(turn: Array, eta: Array, count: int) -> Array:
    waves = (turn[:, None] ** np.arange(1, count + 1)).view(float)
    solution = np.linalg.lstsq(np.column_stack([np.ones(eta.size), waves]), eta)[0]
    return solution[1::2] - 1j * solution[2::2]


def _noise(harmonics: Array) -> float:
    """The r.m.s. of harmonics that are mostly noise, from their median."""
    return 1.2 * float(np.median(abs(harmonics)))


def _is_white(harmonics: Array) -> bool:
    """Whether no first few harmonics hold more power than noise would give them."""
    power = np.cumsum(abs(harmonics) ** 2)
    return bool((power <= (8 + 2 * np.arange(power.size)) * _noise(harmonics) ** 2).all())


def _steady_surface(
    turn: Array, eta: Array, guess: Array, period: float, depth: float, g: float, closed: bool
) -> Array:
    """The steady wave nearest to the samples, by least squares in height, phase and level."""
    height, lead = shape(guess).height, 0.0
    for attempt in range(4):
        wave = steady_wave(height, depth, period, g, closed=closed)
        lower = steady_wave(0.99 * height, depth, period, g, closed=closed, order=wave.order)
        terms, j = wave.harmonics, np.arange(1, wave.order + 1)
        growth = (terms - lower.harmonics) / (0.01 * height)
        lead = lead if attempt else phase_lead(guess, terms)
        at = turn * np.exp(1j * lead)
        slopes = [series(growth, at).real, series(1j * j * terms, at).real, np.ones(eta.size)]
        rise, shift, _ = np.linalg.lstsq(np.transpose(slopes), eta - series(terms, at).real)[0]
        height, lead = max(height + rise, height / 2), lead + shift
        if abs(rise) < 1e-3 * height:
            break
    return (terms + rise * growth) * np.exp(1j * j * lead)
