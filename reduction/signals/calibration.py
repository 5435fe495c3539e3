"""From a channel's readings to SI: value = scale * reading - offset, at time - delay."""

from dataclasses import dataclass, field

from reduction.errors import SettingsError
from reduction.flags import Flag
from reduction.roles import Role
from reduction.units import size_in, split_value, to_si, value_in


@dataclass(frozen=True)
class Calibration:
    """`uncertainties` is by 'gain' (relative), 'offset' (SI) and 'delay' (s)."""

    scale: float
    offset: float
    delay: float
    unit: str
    uncertainties: dict[str, float]
    flags: list[Flag] = field(default_factory=list)


def calibrate(role: Role, index: int, file_unit: str) -> Calibration:
    """The calibration of one of a role's channels, whose file gives it the unit `file_unit`."""
    gain, gain_unit = split_value(role.get("gain", index) or 1)
    unit = str(role.get("unit", index) or file_unit).strip()
    reading = file_unit
    flags = []
    if gain_unit:
        unit, _, per = gain_unit.rpartition("/")
        gain *= _size(role, file_unit or per, per)
    size, si_unit = _to_role_unit(role, unit)
    if size is None and role.get("gain", index) is not None and to_si(unit)[1] == "V":
        size, reading = 1.0, unit
    if size is None:
        raise SettingsError(
            f"{role.name}={role.channels[index]} is in '{unit}', which cannot be converted to "
            f"{' or '.join(role.si_units)}; give {role.name}_gain= or {role.name}_unit="
        )
    if not unit and role.si_units and role.get("gain", index) is None:
        message = (
            f"'{role.channels[index]}' has no unit and was taken to be in {si_unit}. "
            f"Confirm or correct that with {role.name}_unit=."
        )
        flags.append(Flag("unit_assumed", message))
    scale = gain * size

    def offset(suffix: str) -> float:
        number, given = split_value(role.get(suffix, index) or 0)
        if given and size_in(given, si_unit) is None:
            return number * _size(role, given, reading) * scale
        return number * (_size(role, given, si_unit) if given else 1)

    gain_u, gain_u_unit = split_value(role.get("gain_u", index) or 0)
    stated_gain = abs(split_value(role.get("gain", index) or 1)[0])
    uncertainties = {
        "gain": gain_u / (100 if gain_u_unit == "%" else stated_gain),
        "offset": abs(offset("offset_u")),
        "delay": value_in(role.get("delay_u", index) or 0, "s"),
    }
    delay = value_in(role.get("delay", index) or 0, "s")
    return Calibration(scale, offset("offset"), delay, si_unit, uncertainties, flags)


def _to_role_unit(role: Role, unit: str) -> tuple[float | None, str]:
    if not role.si_units:
        return to_si(unit)
    for target in role.si_units:
        if (size := size_in(unit, target) if unit else 1.0) is not None:
            return size, target
    return None, role.si_units[0]


def _size(role: Role, unit: str, target: str) -> float:
    if (size := size_in(unit, target)) is None:
        raise SettingsError(f"{role.name}: the unit '{unit}' cannot be converted to '{target}'")
    return size
