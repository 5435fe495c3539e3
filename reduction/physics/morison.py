"""Morison's two terms for a body oscillated in still water (Takagi).

    F = -Ca m_ref z'' - (1/2) rho Cd S z'|z'|

A periodic signal is held as complex harmonics c, with y = Re sum_j c_j exp(i j w t) and j from 1.
"""

from math import pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array


class Reference(NamedTuple):
    """What Ca, Cd and KC refer to: m_ref, S and a length."""

    mass: float
    area: float
    length: float


def plate(breadth: float, length: float, rho: float) -> Reference:
    """S is the gross area, openings included."""
    area = breadth * length
    return Reference(pi / 4 * rho * breadth * area, area, breadth)


def disc(diameter: float, rho: float) -> Reference:
    """The mass is that of potential flow."""
    return Reference(rho * diameter**3 / 3, pi * diameter**2 / 4, diameter)


def cylinder(diameter: float, length: float, rho: float) -> Reference:
    """The mass is that of the displaced water."""
    return Reference(rho * pi * diameter**2 * length / 4, diameter * length, diameter)


def sphere(diameter: float, rho: float) -> Reference:
    """The mass is that of the displaced water."""
    return Reference(rho * pi * diameter**3 / 6, pi * diameter**2 / 4, diameter)


def signed_square(harmonics: Array, points: int = 2048) -> Array:
    """The harmonics of v|v|, from those of v. For a cosine: 8/3pi, 0, 8/15pi, ..."""
    v = np.fft.irfft(np.concatenate([[0], harmonics]), points) * points / 2
    return np.fft.rfft(v * abs(v))[1 : len(harmonics) + 1] * 2 / points


def coefficients(force: Array, inertia: Array, drag: Array) -> tuple[Array, Array]:
    """The real a and d that best give force = a inertia + d drag, over the last axis of harmonics.

    With the first harmonic alone the two equations are met exactly, which is the Fourier method.
    With all of them it is, by Parseval's theorem, least squares in time.
    """

    def dot(x: Array, y: Array) -> Array:
        return (x * y.conj()).real.sum(axis=-1)

    ii, id_, dd = dot(inertia, inertia), dot(inertia, drag), dot(drag, drag)
    fi, fd = dot(force, inertia), dot(force, drag)
    determinant = ii * dd - id_**2
    return (fi * dd - fd * id_) / determinant, (fd * ii - fi * id_) / determinant
