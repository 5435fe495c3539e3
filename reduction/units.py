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

_POUND = 0.45359237
_DEGREE = math.pi / 180

# SI unit -> spellings -> size in that unit. A spelling under two units belongs to the first, unless
# the second is asked for: "kg" is a mass, but on a load cell it is a kilogram-force.
_SPELLINGS: dict[str, dict[str, float]] = {
    "1": {"1|-": 1, "%|percent": 0.01},
    "m": {"m|meter|metre": 1, "cm|centimeter|centimetre": 1e-2, "mm|millimeter|millimetre": 1e-3}
    | {"um|micron": 1e-6, "in|inch|inches": 0.0254, "ft|foot|feet": 0.3048},
    "s": {"s|S|sec|second|sek|秒": 1, "ms|mS|msec|millisecond|millis|ミリ秒": 1e-3, "ns": 1e-9}
    | {"us|uS|usec|microsecond": 1e-6, "min|minute|分": 60, "h|hr|hour": 3600, "d|day": 86400},
    "kg": {"kg|kilogram": 1, "g|gram": 1e-3, "t|tonne": 1e3, "lb|lbs": _POUND},
    "Hz": {"Hz|hertz|1/s|S/s|sps": 1, "kHz|kS/s": 1e3},
    "N": {"N|newton": 1, "kN|kilonewton": 1e3, "daN": 10, "mN": 1e-3, "MN": 1e6}
    | {"kgf|kg|kp|kgw|kg重": STANDARD_GRAVITY, "gf|g|gw|g重": 1e-3 * STANDARD_GRAVITY}
    | {"tf|t|tonf|tonne": 1e3 * STANDARD_GRAVITY, "lbf|lb|lbs": _POUND * STANDARD_GRAVITY},
    "Pa": {"Pa|pascal|N/m2": 1, "hPa|mbar": 1e2, "kPa|kN/m2": 1e3, "MPa|N/mm2": 1e6, "mPa": 1e-3}
    | {"bar": 1e5, "dbar": 1e4, "psi": _POUND * STANDARD_GRAVITY / 0.0254**2}
    | {"kgf/cm2|kg/cm2": 1e4 * STANDARD_GRAVITY, "gf/cm2|g/cm2|cmH2O|cmAq": 10 * STANDARD_GRAVITY}
    | {"kgf/m2|mmH2O|mmAq": STANDARD_GRAVITY, "tf/m2|mH2O|mAq": 1e3 * STANDARD_GRAVITY},
    "m/s": {"m/s|m/sec|m s-1": 1, "cm/s|cm/sec": 1e-2, "mm/s|mm/sec": 1e-3, "knot|kt": 1852 / 3600},
    "m/s^2": {"m/s2|m/s/s|m/sec2|m s-2": 1, "cm/s2|gal": 1e-2, "mm/s2": 1e-3}
    | {"g|G": STANDARD_GRAVITY, "mg|mG": 1e-3 * STANDARD_GRAVITY},
    "rad": {"rad|radian": 1, "mrad": 1e-3, "deg|degree|°|度": _DEGREE},
    "rad/s": {"rad/s|rad/sec|1/s": 1, "deg/s|deg/sec|°/s": _DEGREE},
    "N m": {"N m|Nm": 1, "kN m|kNm": 1e3, "N mm|Nmm": 1e-3, "N cm|Ncm": 1e-2}
    | {"kgf m|kgfm|kg m": STANDARD_GRAVITY, "kgf cm|kgfcm|kg cm": 1e-2 * STANDARD_GRAVITY},
    "kg/m": {"kg/m": 1},
    "kg/m^3": {"kg/m3": 1, "g/cm3|t/m3": 1e3},
    "N/m": {"N/m": 1, "N/cm": 1e2, "N/mm|kN/m": 1e3, "kgf/m": STANDARD_GRAVITY},
    # What a sensor gives before its gain is applied.
    "V": {"V|v|volt|VDC": 1, "mV|mv|millivolt": 1e-3, "uV": 1e-6},
    "A": {"A|amp": 1, "mA": 1e-3},
    "mV/V": {"mV/V": 1, "uV/V": 1e-3, "V/V": 1e3},
    "ue": {"ue|uε|uST|ustrain|microstrain|um/m|uE": 1, "strain|ε": 1e6},
    "counts": {"count|counts|LSB|digit|bit|ADC|raw": 1},
}
_SIZES = {
    target: {word: float(size) for words, size in sizes.items() for word in words.split("|")}
    for target, sizes in _SPELLINGS.items()
}
_WORDS = {word for sizes in _SIZES.values() for word in sizes}
# Case is free where it cannot turn milli into mega: "KN" and "Volts", but not "MPA".
_CASELESS = {
    word.lower(): word
    for sizes in _SIZES.values()
    for word in sizes
    if len(word) > 1 and word.lower() not in ("mn", "mpa", "mg", "ma", "nm", "kn")
} | {"mm": "mm", "ms": "ms", "us": "us", "mv": "mV", "kn": "kN", "n": "N"}
RAW_UNITS = ("V", "A", "mV/V", "ue", "counts")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*$", re.DOTALL)
_HEADER = re.compile(r"(.+)(?:[\[［【]([^\[\]]*)[\]］】]|[(（]([^()]*)[)）])", re.DOTALL)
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
    plain = unicodedata.normalize("NFKC", unit).replace("μ", "u").replace("**", "^")
    return plain.replace("−", "-").replace("∕", "/").strip()


@cache
def _word(unit: str) -> str | None:
    """The table's spelling of a unit, if it has one."""
    plain = re.sub(r"\s*[·⋅・*]\s*|(?<=[Nf])[-.](?=c?m+$)", " ", _tidy(unit).rstrip("."))
    plain = re.sub(r"\s*/\s*", "/", plain.replace("^", ""))
    if plain in _WORDS:
        return plain
    lower = plain.lower()
    return _CASELESS.get(lower) or (
        _CASELESS.get(lower[:-1]) if re.search("[a-z]{3}s$", lower) else None
    )


def is_plain(unit: str) -> bool:
    """Whether this is one of the usual spellings of a unit."""
    return _word(unit) is not None


def plain_size(unit: str, target: str) -> float | None:
    """`size_in` for the usual spellings alone, which is quick on text that may be no unit."""
    word = _word(unit)
    if word and target in _SIZES:
        return _SIZES[target].get(word)
    other = _word(target)
    shared = (sizes for sizes in _SIZES.values() if word in sizes and other in sizes)
    return next((sizes[word] / sizes[other] for sizes in shared if word and other), None)


def size_in(unit: str, target: str) -> float | None:
    """How many `target` one `unit` is; None if it is unknown or of another dimension."""
    if _tidy(unit) == _tidy(target):
        return 1.0
    if is_plain(unit) and is_plain(target):
        return plain_size(unit, target)
    have, want = _base(_tidy(unit)), _base(_tidy(target))
    return have[0] / want[0] if have and want and have[1] == want[1] else None


def to_si(unit: str) -> tuple[float, str]:
    """The factor to SI and the SI unit. A unit that has no SI form here is kept as it is."""
    if not unit.strip():
        return 1.0, ""
    for target in _SIZES:
        if (is_plain(unit) or target != "1") and (size := size_in(unit, target)) is not None:
            return size, target
    return 1.0, _tidy(unit)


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
    """'Fy [N]' or 'Fy (N)' -> ('Fy', 'N'). Without a unit, the second part is ''.

    A number in brackets belongs to the name, as in 'Rot[0]' and 'Wave(4.0m)'.
    """
    header = header.strip()
    found = _HEADER.fullmatch(header)
    if not found or not (name := found[1].rstrip()):
        return header, ""
    unit = (found[2] or found[3] or "").strip()
    if unit[:1].isdigit() and not unit.startswith("1/") and (unit != "1" or name == found[1]):
        return header, ""
    return name, unit
