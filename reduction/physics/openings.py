"""The geometry of slit and perforated plates (Takagi)."""

from math import pi


def open_area_pct(holes_per_row: int, diameter: float, area: float) -> float:
    """alpha = 100 pi (d/2)^2 N^2 / S, for N x N holes."""
    return 100 * pi * (diameter / 2) ** 2 * holes_per_row**2 / area


def diameter_over_gap(holes_per_row: int, diameter: float, breadth: float) -> float:
    """d/l, where l = (B - N d) / (N + 1) is the clear gap between holes and not their pitch."""
    return diameter * (holes_per_row + 1) / (breadth - holes_per_row * diameter)


def slit_over_leaf(s_over_B: float) -> float:
    """s/b, where b = (B - s)/2 is the width of one leaf."""
    return 2 * s_over_B / (1 - s_over_B)


def leaf_factors(s_over_B: float) -> tuple[float, float]:
    """Ca'/Ca = 2 / (1 - s/B)^2 and Cd'/Cd = 1 / (1 - s/B), for one leaf of a slit plate."""
    return 2 / (1 - s_over_B) ** 2, 1 / (1 - s_over_B)
