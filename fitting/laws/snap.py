"""How the tensions of a snap scale with speed, stiffness and size."""

from collections.abc import Mapping

import numpy as np

from fitting.law import Constant, Law
from reduction.arrays import Array
from reduction.physics.snap import SOURCE

_SPEEDS = {"flow_speed": (0.2, 0.6)}


def _plate_size(table: Mapping[str, Array]) -> Array:
    return np.sqrt(table["width"] * table["height"])


LAWS = [
    Law(
        "snap-impact",
        "T_impact = a*flow_speed**n",
        {"a": Constant(start=5), "n": Constant(1)},
        SOURCE,
        kind="snap",
        ranges=_SPEEDS,
        residuals="log",
    ),
    Law(
        "snap-steady",
        "T_steady = a*flow_speed**n",
        {"a": Constant(start=2), "n": Constant(2)},
        SOURCE,
        kind="snap",
        ranges=_SPEEDS,
        residuals="log",
    ),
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
