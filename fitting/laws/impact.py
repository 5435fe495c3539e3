"""The duration of a flat plate's impact."""

from collections.abc import Mapping

from fitting.law import Constant, Law
from reduction.arrays import Array
from reduction.physics import impact


def _duration(table: Mapping[str, Array]) -> Array:
    plate = table["breadth"], table["mass_per_length"], table["impact_velocity"]
    return impact.duration(*plate, table["p_max"], table.get("rho", 1000.0))


LAWS = [
    Law(
        "impact-duration",
        "1/duration = alpha*(impact_velocity/breadth)**beta",
        {"alpha": Constant(impact.ALPHA), "beta": Constant(impact.BETA)},
        impact.SOURCE,
        kind="drop",
        ranges={"breadth": (0.2, 3.05), "impact_velocity": (0.4, 5.5)},
        residuals="log",
        derived={"duration": _duration},
        table="plate-impact/plate_impact.csv",
    ),
]
