"""The shape of a periodic surface, eta = Re sum_j c_j exp(i j theta), from its harmonics c_j."""

from math import pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array


class Shape(NamedTuple):
    """`trough` is negative, and `phase` is theta at the crest.

    `asymmetry` is (fall - rise) / (fall + rise), of the times that the surface takes from the mean
    level up to the crest and down again: 0 for a symmetric wave, towards 1 for a vertical front.
    """

    crest: float
    trough: float
    phase: float
    asymmetry: float

    @property
    def height(self) -> float:
        return self.crest - self.trough


def series(terms: Array, turn: Array) -> Array:
    """sum_j terms[j - 1] turn^j, by Horner's rule."""
    total = np.zeros_like(turn)
    for term in terms[::-1]:
        total += term
        total *= turn
    return total


def sampled(harmonics: Array, points: int) -> Array:
    """The surface at theta = 2 pi m / points; there must be over two points a harmonic."""
    return np.fft.irfft(np.append(0, harmonics), points) * (points / 2)


def shape(harmonics: Array) -> Shape:
    """The extremes and the asymmetry."""
    points = 1 << (32 * harmonics.size + 512).bit_length()
    eta, step = sampled(harmonics, points), 2 * pi / points
    top = int(eta.argmax())
    phase, crest = _extreme(harmonics, top * step, step)
    trough = _extreme(harmonics, int(eta.argmin()) * step, step)[1]
    after = np.roll(eta, -top)
    fall = _to_mean_level(after) * step - (phase - top * step)
    rise = _to_mean_level(np.roll(after[::-1], 1)) * step + (phase - top * step)
    return Shape(crest, trough, (phase + pi) % (2 * pi) - pi, (fall - rise) / (fall + rise))


def _extreme(harmonics: Array, theta: float, step: float) -> tuple[float, float]:
    """The phase and the level of the extreme within a step of theta, by Newton's method."""
    j = np.arange(1, harmonics.size + 1)
    for _ in range(2):
        terms = harmonics * np.exp(1j * j * theta)
        if curvature := float(j**2 @ terms.real):
            theta -= min(max(float(j @ terms.imag) / curvature, -step), step)
    return theta, float((harmonics @ np.exp(1j * j * theta)).real)


def _to_mean_level(eta: Array) -> float:
    """The number of steps after which the surface first falls through zero."""
    below = int(np.argmax(eta < 0))
    return below - float(eta[below] / (eta[below] - eta[below - 1]))


def phase_lead(harmonics: Array, reference: Array) -> float:
    """The phase by which a surface leads a reference, where the two match best."""
    shared = min(harmonics.size, reference.size)
    return -shape(harmonics[:shared] * reference[:shared].conj()).phase


def rms_difference(first: Array, second: Array) -> float:
    """The r.m.s. distance between two surfaces."""
    size = max(first.size, second.size)
    difference = np.pad(first, (0, size - first.size)) - np.pad(second, (0, size - second.size))
    return float(np.linalg.norm(difference) / np.sqrt(2))


def significant(harmonics: Array, noise: Array | float) -> int:
    """How many harmonics to keep, given the r.m.s. error of each.

    The series ends at the first three in a row that are lost in the noise, which leaves out a
    later line of hum. Half as many again are kept: at a sharp crest the lost ones all add up.
    """
    lost = abs(harmonics) < np.maximum(2 * noise, 1e-6 * abs(harmonics).max())
    ends = np.flatnonzero(lost[:-2] & lost[1:-1] & lost[2:])
    ends = ends[ends > abs(harmonics).argmax()]
    return min(harmonics.size, int(1.5 * ends[0]) + 1) if ends.size else harmonics.size
