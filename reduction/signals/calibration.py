"""From a channel's readings to SI: value = scale * reading - offset, at time - delay."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from numpy.polynomial import Polynomial

from reduction.errors import SettingsError
from reduction.flags import Flag
from reduction.roles import Role
from reduction.units import RAW_UNITS, size_in, split_value, to_si, value_in

# On a channel these are no masses, even where the role would take any unit.
_ON_A_SENSOR = {"kg": "N", "g": "m/s^2"}


class Doubt(NamedTuple):
    """One standard uncertainty of a calibration: the error in SI, as a function of the value."""

    error: Polynomial
    dof: float = math.inf


@dataclass
class Calibration:
    """`doubts` is by the name under which each enters a budget, after the role's.

    `reach` is the largest value that the calibration was made for.
    """

    scale: float
    offset: float
    unit: str
    delay: float = 0.0
    delay_u: float = 0.0
    reach: float = math.inf
    doubts: dict[str, Doubt] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def reading_unit(role: Role, index: int, file_unit: str) -> str:
    """The unit of a channel's readings: the role's `_unit`, or else the file's."""
    return str(role.get("unit", index) or file_unit).strip()


def calibrate(
    role: Role, index: int, file_unit: str, base: Calibration | None = None
) -> Calibration:
    """The calibration of one of a role's channels, whose file gives it the unit `file_unit`.

    `base` is one from a table of known loads, to which the role's other keys are applied.
    """
    unit = reading_unit(role, index, file_unit)
    gain, gain_unit = split_value(role.get("gain", index) or 1)
    if base and gain_unit:
        raise SettingsError(f"{role.name}_calibration= sets the gain; {role.name}_gain= may be -1")
    if base:
        found = _scaled(base, gain)
    elif gain_unit:
        found = _by_unit_of_gain(role, unit, gain, gain_unit)
    else:
        found = _by_unit(role, index, unit, gain)
    found.offset += _level(role, role.get("offset", index), found, [unit, file_unit])
    found.delay = value_in(role.get("delay", index) or 0, "s")
    found.delay_u = value_in(role.get("delay_u", index) or 0, "s")
    if relative := _gain_u(role, index, gain, gain_unit):
        found.doubts["gain"] = Doubt(Polynomial([0, relative]))
    if level := abs(_level(role, role.get("offset_u", index), found, [unit, file_unit])):
        found.doubts["offset"] = Doubt(Polynomial([-level]))
    return found


def in_role_unit(role: Role, unit: str) -> tuple[float, str] | None:
    """The size of a unit in the role's SI unit, and that unit; None if there is none."""
    if not role.si_units:
        size, si_unit = to_si(unit)
        target = _ON_A_SENSOR.get(unit, "N" if si_unit == "kg" else si_unit)
        return size_in(unit, target) or size, target
    sizes = ((size_in(unit, target) if unit else 1.0, target) for target in role.si_units)
    return next(((size, target) for size, target in sizes if size), None)


def _scaled(base: Calibration, gain: float) -> Calibration:
    inner = Polynomial([0, 1 / gain])
    doubts = {name: Doubt(gain * d.error(inner), d.dof) for name, d in base.doubts.items()}
    scale, offset = gain * base.scale, gain * base.offset
    return replace(base, scale=scale, offset=offset, reach=abs(gain) * base.reach, doubts=doubts)


def _by_unit(role: Role, index: int, unit: str, gain: float) -> Calibration:
    name, channel, given = role.name, role.channels[index], role.get("gain", index) is not None
    if known := in_role_unit(role, unit):
        found = Calibration(gain * known[0], 0.0, known[1])
        if unit in _ON_A_SENSOR and not role.si_units:
            found.notes.append(f"'{channel}' is in '{unit}', taken as {known[0]:g} {known[1]}.")
        if not unit and role.si_units and abs(gain) == 1 and (not given or gain < 0):
            message = (
                f"'{channel}' has no unit and was taken to be in {found.unit}. Confirm or correct "
                f"that with {name}_unit=."
            )
            found.flags.append(Flag("unit_assumed", message))
        return found
    si_unit = role.si_units[0]
    if to_si(unit)[1] not in RAW_UNITS and unit not in ("-", "1"):
        raise SettingsError(
            f"{name}={channel} is in '{unit}', which cannot be converted to "
            f"{' or '.join(role.si_units)}; is it the right channel? If so, give {name}_unit="
        )
    if not given or gain == -1:
        raise SettingsError(
            f"{name}={channel} is in '{unit}', so it needs a gain: give {name}_gain= in "
            f"{si_unit} per {unit}, or a table of known loads as {name}_calibration="
        )
    return Calibration(gain, 0.0, si_unit)


def _by_unit_of_gain(role: Role, unit: str, gain: float, gain_unit: str) -> Calibration:
    """For a gain such as 50 N/V or 2 kgf/(mV/V), or a sensitivity such as 100 mV/g."""
    cuts = [i for i, letter in enumerate(gain_unit) if letter == "/"]
    sides = [(gain_unit[:i].strip("() "), gain_unit[i + 1 :].strip("() ")) for i in cuts]
    ways = [(top, per, gain) for top, per in reversed(sides)]
    ways += [(per, top, 1 / gain) for top, per in sides]
    for top, per, factor in ways or [(gain_unit, unit, gain)]:
        size = size_in(unit, per) if unit else 1.0
        if size and (known := in_role_unit(role, top)):
            return Calibration(factor * size * known[0], 0.0, known[1])
    wanted = " or ".join(role.si_units) or "another unit"
    raise SettingsError(
        f"{role.name}_gain= is in '{gain_unit}', which does not turn '{unit}' into {wanted}"
    )


def _level(role: Role, value: object, found: Calibration, units: list[str]) -> float:
    """An offset in SI. One in the channel's own unit is a reading, so the gain applies to it."""
    number, given = split_value(value or 0)
    if not given:
        return number
    if to_si(given)[1] not in RAW_UNITS and (size := size_in(given, found.unit)):
        return number * size
    for unit in units:
        if size := size_in(given, unit) if unit else float(to_si(given)[1] in RAW_UNITS):
            return number * size * found.scale
    raise SettingsError(f"{role.name}: '{value}' cannot be converted to {found.unit or 'a number'}")


def _gain_u(role: Role, index: int, gain: float, gain_unit: str) -> float:
    """The relative uncertainty of the gain."""
    u, unit = split_value(role.get("gain_u", index) or 0)
    if unit not in ("", "%", gain_unit):
        raise SettingsError(f"{role.name}_gain_u= must be in % or in the unit of the gain")
    return u / (100 if unit == "%" else abs(gain))
