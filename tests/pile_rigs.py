"""Piles that share no code with the reduction: Airy's formulas, or raschii's waves."""

from functools import cache
from itertools import pairwise
from math import pi

import numpy as np
import pandas as pd
from scipy.integrate import simpson
from scipy.optimize import brentq
from scipy.signal import bilinear, lfilter

G, RHO = 9.80665, 1000.0
PHASES = 400


def airy_wavenumber(period, depth):
    return brentq(lambda k: G * k * np.tanh(k * depth) - (2 * pi / period) ** 2, 1e-6, 1e3)


class Airy:
    """A sine, loaded to the mean level, or to the surface with or without Wheeler's stretching."""

    def __init__(self, height, period, depth, wetted="still", current=0.0):
        self.current = current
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
        if self.wetted == "constant":
            z = np.minimum(z, 0)
        size = self.a * omega * np.cosh(self.k * (z + h)) / np.sinh(self.k * h)
        return size * np.cos(omega * t) + self.current, -omega * size * np.sin(omega * t)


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


def rings(wave, edges, diameter, Cm=1.8, Cd=1.1, top=np.inf):
    """Morison's force on rings that join, up to `top`, and the keys that describe them."""
    pairs = list(pairwise(edges))
    forces = [ring_force(wave, lower, min(upper, top), diameter, Cm, Cd) for lower, upper in pairs]
    keys = {"elevation": "eta", "diameter": diameter, "depth": wave.depth}
    keys["force"] = [f"F{number}" for number in range(1, len(edges))]
    if len(pairs) > 1:
        keys |= {"levels": [sum(pair) / 2 for pair in pairs], "heights": list(np.diff(edges))}
    return forces, keys


COURSES = {
    "goda": lambda s: 1 - s,
    "decaying": lambda s: (1 - s) ** 2,
    "campbell": lambda s: 1 / (1 + 19 * s) + 0.107 * s,
    "half sine": lambda s: np.sin(pi * s),
    "triangle": lambda s: np.minimum(s / 0.2, (1 - s) / 0.8),
}


def breakers(
    wave, edges, diameter=0.0891, *, Cs=pi, curling=0.5, course="goda", balance=None, struck=None,
    lead=0.0, lasts=1.0, overlap=False, rate=2000, cycles=8, noise=0.002, seed=0,
):  # fmt: skip
    """A record with Goda's impact `lead` before the crests numbered `struck`; its keys; the truth.

    `balance` is a natural frequency and a damping ratio. `noise` is of Morison's largest force.
    """
    rng, T, finer = np.random.default_rng(seed), wave.period, 8
    crest, C = wave.elevation(cycle(wave)).max(), 2 * pi / wave.k / T
    foot, tau = crest * (1 - curling), lasts * diameter / (2 * C)
    forces, keys = rings(wave, edges, diameter, top=np.inf if overlap else foot)
    t = np.arange(0, cycles * T, 1 / (finer * rate)) + rng.uniform(0.4, 0.6) * T
    number, since = np.divmod(t + lead, T)
    hit = (since < tau) & np.isin(number, range(1, cycles + 1) if struck is None else struck)
    line = Cs * RHO * diameter * C**2 / 2 * hit * COURSES[course](np.minimum(since / tau, 1))
    loads = np.array([np.interp(t, cycle(wave), force, period=T) for force in forces])
    loads += np.outer(np.diff(np.clip(edges, foot, crest)), line)
    truth = {"impact_peak": Cs * RHO * diameter * C**2 / 2 * curling * crest, "duration": tau}
    truth |= {"Cs": Cs, "curling_factor": curling, "force_max": loads.sum(axis=0).max()}
    if balance:
        omega, zeta = 2 * pi * balance[0], balance[1]
        system = bilinear([omega**2], [1, 2 * zeta * omega, omega**2], finer * rate)
        loads = lfilter(*system, loads - loads[:, :1]) + loads[:, :1]
        keys |= {"natural_frequency": balance[0], "damping_ratio": zeta}
    t, loads = t[::finer], loads[:, ::finer]
    eta = np.interp(t, cycle(wave), wave.elevation(cycle(wave)), period=T)
    frame = {"time [s]": t - t[0], "eta [m]": eta + 1e-4 * rng.standard_normal(t.size)}
    for name, load in zip(keys["force"], loads, strict=True):
        frame[f"{name} [N]"] = load + np.max(forces) * noise * rng.standard_normal(t.size)
    return pd.DataFrame(frame), keys, truth
