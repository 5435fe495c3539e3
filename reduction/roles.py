"""A role names the channels that play one part in a test, and says how to calibrate them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeAlias

from reduction.errors import SettingsError
from reduction.units import split_value, value_in

ROLE_SUFFIXES = {
    "unit": "the channel's unit, where the file has none or a wrong one",
    "gain": "factor on the reading, such as `-1` or `50 N/V`",
    "offset": "value at zero load, subtracted; SI, or with the channel's own unit",
    "delay": "time by which the channel lags",
    "calibration": "a table of known loads and readings, which gives the gain and the offset",
    "zero": "as `zero`, for this role alone; `none` leaves it as it is",
    "gain_u": "standard uncertainty of the gain",
    "offset_u": "standard uncertainty of the offset",
    "delay_u": "standard uncertainty of the delay",
}

Zero: TypeAlias = float | tuple[float, float] | Path

_TIME = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?\s*(?:[mu]?s|min)?)\s*"
_STRETCH = re.compile(rf"{_TIME}(?:(?::|,|\.\.|-|to){_TIME})?")


def parse_zero(value: Any) -> Zero | None:
    """The length of a rest at the start, the two ends of one, or the path of a zero file."""
    text = ":".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if text.strip().lower() == "none":
        return None
    if isinstance(value, Path) or not (found := _STRETCH.fullmatch(text)):
        return Path(text)
    times = [value_in(time, "s") for time in found.groups() if time]
    if times[-1] <= (times[0] if len(times) > 1 else 0):
        raise SettingsError("a stretch at rest must end after it starts")
    return (times[0], times[1]) if len(times) > 1 else times[0]


@dataclass(frozen=True)
class Role:
    """`keys` holds the suffixed keys as given: one value for all channels, or one a channel."""

    name: str
    channels: tuple[str, ...]
    si_units: tuple[str, ...]
    keys: dict[str, Any]

    @classmethod
    def from_keys(
        cls, name: str, channels: Sequence[Any], si_units: tuple[str, ...], given: Mapping[str, Any]
    ) -> Self:
        """Gather `name_gain` and the like from flat keys, and check what needs no recording."""
        keys = {s: given[f"{name}_{s}"] for s in ROLE_SUFFIXES if f"{name}_{s}" in given}
        role = cls(name, tuple(str(channel) for channel in channels), si_units, keys)
        for suffix, value in keys.items():
            try:
                role._check(suffix)
            except SettingsError as error:
                raise SettingsError(f"{name}_{suffix}={value}: {error}") from None
        return role

    def _check(self, suffix: str) -> None:
        if suffix == "zero":
            self.keys[suffix] = parse_zero(self.keys[suffix]) or "none"
            return
        if suffix == "calibration":
            whole = isinstance(self.keys[suffix], str) and len(self.channels) == 1
            paths = [self.keys[suffix]] if whole else self._values(suffix)
            self.keys[suffix] = tuple(Path(str(path).strip()) for path in paths)
        if len(self._values(suffix)) not in (1, len(self.channels)):
            raise SettingsError(f"give one value, or one for each of {len(self.channels)} channels")
        for value in [] if suffix in ("unit", "calibration") else self._values(suffix):
            number = value_in(value, "s") if "delay" in suffix else split_value(value)[0]
            if suffix == "gain" and number == 0:
                raise SettingsError("a gain cannot be zero")
            if suffix.endswith("_u") and number < 0:
                raise SettingsError("an uncertainty cannot be negative")

    def _values(self, suffix: str) -> list[Any]:
        value = self.keys[suffix]
        if isinstance(value, str):
            return value.split(",")
        return list(value) if isinstance(value, list | tuple) else [value]

    def get(self, suffix: str, index: int) -> Any:
        """The value of a suffixed key for one of the channels, or None."""
        if suffix not in self.keys:
            return None
        values = self._values(suffix)
        return values[index if len(values) > 1 else 0]

    def flat(self) -> dict[str, Any]:
        """The role as flat keys."""
        suffixed = {f"{self.name}_{suffix}": value for suffix, value in self.keys.items()}
        if len(self.keys.get("calibration", ())) == 1:
            suffixed[f"{self.name}_calibration"] = self.keys["calibration"][0]
        return {self.name: ",".join(self.channels)} | suffixed
