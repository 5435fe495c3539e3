"""Simulated decay tests that share no code with the product. The hand is a force on the body."""

from dataclasses import dataclass
from math import pi, sin, tanh

import numpy as np
import pandas as pd
from scipy.integrate import odeint
from scipy.signal import lfilter


@dataclass
class Rig:
    """x'' + 2 zeta w x' + quadratic x'|x'| + friction sign(x') + w^2 x (1 + cubic x^2) = hand."""

    omega: float = 4.0
    zeta: float = 0.02
    quadratic: float = 0.0
    cubic: float = 0.0
    friction: float = 0.0

    @property
    def period(self):
        return 2 * pi / self.omega

    def damping_eq(self, amplitude):
        quadratic = 8 / (3 * pi) * self.quadratic * self.omega * amplitude
        return 2 * self.zeta * self.omega + quadratic

    def move(self, cycles, hands=(), x0=0.0, samples=50):
        """Times and positions. A hand is its first and last cycle, and its force over w^2."""
        time, w = np.arange(0, cycles, 1 / samples) * self.period, self.omega

        def slope(state, t, hand):
            x, v = state
            push = hand[2]((t / self.period - hand[0]), x, v / w) if hand else 0
            drag = (2 * self.zeta * w + self.quadratic * abs(v)) * v + self.friction * tanh(1e3 * v)
            return v, w * w * (push - x - self.cubic * x**3) - drag

        x, state, at = np.zeros(time.size), (x0, 0.0), 0.0
        stages = [stage for hand in hands for stage in ((hand[0], None), (hand[1], hand))]
        for cycle, hand in [*stages, (cycles, None)]:
            end = (cycle + 1e-6) * self.period  # never on a sample, which odeint cannot bear
            inside = (time >= at) & (time < end)
            steps = np.r_[at, time[inside], end]
            path = odeint(slope, state, steps, (hand,), rtol=1e-9, atol=1e-11, mxstep=20000)
            x[inside], state, at = path[1:-1, 0], path[-1], end
        return time, x


def hold(start, amplitude, push=1.5, wait=1.0):
    """Take hold of the body, draw it aside, wait and let go."""

    def force(cycle, x, v):
        aim = amplitude * sin(pi / 2 * min(cycle / push, 1)) ** 2
        return aim + 30 * (aim - x) - 10 * v

    return start, start + push + wait, force


def rock(start, amplitude, cycles=3):
    """Rock the body at its own period until it swings by about `amplitude`."""
    return start, start + cycles, lambda c, x, v: amplitude / (pi * cycles) * sin(2 * pi * c)


def knock(start, amplitude):
    return start, start + 0.1, lambda c, x, v: amplitude / (0.2 * pi)


def recorded(time, x, rng=None, noise=0.0, memory=0.0):
    """What a logger saves. `memory` is the correlation of the noise from sample to sample."""
    if noise:
        white = noise * np.sqrt(1 - memory**2) * rng.standard_normal(time.size + 500)
        x = x + lfilter([1], [1, -memory], white)[500:]
    return pd.DataFrame({"time [s]": time, "x [m]": x})
