"""Named arrays in nested groups: what HDF5, NetCDF, MAT and TDMS files have in common."""

import math
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.flags import Flag
from reduction.units import value_in

Group = tuple[str, ...]
Facts = dict[str, Any]

_UNIT_KEYS = ("units", "unit", "yunit", "yunits", "unitstring", "niunitdescription")
_RATE = re.compile(r"(?:fs|sr|rate|fsamp(?:le)?|sampl(?:e|ing)(?:rate|freq(?:uency)?))(k?hz)?")
_STEP = re.compile(r"(?:dt|deltat|timestep|sampl(?:e|ing)(?:interval|period))(s|ms|us)?")


@dataclass
class Variable:
    """An array of numbers or times. `dims` tell which axes of two variables are the same.

    `rate`, `start`, `started` (calendar time) and `time` are set where the variable has a clock of
    its own.
    """

    group: Group
    name: str
    values: Array
    unit: str = ""
    dims: tuple[Hashable, ...] = ()
    rate: float | None = None
    start: float = 0.0
    started: np.datetime64 | None = None
    time: Array | None = None
    flags: list[Flag] = field(default_factory=list)
    column_units: tuple[str, ...] = ()


@dataclass
class Tree:
    """The arrays of a file, and each group's single numbers and texts, by `key_of` their name."""

    format: str
    variables: list[Variable] = field(default_factory=list)
    facts: dict[Group, Facts] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)

    def add(self, variable: Variable) -> None:
        """Keep an array as a variable, and a single number or a text as a fact of its group."""
        values = variable.values
        if values.size > 1 and values.dtype.kind in "biufMm":
            self.variables.append(variable)
        elif values.size == 1 or values.dtype.kind in "SUT":
            fact = plain(values)
            fact = f"{fact} {variable.unit}" if variable.unit else fact
            self.facts.setdefault(variable.group, {})[key_of(variable.name)] = fact
        elif values.size:
            self.leave_out(variable.group, variable.name)

    def leave_out(self, group: Group, name: str) -> None:
        """Record something that is no series of real numbers."""
        self.left_out.append("/".join((*group, name)))


def key_of(name: str) -> str:
    """`Sample_Rate [Hz]` -> `sampleratehz`."""
    return re.sub(r"[\W_]", "", name.casefold())


def plain(value: Any) -> Any:
    """An attribute as text, a number, or a list of those."""
    if isinstance(value, np.ndarray | np.generic):
        items = [plain(item) for item in np.ravel(value).tolist()]
        return items[0] if len(items) == 1 else items
    if isinstance(value, str):  # h5py keeps bytes that are not UTF-8 as surrogates
        value = value.encode("utf-8", "surrogateescape")
    if isinstance(value, bytes):
        try:
            return value.decode().strip("\0 ")
        except UnicodeDecodeError:
            return value.decode("cp1252", "replace").strip("\0 ")
    return value


def facts_of(attrs: Mapping[str, Any]) -> Facts:
    """Attributes as plain values, both by their name and by `key_of` it."""
    facts = {plain(name): plain(value) for name, value in attrs.items()}
    return {key_of(name): fact for name, fact in facts.items()} | facts


def unit_of(facts: Facts) -> str:
    """The unit among a variable's attributes; '' if there is none."""
    return next((facts[k].strip("[]") for k in _UNIT_KEYS if isinstance(facts.get(k), str)), "")


def column_units_of(facts: Facts) -> tuple[str, ...]:
    """The units of a matrix's columns, where its attributes list them."""
    listed: list = next((facts[key] for key in _UNIT_KEYS if isinstance(facts.get(key), list)), [])
    return tuple(str(unit).strip("[]") for unit in listed)


def stated_rates(facts: Facts) -> dict[str, float]:
    """The sampling rates that facts such as `fs`, `dt_ms`, or `dt` with `dt_unit` give, by key."""
    rates = {key: _rate(key, facts) for key in facts}
    return {key: rate for key, rate in rates.items() if rate}


def _rate(key: str, facts: Facts) -> float | None:
    if not (found := _RATE.fullmatch(key) or _STEP.fullmatch(key)):
        return None
    unit = facts.get(f"{key}unit") or facts.get(f"{key}units") or found[1] or ""
    text = str(facts[key])
    text = text if text[-1:].isalpha() else f"{text} {unit}".replace("hz", "Hz")
    if found.re is _RATE:
        return positive(text, "Hz")
    step = positive(text, "s")
    return 1 / step if step and (step < 1 or text[-1].isalpha()) else None  # a bare 5 may be ms


def positive(fact: Any, unit: str) -> float | None:
    """A number, or a text such as '200,05 Hz', in `unit`; None unless it is above zero."""
    try:
        number = value_in(re.sub(r",(?!\d{3}\b)", ".", str(fact)), unit)
    except SettingsError:
        return None
    return number if 0 < number < math.inf else None
