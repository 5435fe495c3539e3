"""The settings of `sphere`."""

from typing import Self

from pydantic import model_validator

from reduction.experiments.periodic import PeriodicSettings
from reduction.experiments.wave_theory import Theory
from reduction.keys import option, quantity, role
from reduction.models.sphere import require_afloat
from reduction.physics.sphere import Sphere
from reduction.roles import Role


class SphereSettings(PeriodicSettings):
    elevation: Role = role("m", "the wave gauge")
    displacement: Role = role("m", "of the sphere, positive up")
    vertical_force: Role | None = role(
        "N", "of the sphere on its spring and damper together, positive up", default=None
    )
    horizontal_force: Role | None = role(
        "N", "of the sphere on its guide, positive with the wave's travel", default=None
    )
    diameter: float = quantity("m", "of the sphere", gt=0)
    mass: float = quantity("kg", "all that moves, without added mass", gt=0)
    stiffness: float = quantity("N/m", "of the spring", gt=0)
    damping: float = quantity("N s/m", "structural, as from a decay in air", default=0.0, ge=0)
    depth: float = quantity("m", "mean depth of the water", gt=0)
    submergence: float = quantity("m", "of the centre at rest, below still water", gt=0)
    offset: float = quantity(
        "m", "from the gauge to the sphere's centre, with the wave's travel", default=0.0
    )
    theory: Theory = option("of the kinematics; `linear` is the paper's", default="linear")
    model_Cd: float | None = quantity(
        "1", "Cd in the predicted response; else the run's own", default=None, ge=0
    )

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_afloat(self.submergence, self.depth)
        if self.elevation.channels == self.displacement.channels:
            raise ValueError("elevation= and displacement= name the same channel")
        return self

    def sphere(self) -> Sphere:
        """The sphere on its mount."""
        return Sphere(self.diameter, self.mass, self.stiffness, self.damping, self.rho)
