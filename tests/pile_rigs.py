"""Piles that share no code with the reduction: Airy's formulas, or raschii's waves."""

from functools import cache
from math import pi

import numpy as np
import pandas as pd
from scipy.integrate import simpson
from scipy.optimize import brentq

G, RHO = 9.80665, 1000.0
PHASES = 400


def airy_wavenumber(period, depth):
    return brentq(lambda k: G * k * np.tanh(k * depth) - (2 * pi / period) ** 2, 1e-6, 1e3)


class Airy:
    """A sine, loaded to the mean level, or to the surface with or without Wheeler's stretching."""

    def __init__(self, height, period, depth, wetted="still"):
        self.a, self.period, self.depth, self.wetted = height / 2, period, depth, wetted
        self.k = airy_wavenumber(period, depth)

    def elevation(self, t):
        return self.a * np.cos(2 * pi * t / self.period)

    def top(self, t):
        return 0 * t if self.wetted == "still" else self.elevation(t)

    def motion(self, z, t):
        h, omega = self.depth, 2 * pi / self.period
        if self.wetted == "surface":
            z = h * (z - self.elevation(t)) / (h + self.elevation(t))
        size = self.a * omega * np.cosh(self.k * (z + h)) / np.sinh(self.k * h)
        return size * np.cos(omega * t), -omega * size * np.sin(omega * t)


@cache
def _fenton(height, length, depth):
    import raschii

    return raschii.FentonWave(height, depth, length, N=12, g=G)


class Fenton:
    """raschii's wave of a given length, with accelerations by differences."""

    def __init__(self, height, length, depth, wetted="surface", convective=False, closed=False):
        self.wave, self.depth, self.k = _fenton(height, length, depth), depth, 2 * pi / length
        self.wetted, self.convective = wetted, convective
        self.current = self.wave.data["Q"] / depth - self.wave.c if closed else 0.0
        self.period = length / (self.wave.c + self.current)

    def _x(self, t):
        return -2 * pi / self.k * t / self.period

    def elevation(self, t):
        return self.wave.surface_elevation(self._x(t)) - self.depth

    def top(self, t):
        eta = self.elevation(t)
        return {"surface": eta, "submerged": np.minimum(eta, 0), "still": 0 * t}[self.wetted]

    def motion(self, z, t):
        z, x = np.broadcast_arrays(z + self.depth, self._x(t))

        def velocity(dx, dz):
            uw = self.wave.velocity(x.ravel() + dx, z.ravel() + dz, all_points_wet=True)
            return uw.T.reshape(2, *x.shape)

        (u, w), d = velocity(0, 0), 1e-5
        u, u_x = u + self.current, (velocity(d, 0) - velocity(-d, 0))[0] / (2 * d)
        du = -2 * pi / self.k / self.period * u_x
        if self.convective:
            du = du + u * u_x + w * (velocity(0, d) - velocity(0, -d))[0] / (2 * d)
        return u, du


def cycle(wave):
    return np.arange(PHASES) * wave.period / PHASES


def ring_force(wave, lower, upper, diameter, Cm, Cd):
    """Morison's force over the cycle, by Simpson's rule."""
    t = cycle(wave)
    wet = np.maximum(np.minimum(upper, wave.top(t)) - lower, 0)
    share = np.linspace(0, 1, 61 if upper - lower > wave.depth / 3 else 7)
    z = np.minimum(lower, wave.top(t)) + wet * share[:, None]
    u, du = wave.motion(z, t)
    per_height = RHO * (Cm * pi * diameter**2 / 4 * du + Cd * diameter / 2 * u * abs(u))
    return simpson(per_height, x=share, axis=0) * wet


def record(wave, forces, rng=None, *, rate=100, cycles=12, noise=0.0, offset=0.0, meter=None):
    """`eta`, `F1`, ... and `u`, from any phase, with zeros off and `noise` of each amplitude."""
    rng = rng or np.random.default_rng(0)
    time = np.arange(0, cycles * wave.period, 1 / rate)
    t = time + rng.uniform(0, wave.period)

    def sampled(values, lead=0.0):
        exact = np.interp(t + lead, cycle(wave), values, period=wave.period)
        return exact + np.ptp(values) / 2 * noise * rng.standard_normal(t.size)

    lead = offset * wave.k * wave.period / (2 * pi)
    frame = {"time [s]": time, "eta [m]": sampled(wave.elevation(cycle(wave)), lead) + 0.3}
    for number, force in enumerate(forces, 1):
        frame[f"F{number} [N]"] = sampled(force) + np.ptp(force) * (0.2 + 0.01 * time / time[-1])
    if meter is not None:
        frame["u [m/s]"] = sampled(wave.motion(meter, cycle(wave))[0])
    return pd.DataFrame(frame)
