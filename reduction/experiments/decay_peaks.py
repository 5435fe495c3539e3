"""The peak-decrement method, and the search for friction and for a second mode."""

from collections.abc import Iterator
from math import pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.physics.decay import decrement_ratio
from reduction.uncertainty import Estimate


class Decrements(NamedTuple):
    """For each three peaks in a row: the mean amplitude, the damping ratio and the period."""

    amplitude: Array
    ratio: Array
    period: Array


def decrements(time: Array, values: Array, turns: Array, period: float) -> Decrements:
    """From the turning points near `turns`. A swing's amplitude needs no zero."""
    reach = max(period / 6, 2.1 * float(np.median(np.diff(time))))
    inside = turns[(turns > time[0] + reach / 2) & (turns < time[-1] - reach / 2)]
    at, level = np.reshape([_peak(time, values, t, period, reach) for t in inside], (-1, 2)).T
    swings = abs(np.diff(level)) / 2
    found = np.sqrt(swings[:-1] * swings[1:]), decrement_ratio(swings[:-1], swings[1:])
    good = np.isfinite(found[1])
    return Decrements(found[0][good], found[1][good], (at[2:] - at[:-2])[good])


def _peak(time: Array, values: Array, near: float, period: float, reach: float) -> Array:
    """The time and level of a turning point, from a piece of cosine fitted about it."""
    first, last = np.searchsorted(time, (near - reach, near + reach))
    if last - first < 3:
        return np.full(2, np.nan)
    phase = 2 * pi * (time[first:last] - near) / period
    basis = np.column_stack([phase**0, np.cos(phase), np.sin(phase)])
    level, cosine, sine = np.linalg.lstsq(basis, values[first:last])[0]
    shift = np.clip(np.arctan(sine / cosine) if cosine else 0.0, -0.5, 0.5)
    top = level + cosine * np.cos(shift) + sine * np.sin(shift)
    return np.array([near + shift * period / (2 * pi), top])


def ratio_at(peaks: Decrements, amplitude: float) -> Estimate:
    """The damping ratio at an amplitude, on a straight line through the decrements.

    Small swings weigh less, as the noise blurs them more.
    """
    count = peaks.ratio.size
    if count < 3:
        return Estimate.of(np.nan, np.nan)
    basis = np.column_stack([np.ones(count), peaks.amplitude / amplitude - 1])
    basis, ratios = basis * peaks.amplitude[:, None], peaks.ratio * peaks.amplitude
    inverse = np.linalg.pinv(basis)
    residual = ratios - basis @ inverse @ ratios
    u = np.sqrt(residual @ residual / (count - 2) * inverse[0] @ inverse[0])
    return Estimate.of(inverse[0] @ ratios, u, count - 2)


def friction_share(levels: Array) -> float:
    """The share of the loss at half the first amplitude that is the same for every swing.

    The loss between turning points at these levels is fitted as c0 + c1 a + c2 a^2. The share is
    0 unless c0 is beyond doubt, which takes swings down to a fifth of the first.
    """
    sizes = abs(np.diff(levels))[1:-1]  # the hand may be in the first swing, and a stop in the last
    if sizes.size < 8 or sizes[-1] > sizes[0] / 5:
        return 0.0
    basis, loss = np.vander((sizes[1:] + sizes[:-1]) / (2 * sizes[0]), 3), -np.diff(sizes)
    inverse = np.linalg.pinv(basis)
    terms = inverse @ loss
    u = np.std(loss - basis @ terms, ddof=3) * np.linalg.norm(inverse[-1])
    return float(terms[-1] / np.polyval(terms, 0.5)) if terms[-1] > 6 * u else 0.0


class TwoModes(NamedTuple):
    """The periods of two damped modes, the weaker's rms over the stronger's, and the rms left."""

    periods: tuple[float, float]
    share: float
    residual: float


def two_modes(time: Array, values: Array, period: float) -> Iterator[TwoModes]:
    """Ways to take the samples for two damped modes that beat (Hua and Sarkar's pencil).

    A mode that is not quite linear takes up several poles, so two, three and four are tried.
    """
    edges = np.arange(time[0], time[-1], max(period / 8, float(np.median(np.diff(time)))))[:2000]
    if edges.size < 32:
        return
    area = np.r_[0, np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2)]
    step, used = edges[1] - edges[0], time <= edges[-1]
    y = np.diff(np.interp(edges, time, area)) / step
    hankel = np.lib.stride_tricks.sliding_window_view(y, min(y.size // 3, 150))
    directions = np.linalg.svd(hankel - hankel.mean(axis=0), full_matrices=False)[2]
    for pairs in (2, 3, 4):
        space = directions[: 2 * pairs].T
        poles = np.linalg.eigvals(np.linalg.lstsq(space[:-1], space[1:])[0]).astype(complex)
        rates = np.log(poles[poles.imag > 0]) / step
        rates = rates[rates.real * np.ptp(edges) < 1]
        if rates.size > 1 and (modes := _grouped(time[used] - time[0], values[used], rates)):
            yield modes


def _grouped(time: Array, values: Array, rates: Array) -> TwoModes | None:
    """Fit these complex rates, and gather those whose frequencies cannot be told apart."""
    waves = np.exp(np.outer(time, rates))
    basis = np.column_stack([waves.real, waves.imag, np.ones(time.size)])
    weights = np.linalg.lstsq(basis, values)[0]
    parts = waves.real * weights[: rates.size] + waves.imag * weights[rates.size : -1]
    first, *others = np.argsort(-parts.std(axis=0))
    apart = rates - rates[first]
    distinct = abs(apart.imag) > np.maximum(abs(apart.real), 2 / time[-1])
    if not distinct.any():
        return None
    second = next(index for index in others if distinct[index])
    sizes = [parts[:, which].sum(axis=1).std() for which in (distinct, ~distinct)]
    periods = 2 * pi / rates[first].imag, 2 * pi / rates[second].imag
    return TwoModes(periods, min(sizes) / max(sizes), float(np.std(values - basis @ weights)))
