"""The settings of a forced oscillation, and the geometry that follows from them."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from reduction.experiments.periodic import PeriodicSettings
from reduction.keys import option, quantity, role
from reduction.physics import morison, openings
from reduction.roles import Role

_PLATE_KEYS = ("slit", "edge", "holes_per_row", "hole_diameter")
_NEEDS = {
    "plate": ("breadth",),
    "disc": ("diameter",),
    "cylinder": ("diameter", "length"),
    "sphere": ("diameter",),
    "custom": ("reference_mass", "reference_area", "reference_length"),
}


class ForcedSettings(PeriodicSettings):
    force: Role = role("N", "force of the model on the rig, positive along the motion")
    displacement: Role | None = role("m", "position of the model", default=None)
    acceleration: Role | None = role("m/s^2", "used without `displacement`", default=None)
    mass: float | None = quantity("kg", "moving mass below the load cell", default=None, ge=0)
    tare: Path | None = option("a recording in air, which yields `mass`", default=None)
    stiffness: float = quantity("N/m", "of a body that pierces the surface", default=0.0, ge=0)
    shape: Literal["plate", "disc", "cylinder", "sphere", "custom"] = option(
        "what Ca, Cd and KC refer to", default="plate"
    )
    breadth: float | None = quantity("m", "B of a plate", default=None, gt=0)
    length: float | None = quantity("m", "of a cylinder, or a plate (else B)", default=None, gt=0)
    diameter: float | None = quantity("m", "of a disc, cylinder or sphere", default=None, gt=0)
    reference_mass: float | None = quantity(
        "kg", "custom: added mass at Ca = 1", default=None, gt=0
    )
    reference_area: float | None = quantity("m^2", "custom: area in Cd", default=None, gt=0)
    reference_length: float | None = quantity("m", "custom: length in KC, Re", default=None, gt=0)
    slit: float = quantity("m", "width s of a plate's slit", default=0.0, ge=0)
    edge: float = quantity("m", "height e of a plate's edge", default=0.0, ge=0)
    holes_per_row: int = option("N, for a plate with N x N holes", default=0, ge=0)
    hole_diameter: float = quantity("m", "d of the holes", default=0.0, ge=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.displacement and not self.acceleration:
            raise ValueError("displacement= or acceleration= is needed")
        if self.mass is None and self.tare is None:
            raise ValueError("mass= or tare= is needed; give mass=0 if the inertia is already off")
        if missing := [key for key in _NEEDS[self.shape] if getattr(self, key) is None]:
            raise ValueError(f"shape={self.shape} needs {', '.join(f'{k}=' for k in missing)}")
        if unused := [k for k in _NEEDS["custom"] if getattr(self, k) and self.shape != "custom"]:
            raise ValueError(f"{unused[0]}= is for shape=custom, not shape={self.shape}")
        if unused := [k for k in _PLATE_KEYS if getattr(self, k) and self.shape != "plate"]:
            raise ValueError(f"{unused[0]}= is for shape=plate, not shape={self.shape}")
        if bool(self.holes_per_row) != bool(self.hole_diameter):
            raise ValueError("holes_per_row= and hole_diameter= go together")
        if self.breadth and max(self.slit, self.holes_per_row * self.hole_diameter) >= self.breadth:
            raise ValueError(f"the slit or the holes are wider than the plate, {self.breadth:g} m")
        return self

    def reference(self) -> morison.Reference:
        """The mass, area and length that the coefficients refer to."""
        sizes = [getattr(self, key) for key in _NEEDS[self.shape]]
        if self.shape == "custom":
            return morison.Reference(*sizes)
        if self.shape == "plate":
            sizes.append(self.length or self.breadth)
        return getattr(morison, self.shape)(*sizes, self.rho)

    def plate_ratios(self) -> dict[str, float]:
        """The ratios that describe a plate's slit, edges and holes; none for other shapes."""
        if self.shape != "plate":
            return {}
        _, area, breadth = self.reference()
        holes = self.holes_per_row, self.hole_diameter
        return {
            "s_over_B": self.slit / breadth,
            "s_over_leaf": openings.slit_over_leaf(self.slit / breadth),
            "e_over_B": self.edge / breadth,
            "open_area_pct": openings.open_area_pct(*holes, area),
            "d_over_l": openings.diameter_over_gap(*holes, breadth),
        }
