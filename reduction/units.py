"""Units as people type them.

The usual spellings are looked up in a table, which a test holds against pint. Everything else goes
to pint itself, whose registry takes half a second to load.
"""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from reduction.errors import SettingsError

STANDARD_GRAVITY = 9.80665

# SI unit -> spelling -> size in that unit. A spelling under two units belongs to the first, unless
# the second is asked for: "kg" is a mass, but on a load cell it is a kilogram-force.
_SIZES: dict[str, dict[str, float]] = {
    "1": {"1": 1, "-": 1, "%": 0.01},
    "m": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6},
    "s": {"s": 1, "sec": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "min": 60},
    "kg": {"kg": 1, "g": 1e-3},
    "Hz": {"Hz": 1, "kHz": 1e3},
    "N": {"N": 1, "kN": 1e3, "mN": 1e-3, "kgf": STANDARD_GRAVITY, "kg": STANDARD_GRAVITY},
    "Pa": {"Pa": 1, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "mbar": 1e2},
    "m/s": {"m/s": 1, "cm/s": 1e-2, "mm/s": 1e-3},
    "m/s^2": {"m/s^2": 1, "m/s2": 1, "g": STANDARD_GRAVITY, "G": STANDARD_GRAVITY},
    "rad": {"rad": 1, "deg": math.pi / 180, "degree": math.pi / 180, "°": math.pi / 180},
    "N m": {"N m": 1, "Nm": 1, "kNm": 1e3},
    "kg/m": {"kg/m": 1},
    "kg/m^3": {"kg/m^3": 1, "kg/m3": 1},
    "N/m": {"N/m": 1, "N/mm": 1e3, "kN/m": 1e3},
    "V": {"V": 1, "mV": 1e-3},
}
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*$", re.DOTALL)
_TERM = r"[^\W\d]+(?:\^?-?\d)?"
_PLAIN_UNIT = re.compile(rf"(?:1/)?{_TERM}(?:[ */.]{_TERM}){{0,6}}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _base(unit: str) -> tuple[float, Any] | None:
    """The size and base units of a spelling, by pint; None if it is no unit."""
    if not _PLAIN_UNIT.fullmatch(unit):  # pint evaluates arithmetic, so it gets none
        return None
    try:
        spelled = re.sub(r"(?<=[^\W\d])\^?(-?\d)", r"**\1", unit.replace(".", " "))
        base = _registry().Quantity(1.0, spelled).to_base_units()
    except Exception:  # pint's parser raises many types
        return None
    return float(base.magnitude), base.units


def _tidy(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("**", "^").strip()


def size_in(unit: str, target: str) -> float | None:
    """How many `target` one `unit` is; None if it is unknown or of another dimension."""
    unit = _tidy(unit)
    if unit == target:
        return 1.0
    if target in _SIZES and any(unit in sizes for sizes in _SIZES.values()):
        return _SIZES[target].get(unit)
    have, want = _base(unit), _base(target)
    return have[0] / want[0] if have and want and have[1] == want[1] else None


def to_si(unit: str) -> tuple[float, str]:
    """The factor to SI and the SI unit. A unit that has no SI form here is kept as it is."""
    unit = _tidy(unit)
    for target, sizes in _SIZES.items():
        if unit in sizes:
            return float(sizes[unit]), target
    for target in _SIZES:
        if unit and (size := size_in(unit, target)) is not None:
            return size, target
    return 1.0, unit


def split_value(value: Any) -> tuple[float, str]:
    """'500 mm' -> (500.0, 'mm'). A bare number has the unit ''."""
    found = None if isinstance(value, bool) else _NUMBER.match(_tidy(str(value)))
    if not found or not math.isfinite(float(found[1])):
        raise SettingsError(f"'{value}' is not a number")
    return float(found[1]), found[2]


def value_in(value: Any, target: str) -> float:
    """A number, or a number with a unit, in the SI unit `target`."""
    number, unit = split_value(value)
    size = size_in(unit, target) if unit else 1.0
    if size is None:
        wanted = "a pure number" if target == "1" else target
        raise SettingsError(f"the unit '{unit}' cannot be converted to {wanted}")
    return number * size


def split_header(header: str) -> tuple[str, str]:
    """'Fy [N]' or 'Fy (N)' -> ('Fy', 'N'). Without a unit, the second part is ''."""
    found = re.fullmatch(r"\s*(.+?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))\s*", header)
    if not found:
        return header.strip(), ""
    return found[1], (found[2] or found[3] or "").strip()
