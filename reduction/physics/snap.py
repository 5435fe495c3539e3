"""A body that drifts with the flow until its line comes taut (Aoki and Okano).

    d/dt [(m + M) w] = T - N w|w|,    w = U - x',    T = k max(x, 0),    N = (1/2) rho Cd A

from x = w = 0. With a constant added mass M this is the paper's equation (2).
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, exp, pi, sqrt

import numpy as np

from reduction.arrays import Array

SOURCE = (
    "Aoki and Okano, 膜体構造物における衝撃張力の発生メカニズムに関する基礎的研究 "
    "(the mechanism of snap tension in membrane structures)"
)
FREE_SURFACE = 8 / pi**2  # Landweber and Macagno, for a plate whose top edge is at the surface
ARRIVED = 0.95  # a tension with no peak has risen when it reaches this share of the steady one

# Meyerhoff's coefficient against the long side over the short one.
_MEYERHOFF = {
    np.inf: 1.0,
    **{10: 0.947, 8: 0.934, 5: 0.897, 4: 0.872, 3: 0.830},
    **{2.5: 0.801, 2: 0.757, 1.5: 0.690, 1.25: 0.642, 1: 0.579},
}


def plate_added_mass(width: float, height: float, rho: float) -> float:
    """M = a_M rho (pi/4) a^2 b for a <= b, with a_M interpolated in a/b (Meyerhoff)."""
    a, b = sorted((width, height))
    a_M = np.interp(a / b, [1 / ratio for ratio in _MEYERHOFF], list(_MEYERHOFF.values()))
    return float(a_M * rho * pi / 4 * a**2 * b)


def half_sine(t: Array, amplitude: float, omega: float) -> Array:
    """The tension without drag, of amplitude U sqrt(k (m + M)); the line then stays slack."""
    return amplitude * np.sin(np.clip(omega * t, 0, pi))


@dataclass(frozen=True)
class Snap:
    """The equation in the numbers that a tension record can tell apart.

    `omega` is sqrt(k / (m + M)), `amplitude` is U sqrt(k (m + M)), and `drag` is the steady tension
    N U^2 over the amplitude. `damping` is the line's, as a share of the critical. With a
    `growth_time` tau, the added mass is M (1 - exp(-t/tau)) and `body_share` is m / (m + M).
    """

    amplitude: float
    omega: float
    drag: float
    damping: float = 0.0
    growth_time: float = 0.0
    body_share: float = 1.0

    @classmethod
    def of(cls, k: float, total_mass: float, U: float, N: float) -> "Snap":
        """The snap of a body with a constant added mass."""
        amplitude = U * sqrt(k * total_mass)
        return cls(amplitude, sqrt(k / total_mass), N * U**2 / amplitude)

    def tension(self, t: Array) -> Array:
        """T at the times `t` after the line first comes taut."""
        phase = np.maximum(self.omega * t, 0)
        growth = round(self.omega * self.growth_time, 12)
        share = max(self.body_share, 1e-3) if growth else 1.0
        path = _path(self.drag, self.damping, growth, share, ceil(phase.max() + 0.01))
        return self.amplitude * np.maximum(_between_steps(phase, *path), 0)

    def peak(self) -> tuple[float, float]:
        """The highest tension and its time. With no peak: the steady one, and when it arrives."""
        drag = min(self.drag, 20.0)  # beyond this inertia plays no part, and time scales as drag
        phase = np.linspace(0, 2 * pi + 10 * drag, 20001)
        growth = self.omega * self.growth_time
        y = Snap(1, 1, drag, self.damping, growth, self.body_share).tension(phase)
        if y.max() > 1.001 * drag:
            return self.amplitude * float(y.max()), float(phase[y.argmax()]) / self.omega
        arrival = float(phase[np.argmax(y >= ARRIVED * drag)]) * self.drag / drag
        return self.amplitude * self.drag, arrival / self.omega


@lru_cache(maxsize=16)
def _path(drag: float, damping: float, growth: float, share: float, end: float) -> Array:
    """Rows of omega t, y = omega x / U and y', by Runge-Kutta steps.

    In these units the momentum is q = mu w, with mu the mass over its final value. A fit solves
    this hundreds of times, which a general solver would take twenty times as long over.
    """

    def mass(s: float) -> float:
        return 1 - (1 - share) * exp(-s / growth) if growth else 1.0

    def rates(y: float, w: float) -> tuple[float, float]:
        line = y + 2 * damping * (1 - w) if y >= 0 else 0.0
        return 1 - w, line - drag * w * abs(w)

    s, y, q, mu = 0.0, 0.0, 0.0, mass(0)
    steps = [(s, y, 1.0)]
    while s < end:
        dy1, dq1 = rates(y, q / mu)
        # The step follows the line's period, the drag and the growth, and stops at the kink y = 0.
        h = min(max(0.25 * sqrt(mu), -y), 0.4 * mu / (drag * (abs(q / mu) + 0.2) + damping + 1e-9))
        if growth:
            h = min(h, 0.4 * growth * mu / (1.001 - mu))
        if y * dy1 < 0:
            h = min(h, 0.002 - y / dy1)
        middle, mu = mass(s + h / 2), mass(s + h)
        dy2, dq2 = rates(y + h / 2 * dy1, (q + h / 2 * dq1) / middle)
        dy3, dq3 = rates(y + h / 2 * dy2, (q + h / 2 * dq2) / middle)
        dy4, dq4 = rates(y + h * dy3, (q + h * dq3) / mu)
        y += h / 6 * (dy1 + 2 * dy2 + 2 * dy3 + dy4)
        q += h / 6 * (dq1 + 2 * dq2 + 2 * dq3 + dq4)
        s += h
        steps.append((s, y, 1 - q / mu))
    return np.array(steps).T


def _between_steps(at: Array, s: Array, y: Array, slope: Array) -> Array:
    """Hermite's cubic through the values and slopes at the steps."""
    i = np.searchsorted(s, at, side="right") - 1
    h = s[i + 1] - s[i]
    u, rise = (at - s[i]) / h, y[i + 1] - y[i]
    bend = (1 - u) * (h * slope[i] - rise) - u * (h * slope[i + 1] - rise)
    return y[i] + u * rise + u * (1 - u) * bend


def momentum_mass(t: Array, T: Array, w: Array, N: float) -> Array:
    """m + M(t) = (1/w) integral of (T - N w|w|) dt, at `t` from 0; NaN where w is not positive."""
    force = T - N * w * abs(w)
    momentum = np.concatenate([[0], np.cumsum(np.diff(t) * (force[1:] + force[:-1]) / 2)])
    return momentum / np.where(w > 0, w, np.nan)


def stiffness_from_drop(T_max: float, m: float, h: float, g: float) -> float:
    """k from T_max = m g (1 + sqrt(1 + 2 k h / (m g))), for a mass that falls h in air."""
    return T_max * (T_max - 2 * m * g) / (2 * m * g * h)


def drop_tension(t: Array, k: float, m: float, h: float, g: float) -> Array:
    """The first pulse of that drop, from the moment that the line comes taut."""
    omega, speed = sqrt(k / m), sqrt(2 * g * h)
    phase = np.clip(omega * t, 0, 2 * pi)
    return np.maximum(m * g * (1 - np.cos(phase)) + speed * sqrt(k * m) * np.sin(phase), 0)
