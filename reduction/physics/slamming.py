"""The impact of a breaker's front on a cylinder, per unit height.

    f = (1/2) rho Cs D C^2,    Cs a function of s = 2 C t / D

C is the celerity, so s is how far the front has passed the cylinder's face, in radii.
"""

from collections.abc import Callable
from math import pi
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array


def goda(s: Array) -> Array:
    """Von Karman's added mass, as Goda and others applied it."""
    return pi * (1 - s)


def campbell(s: Array) -> Array:
    """Campbell and Weynberg's fit to drop tests."""
    return 5.15 * (1 / (1 + 9.5 * s) + 0.0535 * s)


def wienke(s: Array) -> Array:
    """Wienke and Oumeraci's, after Wagner. Its two parts do not meet at s = 1/8."""
    early, r = np.clip(s, 1e-14, 1 / 8), np.maximum(s, 1 / 8) - 1 / 32
    first = 2 * pi - 2 * np.sqrt(early) * np.arctanh(np.sqrt(1 - early / 4))
    root = np.sqrt(6 * r)
    second = pi / root - (8 * r / 3) ** 0.25 * np.arctanh(np.sqrt(1 - r * root))
    return np.where(s <= 1 / 8, first, second)


class Slam(NamedTuple):
    """Cs(s), from s = 0 to `end`."""

    coefficient: Callable[[Array], Array]
    end: float


SLAMS = {"goda": Slam(goda, 1), "campbell": Slam(campbell, 2), "wienke": Slam(wienke, 13 / 32)}


class Impact(NamedTuple):
    """One impact, from t = 0. With `decay`, X falls from X_max to nothing, as Takikawa has it."""

    diameter: float
    celerity: float
    rho: float
    slam: Slam = SLAMS["goda"]
    response_factor: float = 1.0
    decay: bool = False

    @property
    def duration(self) -> float:
        """tau, which is D / 2C for Goda."""
        return self.slam.end * self.diameter / (2 * self.celerity)

    @property
    def scale(self) -> float:
        """The force per height at Cs = 1."""
        return self.rho * self.diameter * self.celerity**2 / 2

    def line_force(self, t: Array) -> Array:
        """X f."""
        share = np.clip(t / self.duration, 0, 1)
        X = self.response_factor * (1 - self.decay * share)
        force = X * self.scale * self.slam.coefficient(share * self.slam.end)
        return np.where((t >= 0) & (t <= self.duration), force, 0.0)
