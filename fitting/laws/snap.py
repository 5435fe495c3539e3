"""How the tensions of a snap scale with speed, stiffness and size."""

from collections.abc import Mapping

import numpy as np

from fitting.law import Constant, Law
from reduction.arrays import Array
from reduction.physics.snap import SOURCE

_SPEEDS = {"flow_speed": (0.2, 0.6)}


def _plate_size(table: Mapping[str, Array]) -> Array:
    return np.sqrt(table["width"] * table["height"])


def _power_of_speed(part: str, start: float, power: float) -> Law:
    constants = {"a": Constant(start=start), "n": Constant(power)}
    formula = f"T_{part} = a*flow_speed**n"
    return Law(f"snap-{part}", formula, constants, SOURCE, "snap", _SPEEDS, residuals="log")


LAWS = [
    _power_of_speed("impact", 5, 1),
    _power_of_speed("steady", 2, 2),
    Law(
        "snap-cloth",
        "T_impact = a*flow_speed + b*flow_speed**2",
        {"a": Constant(start=1), "b": Constant(start=1)},
        SOURCE,
        kind="snap",
        ranges=_SPEEDS,
    ),
    Law(
        "snap-scaling",
        "T_impact = a*flow_speed**n*stiffness**n_k*plate_size**n_size",
        {
            "a": Constant(start=20),
            "n": Constant(1),
            "n_k": Constant(0.5),
            "n_size": Constant(1.5),
        },
        SOURCE,
        kind="snap",
        ranges=_SPEEDS | {"plate_size": (0.05, 0.071)},
        residuals="log",
        derived={"plate_size": _plate_size},
    ),
]
