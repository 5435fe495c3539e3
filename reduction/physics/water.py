"""Fresh and sea water at atmospheric pressure; temperature in Celsius, salinity in g/kg."""

import math

_ABSOLUTE_PER_PRACTICAL = 35.16504 / 35


def density(temperature: float, salinity: float = 0.0) -> float:
    """Pure water by Tanaka's formula, plus the salt terms of EOS-80 (practical salinity)."""
    t, s = temperature, salinity
    fresh = 999.97495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    a = 0.824493 - 4.0899e-3 * t + 7.6438e-5 * t**2 - 8.2467e-7 * t**3 + 5.3875e-9 * t**4
    b = -5.72466e-3 + 1.0227e-4 * t - 1.6546e-6 * t**2
    return fresh + a * s + b * s * math.sqrt(s) + 4.8314e-4 * s**2


def kinematic_viscosity(temperature: float, salinity: float = 0.0) -> float:
    """Pure water by Patek's correlation, times Sharqawy's factor for salt."""
    t, s = temperature, salinity * _ABSOLUTE_PER_PRACTICAL / 1000
    x = (t + 273.15) / 300
    fresh = 1e-6 * (280.68 * x**-1.9 + 511.45 * x**-7.7 + 61.131 * x**-19.6 + 0.45903 * x**-40)
    a = 1.541 + 1.998e-2 * t - 9.52e-5 * t**2
    b = 7.974 - 7.561e-2 * t + 4.724e-4 * t**2
    return fresh * (1 + a * s + b * s**2) / density(temperature, salinity)
