"""Elastic waves in an undamped line of length l and wave speed c (Aoki and Okano, equation 5)."""

from collections.abc import Callable
from math import pi

import numpy as np

from reduction.arrays import Array

STATIC_LIMIT = 0.1  # of p l/c, up to which the paper treats the line as static


def fixed_end_force(force: Callable[[Array], Array], t: Array, transit: float) -> Array:
    """f(t) = 2 sum_j (-1)^j F(t - (2j + 1) l/c), for a force F at the free end from t = 0.

    This is the exact sum of the paper's series of modes. `transit` is l/c.
    """
    total = np.zeros_like(t)
    for j in range(int(t.max() / (2 * transit)) + 1):
        earlier = t - (2 * j + 1) * transit
        total += 2 * (-1) ** j * np.where(earlier > 0, force(earlier), 0)
    return total


def peak_factor(ratio: float) -> float:
    """max f / F0 for the half sine F0 sin pt, where `ratio` is p l/c."""
    if ratio < 2e-3:  # the limit of the sum, which would need thousands of terms
        return 1 + ratio
    phase = np.linspace(0, pi + 4 * ratio, 4001)
    if ratio > pi / 2:  # the pulse has passed before its first echo is back
        return 2.0
    return float(fixed_end_force(lambda s: np.sin(np.minimum(s, pi)), phase, ratio).max())
