"""The settings of a free decay, whose motion may be a length or an angle."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, Self

from reduction.errors import SettingsError
from reduction.keys import option, quantity, role
from reduction.roles import Role
from reduction.settings import Settings
from reduction.units import size_in, split_value

# The unit of each key for a motion in m, and for one in rad.
_UNITS = {
    "at_amplitude": {"m": "m", "rad": "rad"},
    "stiffness": {"m": "N/m", "rad": "N m/rad"},
    "inertia": {"m": "kg", "rad": "kg m^2"},
    "mass": {"m": "kg", "rad": "kg m^2"},
}


def _either(name: str, about: str) -> Any:
    return quantity(" or ".join(_UNITS[name].values()), about, default=None, gt=0)


def _in_si(name: str, value: Any) -> tuple[float, str | None]:
    """A value in SI, and the unit of the motion that its own unit implies."""
    number, unit = split_value(value)
    if not unit:
        return number, None
    for motion, target in _UNITS[name].items():
        if (size := size_in(unit.replace("Nm", "N m"), target)) is not None:
            return number * size, motion
    wanted = " or ".join(_UNITS[name].values())
    raise SettingsError(f"the unit '{unit}' cannot be converted to {wanted}")


class DecaySettings(Settings):
    motion: Role = role(("m", "rad"), "position or angle of the body")
    stiffness: float | None = _either("stiffness", "of the spring, or hydrostatic")
    inertia: float | None = _either("inertia", "with that of the water; used without `stiffness`")
    mass: float | None = _either("mass", "dry; with `stiffness` it gives the added mass")
    at_amplitude: float | None = _either("at_amplitude", "of `damping_eq`; else mid-decay")
    restoring: Literal["auto", "linear", "cubic"] = option(
        "`auto` keeps a cubic term if the record shows one", default="auto"
    )

    @classmethod
    def to_number(cls, name: str, value: Any) -> float:
        """Some keys have one unit for a length and another for an angle."""
        return _in_si(name, value)[0] if name in _UNITS else super().to_number(name, value)

    @classmethod
    def parse(cls, keys: Mapping[str, Any]) -> Self:
        """A key whose unit belongs to an angle makes a channel without a unit one too."""
        keys = dict(keys)
        for name in _UNITS:
            if (text := keys.get(f"{name}_u")) is not None:
                try:
                    keys[f"{name}_u"] = _in_si(name, text)[0]
                except SettingsError as error:
                    raise SettingsError(f"{name}_u={text}: {error}") from None
        settings = super().parse(keys)
        if "rad" in settings._implied().values():
            object.__setattr__(settings, "motion", replace(settings.motion, si_units=("rad", "m")))
        return settings

    def _implied(self) -> dict[str, str | None]:
        return {name: _in_si(name, self._given[name])[1] for name in _UNITS if self.is_given(name)}

    def check_units(self, motion: str) -> None:
        """Refuse a key whose unit is for the other sort of motion."""
        for name, implied in self._implied().items():
            if implied not in (None, motion):
                raise SettingsError(
                    f"{name}={self._given[name]} does not suit a motion in {motion}; give it in "
                    f"{_UNITS[name][motion]}, or correct motion_unit="
                )
