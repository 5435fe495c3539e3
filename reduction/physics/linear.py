"""Linear waves, with Wheeler's stretching up to the surface.

Each harmonic is a free wave with its own wavenumber. The water between the bed and the surface
takes the velocities that linear theory gives between the bed and the mean level:

    u = Re sum_j c_j w_j exp(i (w_j t - k_j x)) cosh(k_j (z' + h)) / sinh(k_j h)
    z' = h (z - eta) / (h + eta)

The acceleration is stretched in the same way, as is usual; it is not the derivative of that u.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.physics.dispersion import wavenumber
from reduction.physics.wave import Wave, hyperbolic, require_positive


@dataclass(frozen=True, eq=False)
class LinearWave(Wave):
    """`wavelength` is that of the first harmonic."""

    wavenumbers: Array

    def _components(self, x: Array, t: Array) -> Iterator[tuple[float, Array, Array]]:
        """The frequency, the wavenumber and the complex elevation of each harmonic."""
        for j, (c, k) in enumerate(zip(self.harmonics, self.wavenumbers, strict=True), 1):
            omega = 2 * pi * j / self.period
            yield omega, k, c * np.exp(1j * (omega * t - k * x))

    def _surface(self, x: Array, t: Array) -> Array:
        return sum((eta.real for _, _, eta in self._components(x, t)), np.zeros(x.size))

    def _flow(self, x: Array, z: Array, t: Array, derivative: int) -> tuple[Array, Array]:
        h, surface = self.depth, self._surface(x, t)
        stretched = np.clip(h * (z - surface) / (h + surface), -h, 0)
        u, w = np.zeros((2, x.size))
        for omega, k, eta in self._components(x, t):
            cosh, sinh = hyperbolic(k, stretched, h)
            flow = eta * (omega * (1j * omega) ** derivative / np.tanh(k * h))
            u += flow.real * cosh
            w -= flow.imag * sinh
        dry = self._dry(z, surface)
        return np.where(dry, 0.0, u), np.where(dry, 0.0, w)


def linear_wave(harmonics: ArrayLike, period: float, depth: float, g: float) -> LinearWave:
    """The linear wave whose surface at x = 0 is Re sum_j harmonics[j - 1] exp(i j w t)."""
    require_positive(period=period, depth=depth, g=g)
    c = np.atleast_1d(np.asarray(harmonics, complex))
    k = wavenumber(2 * pi / period * np.arange(1, c.size + 1), depth, g)
    wave = LinearWave(period, depth, float(2 * pi / k[0]), c, k)
    require_water(wave.shape.trough, depth)
    return wave


def require_water(trough: float, depth: float) -> None:
    """Refuse a surface that reaches the bed."""
    if trough <= -depth:
        raise ReductionError(
            f"the trough, {-trough:.4g} m down, reaches the bed at depth={depth:g}; check the "
            "depth and the elevation's unit"
        )
