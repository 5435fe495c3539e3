"""A flat plate that meets still water, per unit length (Okada and Sumi).

B is the breadth, M the mass per length and V0 the speed at impact. All take numbers or arrays.
"""

from math import pi
from typing import Any

SOURCE = (
    "Okada and Sumi, Experimental Study on the Maximum Pressure and the Duration Time of the "
    "Horizontal Water Impact of Flat Plate"
)
ALPHA, BETA = 144.0, 0.673


def added_mass(breadth: Any, rho: Any) -> Any:
    """Mw = (pi/8) rho B^2."""
    return pi / 8 * rho * breadth**2


def mass_factor(breadth: Any, mass_per_length: Any, rho: Any) -> Any:
    """Km = 1 / (1 + Mw/M), the share of V0 that is left after the impact."""
    return 1 / (1 + added_mass(breadth, rho) / mass_per_length)


def impulse(breadth: Any, mass_per_length: Any, velocity: Any, rho: Any) -> Any:
    """Mw Km V0."""
    return added_mass(breadth, rho) * mass_factor(breadth, mass_per_length, rho) * velocity


def duration(breadth: Any, mass_per_length: Any, velocity: Any, p_max: Any, rho: Any) -> Any:
    """dt = Mw Km V0 / (p_max B). This defines dt; it is not read off the trace."""
    return impulse(breadth, mass_per_length, velocity, rho) / (p_max * breadth)
