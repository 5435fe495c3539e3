"""Three periodic solutions of Kono and Iwai's equation for a sphere on a spring,

    Y'' + 2 n Y' + Y / r^2 = sin tau - eps q|q|,    q = cos tau + 3 xi Y'

q|q| has odd harmonics alone, so a solution is held as Y = Re sum_j Y_j exp(i j tau) with
j = 1, 3, 5, ... along the last axis. The four numbers broadcast, so a whole curve is one call.
"""

from collections.abc import Callable
from functools import cache
from math import pi
from typing import Any, NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError

ORDERS = np.arange(1, 24, 2)
_POINTS = 96  # to half a cycle, where q|q| is formed


class Numbers(NamedTuple):
    """The frequency ratio, the structural damping, the share of added mass, and the drag."""

    r: Any
    n: Any
    xi: Any
    eps: Any


def _columns(numbers: Numbers) -> tuple[Array, Array, Array]:
    """The left side's factor on each harmonic, xi and eps."""
    r, n, xi, eps = (np.asarray(v, float)[..., None] for v in np.broadcast_arrays(*numbers))
    return 1 / r**2 - ORDERS**2 + 2j * n * ORDERS, xi, eps


def _over(force: Array, left: Array) -> Array:
    """The response to a force; it is NaN where nothing damps a resonance."""
    return force / np.where(left == 0, np.where(force == 0, 1, np.nan), left)


def linear(numbers: Numbers) -> Array:
    """Without drag; |Y_1| is A0 = r^2 / hypot(1 - r^2, 2 n r^2)."""
    with np.errstate(invalid="ignore"):
        return _over(-1j * (ORDERS == 1), _columns(numbers)[0])


def perturbation(numbers: Numbers) -> Array:
    """To first order in eps: the drag is that of the linear solution.

    With q = |q| cos theta, q|q| = |q|^2 sum_j 8 sin(j pi / 2) / (pi j (4 - j^2)) cos j theta. The
    paper prints a second harmonic, which appears only if the drag's sign is held fixed.
    """
    (left, xi, eps), Y = _columns(numbers), linear(numbers)
    q = 1 + 3j * xi * Y[..., :1]
    series = 8 * np.sin(ORDERS * pi / 2) / (pi * ORDERS * (4 - ORDERS**2))
    with np.errstate(invalid="ignore"):
        return Y - _over(eps * abs(q) ** 2 * series * np.exp(1j * ORDERS * np.angle(q)), left)


def nonlinear(numbers: Numbers) -> Array:
    """The full equation by harmonic balance, with Newton's method on all the points at once."""
    left, xi, eps = _columns(numbers)
    waves, rates, cos = _basis()
    project = waves.T * (2 / _POINTS)
    stiffness, forcing = _as_matrix(left), (-1j * (ORDERS == 1)).view(float)
    x = _estimate(left, xi, eps).view(float)
    for _ in range(50):
        q = cos + 3 * xi * (x @ rates.T)
        errors = (left * x.view(complex)).view(float) + (eps * q * abs(q)) @ project.T - forcing
        if abs(errors).max() < 1e-10 * (1 + (eps * q * q).max()):
            return x.view(complex)
        slopes = stiffness + (project * (6 * eps * xi * abs(q))[..., None, :]) @ rates
        x = x - np.linalg.solve(slopes, errors[..., None])[..., 0]
    raise ConvergenceError("the sphere's periodic response did not converge; check the inputs")


SOLUTIONS: dict[str, Callable[[Numbers], Array]] = {
    "linear": linear,
    "perturbation": perturbation,
    "nonlinear": nonlinear,
}


def force_ratio(Y1: Array, numbers: Numbers, mass_share: float) -> Array:
    """The first harmonic of the fluid force M z'' + c z' + K z, over the paper's P0."""
    return abs(Y1 * (1 / numbers.r**2 + 2j * numbers.n - mass_share))


def _estimate(left: Array, xi: Array, eps: Array) -> Array:
    """A first harmonic, with the drag as a linear damping at an upper bound of |q|."""
    first, gain = left[..., :1], 8 * eps * xi / pi
    q = abs(first + 3 * xi)
    q = q / np.maximum(np.maximum(abs(first), np.sqrt(gain * q)), 1e-150)
    damped = first + 1j * gain * q
    if (damped == 0).any():
        raise ConvergenceError("at resonance with no damping or drag, the response grows forever")
    return (-1j - 8 * eps * q / (3 * pi)) / damped * (ORDERS == 1)


@cache
def _basis() -> tuple[Array, Array, Array]:
    """Y and Y' over half a cycle, for each real and imaginary part of Y_j; and cos tau."""
    tau = np.arange(_POINTS) * pi / _POINTS
    turns = np.exp(1j * np.outer(tau, ORDERS))
    return turns.conj().view(float), (1j * ORDERS * turns).conj().view(float), np.cos(tau)


def _as_matrix(factors: Array) -> Array:
    """Complex factors as a real matrix. A trace of damping keeps an unforced resonance regular."""
    matrix = np.zeros((*factors.shape[:-1], 2 * ORDERS.size, 2 * ORDERS.size))
    re, im = np.arange(2 * ORDERS.size).reshape(-1, 2).T
    matrix[..., re, re] = matrix[..., im, im] = factors.real
    matrix[..., im, re] = factors.imag + 1e-14
    matrix[..., re, im] = -matrix[..., im, re]
    return matrix
