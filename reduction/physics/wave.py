"""What every wave theory gives: the surface, and the water's velocity and acceleration.

z points up from the mean water level, and the wave travels towards +x.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import pi
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.physics.profile import Shape, series, shape

_BLOCK = 8192  # points at a time, which keeps the work in the cache and the memory flat


@dataclass(frozen=True, eq=False)
class Wave(ABC):
    """A periodic wave whose surface at x = 0 is Re sum_j harmonics[j - 1] exp(i j w t).

    x, z and t broadcast. Above the surface and below the bed, velocity and acceleration are zero.
    """

    period: float
    depth: float
    wavelength: float
    harmonics: Array

    @property
    def celerity(self) -> float:
        return self.wavelength / self.period

    @cached_property
    def shape(self) -> Shape:
        """The crest, the trough and the asymmetry at x = 0."""
        return shape(self.harmonics)

    @property
    def crest(self) -> float:
        """The height of the crest above the mean level."""
        return self.shape.crest

    @property
    def height(self) -> float:
        return self.shape.height

    @property
    def crest_time(self) -> float:
        """When the crest passes x = 0, within half a period of t = 0."""
        return self.shape.phase / (2 * pi) * self.period

    @property
    def u_crest(self) -> float:
        """The horizontal velocity of the water at the crest."""
        return float(self.velocity(0.0, self.crest, self.crest_time)[0])

    @property
    def ursell(self) -> float:
        """H L^2 / h^3."""
        return self.height * self.wavelength**2 / self.depth**3

    def elevation(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The height of the surface above the mean level."""
        return _in_blocks(self._surface, 1, x, t)[0]

    def velocity(self, x: ArrayLike, z: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        """(u, w)."""
        u, w = _in_blocks(partial(self._flow, derivative=0), 2, x, z, t)
        return u, w

    def acceleration(self, x: ArrayLike, z: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        """(du/dt, dw/dt) at a fixed point, without the convective terms."""
        du, dw = _in_blocks(partial(self._flow, derivative=1), 2, x, z, t)
        return du, dw

    @abstractmethod
    def _surface(self, x: Array, t: Array) -> Array: ...

    @abstractmethod
    def _flow(self, x: Array, z: Array, t: Array, derivative: int) -> tuple[Array, Array]: ...

    def _dry(self, z: Array, eta: Array) -> Array:
        margin = 1e-6 * abs(self.harmonics).max()
        return (z > eta + margin) | (z < -self.depth - margin)


@dataclass(frozen=True, eq=False)
class StreamWave(Wave):
    """A wave of permanent form. With theta = w t - k x,

        u = current + Re sum_j flow[j - 1] exp(i j theta) cosh(j k (z + h)) / cosh(j k h)

    `residual` is the r.m.s. error of the two surface conditions, as a head, over the height.
    """

    flow: Array
    current: float
    residual: float

    @property
    def order(self) -> int:
        """The number of terms in the stream function."""
        return self.flow.size

    def delayed(self, time: float) -> Self:
        """The same wave, arriving later by `time`."""

        def turned(terms: Array) -> Array:
            return terms * np.exp(-2j * pi * time / self.period * np.arange(1, terms.size + 1))

        return replace(self, harmonics=turned(self.harmonics), flow=turned(self.flow))

    def _turn(self, x: Array, t: Array) -> Array:
        return np.exp(2j * pi * (t / self.period - x / self.wavelength))

    def _surface(self, x: Array, t: Array) -> Array:
        return series(self.harmonics, self._turn(x, t)).real

    def _flow(self, x: Array, z: Array, t: Array, derivative: int) -> tuple[Array, Array]:
        # cosh and sinh are split into exponentials, which makes the sums two polynomials.
        k, h, j = 2 * pi / self.wavelength, self.depth, np.arange(1, self.order + 1)
        terms = self.flow * (2j * pi * j / self.period) ** derivative / (1 + np.exp(-2 * j * k * h))
        turn = self._turn(x, t)
        dry = self._dry(z, series(self.harmonics, turn).real)
        z = np.where(dry, 0.0, z)
        direct = series(terms, turn * np.exp(k * z))
        image = series(terms, turn * np.exp(-k * (z + 2 * h)))
        u = direct.real + image.real + (0.0 if derivative else self.current)
        return np.where(dry, 0.0, u), np.where(dry, 0.0, image.imag - direct.imag)


def _in_blocks(work: Callable[..., ArrayLike], outputs: int, *inputs: ArrayLike) -> list[Array]:
    arrays = np.broadcast_arrays(*(np.asarray(values, float) for values in inputs))
    results = np.empty((outputs, arrays[0].size))
    for start in range(0, arrays[0].size, _BLOCK):
        block = slice(start, start + _BLOCK)
        results[:, block] = work(*(values.flat[block] for values in arrays))
    return [values.reshape(arrays[0].shape)[()] for values in results]


def require_positive(**values: float) -> None:
    """Refuse a length, a period or a gravity that is not a positive number."""
    for name, value in values.items():
        if not 0 < value < np.inf:
            raise SettingsError(f"{name}={value}: it must be a finite number greater than 0")


def hyperbolic(jk: Array, z: Array, depth: float) -> tuple[Array, Array]:
    """cosh(jk (z + h)) and sinh(jk (z + h)), each over cosh(jk h), without overflow."""
    scale = 1 / (1 + np.exp(-2 * depth * jk))
    direct, image = np.exp(jk * z) * scale, np.exp(jk * (-2 * depth - z)) * scale
    return direct + image, direct - image
