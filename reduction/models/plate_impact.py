"""The peak pressure and the duration of a flat plate's impact, by Okada and Sumi's law."""

from math import pi
from typing import Any

from reduction.findings import Findings
from reduction.flags import Flag
from reduction.keys import quantity
from reduction.models import Model
from reduction.physics import impact
from reduction.physics.response import response_factor
from reduction.settings import Water
from reduction.uncertainty import Estimate


def sound_speed_key() -> Any:
    """The key that sets the acoustic limit."""
    return quantity("m/s", "speed of sound in the water", default=1480.0, gt=0)


class PlateImpactInputs(Water):
    breadth: float = quantity("m", "B of the plate", gt=0)
    mass_per_length: float = quantity("kg/m", "M, the falling mass over the plate's length", gt=0)
    impact_velocity: float = quantity("m/s", "V0, as the plate meets the water", gt=0)
    natural_period: float | None = quantity(
        "s", "of the structure, for its response factor", default=None, gt=0
    )
    sound_speed: float = sound_speed_key()


def predict(inputs: PlateImpactInputs) -> Findings:
    """p_max and dt, with the scatter of single drops about the law as their uncertainty."""
    findings, rho = Findings(), inputs.rho
    B, M, V0 = inputs.breadth, inputs.mass_per_length, inputs.impact_velocity
    Km, limit = impact.mass_factor(B, M, rho), impact.acoustic_pressure(V0, inputs.sound_speed, rho)
    unlimited = impact.peak_pressure(B, M, V0, impact.law_duration(B, V0), rho)
    p_max = min(unlimited, limit)
    dt = impact.duration(B, M, V0, p_max, rho)
    findings.add(p_max=by_law(p_max), duration=by_law(dt))
    if period := inputs.natural_period:
        # The triangle with the height p_max and the impulse p_max dt lasts 2 dt.
        low, factor, high = (
            response_factor(2 * pi / period * 2 * dt * (1 + side * impact.SCATTER))
            for side in (-1, 0, 1)
        )
        findings.add(response_factor=Estimate.of(factor, (high - low) / 2, impact.DROPS, "law"))
    findings.add(
        p_max_infinite_mass=by_law(min(unlimited / Km, limit)),
        Mw=impact.added_mass(B, rho),
        Km=Km,
        velocity_after=Km * V0,
        momentum=impact.impulse(B, M, V0, rho),
        p_acoustic=limit,
    )
    findings.notes.append("The intervals are those of a single drop about the published law.")
    findings.flags += range_flags(B, V0)
    if unlimited > limit:
        findings.flag(
            "acoustic_limit",
            f"The law gives {unlimited:.4g} Pa, above the acoustic limit of {limit:.4g} Pa, so "
            "p_max is that limit and the duration follows from it. Check the inputs' units.",
        )
    return findings


def by_law(value: float) -> Estimate:
    """A value from the published law, with the scatter of the drops behind it."""
    return Estimate.of(value, impact.SCATTER * value, impact.DROPS, "law")


def range_flags(breadth: float, velocity: float) -> list[Flag]:
    """A flag for each input outside the range that the law was measured in."""
    given = {"breadth": (breadth, "m"), "impact_velocity": (velocity, "m/s")}
    return [
        Flag(
            "outside_range",
            f"{name} is {value:.4g} {unit}, outside the {low:g} to {high:g} {unit} that the "
            "published law was measured in. Check its unit, and take the law's values as a guide.",
        )
        for name, (value, unit) in given.items()
        for low, high in [impact.RANGES[name]]
        if not low <= value <= high
    ]


MODEL = Model(
    PlateImpactInputs,
    predict,
    source=impact.SOURCE,
    valid="a level flat plate on still water; breadth 0.2 to 3.05 m, velocity 0.4 to 5.5 m/s",
)
