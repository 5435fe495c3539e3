"""Froude's similarity: the model and the full-size body share g and V / sqrt(g L)."""

from typing import NamedTuple


class Dimension(NamedTuple):
    """The powers of mass, length and time in a unit."""

    mass: float = 0
    length: float = 0
    time: float = 0


def factor(dimension: Dimension, scale: float, density_ratio: float) -> float:
    """Full size over model, for a quantity of this dimension.

    Lengths go as the scale, times as its root, and masses as its cube times the density ratio.
    """
    mass, length, time = dimension
    return density_ratio**mass * scale ** (3 * mass + length + time / 2)


def reynolds_factor(scale: float) -> float:
    """V L / nu has no dimension and yet grows, since the water is as viscous as it was."""
    return scale**1.5
