"""Simulated snap rigs that share no code with the product. SciPy's solve_ivp gives the truth."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, pi, sqrt

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

ENDINGS = {
    "cut": lambda s: 1.0 * (s < 0),
    "ramp": lambda s: np.clip(1 - s / 0.3, 0, 1),
    "cosine": lambda s: (1 + np.cos(pi * np.clip(s / 0.15, 0, 1))) / 2,
    "fade": lambda s: np.exp(-np.maximum(s, 0) / 0.05),
}


@dataclass(frozen=True)
class Body:
    """The defaults are the paper's 5 cm plate. `c` is the line's damping, in N s/m."""

    U: float = 0.4
    k: float = 500.0
    m: float = 0.003375
    M: float = 0.056843
    a: float = 0.05
    b: float = 0.05
    Cd: float = 1.31
    tau: float = 0.0
    c: float = 0.0

    @property
    def keys(self):
        names = ("flow_speed", "stiffness", "mass", "width", "height")
        return dict(zip(names, (self.U, self.k, self.m, self.a, self.b), strict=True))

    @property
    def steady(self):
        return 500 * self.Cd * self.a * self.b * self.U**2

    @property
    def omega(self):
        return sqrt(self.k / (self.m + self.M))

    @property
    def settling(self):
        """The time in which the transient falls by e, whether it rings or creeps."""
        drag = 2 * self.steady / self.U
        return max(2 * (self.m + self.M) / drag, drag / self.k)

    def rates(self, t, state):
        x, momentum = state
        w = momentum / (self.m + self.M * (1 - exp(-t / self.tau) if self.tau else 1))
        line = max(self.k * x + self.c * (self.U - w), 0) if x > 0 else 0
        return self.U - w, line - self.steady / self.U**2 * w * abs(w)

    @cached_property
    def history(self):
        t = np.arange(0, 12 * self.settling + 4 / self.omega, 0.01 / self.omega)
        x = solve_ivp(self.rates, t[[0, -1]], [0, 0], "LSODA", t, rtol=1e-7, atol=1e-10).y[0]
        return t, np.maximum(self.k * x + self.c * np.gradient(x, t), 0) * (x > 0)

    def tension(self, t):
        return np.interp(t, *self.history, left=0, right=self.steady)

    @property
    def peak(self):
        return self.history[1].max()

    @property
    def rise(self):
        t, tension = self.history
        top = tension.argmax()
        before, at, after = tension[top - 1 : top + 2]
        return t[top] + t[1] * (before - after) / (before - 2 * at + after) / 2


def any_plate(rng, **given):
    """One of the paper's plates, in its range of speeds, with an added mass near Meyerhoff's."""
    a, b, a_M = [(0.05, 0.05, 0.579), (0.07, 0.07, 0.579), (0.05, 0.1, 0.757)][rng.integers(3)]
    M = rng.uniform(0.4, 1.2) * a_M * 250 * pi * a * a * b
    U, k = rng.uniform(0.2, 0.6), exp(rng.uniform(np.log(100), np.log(2000)))
    drawn = {"U": U, "k": k, "m": 1.35 * a * b, "M": M, "Cd": rng.uniform(1, 1.5)}
    return Body(a=a, b=b, **drawn | given)


def frame(time, tension):
    return pd.DataFrame({"time [s]": time, "T [N]": tension})


def drops(rng, bodies, *, rate=800, hold=None, gap=1.5, ending="ramp", noise=0.003, handling=0.0):
    """A record of one drop a body, with an offset, and the onsets.

    `noise` and the height of a bump of `handling` in each gap are shares of the first peak.
    """
    hold = hold or max(2, 10 * bodies[0].settling)
    onsets = gap + (hold + gap) * np.arange(len(bodies)) + rng.uniform(-0.1, 0.1, len(bodies)) * gap
    time, peak = np.arange(0, len(bodies) * (hold + gap) + gap, 1 / rate), bodies[0].peak
    tension = peak * (rng.uniform(-0.2, 0.2) + noise * rng.standard_normal(time.size))
    for body, onset in zip(bodies, onsets, strict=True):
        tension += body.tension(time - onset) * ENDINGS[ending](time - onset - hold)
        bump = (time - onset + gap * rng.uniform(0.3, 0.5)) / (gap * rng.uniform(0.02, 0.07))
        tension += handling * peak * rng.uniform(0.3, 1) * np.exp(-(bump**2))
    return frame(time, tension), onsets


def waves(rng, peaks, *, period=1.2, width=0.06, rebound=0.0, rate=800):
    """A half sine a wave, and a `rebound` that is a share of it."""
    time = np.arange(0, period * (len(peaks) + 1), 1 / rate)
    tension = 0.1 + 0.003 * np.mean(peaks) * rng.standard_normal(time.size)
    for index, peak in enumerate(peaks):
        phase = (time - period * (index + rng.uniform(0.55, 0.65))) / width
        tension += peak * np.sin(pi * np.clip(phase, 0, 1))
        tension += peak * rebound * np.sin(pi * np.clip(phase - 2.2, 0, 1))
    return frame(time, tension)


def fall(rng, m, k, h, *, zeta=0.0, length=2.0, rate=800):
    """A weight let go from `h` above the point where its line is taut; it bounces on."""

    def line(x, v):
        return np.maximum(k * x + 2 * zeta * sqrt(k * m) * v, 0) * (x > 0)

    time, step = np.arange(0, length, 1 / rate), 0.5 * sqrt(m / k)
    path = solve_ivp(
        lambda t, y: (y[1], (9.80665 - line(*y) / m) * (t > 0.4)),
        time[[0, -1]],
        [-h, 0],
        t_eval=time,
        max_step=step,
        rtol=1e-6,
        atol=1e-9,
    )
    tension = line(*path.y)
    return frame(time, tension + tension.max() * rng.normal(0.05, 0.003, time.size))
