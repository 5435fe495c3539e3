"""The settings of a snap test."""

from typing import Literal, Self

from pydantic import model_validator

from reduction.keys import option, quantity, role
from reduction.models.snap import LineKeys
from reduction.roles import Role
from reduction.settings import Settings


class SnapSettings(LineKeys, Settings):
    tension: Role = role("N", "tension in the line")
    flow_speed: float | None = quantity("m/s", "U, at which the body drifts", default=None, gt=0)
    stiffness: float | None = quantity("N/m", "k of the line", default=None, gt=0)
    mass: float | None = quantity("kg", "m of the body", default=None, ge=0)
    width: float | None = quantity("m", "of the plate or cloth", default=None, gt=0)
    height: float | None = quantity("m", "of the plate or cloth", default=None, gt=0)
    drop_height: float | None = quantity(
        "m", "free fall of `mass` in air, which yields `stiffness`", default=None, gt=0
    )
    loading: Literal["auto", "flow", "waves"] = option(
        "drops that settle in a flow, or snap after snap in waves", default="auto"
    )
    threshold: float | None = quantity(
        "N", "tension that an event must pass; found if not given", default=None, gt=0
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.width is None) != (self.height is None):
            raise ValueError("width= and height= go together; a fall in air is drop_height=")
        if self.highpass:
            raise ValueError("highpass= would take away the steady tension; the slack line is zero")
        if self.drop_height and not self.mass:
            raise ValueError("drop_height= needs mass=")
        if self.drop_height and (self.flow_speed or self.loading == "waves"):
            raise ValueError("drop_height= is for a drop in air, with no flow_speed= or waves")
        return self

    @property
    def area(self) -> float | None:
        """The plate's area, if its sides are given."""
        return self.width * self.height if self.width and self.height else None
