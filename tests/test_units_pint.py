"""The table of units, against pint and against definitions."""

import pint
import pytest

from reduction.errors import SettingsError
from reduction.units import _SIZES, size_in, split_header, value_in

# Spellings to which pint gives another meaning than a laboratory does.
NOT_AS_PINT = {"S", "mS", "uS", "kp", "gal", "G", "mG", "Nm", "kNm", "kt", "S/s", "kS/s", "sps"}


def test_the_table_agrees_with_pint():
    registry, compared = pint.UnitRegistry(), 0
    for target, sizes in _SIZES.items():
        for word in sizes.keys() - NOT_AS_PINT:
            spelled = word.replace("m2", "m**2").replace("m3", "m**3").replace("/s2", "/s**2")
            try:
                theirs = registry.Quantity(1.0, spelled).to(target).magnitude
            except (pint.PintError, AssertionError, TypeError, ValueError):
                continue
            assert sizes[word] == pytest.approx(theirs, rel=1e-12), word
            compared += 1
    assert compared > 100


@pytest.mark.parametrize(
    ("unit", "target", "size"),
    [
        ("kgf", "N", 9.80665),
        ("gf", "N", 9.80665e-3),
        ("tf", "N", 9806.65),
        ("kg", "N", 9.80665),
        ("Kg", "N", 9.80665),
        ("kg", "kg", 1),
        ("Newtons", "N", 1),
        ("KN", "N", 1e3),
        ("ｋＮ", "N", 1e3),
        ("kgf/cm2", "Pa", 98066.5),
        ("kgf/cm²", "Pa", 98066.5),
        ("mbar", "Pa", 100),
        ("mmAq", "Pa", 9.80665),
        ("Volts", "V", 1),
        ("µε", "ue", 1),
        ("m/s2", "m/s^2", 1),
        ("m/s²", "m/s^2", 1),
        ("g", "m/s^2", 9.80665),
        ("g", "kg", 1e-3),
        ("Gal", "m/s^2", 0.01),
        ("deg", "rad", 0.017453292519943295),
        ("kgf·cm", "N m", 0.0980665),
        ("ft/s^2", "m/s^2", 0.3048),
        ("lbf/in", "N/m", 175.126835),
    ],
)
def test_units_as_people_type_them(unit, target, size):
    assert size_in(unit, target) == pytest.approx(size)


@pytest.mark.parametrize(
    ("unit", "target"), [("mm", "N"), ("V", "N"), ("N", "kg"), ("MPA", "Pa"), ("9**9**9", "m")]
)
def test_what_is_not_of_the_dimension(unit, target):
    assert size_in(unit, target) is None


def test_values_with_units():
    assert [value_in(text, "m") for text in ("500mm", "５０ cm", 0.5, "5e2 mm")] == [0.5] * 4
    for text in ("1,5", "inf", True, "half"):
        with pytest.raises(SettingsError):
            value_in(text, "m")


def test_a_number_in_brackets_belongs_to_the_name():
    assert split_header("WaveF(4.0m)") == ("WaveF(4.0m)", "")
    assert split_header("P(1) [kPa]") == ("P(1)", "kPa")
    assert split_header("荷重（N）") == ("荷重", "N")
