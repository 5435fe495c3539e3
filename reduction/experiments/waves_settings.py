"""The settings of `waves`."""

from typing import Self

from pydantic import model_validator

from reduction.experiments.periodic import PeriodicSettings
from reduction.experiments.wave_theory import Theory
from reduction.keys import option, quantities, quantity, role
from reduction.models.wave import closed_option, order_option
from reduction.roles import Role


class WavesSettings(PeriodicSettings):
    elevation: Role = role("m", "wave gauges; the first gives height and kinematics", many=True)
    depth: float = quantity("m", "mean depth of the water", gt=0)
    positions: tuple[float, ...] | None = quantities(
        "m", "of the gauges, growing in the incident wave's direction", default=None
    )
    theory: Theory = option("of the kinematics", default="auto")
    closed: bool = closed_option()
    order: int | None = order_option()

    @model_validator(mode="after")
    def _one_position_a_gauge(self) -> Self:
        gauges = self.elevation.channels
        if len(set(gauges)) < len(gauges):
            raise ValueError("elevation= names a gauge twice")
        if self.positions is None:
            return self
        if len(self.positions) != len(gauges):
            raise ValueError(
                f"positions= has {len(self.positions)} value(s) for {len(gauges)} gauge(s)"
            )
        if len(set(self.positions)) < 2:
            raise ValueError("positions= needs gauges at two or more places to find a reflection")
        return self
