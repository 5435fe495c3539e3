"""A sphere on a spring, moved up and down by waves (Kono and Iwai).

    M z'' + c z' + K z = rho V w' + Ca rho V (w' - z'') + (1/8) rho Cd pi d^2 (w - z')|w - z'|

w is the water's vertical velocity at the sphere's centre at rest. Its orbit is (H/2) G high, with
G = sinh(k y) / sinh(k h) and y the centre's height above the bed.
"""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.physics.sphere_response import Numbers
from reduction.physics.wave import hyperbolic

POTENTIAL_CA = 0.5


@dataclass(frozen=True)
class Sphere:
    """d, M, K, c and the water's density."""

    diameter: float
    mass: float
    stiffness: float
    damping: float
    rho: float

    @property
    def displaced(self) -> float:
        """rho V."""
        return self.rho * pi * self.diameter**3 / 6

    @property
    def drag(self) -> float:
        """The force at Cd = 1 and a velocity of 1."""
        return self.rho * pi * self.diameter**2 / 8

    def impedance(self, omega: ArrayLike) -> Array:
        """The fluid force over the displacement, for a motion as exp(i w t)."""
        omega = np.asarray(omega)
        return self.stiffness - self.mass * omega**2 + 1j * omega * self.damping

    def period_parameter(self, orbit: float) -> float:
        """PP = w_max T / d = pi H G / d."""
        return 2 * pi * orbit / self.diameter

    def inertia_force(self, omega: float, orbit: float, Ca: float) -> float:
        """The amplitude of the inertia force on the sphere held fixed: the paper's P0."""
        return (1 + Ca) * self.displaced * omega**2 * orbit

    def numbers(self, omega: float, orbit: float, Ca: float, Cd: float) -> Numbers:
        """r, n, xi and eps, with z = 3 xi orbit Y.

        The paper has Ca = 1/2, so xi = m / (m + M) with m = rho V / 2, and eps = Cd PP / 4 pi.
        Any other Ca gives the same equation for Y, with the xi and eps below.
        """
        inertia = self.mass + Ca * self.displaced
        return Numbers(
            r=omega / sqrt(self.stiffness / inertia),
            n=self.damping / (2 * inertia * omega),
            xi=(1 + Ca) * self.displaced / (3 * inertia),
            eps=Cd * self.period_parameter(orbit) / (4 * pi) * 1.5 / (1 + Ca),
        )

    def mass_share(self, Ca: float) -> float:
        """M / (M + Ca rho V), which in the paper is 1 - xi."""
        return self.mass / (self.mass + Ca * self.displaced)


def orbits(k: Array, submergence: float, depth: float) -> tuple[Array, Array]:
    """The orbit's horizontal and vertical radius, over the wave's amplitude. The second is G."""
    cosh, sinh = hyperbolic(k, np.asarray(-submergence), depth)
    return cosh / np.tanh(k * depth), sinh / np.tanh(k * depth)


def inertia_over_drag(Cm: float, Cd: float, PP: float) -> float:
    """The ratio of the two forces' amplitudes on a fixed sphere."""
    return 8 * pi / 3 * Cm / (Cd * PP)
