"""The settings of `pile`, and the geometry that follows from them."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from reduction.experiments.periodic import PeriodicSettings
from reduction.experiments.wave_theory import Theory
from reduction.keys import option, quantities, quantity, role
from reduction.models.wave import order_option
from reduction.physics.pile import Strips, Wetted
from reduction.roles import Role

_BY_RING = ("heights", "natural_frequency", "damping_ratio")


class PileSettings(PeriodicSettings):
    elevation: Role = role("m", "the wave gauge")
    force: Role = role(
        ("N", "N/m"), "a total, or one a ring; positive with the wave's travel", many=True
    )
    diameter: float = quantity("m", "of the cylinder", gt=0)
    depth: float = quantity("m", "mean depth of the water", gt=0)
    levels: tuple[float, ...] | None = quantities(
        "m", "of the rings' middles, up from the mean level", default=None
    )
    heights: tuple[float, ...] | None = quantities("m", "of the rings, one or each", default=None)
    draft: float | None = quantity(
        "m", "of a cylinder that ends above the bed, for a total", default=None, gt=0
    )
    offset: float = quantity(
        "m", "from the gauge to the cylinder's axis, with the wave's travel", default=0.0
    )
    theory: Theory = option("of the kinematics", default="auto")
    order: int | None = order_option()
    wetted: Wetted | None = option("where the load ends; found if not given", default=None)
    convective: bool | None = option("Du/Dt in place of du/dt; found if not given", default=None)
    closed: bool | None = option("a flume with no mass transport; found if not given", default=None)
    velocity: Role | None = role("m/s", "a current meter beside the cylinder", default=None)
    velocity_level: float | None = quantity(
        "m", "of the meter, up from the mean level", default=None, lt=0
    )
    kinematics: Literal["theory", "meter"] = option(
        "`theory` is checked by the meter; `meter` replaces it", default="theory"
    )
    breaking: bool | None = option("whether there are impacts; found if not given", default=None)
    natural_frequency: tuple[float, ...] | None = quantities(
        "Hz", "of the balance, undamped; one or each", default=None
    )
    damping_ratio: tuple[float, ...] | None = quantities(
        "1", "of the balance; one or each", default=None
    )
    celerity: float | None = quantity("m/s", "of the front; else the wave's", default=None, gt=0)
    curling_factor: float | None = quantity(
        "1", "for a total, which cannot show it", default=None, gt=0, le=1
    )
    response_factor: float | None = quantity(
        "1", "X_max in the model; else the measured one", default=None, gt=0
    )

    @model_validator(mode="after")
    def _one_value_a_channel(self) -> Self:
        count = len(self.force.channels)
        if len(set(self.force.channels)) < count:
            raise ValueError("force= names a channel twice")
        for key in _BY_RING:
            values = getattr(self, key) or (1,)
            if len(values) not in (1, count):
                raise ValueError(f"{key}= has {len(values)} values for {count} force channel(s)")
            if not all(0 < value < np.inf for value in values):
                raise ValueError(f"{key}= must be greater than 0")
        if (self.natural_frequency is None) != (self.damping_ratio is None):
            raise ValueError("natural_frequency= and damping_ratio= go together")
        if max(self.damping_ratio or (0,)) >= 1:
            raise ValueError("damping_ratio= is a share of critical damping, under 1; or write 3%")
        return self

    @model_validator(mode="after")
    def _on_the_cylinder(self) -> Self:
        count = len(self.force.channels)
        if self.levels is None and self.heights is None and count == 1:
            if self.draft and self.draft > self.depth:
                raise ValueError(f"draft={self.draft:g} is more than depth={self.depth:g}")
            return self
        if self.levels is None or self.heights is None:
            raise ValueError("rings need both levels= and heights=")
        if len(self.levels) != count:
            raise ValueError(f"levels= has {len(self.levels)} value(s) for {count} ring(s)")
        if unused := [key for key in ("draft", "curling_factor") if getattr(self, key)]:
            raise ValueError(f"{unused[0]}= is for a total force, not for rings")
        lower, upper = np.sort(self.strips())
        slack = 0.05 * min(self.heights)
        if not lower[0] >= -self.depth - slack:
            raise ValueError(f"a ring reaches {lower[0]:g} m, below the bed at {-self.depth:g} m")
        if (upper[:-1] > lower[1:] + slack).any():
            raise ValueError("the rings overlap; levels= are their middles, and heights= are whole")
        return self

    @model_validator(mode="after")
    def _meter_in_the_water(self) -> Self:
        if (self.velocity is None) != (self.velocity_level is None):
            raise ValueError("velocity= and velocity_level= go together")
        if self.kinematics == "meter" and not self.velocity:
            raise ValueError("kinematics=meter needs velocity=")
        if self.velocity_level and self.velocity_level < -self.depth:
            raise ValueError(f"velocity_level={self.velocity_level:g} is below the bed")
        return self

    def strips(self) -> Strips:
        """The stretch of the cylinder that each force channel carries."""
        if self.levels is None or self.heights is None:
            return Strips.between([-(self.draft or self.depth), np.inf])
        half = np.array(self.heights) / 2
        return Strips(np.array(self.levels) - half, np.array(self.levels) + half)
