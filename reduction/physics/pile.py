"""The force of a wave on a slender vertical cylinder (Takikawa and others).

    dF = rho Cm (pi D^2 / 4) du/dt dz + (1/2) rho Cd D u|u| dz

Under a breaker this holds from the bed to eta_c (1 - lambda), and the impact from there to eta_c.
"""

from dataclasses import dataclass, replace
from functools import cache
from math import ceil, pi
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.physics.linear import LinearWave
from reduction.physics.profile import series
from reduction.physics.slamming import Impact
from reduction.physics.wave import Wave, hyperbolic

Wetted = Literal["surface", "submerged", "still", "extrapolated", "constant"]
SLENDER = 0.2  # D/L, past which the cylinder scatters the wave


class Reading(NamedTuple):
    """How a current meter at `level` differs from a theory.

    It reads `gain` times the theory's u at t + `lead`, plus `mean` and the harmonics `rest`.
    """

    level: float
    gain: float
    lead: float
    mean: float
    rest: Array


@dataclass(frozen=True)
class Flow:
    """The water along the axis of a cylinder at `x`.

    `wetted` says where the water ends: at the `surface`; there or at the mean level, whichever is
    lower (`submerged`); or always at the mean level (`still`). Linear waves are stretched, except
    under `still`; under `extrapolated`, which carries them on up to the surface; and under
    `constant`, which gives the water above the mean level the motion at that level.
    """

    wave: Wave
    x: float = 0.0
    wetted: Wetted = "surface"
    convective: bool = False
    reading: Reading | None = None
    current: float = 0.0

    def top(self, t: Array) -> Array:
        """The level up to which the cylinder is loaded."""
        if self.wetted == "still":
            return np.zeros(t.shape)
        eta = self.wave.elevation(self.x, t + (self.reading.lead if self.reading else 0))
        return np.minimum(eta, 0) if self.wetted == "submerged" else eta

    def motion(self, z: Array, t: Array) -> tuple[Array, Array]:
        """The horizontal velocity and acceleration, at or below the top."""
        if not self.reading:
            return self._theory(z, t)
        level, gain, lead, mean, rest = self.reading
        u, du = self._theory(z, t + lead)
        k, omega, h = 2 * pi / self.wave.wavelength, 2 * pi / self.wave.period, self.wave.depth
        growth = hyperbolic(np.array(k), z, h)[0] / hyperbolic(np.array(k), np.array(level), h)[0]
        turn, rates = np.exp(1j * omega * t), 1j * omega * np.arange(1, rest.size + 1)
        return (
            gain * u + mean + growth * series(rest, turn).real,
            gain * du + growth * series(rates * rest, turn).real,
        )

    def _theory(self, z: Array, t: Array) -> tuple[Array, Array]:
        wave = self.wave
        if isinstance(wave, LinearWave) and self.wetted not in ("surface", "submerged"):
            z = np.minimum(z, 0) if self.wetted == "constant" else z
            u, w, du, dw = unstretched(wave, self.x, z, t)
        else:
            if self.wetted == "still":  # the same flow under a level surface
                wave = replace(wave, harmonics=np.zeros(1, complex))
            (u, w), (du, dw) = wave.velocity(self.x, z, t), wave.acceleration(self.x, z, t)
        # In a wave of permanent form d/dx = -(1/C) d/dt, and without vorticity du/dz = dw/dx.
        return u + self.current, du - self.convective * (u * du + w * dw) / wave.celerity


def unstretched(wave: LinearWave, x: float, z: Array, t: Array) -> tuple[Array, ...]:
    """Airy's u, w, du/dt and dw/dt. Above the mean level only the first harmonic still grows."""
    flow = np.zeros((4, *np.broadcast_shapes(z.shape, t.shape)))
    for j, (c, k) in enumerate(zip(wave.harmonics, wave.wavenumbers, strict=True), 1):
        omega = 2 * pi * j / wave.period
        cosh, sinh = hyperbolic(k, z if j == 1 else np.minimum(z, 0), wave.depth)
        U = c * omega / np.tanh(k * wave.depth) * np.exp(1j * (omega * t - k * x))
        flow += U.real * cosh, -U.imag * sinh, -omega * U.imag * cosh, -omega * U.real * sinh
    return tuple(flow)


class Strips(NamedTuple):
    """Stretches of a cylinder, by the levels of their edges."""

    lower: Array
    upper: Array

    @classmethod
    def between(cls, edges: ArrayLike) -> "Strips":
        """Strips that join, from their rising edges."""
        edges = np.asarray(edges, float)
        return cls(edges[:-1], edges[1:])

    @property
    def levels(self) -> Array:
        return (self.lower + self.upper) / 2

    @property
    def heights(self) -> Array:
        return self.upper - self.lower


def morison_terms(flow: Flow, strips: Strips, t: Array, diameter: float, rho: float) -> Array:
    """The force on the wet part of each strip at Cm = 1 and at Cd = 1, [term, strip, time]."""
    wave = flow.wave
    bottom = max(-wave.depth, -2 * wave.wavelength)  # nothing moves further down
    upper = np.minimum(strips.upper[:, None], flow.top(t))
    wet = np.maximum(upper - np.maximum(strips.lower, bottom)[:, None], 0)
    nodes, weights = _gauss(min(24, 3 + ceil(24 * wet.max() / min(wave.depth, wave.wavelength))))
    u, du = flow.motion(np.maximum(upper, bottom)[..., None] - wet[..., None] * nodes, t[:, None])
    inertia, drag = rho * pi * diameter**2 / 4 * du, rho * diameter / 2 * u * abs(u)
    return np.stack([inertia @ weights, drag @ weights]) * wet


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class Breaker(NamedTuple):
    """The paper's model. The front is vertical, and strikes at t = 0."""

    flow: Flow
    impact: Impact
    Cm: float
    Cd: float
    curling_factor: float

    @property
    def zone(self) -> tuple[float, float]:
        """The levels between which the front strikes."""
        crest = self.flow.wave.crest
        return crest * (1 - self.curling_factor), crest

    def morison(self, strips: Strips, t: Array) -> Array:
        """The force below the zone, [strip, time]."""
        below = Strips(strips.lower, np.minimum(strips.upper, self.zone[0]))
        inertia, drag = morison_terms(self.flow, below, t, self.impact.diameter, self.impact.rho)
        return self.Cm * inertia + self.Cd * drag

    def slam(self, strips: Strips, t: Array) -> Array:
        """The force within the zone, [strip, time]."""
        struck = np.clip(strips.upper, *self.zone) - np.clip(strips.lower, *self.zone)
        return np.outer(struck, self.impact.line_force(t))
