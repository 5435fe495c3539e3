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
RANGES = {"breadth": (0.2, 3.05), "impact_velocity": (0.4, 5.5)}
# The root mean square of ln(measured / predicted), over the drops behind ALPHA and BETA.
SCATTER, DROPS = 0.179, 83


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


def law_duration(breadth: Any, velocity: Any) -> Any:
    """dt from 1/dt = alpha (V0/B)^beta, with the published constants, which are for SI."""
    return 1 / (ALPHA * (velocity / breadth) ** BETA)


def peak_pressure(breadth: Any, mass_per_length: Any, velocity: Any, dt: Any, rho: Any) -> Any:
    """p_max = Mw Km V0 / (B dt)."""
    return impulse(breadth, mass_per_length, velocity, rho) / (breadth * dt)


def acoustic_pressure(velocity: Any, sound_speed: Any, rho: Any) -> Any:
    """rho c V0, the most that compressible water can exert on a flat plate."""
    return rho * sound_speed * velocity
