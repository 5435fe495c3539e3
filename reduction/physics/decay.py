"""The free decay of one degree of freedom, per unit inertia.

x'' + b1 x' + b2 x'|x'| + omega0^2 x (1 + k3 x^2) = 0
"""

from math import ceil, pi

import numpy as np

from reduction.arrays import Array

STEPS_A_CYCLE = 48
INTEGRATION_ERROR = 3e-6  # in the frequency and the damping, over omega0, with that step


def equivalent_damping(b1: float, b2: float, omega: float, amplitude: float) -> float:
    """b1 + (8/3 pi) b2 omega a: the linear damping that takes the same energy in a cycle."""
    return b1 + 8 / (3 * pi) * b2 * omega * amplitude


def damped_period(omega0: float, b1: float) -> float:
    """2 pi / (omega0 sqrt(1 - zeta^2)) with zeta = b1 / (2 omega0); NaN if overdamped."""
    square = omega0**2 - b1**2 / 4
    return 2 * pi / square**0.5 if square > 0 else np.nan


def decrement_ratio(first: Array, second: Array) -> Array:
    """The damping ratio from two amplitudes half a cycle apart."""
    delta = np.log(first / second)
    return delta / np.hypot(pi, delta)


def linear_decay(t: Array, x0: float, v0: float, omega0: float, b1: float) -> Array:
    """x(t) in closed form, under, at or over critical damping."""
    root = np.sqrt(complex(b1**2 / 4 - omega0**2)) or 1e-6 * omega0
    slow, fast = np.exp((root - b1 / 2) * t), np.exp((-root - b1 / 2) * t)
    return (x0 * (slow + fast) / 2 + (v0 + b1 * x0 / 2) * (slow - fast) / (2 * root)).real


def free_decay(
    t: Array, x0: float, v0: float, omega0: float, b1: float, b2: float, k3: float, period: float
) -> Array:
    """x(t) for t >= 0, by Runge and Kutta's fourth-order rule and cubic interpolation.

    The step is a fixed share of the rough `period`. An adaptive one would make x jump as the
    constants change, and a fit needs it smooth in them.
    """
    if not b2 and not k3:
        return linear_decay(t, x0, v0, omega0, b1)
    h, square = float(period / STEPS_A_CYCLE), omega0**2

    def acceleration(x: float, v: float) -> float:
        return -(b1 + b2 * abs(v)) * v - square * x * (1 + k3 * x * x)

    x, v, states = x0, v0, [x0, v0]
    for _ in range(ceil(t[-1] / h) + 1):
        a1 = acceleration(x, v)
        a2 = acceleration(x + h / 2 * v, v + h / 2 * a1)
        a3 = acceleration(x + h / 2 * v + h * h / 4 * a1, v + h / 2 * a2)
        a4 = acceleration(x + h * v + h * h / 2 * a2, v + h * a3)
        x, v = x + h * v + h * h / 6 * (a1 + a2 + a3), v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4)
        states += x, v
    whole, s = np.divmod(t / h, 1)
    path = np.array(states).reshape(-1, 2)
    (xa, va), (xb, vb) = (path[whole.astype(int) + end].T for end in (0, 1))
    return xa + s * s * (3 - 2 * s) * (xb - xa) + h * s * (1 - s) * ((1 - s) * va - s * vb)
