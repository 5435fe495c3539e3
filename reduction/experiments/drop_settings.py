"""The settings of a drop test."""

from typing import Self

from pydantic import model_validator

from reduction.keys import quantities, quantity, role
from reduction.models.plate_impact import sound_speed_key
from reduction.roles import Role
from reduction.settings import Settings


class DropSettings(Settings):
    pressure: Role | None = role("Pa", "one gauge or several", default=None, many=True)
    force: Role | None = role("N", "force of the water on the body", default=None)
    acceleration: Role | None = role("m/s^2", "of the body, either way up", default=None)
    positions: tuple[float, ...] | None = quantities(
        "m", "of the gauges, across the breadth from its centre", default=None
    )
    breadth: float | None = quantity("m", "B of the plate", default=None, gt=0)
    length: float | None = quantity("m", "of the plate, to go with `force`", default=None, gt=0)
    mass_per_length: float | None = quantity(
        "kg/m", "M, the falling mass over the plate's length", default=None, gt=0
    )
    impact_velocity: float | None = quantity(
        "m/s", "V0; else from `acceleration`, else from `drop_height`", default=None, gt=0
    )
    drop_height: float | None = quantity("m", "of the plate above the water", default=None, gt=0)
    sound_speed: float = sound_speed_key()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.roles():
            raise ValueError("pressure=, force= or acceleration= is needed")
        gauges = len(self.pressure.channels) if self.pressure else 0
        if self.positions and len(self.positions) != gauges:
            raise ValueError(f"positions= has {len(self.positions)} values for {gauges} gauge(s)")
        if self.positions and self.breadth and max(map(abs, self.positions)) > self.breadth / 2:
            raise ValueError(
                f"positions= count from the plate's centre, so they end at {self.breadth / 2:g} m"
            )
        return self
