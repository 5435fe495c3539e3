"""The settings that every kind of test shares."""

from typing import Any, Self

from pydantic import field_validator, model_validator

from reduction.errors import SettingsError
from reduction.keys import Keys, option, quantity
from reduction.physics import water
from reduction.readers.options import ReadOptions
from reduction.roles import Role, Zero, parse_zero
from reduction.units import STANDARD_GRAVITY, split_value

_ZERO_CELSIUS = 273.15


class Water(Keys):
    """The fluid and gravity. After parsing, `rho` and `nu` always hold the values to use."""

    rho: float = quantity("kg/m^3", "density of the water", default=1000.0, gt=0)
    nu: float = quantity("m^2/s", "kinematic viscosity of the water", default=1e-6, gt=0)
    temperature: float | None = quantity(
        "degC", "of the water; sets `rho` and `nu` unless they are given", default=None, ge=0, le=40
    )
    salinity: float = quantity("g/kg", "used with `temperature`", default=0.0, ge=0, le=42)
    g: float = quantity("m/s^2", "acceleration of gravity", default=STANDARD_GRAVITY, gt=0)

    @classmethod
    def to_number(cls, name: str, value: Any) -> float:
        """Temperature is in Celsius; no tank is at 200 of those, so more than that is kelvin."""
        number, unit = split_value(value)
        if name == "temperature" and unit in ("", "K", "C", "°C", "degC"):
            return number - _ZERO_CELSIUS if unit == "K" or number > 200 else number
        if name == "salinity" and unit.lower() in ("", "psu", "ppt", "g/kg"):
            return number
        return super().to_number(name, value)

    @model_validator(mode="after")
    def _from_temperature(self) -> Self:
        if self.temperature is None:
            if self.salinity:
                raise ValueError("salinity= needs temperature=; or give rho= alone")
            return self
        for name, law in (("rho", water.density), ("nu", water.kinematic_viscosity)):
            if name not in self.model_fields_set:
                object.__setattr__(self, name, law(self.temperature, self.salinity))
        return self


class Settings(ReadOptions, Water):
    """The base of each kind's settings."""

    start: float | None = quantity("s", "use the record from this time", default=None)
    end: float | None = quantity("s", "use the record up to this time", default=None)
    zero: Zero | None = option(
        "offsets from a rest: its times (`0:2`), the first seconds (`2`), or a file", default=None
    )
    lowpass: float | None = quantity("Hz", "zero-phase filter on every role", default=None, gt=0)
    highpass: float | None = quantity("Hz", "zero-phase filter on every role", default=None, gt=0)

    def channel_names(self) -> list[str]:
        """The channels that the roles name."""
        return [channel for role in self.roles().values() for channel in role.channels]

    def zero_of(self, role: Role) -> Zero | None:
        """Where a role's zero is taken. A role with an offset of its own keeps that."""
        if "zero" in role.keys:
            return parse_zero(role.keys["zero"])
        return None if "offset" in role.keys else self.zero

    @field_validator("zero", mode="before")
    @classmethod
    def _as_zero(cls, value: Any) -> Zero | None:
        try:
            return parse_zero(value)
        except SettingsError as error:
            raise ValueError(str(error)) from None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise ValueError(f"end={self.end:g} must come after start={self.start:g}")
        if self.lowpass and self.highpass and self.lowpass <= self.highpass:
            raise ValueError("lowpass= must be above highpass=, or nothing passes")
        for name, role in self.roles().items():
            if "offset" in role.keys and self.zero_of(role):
                raise ValueError(f"give {name}_offset= or {name}_zero=, not both")
        return self
