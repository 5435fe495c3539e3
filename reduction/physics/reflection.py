"""The incident and the reflected wave of one frequency, from gauges along a flume.

At a gauge at x, which grows in the incident wave's direction, the complex amplitude is

    c = incident exp(-i k_i x) + reflected exp(i k_r x)

Two gauges fix both, as in Goda and Suzuki's method; more are combined by least squares.
"""

from math import sqrt

import numpy as np

from reduction.arrays import Array


def two_waves(x: Array, k_incident: float, k_reflected: float) -> Array:
    """The matrix [gauge, wave] that turns (incident, reflected) into the gauges' amplitudes."""
    return np.column_stack([np.exp(-1j * k_incident * x), np.exp(1j * k_reflected * x)])


def separability(matrix: Array) -> float:
    """The sine of the angle between the two waves as the gauges see them; errors go as its inverse.

    For two gauges it is |sin k dx|, which vanishes when they are half a wavelength apart.
    """
    return sqrt(max(0.0, 1 - abs(np.mean(matrix[:, 0] * matrix[:, 1].conj())) ** 2))
